package invariants_test

import (
	"context"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func TestASmallBudgetSpillsAndChangesNothing(t *testing.T) {
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	for _, setting := range []string{"wait=2", "wait=0"} {
		sys, o := checktest.System("dfs", "complete:3", setting), invariants.Options{From: "faults:1"}
		want := checktest.Check(t, sys, o)
		o.Memory = 2 << 20
		got := checktest.Check(t, sys, o)
		want.Store = "disk"
		if checktest.Diff(want, got) != "" {
			t.Errorf("%s: %s", setting, checktest.Diff(want, got))
		}
	}
	if left, _ := os.ReadDir(temp); len(left) > 0 {
		t.Errorf("the temporary store is still there: %v", left)
	}
}

func TestWhatCannotFitIsInconclusiveAndSaysWhatItNeeds(t *testing.T) {
	for _, o := range []invariants.Options{
		{From: "faults:1", Resources: invariants.Resources{Memory: 1 << 20, Store: "memory"}},
		{From: "faults:1", Rounds: true, Resources: invariants.Resources{Memory: 2 << 20}},
	} {
		r := checktest.Must(invariants.Check(t.Context(), checktest.System("dfs", "complete:3"), o))
		if r.Verdict != invariants.Inconclusive || !strings.Contains(r.Reason, "it needs at least") || r.WorstRounds != nil {
			t.Errorf("%+v: %s, %q", o, r.Verdict, r.Reason)
		}
	}
}

// Each run is interrupted after a number of progress reports, which grows.
func TestAnInterruptedCheckNeverHoldsAndResumes(t *testing.T) {
	for name, c := range map[string]struct {
		sys *model.System
		o   invariants.Options
	}{
		"dense":          {checktest.System("kstate", "ring:7", "k=6"), invariants.Options{Daemon: model.Central}},
		"dense, failing": {checktest.System("kstate", "ring:7", "k=5"), invariants.Options{Daemon: model.Central}},
		"memory":         {checktest.System("dfs", "path:2"), invariants.Options{From: "faults:1", Rounds: true}},
		"disk, failing":  {checktest.System("kstate", "ring:6", "k=3"), invariants.Options{From: "faults:2", Resources: invariants.Resources{Store: "disk"}}},
		"abstract":       {checktest.System("dfs", "path:3"), invariants.Options{Abstract: true}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want, o := checktest.Check(t, c.sys, c.o), c.o
			o.StateDir, o.Resume = t.TempDir(), true
			for patience, runs := int64(1), 1; ; patience, runs = patience*2+1, runs+1 {
				ctx, cancel := context.WithCancel(t.Context())
				var reports atomic.Int64
				o.Progress = func(invariants.Progress) {
					if reports.Add(1) == patience {
						cancel()
					}
				}
				got := checktest.Must(invariants.Check(ctx, c.sys, o))
				cancel()
				if got.Reason == "" {
					if diff := checktest.Diff(want, got); diff != "" || runs < 2 {
						t.Errorf("after %d runs (-unbroken +resumed):\n%s", runs, diff)
					}
					return
				}
				if got.Verdict == invariants.Holds || got.Reason != "interrupted" {
					t.Fatalf("an interrupted run: %s, %q", got.Verdict, got.Reason)
				}
			}
		})
	}
}

func single(p *model.Protocol) *model.System {
	return checktest.Must(model.Bind(p, checktest.Must(model.ParseNetwork("ports:", nil))))
}

func TestLongPathsWidenTheDenseCells(t *testing.T) {
	for _, length := range []int{254, 255, 256, 70_000} {
		p := &model.Protocol{Legitimate: model.Enabled(0)}
		x := p.Int("x", 0, length)
		p.Actions = []model.Action{{
			Name:  "up",
			Guard: func(v model.View) bool { return v.Get(x) < length },
			Apply: func(v model.View, u *model.Update) { u.Set(x, v.Get(x)+1) },
		}}
		if r := checktest.Check(t, single(p), invariants.Options{}); r.Store != "dense" || *r.WorstSteps != length || int(r.States) != length+1 {
			t.Errorf("a path of %d: %d steps and %d states on the %s store", length, *r.WorstSteps, r.States, r.Store)
		}
	}
}

func TestAVacuousPassIsVisible(t *testing.T) {
	never := func(model.View) bool { return false }
	p := &model.Protocol{Legitimate: model.AllNodes(never), Actions: []model.Action{{Name: "idle", Guard: never, Apply: func(model.View, *model.Update) {}}}}
	p.Bool("x")
	for _, from := range []string{"all", "faults:1"} {
		r := checktest.Check(t, single(p), invariants.Options{From: from})
		if checktest.Violated(r) != "convergence" || r.Warnings[0] != "action idle never fires" {
			t.Errorf("from %s: %s, with the warnings %q", from, r.Verdict, r.Warnings)
		}
	}
}

func TestAnImpureProtocolIsAnError(t *testing.T) {
	p := &model.Protocol{Legitimate: model.Enabled(0)}
	x, y := p.Int("x", 0, 3), p.Int("y", 0, 3)
	var calls atomic.Int64
	p.Actions = []model.Action{{
		Name:  "flaky",
		Guard: func(v model.View) bool { return v.Get([]model.Var{x, y}[calls.Add(1)%2]) > 9 },
		Apply: func(model.View, *model.Update) {},
	}}
	_, err := invariants.Check(t.Context(), single(p), invariants.Options{})
	checktest.WantError(t, err, "not pure")
}

func TestAStateMayTakeAThousandBits(t *testing.T) {
	p := &model.Protocol{Legitimate: model.Enabled(0), Initial: func(c *model.Config) { c.Set(0, 0, 1<<30) }}
	x, parent := p.Int("x", 0, 1<<30), p.RootedTree()
	p.Int("padding", 0, 1<<30)
	p.Actions = []model.Action{{
		Name:  "copy",
		Guard: func(v model.View) bool { u, ok := v.Follow(parent); return ok && u.Get(x) != v.Get(x) },
		Apply: func(_ model.View, u *model.Update) { u.Set(x, 1<<30) },
	}}
	path := func(graph string) *model.System {
		return checktest.Must(model.Bind(p, checktest.System("marker", graph).Network()))
	}
	if r := checktest.Check(t, path("path:16"), invariants.Options{From: "initial"}); r.States != 16 || *r.WorstSteps != 15 {
		t.Errorf("%d states and %d steps", r.States, *r.WorstSteps)
	}
	_, err := invariants.Check(t.Context(), path("path:17"), invariants.Options{From: "initial"})
	checktest.WantError(t, err, "at most 1024")
}

func TestWhenWiderCellsDoNotFitTheSearchMovesOn(t *testing.T) {
	checktest.Slow(t)
	p := &model.Protocol{Legitimate: model.Enabled(0)}
	x := p.Int("x", 0, 299)
	p.Int("idle", 0, 3999)
	p.Actions = []model.Action{{
		Name:  "down",
		Guard: func(v model.View) bool { return v.Get(x) > 0 },
		Apply: func(v model.View, u *model.Update) { u.Set(x, min(v.Get(x), 256)-1) },
	}}
	r := checktest.Check(t, single(p), invariants.Options{Resources: invariants.Resources{Memory: 2500 << 10}})
	if r.Store != "disk" || r.States != 1_200_000 || *r.WorstSteps != 256 {
		t.Errorf("%d states and %d steps on the %s store", r.States, *r.WorstSteps, r.Store)
	}
}

func TestTheLegitimateStatesOfALargeSpaceAreListed(t *testing.T) {
	for _, sys := range []*model.System{checktest.System("count", "ring:6"), checktest.System("../examples/bfs-tree.star", "grid:2x4")} {
		if r := checktest.Check(t, sys, invariants.Options{From: "faults:0"}); r.States != 1 {
			t.Errorf("%s has %d", r.Protocol, r.States)
		}
	}
}
