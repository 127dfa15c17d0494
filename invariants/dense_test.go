package invariants_test

import (
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// The two ends of a path flip for ever, and are legitimate while they differ. One move makes them differ, and two at once do not.
func TestAStepOfSeveralNodesCanPassOverLegitimacy(t *testing.T) {
	script := checktest.File(t, "ends.star", `
var("x", bool)
action("flip", lambda v: v.degree == 1, lambda v: dict(x = not v.x))
legitimate(exactly(1, lambda v: v.degree == 1 and v.x))
`)
	for daemon, want := range map[model.Daemon]string{model.Central: "closure", model.LocallyCentral: "closure convergence"} {
		o := invariants.Options{Daemon: daemon, Resources: invariants.Resources{Store: "dense"}}
		if got := checktest.Violated(checktest.Check(t, checktest.System(script, "path:3"), o)); got != want {
			t.Errorf("under the %s daemon, %q is violated", daemon, got)
		}
	}
}

func TestARecurrenceFailsWhereverItsCycleOrDeadEndLies(t *testing.T) {
	// Each value leads to the one at its position, or nowhere. Values 0 and 1 are legitimate, and 0 is to recur.
	const nowhere = -1
	for _, c := range []struct {
		next     []int
		violated string
	}{
		{[]int{1, 0, 1, 2}, ""},
		{[]int{0, 1, 0, 2}, "zero"},
		{[]int{0, nowhere, 0, 2}, "zero"},
		{[]int{0, 2, 3, 1}, "closure zero"},
		{[]int{1, 0, 3, 2}, "convergence zero"},
		{[]int{1, 0, 3, nowhere}, "convergence zero"},
	} {
		p := new(model.Protocol)
		x := p.Int("x", 0, len(c.next)-1)
		p.Legitimate = model.AllNodes(func(v model.View) bool { return v.Get(x) <= 1 })
		p.Recurrences = []model.Recurrence{{Name: "zero", Holds: model.AllNodes(func(v model.View) bool { return v.Get(x) == 0 })}}
		p.Actions = []model.Action{{
			Name:  "next",
			Guard: func(v model.View) bool { return c.next[v.Get(x)] != nowhere },
			Apply: func(v model.View, u *model.Update) { u.Set(x, c.next[v.Get(x)]) },
		}}
		r := checktest.Check(t, single(p), invariants.Options{Resources: invariants.Resources{Store: "dense"}})
		if got := checktest.Violated(r); got != c.violated {
			t.Errorf("with the steps %v, %q is violated, and not %q", c.next, got, c.violated)
		}
	}
}
