package symbolic_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/stabcheck/stabcheck/explore/internal/symbolic"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// Package invariants compares this store with the naive checker. These tests add
// what its protocols lack: layers, lists of checks, rotations, equal identifiers, liars among those, and a collector that runs.

// randomLayer adds a variable, with rules that mostly lower it and read those of below too.
func randomLayer(p *model.Protocol, r *rand.Rand, name string, below ...model.Var) model.Var {
	x := p.Int(name, 0, 1+r.IntN(2))
	readable, salt := append(below, x), r.Uint64()
	dice := func(v model.View, y model.Var, port int) uint64 {
		h := (salt + uint64(v.Get(x)+4*v.Neighbor(port%v.Degree()).Get(y)+16*v.Degree()+256*port)) * 0x9e3779b97f4a7c15
		return (h ^ h>>31) * 0x9e3779b97f4a7c15 >> 40 % 100
	}
	for i := range 1 + r.IntN(2) {
		y, port, chance, lowers := readable[r.IntN(len(readable))], r.IntN(3), uint64(20+40*r.IntN(3)), i == 0 || r.IntN(2) == 0
		a := model.Action{
			Name: fmt.Sprint(name, i), Priority: r.IntN(4) / 3,
			Guard: func(v model.View) bool { return v.Get(x) > 0 || !lowers && v.Neighbor(port%v.Degree()).Get(y) > 0 },
			Apply: func(v model.View, u *model.Update) {
				u.Set(x, max(v.Get(x)-1, 0))
				if !lowers {
					u.Choose(1+port%2, func(i int) { u.Set(x, (v.Get(x)+i+1)%2) })
				}
			},
		}
		if i > 0 {
			a.Unless = []model.Check{
				{Node: func(v model.View) bool { return dice(v, y, port) >= chance }},
				{Edge: func(v model.View, u model.Neighbor) bool { return dice(v, y, u.Port()+3) >= chance/4 }},
			}
		}
		p.Actions = append(p.Actions, a)
	}
	p.Legitimate, p.Silent, p.Eventually = model.AllNodes(func(v model.View) bool { return v.Get(x) == 0 }), r.IntN(2) == 0, r.IntN(8) == 0
	if r.IntN(3) == 0 {
		p.Recurrences = []model.Recurrence{{Name: name + "-rests", EachNode: func(v model.View) bool { return v.Get(x) == 0 }}}
	}
	return x
}

// randomClocks reads only the differences of its clocks. One in four has a flaw in that symmetry.
func randomClocks(seed uint64) (*model.System, invariants.Options) {
	r := rand.New(rand.NewPCG(seed, 6))
	p, k, flawed := &model.Protocol{Name: "clocks"}, 4+r.IntN(3), r.IntN(4) == 0
	flag, clock := p.Int("flag", 0, r.IntN(2)), p.Int("clock", 0, k-1)
	pred, _ := p.OrientedRing()
	gap := func(v model.View) int { return (v.Neighbor(v.Get(pred)).Get(clock) - v.Get(clock) + k) % k }
	rootGaps, jumps := 1|r.IntN(2)<<r.IntN(k), r.Perm(k)
	p.Actions = []model.Action{{
		Name: "lead", Guard: func(v model.View) bool { return v.IsRoot() && rootGaps>>gap(v)&1 == 1 },
		Apply: func(v model.View, u *model.Update) { u.Set(clock, (v.Get(clock)+1+v.Get(flag))%k); u.Set(flag, 0) },
	}, {
		Name: "follow", Guard: func(v model.View) bool { return !v.IsRoot() && gap(v) != 0 },
		Apply: func(v model.View, u *model.Update) {
			u.Set(clock, (v.Get(clock)+gap(v))%k)
			if seed%3 == 0 && gap(v) == 2 || flawed && v.Get(clock) == 3 {
				u.Set(clock, (v.Get(clock)+jumps[gap(v)])%k)
			}
		},
	}}
	p.Legitimate = model.Enabled(1)
	if seed%8 == 7 {
		p.Byzantine = &model.Byzantine{Faults: 1}
	}
	o := invariants.Options{Daemon: daemons[r.IntN(len(daemons))], Fairness: []model.Fairness{model.Unfair, model.Weak}[r.IntN(2)]}
	return checktest.Must(model.Bind(p, checktest.Must(scenarios.Network([]string{"ring:3", "ring:4"}[r.IntN(2)], 0)))), o
}

var daemons = checktest.Daemons()

// randomRivals has identifiers, which it compares or uses as numbers. In some, a tie would fail or loop.
func randomRivals(seed uint64) (*model.System, invariants.Options) {
	r := rand.New(rand.NewPCG(seed, 7))
	g := checktest.Must(scenarios.Network([]string{"path:3", "path:4", "star:4", "ring:4"}[r.IntN(4)], 0))
	p := &model.Protocol{Name: "rivals", Randomized: r.IntN(3) == 0, Silent: r.IntN(2) == 0}
	id, x := p.Distinct(p.Int("id", 0, g.Nodes()-1)), p.Int("x", 0, 1+r.IntN(2))
	tieFails, tieSpins, spinner := r.IntN(2) == 0, r.IntN(2) == 0, r.IntN(3*g.Nodes())
	hasTie := func(v model.View) bool { return v.Degree() > 1 && v.Neighbor(0).Get(id) == v.Neighbor(1).Get(id) }
	isOutranked := func(v model.View) bool {
		return v.Any(func(u model.Neighbor) bool { return u.Get(x) == v.Get(x) && u.Get(id) > v.Get(id) })
	}
	p.Actions = []model.Action{{
		Name: "yield",
		Guard: func(v model.View) bool {
			if tieFails && hasTie(v) {
				panic("two neighbours have one identifier")
			}
			return isOutranked(v) || tieSpins && hasTie(v) || v.Get(id) == spinner && v.Get(x) == 0
		},
		Apply: func(v model.View, u *model.Update) {
			step := func(by int) { u.Set(x, (v.Get(x)+by)%(2+int(seed%2)*v.Get(x)/2)) }
			if p.Randomized {
				u.Choose(1+int(seed%2), func(i int) { u.Toss([]int{1, 2}, func(side int) { step(side + i) }) })
			} else {
				step(1)
			}
		},
	}}
	p.Legitimate, p.Eventually = model.AllNodes(func(v model.View) bool { return !isOutranked(v) }), r.IntN(4) == 0
	p.Invariants = []model.Invariant{{Name: "untied", Holds: model.AllNodes(func(v model.View) bool { return !hasTie(v) }), FromStart: true}}
	o := invariants.Options{
		Daemon: daemons[r.IntN(len(daemons))], Fairness: []model.Fairness{model.Unfair, model.Weak, model.Strong}[r.IntN(3)],
		From: []string{"all", "all", "faults:1"}[r.IntN(3)], Rounds: r.IntN(2) == 0,
	}
	if seed%4 == 3 && g.Nodes() == 3 {
		p.Byzantine, p.Legitimate = &model.Byzantine{Faults: 1}, model.Enabled(0)
	}
	if p.Randomized {
		o.Only = []string{"convergence", "untied"}
	}
	return checktest.Must(model.Bind(p, g)), o
}

// randomCase asks every fourth time for convergence alone, which takes no worst steps.
func randomCase(seed uint64) (*model.System, invariants.Options) {
	sys, o := randomProtocol(seed)
	if seed/5%4 == 3 {
		o.Only, o.Rounds = []string{"convergence"}, false
	}
	return sys, o
}

func randomProtocol(seed uint64) (*model.System, invariants.Options) {
	if seed%5 == 4 {
		return randomRivals(seed / 5)
	}
	if seed%3 == 2 {
		return randomClocks(seed / 3)
	}
	r := rand.New(rand.NewPCG(seed, 5))
	lower := &model.Protocol{Name: "layers"}
	x := randomLayer(lower, r, "x")
	p := lower
	if seed%4 != 0 {
		p = model.Compose("layers", lower, func(upper *model.Protocol) { randomLayer(upper, r, "y", x) })
	}
	o := invariants.Options{
		Daemon:   daemons[r.IntN(len(daemons))],
		Fairness: []model.Fairness{model.Unfair, model.Weak, model.Strong}[r.IntN(3)],
	}
	graph := []string{"path:2", "path:3", "ring:3"}[r.IntN(3)]
	if graph == "path:2" && r.IntN(3) == 0 {
		o.Atomicity = model.ReadWrite
	}
	if p == lower && o.Atomicity == "" && seed%8 == 0 {
		p.Byzantine = &model.Byzantine{Faults: 1 + int(seed/8%2)}
	}
	o.Rounds = r.IntN(3) == 0
	if r.IntN(3) == 0 {
		atMost := func(most int) model.Predicate {
			return model.AllNodes(func(v model.View) bool { return v.Get(x) <= most || v.Distance() > 1 })
		}
		p.Starts, o.From = atMost(1), []string{"all", "faults:1"}[r.IntN(2)]
		p.Lemmas = []model.Lemma{{Name: "sinks", Given: atMost(1), Then: atMost(0), Stays: r.IntN(2) == 0, Bounds: model.Bounds{Rounds: new(2)}}}
	}
	return checktest.Must(checktest.Must(model.Bind(p, checktest.Must(scenarios.Network(graph, 0)))).Under(o.Atomicity)), o
}

// figures returns a result without what the stores may differ in.
func figures(r *invariants.Result) invariants.Result {
	plain := *r
	plain.Store, plain.Properties, plain.Worst = "", nil, nil
	for _, p := range r.Properties {
		if p.Trace != nil {
			kind := p.Trace.Kind
			if p.Trace.Repeats != nil { // which depends on the loop that was picked
				kind = invariants.Lasso
			}
			p.Detail, p.Trace = string(kind), nil
		}
		plain.Properties = append(plain.Properties, p)
	}
	return plain
}

func TestLayersAndRotationsAgreeWithAnExplicitStore(t *testing.T) {
	for _, stressed := range []bool{false, true} {
		if stressed {
			symbolic.Stress(t)
		}
		seen := map[string]int{}
		for seed := range uint64(400) {
			sys, o := randomCase(seed)
			o.Store = "dense"
			if !sys.Starts().IsEmpty() || o.From == "faults:1" {
				o.Store = "memory"
			}
			want := checktest.Check(t, sys, o)
			o.Store = "symbolic"
			if diff := checktest.Diff(figures(want), figures(checktest.Check(t, sys, o))); diff != "" {
				t.Fatalf("seed %d, stressed %t (-explicit +symbolic):\n%s", seed, stressed, diff)
			}
			seen[fmt.Sprint(want.Verdict, " ", want.WorstSteps != nil)]++
		}
		for _, outcome := range []string{"holds true", "holds false", "violated false"} {
			if seen[outcome] < 8 {
				t.Errorf("too few cases of %q: %v", outcome, seen)
			}
		}
	}
}

func TestAnInterruptedSearchResumesToTheSameResult(t *testing.T) {
	symbolic.Stress(t)
	for seed := range uint64(6) {
		sys, o := randomCase(seed)
		o.Store = "symbolic"
		want, interrupted := checktest.Check(t, sys, o), 0
		for uses := int64(0); ; uses += 1 + uses/3 {
			ctx, o := checktest.NewFuse(t.Context(), uses), o
			o.StateDir, o.Resume = filepath.Join(t.TempDir(), "state"), true
			first := checktest.Must(invariants.Check(ctx, sys, o))
			if diff := checktest.Diff(want, checktest.Check(t, sys, o)); diff != "" {
				t.Fatalf("seed %d, resumed after %d uses of the context:\n%s", seed, uses, diff)
			}
			if !ctx.HasBlown() {
				break
			}
			interrupted++
			if first.Verdict == invariants.Holds {
				t.Fatalf("seed %d holds, though it was interrupted", seed)
			}
		}
		if interrupted < 3 {
			t.Errorf("seed %d was interrupted %d times", seed, interrupted)
		}
	}
}

func TestAResumedSearchRepeatsNoPass(t *testing.T) {
	sys, o := checktest.System("kstate", "ring:9"), invariants.Options{Daemon: model.Central}
	o.Store, o.StateDir, o.Resume = "symbolic", t.TempDir(), true
	whole := checktest.NewFuse(t.Context(), 1<<40)
	checktest.Must(invariants.Check(whole, sys, invariants.Options{Daemon: o.Daemon, Resources: invariants.Resources{Store: o.Store}}))
	// No one run has time for all the passes.
	for run := 1; run < 20; run++ {
		ctx := checktest.NewFuse(t.Context(), (1<<40-whole.Left.Load())*2/3)
		if r := checktest.Must(invariants.Check(ctx, sys, o)); r.Verdict == invariants.Holds {
			if run == 1 || *r.WorstSteps != 98 {
				t.Errorf("run %d gives %d steps", run, *r.WorstSteps)
			}
			return
		}
	}
	t.Error("the runs make no progress")
}
