package invariants_test

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// wantWithin fails the test unless the bounds enclose a value, and tightly.
func wantWithin(t *testing.T, value *big.Rat, bounds *[2]float64) {
	t.Helper()
	if bounds == nil {
		t.Fatalf("there are no bounds on %s", value)
	}
	if value.Cmp(new(big.Rat).SetFloat64(bounds[0])) < 0 || value.Cmp(new(big.Rat).SetFloat64(bounds[1])) > 0 || bounds[1]-bounds[0] > 1e-6*bounds[0] {
		t.Fatalf("the bounds on %s = %s are %v", value, value.FloatString(15), *bounds)
	}
}

// configAt finds the configuration of a trace whose protocol has only level and spin.
func (n *naive) configAt(t *invariants.Trace, step int) (c config) {
	for node, row := range t.States[step].Values {
		for i, x := range t.Vars {
			c[node][map[string]int{"level": level, "spin": spin}[x.Name]] = int8(n.meant(row[i]))
		}
	}
	return c
}

// agreeOnProbabilityOne puts to the symbolic store all that takes no arithmetic.
func agreeOnProbabilityOne(t *testing.T, sys *model.System, o invariants.Options, want answer) {
	if o.Daemon == model.Uniform || o.Fairness == model.Global {
		return
	}
	verdicts := maps.Clone(want.Holds)
	delete(verdicts, "expected_steps-bound")
	o.Resources, o.Only = invariants.Resources{Store: "symbolic"}, slices.Collect(maps.Keys(verdicts))
	if errors.Is(invariants.Refusal(sys, o), fault.ErrTooLarge) { // some domains are made very wide on purpose
		return
	}
	if diff := cmp.Diff(verdicts, answerOf(checktest.Check(t, sys, o)).Holds); diff != "" {
		t.Fatalf("%+v (-naive +symbolic):\n%s", o, diff)
	}
}

// agreeWithCoins is agree for a protocol with coins. It returns how convergence came out.
func agreeWithCoins(t *testing.T, n *naive, o invariants.Options, r *rand.Rand, outcomes *census) string {
	want, expected, before := n.checkWithCoins(o.From, string(o.Fairness), o.Rounds)
	if before.daemons() <= 200 {
		times := before.tryEveryDaemon()
		improved := before.improveDaemon()
		if (times == nil) != (improved == nil) || !maps.EqualFunc(times, improved, func(a, b *big.Rat) bool { return a.Cmp(b) == 0 }) {
			t.Fatalf("the worst of all daemons takes %v, and the improved one %v", times, improved)
		}
		outcomes.add(fmt.Sprint("every daemon ", times != nil && before.daemons() > 1))
	}

	p := new(*n.bind(t).Protocol())
	claim := 5.0
	if factor := []float64{0.9, 1 - 1e-8, 1, 1 + 1e-8, 1.1}[r.IntN(5)]; expected != nil {
		value, _ := expected.Float64()
		claim = value * factor
		want.Holds["expected_steps-bound"] = claim >= value
		if claim == value {
			want.Bounds["expected_steps-bound"] = int(claim)
		}
		outcomes.add(fmt.Sprint("claim ", factor))
	} else {
		want.Holds["expected_steps-bound"] = false
	}
	p.Bounds.ExpectedSteps = &claim
	sys := checktest.Must(model.Bind(p, n.bind(t).Network()))
	if n.readWrite {
		o.Atomicity = model.ReadWrite
	}

	var first *invariants.Result
	for _, o.Store = range []string{"dense", "memory", "disk"} {
		if o.Store == "dense" && o.From != "all" || o.Store == "disk" && (r.IntN(12) > 0 || len(n.assignments) > 2) {
			continue
		}
		o.Workers, o.Memory = 1+r.IntN(4), map[string]int64{"dense": 2 << 20}[o.Store]
		got := checktest.Check(t, sys, o)
		if diff := cmp.Diff(want, answerOf(got)); diff != "" {
			t.Fatalf("%+v (-naive +engine):\n%s", o, diff)
		}
		got.Store = ""
		if first == nil {
			first = got
		} else if diff := checktest.Diff(first, got); diff != "" {
			t.Fatalf("the %s store differs from the first:\n%s", o.Store, diff)
		}
	}

	agreeOnProbabilityOne(t, sys, o, want)

	isPlain := n.ids == 0 && !n.weights && !n.marks && !n.readWrite
	for _, p := range first.Properties {
		if trace := p.Trace; p.Name == "convergence" && trace != nil && trace.Kind == invariants.Lasso {
			if size := n.traps(before, string(o.Fairness))[n.configAt(trace, *trace.Loop)]; trace.Trap == 0 || isPlain && size != trace.Trap {
				t.Errorf("the trap has %d configurations, not %d", size, trace.Trap)
			}
			outcomes.add("trap")
		}
	}
	switch {
	case expected == nil && (first.WorstExpectedSteps != nil || first.WorstStart != nil || !first.ExpectedStepsInfinite && o.From != "faults:1"):
		t.Fatalf("the expectation is infinite, not %+v", first.Expectation)
	case !want.Holds["convergence"]:
		return "fails"
	case expected == nil:
		return "needs " + string(o.Fairness)
	}
	wantWithin(t, expected, first.ExpectedStepsBounds)
	if isPlain && expected.Sign() > 0 {
		wantWithin(t, before.improveDaemon()[n.configAt(first.WorstStart, 0)], first.ExpectedStepsBounds)
	}
	if want.Steps < 0 {
		return "needs luck"
	}
	return "is sure"
}

func TestCoinsAgreeWithTheNaiveChecker(t *testing.T) {
	least := map[string]int{"every daemon true": 10, "trap": 20, "fails": 20, "is sure": 20, "needs luck": 40, "needs weak": 3, "needs strong": 3, "claim 1": 10, "claim 0.99999999": 10}
	for _, daemon := range allDaemons {
		least[string(daemon)+" needs luck"] = 3
	}
	outcomes := newCensus(t, least)
	eachSeed(t, 250, func(t *testing.T, seed uint64) {
		r := rand.New(rand.NewPCG(seed, 15))
		s := randomSpec(seed+20000, 2+int(seed/2%2))
		for seed%2 == 1 {
			s, _ = randomFeatures(r.Uint64())
			if s.size() <= 260 && len(s.ports) < 4 {
				break
			}
		}
		s.coins, s.noise = true, []int{s.noise, 30, 60}[r.IntN(3)]
		o := invariants.Options{
			Daemon: allDaemons[r.IntN(len(allDaemons))], Fairness: []model.Fairness{model.Unfair, model.Weak, model.Strong}[r.IntN(3)],
			From: []string{"all", "all", "faults:1", "initial"}[r.IntN(4)], Rounds: r.IntN(4) == 0,
		}
		s.initial = o.From == "initial"
		if s.initial && seed%4 == 2 {
			s.scale = 1<<24 + 1
		}
		if r.IntN(5) == 0 {
			s.bounds = map[string]int{"steps": 4, "rounds": 3}
		}
		outcome := agreeWithCoins(t, newNaive(s, string(o.Daemon)), o, r, outcomes)
		outcomes.add(outcome)
		outcomes.add(string(o.Daemon) + " " + outcome)
	})
}
