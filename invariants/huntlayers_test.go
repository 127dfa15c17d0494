package invariants_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// layerByDice declares a variable that random rules mostly lower, given another that they may read.
func layerByDice(s *spec, p *model.Protocol, name string, below *model.Var) model.Var {
	x := p.Int(name, 0, 2)
	roll := func(v model.View, salt int) int {
		seen := v.Neighbor(0).Get(x)
		if below != nil {
			seen = v.Get(*below)
		}
		return s.dice(int(x), salt, v.Get(x), seen)
	}
	for i := range 2 {
		p.Actions = append(p.Actions, model.Action{
			Name:  fmt.Sprint(name, i),
			Guard: func(v model.View) bool { return v.Get(x) > 0 && roll(v, i) < 90 || roll(v, i) < 4 },
			Apply: func(v model.View, u *model.Update) { u.Set(x, (v.Get(x)+2)%3) },
		})
	}
	p.Legitimate = model.AllNodes(func(v model.View) bool { return v.Get(x) == 0 })
	p.Eventually = s.dice(-1, int(x)) < 30
	return x
}

// The naive checker knows no layers, so here the formulas are held against a check.
func TestAHuntInACompositionAgreesWithACheck(t *testing.T) {
	checktest.Need(t, "cadical")
	outcomes := newCensus(t, map[string]int{"closure violated": 1, "convergence violated": 1, "convergence holds": 1})
	eachSeed(t, 16, func(t *testing.T, seed uint64) {
		s, lower := &spec{seed: seed}, &model.Protocol{}
		x := layerByDice(s, lower, "x", nil)
		p := model.Compose("layers", lower, func(upper *model.Protocol) { layerByDice(s, upper, "y", &x) })
		sys := checktest.Must(model.Bind(p, checktest.Must(model.ParseNetwork("ports:1/0", nil))))
		daemon := allDaemons[int(seed)%len(allDaemons)]
		truth := checktest.Check(t, sys, invariants.Options{Daemon: daemon})
		for _, want := range truth.Properties {
			o := explore.HuntOptions{Daemon: daemon, Only: []string{want.Name}, Depth: 12, SolverOnly: true}
			got, err := invariants.Hunt(t.Context(), sys, invariants.HuntOptions{HuntOptions: o})
			if err != nil || (got.Verdict == invariants.Violated) != (want.Verdict == invariants.Violated) {
				t.Fatalf("a check finds %+v, and a hunt %+v (%v)", want, got, err)
			}
			isWrong := func(l explore.Longest) bool {
				return l.IsWorst && truth.WorstSteps != nil && l.Length != *truth.WorstSteps
			}
			if slices.ContainsFunc(got.Longest, isWrong) {
				t.Fatalf("the worst case is %d, and a hunt finds %+v", *truth.WorstSteps, got.Longest)
			}
			outcomes.add(fmt.Sprint(want.Name, " ", want.Verdict))
		}
	})
}
