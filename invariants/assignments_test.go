package invariants_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// Only the last of the six assignments, uid = 2,1,0, has the livelock.
const lastFails = `
const("uid", range(n), distinct = True)
var("x", range(2))
action("fall", lambda v: v.x == 1, lambda v: dict(x = 0))
action("stay", lambda v: v.x == 1 and v.is_root and v.uid == %d and v.neighbors[0].uid == 1, lambda v: dict())
legitimate(terminal())
bound(steps = 3)
`

func TestInterruptedAssignmentsNeverHoldAndResume(t *testing.T) {
	for _, c := range []struct {
		id, workers int
		store       string
		want        invariants.Verdict
	}{{2, 1, "dense", invariants.Violated}, {9, 2, "memory", invariants.Holds}} {
		t.Run(c.store, func(t *testing.T) {
			t.Parallel()
			sys := script(t, fmt.Sprintf(lastFails, c.id), "path:3")
			o := invariants.Options{Rounds: true, Resources: invariants.Resources{Workers: c.workers, Store: c.store}}
			want := checktest.Check(t, sys, o)
			if want.Verdict != c.want || want.Assignments.Int64() != 6 || want.States != 48 || (len(want.Warnings) == 1) != (c.want == invariants.Holds) {
				t.Fatalf("%+v", want)
			}
			for uses := int64(0); ; uses += 1 + uses/2 {
				o.StateDir, o.Resume = t.TempDir(), true
				// The second run is resumed, and the third has nothing left to use.
				var got *invariants.Result
				for run, left := range []int64{uses, uses / 2, 0} {
					ctx := checktest.NewFuse(t.Context(), left)
					got = checktest.Must(invariants.Check(ctx, sys, o))
					if got.Reason == "" {
						if diff := checktest.Diff(want, got); diff != "" || uses == 0 {
							t.Fatalf("finished after %d uses:\n%s", uses, diff)
						} else if run == 0 {
							return
						}
					} else if got.WorstSteps != nil || got.Bounds[0].Attained || got.Verdict == invariants.Holds ||
						slices.ContainsFunc(got.Properties, func(p invariants.Property) bool { return p.Verdict == invariants.Holds }) {
						t.Fatalf("interrupted after %d uses: %+v", uses, got)
					}
				}
				if diff := checktest.Diff(want, checktest.Check(t, sys, o)); diff != "" {
					t.Fatalf("resumed after %d uses:\n%s", uses, diff)
				}
			}
		})
	}
}

func TestAStateDirectoryKnowsWhatWasGivenAndTheAtomicity(t *testing.T) {
	sys := checktest.System("testdata/coloring-by-id.star", "path:2")
	o := invariants.Options{Resources: invariants.Resources{StateDir: t.TempDir(), Resume: true}}
	checktest.Check(t, sys, o)
	_, err := invariants.Check(t.Context(), checktest.Must(sys.Given(map[string][]int{"uid": {1, 0}})), o)
	checktest.WantError(t, err, "given uid")
	o.Atomicity = model.ReadWrite
	_, err = invariants.Check(t.Context(), sys, o)
	checktest.WantError(t, err, "atomicity")
}
