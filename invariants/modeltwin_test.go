package invariants_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// These compare populations, the uniform daemon, global fairness and Byzantine nodes with the naive checker.

// A trial is a random protocol with bounds, and perhaps starts, and the options to check it under.
type trial struct {
	*naive
	options invariants.Options
	random  *rand.Rand
}

func pickOne[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// newTrial draws specs until the exact twin can take one quickly.
func newTrial(seed, stream uint64, draw func(*rand.Rand) (*spec, invariants.Options)) trial {
	const mostStates, mostStatesWithChance, mostPlans = 700, 40, 40
	r := rand.New(rand.NewPCG(seed, stream))
	for {
		s, o := draw(r)
		s.initial, s.noise = o.From == "initial", pickOne(r, s.noise, 30)
		if r.IntN(3) == 0 {
			s.starting = s.randomCondition(r)
		}
		if r.IntN(3) == 0 {
			s.bounds = map[string]int{pickOne(r, "steps", "moves", "rounds"): r.IntN(6)}
		}
		if size := s.size(); size > mostStates || size > mostStatesWithChance && (s.coins || o.Daemon == model.Uniform) {
			continue
		}
		n := newNaive(s, string(o.Daemon))
		if n.isUnstruck(o.From) { // which breaks every bound, so that no particular counterexample is due
			s.bounds = nil
		}
		if len(n.starts(o.From)) > 0 && (o.Daemon != model.Uniform || n.mostPlans() <= mostPlans) {
			return trial{n, o, r}
		}
	}
}

// mostPlans returns the greatest number of [naive.drawnLotteries].
func (n *naive) mostPlans() (most int) {
	for _, arcs := range n.arcs {
		choices, plans := map[int]int{}, 1
		for _, l := range singleLotteries(arcs) {
			choices[l.movers]++
		}
		for _, count := range choices {
			plans *= count
		}
		most = max(most, plans)
	}
	return most
}

// run adds lemmas, and compares every verdict, count and figure on some stores. It notes what it has seen.
func (tr trial) run(t *testing.T, outcomes *census, stores ...string) {
	o := tr.options
	cases := tr.addLemmas(o, tr.random)
	sys := tr.bind(t)
	for _, o.Store = range stores {
		o.Workers = 1 + tr.random.IntN(2)
		if o.Store == "symbolic" && tr.tosses() {
			tr.compareVerdicts(t, sys, o)
			continue
		}
		got := checktest.Check(t, sys, o)
		outcomes.add(got.Store)
		for _, p := range got.Properties {
			outcomes.add(fmt.Sprint(got.Store, " ", strings.TrimRight(p.Name, "012"), " ", p.Verdict))
		}
		for _, trace := range got.Traces() {
			tr.noteTrace(trace, outcomes)
		}
		convergence := got.Properties[slices.IndexFunc(got.Properties, func(p invariants.Property) bool { return p.Name == "convergence" })]
		if strings.Contains(strings.ToLower(convergence.Detail), "only with fairness") {
			outcomes.add(fmt.Sprint(o.Daemon, " needs ", o.Fairness))
		}
		tr.compareAll(t, o, cases, got)
	}
}

// compareVerdicts is for a store that says what holds with probability 1, and works out no figure.
func (tr trial) compareVerdicts(t *testing.T, sys *model.System, o invariants.Options) {
	want, _, _ := tr.checkWithCoins(o.From, string(o.Fairness), false)
	o.Only = slices.Sorted(maps.Keys(want.Holds))
	if diff := cmp.Diff(want.Holds, answerOf(checktest.Check(t, sys, o)).Holds); diff != "" {
		t.Fatalf("%+v (-naive +engine):\n%s", o, diff)
	}
}

// mostlyWithoutRounds keeps the claims from bounding rounds, which multisets do not count, and the naive checker only for few pairs.
func (tr trial) mostlyWithoutRounds() trial {
	tr.shunsRounds = len(tr.ports) > 3 || tr.random.IntN(5) > 0
	if tr.shunsRounds {
		delete(tr.bounds, "rounds")
	}
	return tr
}

func (tr trial) noteTrace(trace *invariants.Trace, outcomes *census) {
	last := trace.States[len(trace.States)-1]
	switch {
	case trace.Trap > 0:
		outcomes.add(fmt.Sprint("trap under ", trace.Daemon, " ", trace.Fairness))
	case trace.Kind == invariants.Deadlock && len(last.Disabling) > 0:
		outcomes.add("ends by lies")
	case len(last.Lies) > 0:
		outcomes.add("moves by lies")
	}
}

func randomFrom(r *rand.Rand) string { return pickOne(r, "all", "all", "faults:1", "initial") }

// randomScheduler leaves out what is plain: an adversary with no global fairness.
func randomScheduler(r *rand.Rand, adversaries ...model.Daemon) (o invariants.Options) {
	if r.IntN(2) == 0 {
		return invariants.Options{Daemon: model.Uniform, Fairness: pickOne(r, model.Unfair, model.Unfair, model.Weak, model.Global)}
	}
	return invariants.Options{Daemon: pickOne(r, adversaries...), Fairness: model.Global}
}

func TestLotsAndGlobalFairnessAgreeWithTheNaiveChecker(t *testing.T) {
	outcomes := newCensus(t, map[string]int{
		"memory convergence holds": 20, "memory convergence violated": 20, "memory lemma holds": 40, "memory lemma violated": 40,
		"trap under uniform none": 5, "trap under central global": 1, "central needs global": 2,
	})
	eachSeed(t, 100, func(t *testing.T, seed uint64) {
		newTrial(seed, 31, func(r *rand.Rand) (*spec, invariants.Options) {
			s := randomSpec(r.Uint64(), 2+r.IntN(2))
			s.features = features{meets: r.IntN(2) == 0, choices: r.IntN(2) == 0, coins: r.IntN(3) == 0, ids: 2 * r.IntN(2) * r.IntN(2)}
			o := randomScheduler(r, allDaemons...)
			if s.meets {
				o = randomScheduler(r, model.Central)
			}
			o.From = randomFrom(r)
			return s, o
		}).run(t, outcomes, "memory", "auto")
	})
}

// complete puts a spec on a complete graph, with the ports in any order.
func (s *spec) complete(r *rand.Rand) {
	for node := range s.ports {
		s.ports[node] = slices.DeleteFunc(r.Perm(len(s.ports)), func(u int) bool { return u == node })
	}
}

func TestMultisetsAgreeWithTheNaiveChecker(t *testing.T) {
	least := map[string]int{"multisets": 60, "dense": 5, "trap under uniform none": 5, "central needs global": 5}
	for _, name := range []string{"closure", "convergence", "silence", "invariant", "rule", "recurrence", "lemma"} {
		least["multisets "+name+" holds"], least["multisets "+name+" violated"] = 3, 3
	}
	outcomes := newCensus(t, least)
	eachSeed(t, 160, func(t *testing.T, seed uint64) {
		newTrial(seed, 32, func(r *rand.Rand) (*spec, invariants.Options) {
			s := randomSpec(r.Uint64(), pickOne(r, 2, 2, 2, 3, 3, 3, 3, 3, 4, 4, 4, 5))
			s.complete(r)
			s.features = features{
				meets: true, blind: r.IntN(6) > 0, choices: r.IntN(3) == 0, coins: r.IntN(3) == 0, holes: r.IntN(4) == 0, ids: 2 * r.IntN(2) * r.IntN(2),
			}
			o := pickOne(r, invariants.Options{Daemon: model.Central, Fairness: model.Unfair}, randomScheduler(r, model.Central))
			o.From = pickOne(r, "all", "all", "all", "initial")
			for node := 1; node < len(s.ports) && seed%8 > 0; node++ {
				s.start[node] = s.start[0]
			}
			return s, o
		}).mostlyWithoutRounds().run(t, outcomes, "auto", "memory")
	})
}

func TestByzantineNodesAgreeWithTheNaiveChecker(t *testing.T) {
	least := map[string]int{"ends by lies": 10, "moves by lies": 10}
	for _, name := range []string{"closure", "convergence", "silence", "invariant", "rule", "recurrence", "lemma"} {
		least["symbolic "+name+" holds"], least["symbolic "+name+" violated"] = 3, 3
	}
	outcomes := newCensus(t, least)
	eachSeed(t, 160, func(t *testing.T, seed uint64) {
		tr := newTrial(seed, 33, func(r *rand.Rand) (*spec, invariants.Options) {
			s := randomSpec(r.Uint64(), 2+r.IntN(3))
			s.features = features{
				byzantine: &model.Byzantine{Faults: pickOne(r, 1, 1, 2), SparesRoot: r.IntN(2) == 0},
				choices:   r.IntN(3) == 0, coins: r.IntN(4) == 0, holes: r.IntN(4) == 0, marks: r.IntN(8) == 0, weights: r.IntN(8) == 0,
				ids: 2 * r.IntN(2) * r.IntN(2),
			}
			fairness := pickOne(r, model.Unfair, model.Weak, model.Strong)
			return s, invariants.Options{Daemon: pickOne(r, allDaemons...), Fairness: fairness, From: randomFrom(r)}
		})
		tr.run(t, outcomes, "symbolic", []string{"memory", "auto"}[seed%2])
	})
}
