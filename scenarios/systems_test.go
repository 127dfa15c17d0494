package scenarios_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// A mutation breaks a protocol.
type mutation func(*model.Protocol)

func action(p *model.Protocol, name string) *model.Action {
	return &p.Actions[slices.IndexFunc(p.Actions, func(a model.Action) bool { return a.Name == name })]
}

func without(name string) mutation {
	return func(p *model.Protocol) { action(p, name).Guard = func(model.View) bool { return false } }
}

// then follows an action's effect with another.
func then(name string, more func(*model.Protocol, model.View, *model.Update)) mutation {
	return func(p *model.Protocol) {
		effect := action(p, name).Apply
		action(p, name).Apply = func(v model.View, u *model.Update) { effect(v, u); more(p, v, u) }
	}
}

// skipsFirstChild has a node of degree two or more call its last port first.
var skipsFirstChild = then("call", func(p *model.Protocol, v model.View, u *model.Update) {
	if v.IsRoot() {
		u.Set(p.Lookup("state"), v.Degree()-1)
	}
})

func TestEverySystemHoldsAndItsBrokenVariantIsCaught(t *testing.T) {
	oneFault, weakly := invariants.Options{From: "faults:1"}, invariants.Options{From: "faults:1", Fairness: model.Weak}
	for _, row := range []struct {
		protocol, graph string
		options         invariants.Options
		mutate          mutation
		breaks          string
	}{
		{"marker", "complete:3", invariants.Options{From: "initial"}, then("enter", func(p *model.Protocol, _ model.View, u *model.Update) {
			u.Set(p.Lookup("in"), 1)
		}), "convergence"},
		{"count", "path:3", invariants.Options{}, without("announce"), "convergence"},
		{"count", "path:3", oneFault, then("sum", func(p *model.Protocol, _ model.View, u *model.Update) {
			u.Set(p.Lookup("size"), 1)
		}), "silence"},
		{"dfs", "path:2", invariants.Options{}, without("detect"), "convergence"},
		{"dfs", "path:3", invariants.Options{Abstract: true}, without("detect"), "convergence"},
		{"dfs", "path:3", invariants.Options{Abstract: true}, without("reset"), "convergence"},
		{"dfs", "path:2", oneFault, func(p *model.Protocol) { action(p, "detect").Unless = nil }, "closure"},
		{"dfs-count", "path:2", weakly, without("sum"), "convergence"},
		{"dfs-resync", "path:2", oneFault, without("wrap"), "convergence"},
		{"dfs-resync", "path:2", oneFault, then("wrap", func(p *model.Protocol, _ model.View, u *model.Update) {
			u.Set(p.Lookup("output"), model.Nil)
		}), "convergence"},
		{"collin-dolev", "complete:3", invariants.Options{}, then("adopt", func(p *model.Protocol, _ model.View, u *model.Update) {
			u.Set(p.Lookup("p1"), 1)
		}), "convergence"},
		{"token-tree", "path:3", invariants.Options{}, without("clean"), "visits-every-node"},
		{"token-tree", "star:3", invariants.Options{}, skipsFirstChild, "snap-stabilization"},
		{"token-tree", "star:3", invariants.Options{}, func(p *model.Protocol) {
			p.Legitimate = model.Exactly(0, func(model.View) bool { return false })
		}, "one-token"},
		{"token", "path:2", weakly, without("finish"), "visits-every-node"},
		{"token", "star:3", invariants.Options{From: "initial", Fairness: model.Weak}, skipsFirstChild, "dfs-order"},
	} {
		t.Run(row.protocol+" "+row.breaks, func(t *testing.T) {
			sys := checktest.System(row.protocol, row.graph)
			if got := checktest.Violated(checktest.Check(t, sys, row.options)); got != "" {
				t.Errorf("unbroken, it violates %s", got)
			}
			p := *sys.Protocol()
			p.Actions = slices.Clone(p.Actions)
			row.mutate(&p)
			broken := checktest.Must(model.Bind(&p, sys.Network()))
			if got := checktest.Violated(checktest.Check(t, broken, row.options)); !strings.Contains(got, row.breaks) {
				t.Errorf("broken, it violates only %q", got)
			}
		})
	}
}

func TestWhatEachSystemNeeds(t *testing.T) {
	for _, row := range []struct {
		why     string
		sys     *model.System
		options invariants.Options
	}{
		{"the marker needs its clean start", checktest.System("marker", "path:2"), invariants.Options{}},
		{"an unfair daemon can starve the count", checktest.System("dfs-count", "path:2"), invariants.Options{From: "faults:1"}},
		{"an unfair daemon can starve the tree", checktest.System("token", "path:2"), invariants.Options{From: "faults:1"}},
		{"cut paths can circle for ever", checktest.System("collin-dolev", "complete:3", "overflow=keep-last"), invariants.Options{}},
		{"the bound must be one", checktest.System("count", "path:3", "bound=2"), invariants.Options{}},
	} {
		if got := checktest.Violated(checktest.Check(t, row.sys, row.options)); !strings.Contains(got, "convergence") {
			t.Errorf("%s, yet the violated properties are %q", row.why, got)
		}
	}
}

func TestTheLegitimateTokenStatesAreWhatAllIdleReaches(t *testing.T) {
	d := checktest.Must(scenarios.Protocol("token-tree"))
	trees := 0
	for n := 2; n <= 5; n++ {
		for g := range checktest.Must(scenarios.RootedGraphs(n)) {
			sys, err := d.On(g, nil)
			if err != nil {
				continue
			}
			trees++
			all, reached := checktest.Check(t, sys, invariants.Options{}), checktest.Check(t, sys, invariants.Options{From: "initial"})
			if reached.States != reached.Legitimate || reached.States != all.Legitimate {
				t.Errorf("on %s, all-idle reaches %d states, %d of them legitimate, and %d are legitimate", g, reached.States,
					reached.Legitimate, all.Legitimate)
			}
		}
	}
	if trees != 1+2+4+9 {
		t.Errorf("there are %d rooted trees", trees)
	}
}

func TestTheMarkerTakesTwoNMinusOneMoves(t *testing.T) {
	for _, graph := range []string{"path:2", "complete:4", "grid:2x3", "random:9"} {
		sys := checktest.System("marker", graph)
		r := checktest.Check(t, sys, invariants.Options{From: "initial", Rounds: true})
		if want := 2*sys.Network().Nodes() - 1; r.Verdict != invariants.Holds || *r.WorstMoves != want {
			t.Errorf("on %s: %s, want %d moves", graph, r.Verdict, want)
		}
	}
}
