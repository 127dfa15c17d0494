package invariants_test

import (
	"errors"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// A lemmaAnswer is what the engine and the naive checker must agree on, of a lemma.
type lemmaAnswer struct {
	Holds                bool
	Given                int
	Steps, Moves, Rounds int // -1 if unbounded, or not to be measured
	Attained             []string
}

// A lemmaCase is a lemma that claims about what is so, with what is so.
type lemmaCase struct {
	lemmaTruth
	want                  lemmaAnswer
	expected, probability *big.Rat // where those are to be measured
}

// near returns a claim on either side of a value, or on it.
func near(r *rand.Rand, value int) *int { return new(max(value+[]int{-1, 0, 0, 1}[r.IntN(4)], 0)) }

// claim gives a lemma random bounds.
func (n *naive) claim(l *lemmaSpec, truth lemmaTruth, r *rand.Rand) lemmaCase {
	c := lemmaCase{lemmaTruth: truth, want: lemmaAnswer{!truth.ends && !truth.loops, len(truth.given), truth.steps, -1, -1, nil}}
	if r.IntN(5) == 0 {
		l.bounds.Steps = new(r.IntN(5))
		c.probability = n.leastWithin(truth, *l.bounds.Steps)
		value, _ := c.probability.Float64()
		l.probability = new([]float64{0, value * 0.999, value, min(value*1.001+1e-6, 1), 1}[r.IntN(5)])
		c.want.Holds = *l.probability <= value
		return c
	}
	bound := func(measure string, claim **int, worst int, figure *int) {
		if r.IntN(3) > 0 || measure == "rounds" && n.shunsRounds {
			return
		}
		*claim, *figure = near(r, worst), worst
		c.want.Holds = c.want.Holds && 0 <= worst && worst <= **claim
		if worst == **claim && len(truth.given) > 0 {
			c.want.Attained = append(c.want.Attained, measure)
		}
	}
	bound("steps", &l.bounds.Steps, truth.steps, &c.want.Steps)
	bound("moves", &l.bounds.Moves, truth.moves, &c.want.Moves)
	bound("rounds", &l.bounds.Rounds, truth.rounds, &c.want.Rounds)
	if n.tosses() && r.IntN(2) == 0 {
		c.expected, l.bounds.ExpectedSteps = n.expectedTo(truth), new(3.0)
		if c.expected != nil {
			value, _ := c.expected.Float64()
			l.bounds.ExpectedSteps = new(value*[]float64{0.999, 1.001}[r.IntN(2)] + 1e-9)
			c.want.Holds = c.want.Holds && value <= *l.bounds.ExpectedSteps
		}
		c.want.Holds = c.want.Holds && c.expected != nil
	}
	if !c.want.Holds {
		c.want.Attained = nil
	}
	return c
}

func lemmaAnswerOf(l invariants.Lemma, p invariants.Property) lemmaAnswer {
	a := lemmaAnswer{p.Verdict == invariants.Holds, int(l.Given.Int64()), orNone(l.WorstSteps), orNone(l.WorstMoves), orNone(l.WorstRounds), nil}
	for _, b := range l.Bounds {
		if b.Attained {
			a.Attained = append(a.Attained, b.Measure)
		}
	}
	return a
}

func isLemma(p invariants.Property) bool { return strings.HasPrefix(p.Name, "lemma") }

// compareLemmas takes them out of the result, and returns the kinds of their counterexamples.
func (n *naive) compareLemmas(t *testing.T, where string, cases []lemmaCase, r *invariants.Result) (kinds []string) {
	t.Helper()
	properties := r.Properties[slices.IndexFunc(r.Properties, isLemma):]
	for i, c := range cases {
		l, p := r.Lemmas[i], properties[i]
		if diff := cmp.Diff(c.want, lemmaAnswerOf(l, p)); diff != "" {
			t.Fatalf("%s, %s %+v (-naive +engine):\n%s", where, l.Name, n.lemmas[i], diff)
		}
		if c.expected != nil {
			wantWithin(t, c.expected, l.ExpectedStepsBounds)
		} else if l.WorstExpectedSteps != nil {
			t.Fatalf("%s: %s has the expected steps %v", where, l.Name, *l.WorstExpectedSteps)
		}
		if c.probability != nil && c.probability.Sign() > 0 {
			wantWithin(t, c.probability, l.ProbabilityBounds)
		} else if c.probability != nil && *l.LeastProbability > 1e-200 {
			t.Fatalf("%s: %s has the probability %v, not 0", where, l.Name, *l.LeastProbability)
		}
		if p.Trace == nil {
			continue
		}
		kinds = append(kinds, fmt.Sprint(p.Trace.Kind, " ", p.Trace.Repeats != nil), fmt.Sprint("stem ", p.Trace.GivenAt > 0))
		steps := len(p.Trace.States) - 1 - p.Trace.GivenAt
		if p.Trace.Kind == invariants.Deadlock && len(n.assignments) == 1 && steps != n.nearestEnd(c.lemmaTruth) {
			t.Fatalf("%s: %s ends after %d steps, and could after %d", where, l.Name, steps, n.nearestEnd(c.lemmaTruth))
		}
	}
	r.Properties = slices.DeleteFunc(slices.Clone(r.Properties), isLemma)
	return kinds
}

// randomLemmas returns a protocol with starts and lemmas, and options for it.
func randomLemmas(seed uint64) (*naive, invariants.Options, []lemmaCase) {
	r := rand.New(rand.NewPCG(seed, 22))
	s, _ := randomFeatures(r.Uint64())
	for s.size() > 300 {
		s, _ = randomFeatures(r.Uint64())
	}
	s.coins, s.noise = seed%4 == 0 && len(s.ports) < 4, []int{s.noise, 30}[r.IntN(2)]
	o := invariants.Options{
		Daemon: allDaemons[r.IntN(len(allDaemons))], Fairness: []model.Fairness{model.Unfair, model.Weak, model.Strong}[r.IntN(3)],
		From: []string{"all", "all", "faults:1", "initial"}[r.IntN(4)],
	}
	if seed%2 == 1 {
		o.Store = "symbolic"
	}
	if s.readWrite {
		o.Atomicity = model.ReadWrite
	}
	s.initial = o.From == "initial"
	if r.IntN(2) == 0 {
		s.starting = s.randomCondition(r)
	}
	n := newNaive(s, string(o.Daemon))
	return n, o, n.addLemmas(o, r)
}

func (n *naive) addLemmas(o invariants.Options, r *rand.Rand) (cases []lemmaCase) {
	for range 3 {
		l := lemmaSpec{then: n.randomCondition(r), stays: r.IntN(2) == 0}
		l.given = []*condition{nil, l.then, n.randomCondition(r), n.randomCondition(r)}[r.IntN(4)]
		cases = append(cases, n.claim(&l, n.truthOf(l, o.From, string(o.Fairness)), r))
		n.lemmas = append(n.lemmas, l)
	}
	return cases
}

func TestStartsAndLemmasAgreeWithTheNaiveChecker(t *testing.T) {
	least := map[string]int{"no start": 5, "start false": 5, "holds true": 200, "holds false": 200}
	for _, store := range []string{"symbolic", "dense", "memory", "disk"} {
		for _, kind := range []string{"deadlock false", "lasso false", "worst false", "relapse false"} {
			least[store+" "+kind] = 2
		}
	}
	least["symbolic stem true"], least["memory stem true"] = 10, 10
	outcomes := newCensus(t, least)
	eachSeed(t, 400, func(t *testing.T, seed uint64) {
		n, o, cases := randomLemmas(seed)
		sys := n.bind(t)
		stores := []string{"memory", o.Store}
		if o.From == "all" && n.starting == nil {
			stores = append(stores, "dense")
		}
		if seed%9 == 0 && len(n.assignments) <= 2 { // Badger is slow to open
			stores = append(stores, "disk")
		}
		var first *invariants.Result
		for _, o.Store = range slices.DeleteFunc(stores, func(store string) bool { return store == "" }) {
			o.Workers = 1 + int(seed%3)
			if len(n.starts(o.From)) == 0 && !n.isUnstruck(o.From) {
				if _, err := invariants.Check(t.Context(), sys, o); !errors.Is(err, invariants.ErrNoStart) {
					t.Fatalf("with no start, the %s store gives %v", o.Store, err)
				}
				outcomes.add("no start")
				continue
			}
			got := checktest.Check(t, sys, o)
			got.Store = ""
			if first == nil {
				first = new(*got)
			} else if diff := checktest.Diff(first, got); diff != "" && o.Store != "symbolic" {
				t.Fatalf("the %s store differs from the first:\n%s", o.Store, diff)
			}
			for _, kind := range n.compareAll(t, o, cases, got) {
				outcomes.add(o.Store + " " + kind)
				outcomes.add(kind)
			}
		}
		for _, c := range cases {
			outcomes.add(fmt.Sprint("holds ", c.want.Holds))
		}
	})
}

func (n *naive) compareAll(t *testing.T, o invariants.Options, cases []lemmaCase, got *invariants.Result) (kinds []string) {
	t.Helper()
	where := fmt.Sprintf("%s, %s, from %s, %s store", o.Daemon, o.Fairness, o.From, o.Store)
	kinds = n.compareLemmas(t, where, cases, got)
	var want answer
	if n.tosses() {
		var expected *big.Rat
		want, expected, _ = n.checkWithCoins(o.From, string(o.Fairness), false)
		if expected != nil {
			wantWithin(t, expected, got.ExpectedStepsBounds)
		} else if got.WorstExpectedSteps != nil {
			t.Fatalf("%s: the expected steps are not finite, and not %v", where, *got.WorstExpectedSteps)
		}
	} else {
		want = n.check(o.From, string(o.Fairness), false)
	}
	if diff := cmp.Diff(want, answerOf(got)); diff != "" {
		t.Fatalf("%s (-naive +engine):\n%s", where, diff)
	}
	return kinds
}

// checkIfStarted returns nil if there is no start.
func checkIfStarted(t *testing.T, sys *model.System, o invariants.Options) *invariants.Result {
	if _, err := invariants.Check(t.Context(), sys, o); errors.Is(err, invariants.ErrNoStart) {
		return nil
	}
	return checktest.Check(t, sys, o)
}

func TestAPropertyAloneIsAsItIsAmongAll(t *testing.T) {
	eachSeed(t, 80, func(t *testing.T, seed uint64) {
		n, o, _ := randomLemmas(seed + 10000)
		n.bounds = map[string]int{"steps": int(seed % 5)}
		sys := n.bind(t)
		all := checkIfStarted(t, sys, o)
		if all == nil {
			return
		}
		for _, want := range all.Properties {
			o.Only = []string{want.Name}
			got := checktest.Check(t, sys, o)
			if i := slices.IndexFunc(all.Lemmas, func(l invariants.Lemma) bool { return l.Name == want.Name }); i >= 0 {
				if diff := checktest.Diff(all.Lemmas[i:i+1], got.Lemmas); diff != "" {
					t.Fatalf("%s alone, on the %s store:\n%s", want.Name, got.Store, diff)
				}
			}
			if len(got.Properties) != 1 || got.Properties[0].Name != want.Name {
				t.Fatalf("%s alone: %s", want.Name, verdicts(got))
			}
			if got.Verdict != want.Verdict || got.States != all.States || len(got.LeftOut) != len(all.Properties)-1 || got.ExactLegitimate != nil {
				t.Fatalf("%s alone: %+v", want.Name, got)
			}
		}
	})
}

// The naive checker does not know what faults strike in an Eventually protocol that has an initial configuration.
func TestTheStoresStrikeTheSameConfigurations(t *testing.T) {
	eachSeed(t, 100, func(t *testing.T, seed uint64) {
		n, o, _ := randomLemmas(2*seed + 20001)
		n.forever, n.initial, n.lemmas, o.From = true, seed%4 > 0, nil, fmt.Sprint("faults:", seed%3)
		sys := n.bind(t)
		got := checkIfStarted(t, sys, o)
		o.Store = "memory"
		want := checkIfStarted(t, sys, o)
		if got == nil || want == nil {
			if got != want {
				t.Fatal("only one store has a start")
			}
			return
		}
		a, b := answerOf(want), answerOf(got)
		if len(n.assignments) > 1 { // with none to strike, the stores may show different ones
			delete(a.Nearest, "convergence")
			delete(b.Nearest, "convergence")
		}
		if diff := cmp.Diff(a, b); diff != "" {
			t.Fatalf("(-memory +symbolic):\n%s", diff)
		}
	})
}

func TestLemmasSurviveInterruption(t *testing.T) {
	eachSeed(t, 40, func(t *testing.T, seed uint64) {
		n, o, _ := randomLemmas(seed + 30000)
		o.Workers = 1
		sys := n.bind(t)
		want := checkIfStarted(t, sys, o)
		if want == nil {
			return
		}
		if seed%3 == 0 {
			o.StateDir, o.Resume = t.TempDir(), true
		}
		for uses := int64(0); ; uses += 1 + uses/2 {
			got := checktest.Must(invariants.Check(checktest.NewFuse(t.Context(), uses), sys, o))
			if got.CutShort == nil {
				got.Store = want.Store
				if diff := checktest.Diff(want, got); diff != "" {
					t.Fatalf("finished after %d uses:\n%s", uses, diff)
				}
				return
			}
			compareUnfinished(t, sys, want, got)
		}
	})
}
