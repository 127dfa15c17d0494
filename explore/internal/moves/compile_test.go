package moves_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

const wide = `
var("x", range(70))
var("b", lambda node: range(2 if node.is_root else 1))
def low(v): return min([u.x for u in v.neighbors])
action("drop", lambda v: v.x > low(v), lambda v: [dict(x = low(v)), dict(x = v.x - 1, b = 0)])
legitimate(whole(lambda nodes: len(set([v.x for v in nodes])) == 1))
invariant("calm", exactly(0, lambda v: v.x > low(v)))
step_rule("falls", lambda old, new: new[1].x <= old[1].x and (new[0].x, new[0].b) != (67, old[1].x == 3), from_start = True)
`

// The naive twin of a compiled script is the same protocol, not marked as one that compiles.
func TestCompiledScriptsGiveTheInterpretersResult(t *testing.T) {
	for _, row := range []struct {
		script, graph string
		options       invariants.Options
	}{
		{"../../../examples/matching.star", "complete:5", invariants.Options{Daemon: model.Central, Rounds: true}},
		{"../../../examples/coloring.star", "complete:4", invariants.Options{}},
		{"../../../examples/unison.star", "complete:3", invariants.Options{Daemon: model.Synchronous}},
		{"../../../examples/bfs-tree.star", "ring:3", invariants.Options{From: "faults:2"}},
		{"../../../examples/coloring.star", "path:3", invariants.Options{Atomicity: model.ReadWrite, Daemon: model.Central}},
		{checktest.File(t, "wide.star", wide), "path:2", invariants.Options{Daemon: model.Central}},
	} {
		t.Run(row.script[strings.LastIndex(row.script, "/")+1:], func(t *testing.T) {
			t.Parallel()
			compiled, o := checktest.Must(checktest.System(row.script, row.graph).Under(row.options.Atomicity)), row.options
			plain := *compiled.Protocol()
			plain.Compiles, o.Store = false, "memory"
			want := checktest.Check(t, checktest.Must(model.Bind(&plain, compiled.Network())), o)
			for _, o.Resources = range []invariants.Resources{{Store: "memory", Workers: 2}, {Store: "auto", Workers: 1, Memory: 16 << 20}, {Store: "dense", Workers: 1, Memory: 2 << 20}} {
				if o.Store == "dense" && o.From != "" {
					continue
				}
				got := checktest.Check(t, compiled, o)
				got.Store, got.Origin = want.Store, want.Origin
				for _, trace := range got.Traces() {
					trace.Origin = want.Origin
				}
				if diff := checktest.Diff(want, got); diff != "" {
					t.Errorf("%+v (-interpreted +compiled):\n%s", o.Resources, diff)
				}
			}
		})
	}
}

func TestAFallbackThatDominatesIsNamed(t *testing.T) {
	const script = `
var("x", range(6))
def busy(v):
    return len(str([u.x for u in v.neighbors] + [v.x]).split("0")) < 9 and v.x > 0
action("a", busy, lambda v: dict(x = 0))
legitimate(terminal())
`
	for _, store := range []string{"dense", "symbolic"} {
		r := checktest.Check(t, checktest.System(checktest.File(t, "slow.star", script), "complete:5"), invariants.Options{Daemon: model.Central, Resources: invariants.Resources{Store: store}})
		if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "slow.star:4") {
			t.Errorf("on the %s store the warnings are %q", store, r.Warnings)
		}
	}
}

// A diagram of the guard takes a call for each of its 1,000 values.
func TestNoDiagramIsMadeOnceTheContextHasEnded(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	const states = 100
	for ctx, wantMore := range map[context.Context]bool{t.Context(): true, ended: false} {
		calls, p := 0, &model.Protocol{Name: "p", Compiles: true}
		x := p.Int("x", 0, 999)
		p.Actions = []model.Action{{Name: "a", Guard: func(v model.View) bool { calls++; return v.Get(x) < 0 }, Apply: func(model.View, *model.Update) {}}}
		p.Legitimate.Whole = func(*model.Config) bool { return true }
		sys := checktest.Must(model.Bind(p, checktest.Must(model.NewNetwork([][]int{{}}, nil))))
		table := moves.NewTable(shapeOf(sys, singly), false, 1<<20)
		table.Watch(ctx)
		for state := range uint64(states) {
			table.Load([]uint64{state}, 1)
		}
		if table.Err() != nil || (calls > 2*states) != wantMore {
			t.Errorf("%d calls, and the error %v, with the context's error %v", calls, table.Err(), ctx.Err())
		}
	}
}
