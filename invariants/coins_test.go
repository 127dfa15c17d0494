package invariants_test

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func TestPublishedExpectationsLieWithinTheBounds(t *testing.T) {
	// Herman's is 4abc/n, for three gaps as even as can be.
	for n := 3; n <= 13; n += 2 {
		r := checktest.Check(t, checktest.System("herman", fmt.Sprint("ring:", n)), invariants.Options{Daemon: model.Synchronous})
		wantWithin(t, big.NewRat(int64(4*(n/3)*((n+1)/3)*((n+2)/3)), int64(n)), r.ExpectedStepsBounds)
		if r.Verdict != invariants.Holds || r.WorstSteps != nil || r.Transitions != r.States || r.Bounds[0].Attained != (n%3 == 0) {
			t.Errorf("herman on %d nodes: %+v", n, r)
		}
	}
	for n, want := range map[int]string{3: "2", 7: "37.8"} {
		r := checktest.Check(t, checktest.System("beauquier", fmt.Sprint("ring:", n)), invariants.Options{Daemon: model.Central})
		if got := fmt.Sprintf("%.3g", *r.WorstExpectedSteps); got != want {
			t.Errorf("beauquier on %d nodes takes %s steps, not %s", n, got, want)
		}
	}
	wantWithin(t, big.NewRat(7, 2), checktest.Check(t, checktest.System("random-coloring", "complete:3"), invariants.Options{}).ExpectedStepsBounds)
}

func TestCoinsThatCannotBreakSymmetryAreTrapped(t *testing.T) {
	even := checktest.Check(t, checktest.System("herman", "ring:6"), invariants.Options{Daemon: model.Synchronous})
	forced := checktest.Check(t, checktest.System("random-coloring", "path:2", "stay=false"), invariants.Options{})
	for want, r := range map[string]*invariants.Result{"convergence expected_steps-bound": even, "convergence silence": forced} {
		if checktest.Violated(r) != want || r.Traces()[0].Trap != 2 || !r.ExpectedStepsInfinite || r.WorstExpectedSteps != nil {
			t.Errorf("want traps for %s, got %+v", want, r)
		}
	}
}

// The components here take many batches, and the least budget leaves most out of the cache.
func TestResourcesDoNotChangeAnExpectation(t *testing.T) {
	for _, c := range []struct {
		protocol, graph string
		daemon          model.Daemon
	}{{"herman", "ring:11", model.Synchronous}, {"beauquier", "ring:7", model.Central}, {"random-coloring", "ring:6", model.Distributed}} {
		var first *invariants.Result
		for _, resources := range []invariants.Resources{{Workers: 1}, {Workers: 3, Memory: 2 << 20}, {Workers: 8, Store: "memory"}} {
			r := checktest.Must(invariants.Check(t.Context(), checktest.System(c.protocol, c.graph), invariants.Options{Daemon: c.daemon, Resources: resources}))
			r.Store = ""
			if first == nil {
				first = r
			}
			if diff := checktest.Diff(first, r); diff != "" || r.WorstExpectedSteps == nil {
				t.Errorf("%s with %+v: %s\n%s", c.protocol, resources, r.Reason, diff)
			}
		}
	}
}

// The root walks round so many values, and at 0 may finish, with the odds of 1 to so many.
const rareCoin = `
var("x", range(%[1]d + 1))
action("walk", lambda v: v.is_root and 0 < v.x and v.x < %[1]d, lambda v: dict(x = (v.x + 1) %% %[1]d))
action("toss", lambda v: v.is_root and v.x == 0, lambda v: weighted([(1, dict(x = %[1]d)), (%[2]d, dict(x = 1 %% %[1]d))]))
legitimate(terminal())
`

func TestRareCoinsAreBoundedThoughTheValuesBarelyMove(t *testing.T) {
	for _, c := range []struct {
		length, odds int64
		wide         bool
	}{{1, 1e7, false}, {2, 1e6, false}, {40, 1e4, false}, {1, 1e9, true}, {3, 1e9, true}} {
		r := checktest.Check(t, script(t, fmt.Sprintf(rareCoin, c.length, c.odds), "path:2"), invariants.Options{})
		want, bounds := c.length*(c.odds+1), r.ExpectedStepsBounds
		if !c.wide {
			wantWithin(t, big.NewRat(want, 1), bounds)
		}
		if float64(want) < bounds[0] || float64(want) > bounds[1] || strings.Contains(fmt.Sprint(r.Warnings), "rounding") != c.wide {
			t.Errorf("%+v: the bounds on %d are %v, with the warnings %q", c, want, *bounds, r.Warnings)
		}
	}
	r := checktest.Must(invariants.Check(t.Context(), script(t, fmt.Sprintf(rareCoin, 1, int(1e9))+"bound(expected_steps = 1000000002)", "path:2"), invariants.Options{}))
	if r.Verdict != invariants.Inconclusive || !strings.Contains(r.Reason, "Rounding") {
		t.Errorf("a claim within wide bounds is %s: %s", r.Verdict, r.Reason)
	}
}

// Both actions can leave x as it is, but only one is sure to.
const luckOrWill = `
var("x", bool)
action("toss", lambda v: v.x, lambda v: uniform([dict(x = True), dict(x = False)]))
action("wait", lambda v: v.x and %s, lambda v: dict(x = True))
legitimate(terminal())
`

func TestALassoInATrapMakesOnlyChoicesThatKeepToIt(t *testing.T) {
	for _, daemon := range allDaemons {
		trace := checktest.Check(t, script(t, fmt.Sprintf(luckOrWill, "True"), "path:2"), invariants.Options{Daemon: daemon}).Traces()[0]
		if m := trace.States[len(trace.States)-1].Moves[0]; m.Action != "wait" || trace.Trap != 1 {
			t.Errorf("under the %s daemon, the loop in a trap of %d ends with %+v", daemon, trace.Trap, m)
		}
	}
}

func TestReplayChecksWhatATraceSaysOfChances(t *testing.T) {
	sys := script(t, fmt.Sprintf(luckOrWill, "False")+"bound(steps = 9, expected_steps = 3.9)", "path:2")
	r := checktest.Check(t, sys, invariants.Options{Daemon: model.Central})
	if got := checktest.Violated(r); got != "steps-bound expected_steps-bound" {
		t.Fatalf("%s is violated", got)
	}
	unlucky, slow, start := *r.Traces()[0], *r.Traces()[1], *r.WorstStart
	unlucky.Property = "convergence"
	checktest.WantError(t, invariants.Replay(t.Context(), sys, &unlucky), "in no trap")
	start.ExpectedSteps = &[2]float64{4.1, 4.2}
	checktest.WantError(t, invariants.Replay(t.Context(), sys, &start), "are 4, which")
	modest := script(t, fmt.Sprintf(luckOrWill, "False")+"bound(expected_steps = 4)", "path:2")
	checktest.WantError(t, invariants.Replay(t.Context(), modest, &slow), "within the bound of 4")

	sys = checktest.System("herman", "ring:4")
	trap := checktest.Check(t, sys, invariants.Options{Daemon: model.Synchronous}).Traces()[0]
	trap.Trap++
	checktest.WantError(t, invariants.Replay(t.Context(), sys, trap), "the trap has 2 configurations")
}

func TestAnInterruptedCheckWithCoinsResumes(t *testing.T) {
	for _, graph := range []string{"ring:5", "ring:4"} {
		sys, o := checktest.System("herman", graph), invariants.Options{Daemon: model.Synchronous}
		want := checktest.Check(t, sys, o)
		for uses, finished := int64(0), false; !finished; uses += 1 + uses/4 {
			o.StateDir, o.Resume = t.TempDir(), true
			ctx := checktest.NewFuse(t.Context(), uses)
			got := checktest.Must(invariants.Check(ctx, sys, o))
			finished = got.Reason == ""
			if !finished && (got.Verdict == invariants.Holds || got.WorstExpectedSteps != nil) {
				t.Fatalf("interrupted after %d uses: %+v", uses, got)
			}
			if diff := checktest.Diff(want, checktest.Check(t, sys, o)); diff != "" {
				t.Fatalf("resumed after %d uses:\n%s", uses, diff)
			}
		}
	}
}
