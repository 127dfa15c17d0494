package invariants_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var fairnesses = []model.Fairness{model.Unfair, model.Weak, model.Strong}

// randomQuarry returns a protocol with every kind of claim, and options for it. The seeds take the daemons and fairnesses in turn.
func randomQuarry(seed uint64) (*naive, invariants.HuntOptions) {
	r := rand.New(rand.NewPCG(seed, 24))
	o := explore.HuntOptions{Daemon: allDaemons[int(seed)%len(allDaemons)], Fairness: fairnesses[int(seed)/len(allDaemons)%3], Seed: seed}
	s, _ := randomFeatures(r.Uint64())
	for s.size() > 260 || s.size() < 16 {
		s, _ = randomFeatures(r.Uint64())
	}
	if o.Daemon == model.Central && r.IntN(3) == 0 {
		s, _ = randomMeetings(seed, r)
		s.claims, s.scale = false, 1
	} else {
		s.claims, s.silent, s.forever, s.noise = true, true, r.IntN(3) == 0, []int{s.noise, 30}[r.IntN(2)]
	}
	s.coins = r.IntN(8) == 0 && len(s.ports) < 4
	if r.IntN(2) == 0 {
		s.starting = s.randomCondition(r)
	}
	s.bounds = map[string]int{"steps": r.IntN(5), "moves": r.IntN(6), "rounds": r.IntN(4)}
	some := func(most int) *int { return []*int{nil, nil, new(r.IntN(most))}[r.IntN(3)] }
	for range 2 {
		l := lemmaSpec{then: s.randomCondition(r), stays: r.IntN(2) == 0, bounds: model.Bounds{Steps: some(4), Moves: some(5), Rounds: some(3)}}
		l.given = []*condition{nil, l.then, s.randomCondition(r), s.randomCondition(r)}[r.IntN(4)]
		s.lemmas = append(s.lemmas, l)
	}
	options := invariants.HuntOptions{HuntOptions: o}
	if s.readWrite {
		options.Atomicity = model.ReadWrite
	}
	return newNaive(s, string(o.Daemon)), options
}

// isAboutTraps reports whether coins can save a property from a loop, so that a hunt sees only some of its counterexamples.
func (n *naive) isAboutTraps(property string) bool {
	return n.coins && !strings.HasSuffix(property, "-bound") && !slices.Contains([]string{"closure", "invariant", "rule"}, property)
}

// huntTo hunts to a depth, and checks all that the result says against the truth.
func (n *naive) huntTo(
	t *testing.T, sys *model.System, o invariants.HuntOptions, shortest int, truth *invariants.Result,
) *invariants.HuntResult {
	t.Helper()
	property := o.Only[0]
	where := fmt.Sprintf("%s to depth %d, %s, %s, solver only %t", property, o.Depth, o.Daemon, o.Fairness, o.SolverOnly)
	r, err := invariants.Hunt(t.Context(), sys, o)
	if err != nil {
		t.Fatalf("%s: %v", where, err)
	}
	at := slices.IndexFunc(truth.Properties, func(p invariants.Property) bool { return p.Name == property })
	holds := truth.Properties[at].Verdict == invariants.Holds
	isExact := !n.isAboutTraps(property)
	if found := r.Verdict == invariants.Violated; found && holds || isExact && found != (shortest <= o.Depth) {
		t.Fatalf("%s is %s, and the shortest counterexample has %d steps: %+v", where, r.Verdict, shortest, r.Properties)
	}
	if trace := r.Counterexample(); trace != nil {
		if err := invariants.Replay(t.Context(), sys, trace); err != nil {
			t.Fatalf("%s: %v", where, err)
		}
		return r
	}
	switch c := r.Cleared[0]; {
	case c.AnyDepth && isExact && !holds:
		t.Fatalf("%s rules out every counterexample, and there is one: %s", where, c.RuledOut)
	case !c.AnyDepth && (c.Depth == nil || *c.Depth < o.Depth || isExact && shortest < tooDeep && *c.Depth >= shortest):
		t.Fatalf("%s rules out %+v, and the shortest counterexample has %d steps", where, c, shortest)
	}
	for _, l := range r.Longest {
		worst := truth.WorstSteps
		if l.Property == "convergence" && worst != nil && (l.Length > *worst || l.IsWorst && l.Length != *worst) {
			t.Fatalf("%s finds %+v, and the worst case is %d", where, l, *worst)
		}
	}
	return r
}

func TestAHuntToADepthAgreesWithTheNaiveChecker(t *testing.T) {
	checktest.Need(t, "cadical")
	least := map[string]int{"any depth true": 5, "any depth false": 5, "found at depth 3": 2}
	for _, kind := range []string{"deadlock", "lasso", "worst", "step", "state"} {
		least[kind] = 1
	}
	outcomes := newCensus(t, least)
	eachSeed(t, 48, func(t *testing.T, seed uint64) {
		n, o := randomQuarry(seed)
		sys := n.bind(t)
		truth, err := invariants.Check(t.Context(), sys, invariants.Options{Daemon: o.Daemon, Fairness: o.Fairness, Atomicity: o.Atomicity})
		if errors.Is(err, invariants.ErrNoStart) {
			if _, err := invariants.Hunt(t.Context(), sys, o); !errors.Is(err, invariants.ErrNoStart) {
				t.Fatalf("with no start, a hunt gives %v", err)
			}
			return
		} else if err != nil {
			t.Fatal(err)
		}
		var names []string
		depths := map[string]int{}
		for _, at := range rand.New(rand.NewPCG(seed, 25)).Perm(len(truth.Properties)) {
			name := truth.Properties[at].Name
			names, depths[name] = append(names, name), n.shortest(name, string(o.Fairness))
		}
		hardest := slices.MaxFunc(names, func(a, b string) int { return depths[a]%tooDeep - depths[b]%tooDeep })
		for i, name := range append(names[:3], hardest) {
			// On so few configurations the runs find nearly all, and would hide what the formulas miss.
			o.Only, o.SolverOnly = []string{name}, i > 0
			shortest := depths[name]
			for o.Depth = max(shortest-1, 1); o.Depth <= min(max(shortest, 1), deepest); o.Depth++ {
				if result := n.huntTo(t, sys, o, shortest, truth); result.Verdict == invariants.Violated {
					outcomes.add(string(result.Counterexample().Kind))
					outcomes.add(fmt.Sprint("found at depth ", shortest))
				} else {
					outcomes.add(fmt.Sprint("any depth ", result.Cleared[0].AnyDepth))
				}
			}
		}
	})
}

// Few protocols tell the fairnesses apart, so these are picked from many.
func TestAHuntForAFairLassoAgreesWithTheNaiveChecker(t *testing.T) {
	checktest.Need(t, "cadical")
	outcomes := newCensus(t, map[string]int{"weak": 5, "strong": 3})
	eachSeed(t, 120, func(t *testing.T, seed uint64) {
		s := randomSpec(seed+5000, 2)
		s.sizes[spin], s.claims, s.scale = 2, false, 1
		n := newNaive(s, string(allDaemons[int(seed)%len(allDaemons)]))
		for i, fairness := range fairnesses[1:] {
			shortest := n.shortest("convergence", string(fairness))
			if shortest == n.shortest("convergence", string(fairnesses[i])) {
				continue
			}
			o := explore.HuntOptions{Daemon: model.Daemon(n.daemon), Fairness: fairness, Only: []string{"convergence"}, SolverOnly: true}
			sys := n.bind(t)
			truth := checktest.Check(t, sys, invariants.Options{Daemon: o.Daemon, Fairness: fairness})
			for o.Depth = shortest - 1; o.Depth <= min(shortest, deepest); o.Depth++ {
				n.huntTo(t, sys, invariants.HuntOptions{HuntOptions: o}, shortest, truth)
			}
			outcomes.add(string(fairness))
		}
	})
}
