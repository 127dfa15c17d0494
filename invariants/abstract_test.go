package invariants_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// staleProtocol counts a level down while it passes data about, and some guards
// look at the data. So it may end well, end badly, or never end.
func staleProtocol(seed uint64) *model.Protocol {
	r := rand.New(rand.NewPCG(seed, 11))
	p := &model.Protocol{Name: "stale", Silent: true}
	level, data, lives := p.Int("level", 0, 2), p.Int("data", 0, 2), p.Int("lives", int(seed%2), 1)
	p.Stale = []model.Var{data}
	table := [3]int{r.IntN(2) * r.IntN(3), r.IntN(3), r.IntN(3)}
	clears, bad, restart, strict := r.IntN(3), 1+r.IntN(2), 1+r.IntN(2), r.IntN(2) == 0
	p.Actions = []model.Action{{
		Name:  "descend",
		Guard: func(v model.View) bool { return v.Get(level) > 0 },
		Apply: func(v model.View, u *model.Update) {
			u.Set(level, v.Get(level)-1)
			if v.Get(level) == clears {
				u.Set(data, 0)
			} else if seed%3 > 0 {
				u.Set(data, table[v.Neighbor(0).Get(data)])
			}
		},
	}, {
		Name: "restart", Priority: r.IntN(2),
		Guard: func(v model.View) bool {
			return v.Get(lives) > 0 && (v.Get(level) == 0 || seed%7 == 0) && v.Get(data) >= bad
		},
		Apply: func(_ model.View, u *model.Update) { u.Set(level, restart); u.Set(lives, int(seed%2)) },
	}}
	p.Legitimate = model.AllNodes(func(v model.View) bool {
		return v.Get(level) == 0 && (v.Get(lives) == 0 || v.Get(data) == 0 || !strict && v.Get(data) < bad)
	})
	return p
}

func TestAnAbstractVerdictIsTheRealOne(t *testing.T) {
	outcomes := newCensus(t, map[string]int{"holds": 50, "violated": 50, "inconclusive": 1})
	eachSeed(t, 400, func(t *testing.T, seed uint64) {
		g := checktest.Must(model.ParseNetwork([]string{"ports:1/0", "ports:1/0,2/1", "ports:2,1/0,2/1,0"}[seed/9%3], nil))
		sys := checktest.Must(model.Bind(staleProtocol(seed), g))
		o := invariants.Options{Daemon: daemons[seed/3%3], Fairness: []model.Fairness{model.Unfair, model.Weak, model.Strong}[seed/27%3], Rounds: true}
		real := checktest.Check(t, sys, o)
		o.Abstract = true
		abstract := checktest.Must(invariants.Check(t.Context(), sys, o))
		outcomes.add(string(abstract.Verdict))
		for i, p := range abstract.Properties {
			if p.Verdict != invariants.Inconclusive && p.Verdict != real.Properties[i].Verdict {
				t.Errorf("%s: %s by abstraction, and really %s", p.Name, p.Verdict, real.Properties[i].Verdict)
			}
		}
		for _, pair := range [][2]*int{{real.WorstSteps, abstract.WorstSteps}, {real.WorstMoves, abstract.WorstMoves}, {real.WorstRounds, abstract.WorstRounds}} {
			if pair[1] != nil && (pair[0] == nil || *pair[0] > *pair[1]) {
				t.Errorf("a worst case of %d has the bound %d", orNone(pair[0]), *pair[1])
			}
		}
	})
}

func TestAnEffectMayNotLeakStaleValues(t *testing.T) {
	p := staleProtocol(1)
	p.Actions[0].Apply = func(v model.View, u *model.Update) { u.Set(0, v.Get(1)) }
	sys := checktest.Must(model.Bind(p, checktest.Must(model.ParseNetwork("ports:1/0", nil))))
	_, err := invariants.Check(t.Context(), sys, invariants.Options{Abstract: true})
	checktest.WantError(t, err, "action descend", "after reading a stale variable")
}
