package scenarios_test

import (
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var proofCases = flag.Int("proofs", 25, "how many random protocols to try to prove")

// A proofWriter makes a random script that knows no size. Each has one or two of the things that a rule can see.
type proofWriter struct {
	*rand.Rand
	declarations []string
	// own are tests of v, theirs of v and a neighbour u, and changes are what an effect may write beside x.
	own, theirs, changes []string
	values               int
	hasCoins             bool
}

func (w *proofWriter) pick(choices ...string) string { return choices[w.IntN(len(choices))] }

// addFeature has the cheap ones first.
func (w *proofWriter) addFeature(feature int) {
	add := func(list *[]string, items ...string) { *list = append(*list, items...) }
	switch feature {
	case 0:
		add(&w.own, "v.is_root", "not v.is_root")
		add(&w.theirs, "u.is_root", "not u.is_root")
	case 1:
		add(&w.own, "v.degree == 1", "v.degree == max_degree", "v.degree == 0", "max_degree == 1")
		add(&w.theirs, "u.degree < v.degree", "u.degree == 2")
	case 2:
		w.hasCoins = true
	case 3:
		add(&w.declarations, `const("uid", range(n), distinct = True)`)
		add(&w.theirs, "u.uid < v.uid", "u.uid > v.uid", "u.uid == max([w.uid for w in v.neighbors])", "(u.x, u.uid) < (v.x, v.uid)")
	case 4:
		add(&w.declarations, `edge_const("heavy", bool)`)
		add(&w.theirs, "u.heavy", "not u.heavy")
	case 5:
		add(&w.declarations, `const("mark", lambda node: range(2 if node.degree > 1 else 1))`)
		add(&w.own, "v.mark == 1")
		add(&w.theirs, "u.mark > v.mark")
	case 6:
		add(&w.declarations, `var("p", port())`)
		add(&w.own, "v.p == None", `v.p != None and v.follow("p").x == 0`)
		add(&w.theirs, `u.points_here("p")`, "u.p == None", w.pick("u.p == 1", "u.p != None"))
		add(&w.changes, "p = None", "p = (v.neighbors + [None])[0]")
	case 7:
		add(&w.declarations, `port_var("r", bool)`)
		add(&w.own, "any(v.r)")
		add(&w.theirs, "u.r[u.back]", "u.r[0]", "v.r[u.port]")
		add(&w.changes, "r = [False for u in v.neighbors]", "r = [u.x == 0 for u in v.neighbors]")
	case 8:
		add(&w.theirs, "u.back == 1", "u.back < u.port", "u.port == 0")
	}
}

func (w *proofWriter) test() string {
	if len(w.own) > 0 && w.IntN(4) == 0 {
		return "(" + w.pick(w.own...) + ")"
	}
	test := w.pick("u.x == v.x", "u.x != v.x", "u.x < v.x", "u.x > v.x", "u.x == 0", "u.x == 1")
	if len(w.theirs) > 0 && w.IntN(4) > 0 {
		test += w.pick(" and ", " and ", " or ") + w.pick(w.theirs...)
	}
	return fmt.Sprintf("%s([%s for u in v.neighbors])", w.pick("any", "any", "all", "not any"), test)
}

func (w *proofWriter) effect(from int) string {
	change := func(to int) string {
		if len(w.changes) > 0 && w.IntN(2) == 0 {
			return fmt.Sprintf("dict(x = %d, %s)", to, w.pick(w.changes...))
		}
		return fmt.Sprintf("dict(x = %d)", to)
	}
	other := func() string { return change((from + 1 + w.IntN(w.values-1)) % w.values) }
	switch {
	case w.hasCoins:
		return fmt.Sprintf("weighted([(%d, %s), (%d, %s)])", 1+w.IntN(2), change(from), 1+w.IntN(2), other())
	case w.IntN(4) == 0:
		return fmt.Sprintf("[%s, %s]", other(), other())
	}
	return other()
}

// randomProvable returns a script, and a degree at which to prove it.
func randomProvable(random *rand.Rand) (text string, degree int) {
	const features, cheapFeatures = 9, 6
	w := &proofWriter{Rand: random, values: 2}
	degree = 3
	first, second := w.IntN(features), w.IntN(cheapFeatures)
	w.addFeature(first)
	switch variant := w.IntN(3); {
	case first >= cheapFeatures:
		degree = 2
	case variant == 0 && second != first:
		w.addFeature(second)
		degree = 2
	case variant == 1:
		w.values, degree = 3, 2
	}
	lines := append(w.declarations, fmt.Sprintf(`var("x", range(%d))`, w.values))
	var atRest []string
	for i := range 2 + w.IntN(2) {
		from := i % w.values
		guard := fmt.Sprintf("v.x == %d and %s", from, w.test())
		if w.IntN(2) == 0 {
			guard += " and " + w.test()
		}
		lines = append(lines, fmt.Sprintf(`action("a%d", lambda v: %s, lambda v: %s, priority = %d)`, i, guard, w.effect(from), w.IntN(2)))
		atRest = append(atRest, "not ("+guard+")")
	}
	somewhere := func() string { return fmt.Sprintf("all_nodes(lambda v: v.x == %d or %s)", w.IntN(w.values), w.test()) }
	legitimate := w.pick("terminal()", "terminal()", "all_nodes(lambda v: "+w.pick(atRest...)+")", somewhere())
	lines = append(lines, "legitimate("+legitimate+w.pick("", "", "", ", eventually = True")+")", "silent()",
		`invariant("always", `+somewhere()+")", `infinitely_often("again", `+somewhere()+")", `closed("kept", `+somewhere()+")")
	if !w.hasCoins {
		lines = append(lines, fmt.Sprintf("bound(steps = (%d * n + %d * edges - %d) // 2)", 1+w.IntN(4), w.IntN(3), w.IntN(2)))
	}
	return strings.Join(lines, "\n") + "\n", degree
}

// boundedAsProved returns a protocol that is only for the proof's networks, and claims its bound.
func boundedAsProved(d model.Definition, r *scenarios.ProofResult) model.Definition {
	build := d.Build
	d.Build = func(s model.Setting) (*model.Protocol, error) {
		if s.MaxDegree > r.Degree {
			return nil, model.ErrNotApplicable
		}
		p, err := build(s)
		if err != nil || verdictOf(r, "convergence") != invariants.Holds {
			return p, err
		}
		least, _ := new(big.Rat).SetString(r.MovesPerNode)
		least.Mul(least, big.NewRat(int64(s.Nodes), 1))
		for _, f := range r.Certificate {
			own := big.NewRat(f.PerNode*int64(s.Nodes)+f.PerEdge*int64(s.Edges()), f.Drop)
			if f.MaxDegrees[0] <= s.MaxDegree && s.MaxDegree <= f.MaxDegrees[1] && own.Cmp(least) < 0 {
				least = own
			}
		}
		if moves, _ := least.Float64(); p.Randomized {
			p.Bounds.ExpectedSteps = &moves
		} else {
			p.Bounds.Moves = new(int(moves))
		}
		return p, nil
	}
	return d
}

func verdictOf(r *scenarios.ProofResult, name string) invariants.Verdict {
	for _, p := range r.Properties {
		if p.Name == name {
			return p.Verdict
		}
	}
	return ""
}

func TestWhatIsProvedHoldsInASweep(t *testing.T) {
	daemons := []model.Daemon{model.Central, model.LocallyCentral, model.Distributed}
	proved, open := map[string]int{}, map[string]int{}
	for seed := range *proofCases {
		random := rand.New(rand.NewPCG(uint64(seed), 25))
		text, degree := randomProvable(random)
		path, daemon := checktest.File(t, "random.star", text), daemons[random.IntN(len(daemons))]
		r, err := scenarios.Prove(t.Context(), path, scenarios.ProofOptions{Degree: degree, Daemon: daemon, Nodes: "1"})
		if err != nil {
			t.Fatalf("seed %d: %v\n%s", seed, err, text)
		}
		var only []string
		for _, p := range r.Properties {
			if p.Verdict == invariants.Holds {
				only = append(only, p.Name)
				proved[p.Name]++
			} else if p.Name == "silence" && p.Trace == nil {
				open[p.Detail]++
			}
		}
		if only == nil {
			continue
		}
		switch {
		case verdictOf(r, "convergence") != invariants.Holds:
		case r.InExpectation:
			only = append(only, "expected_steps-bound")
		default:
			only = append(only, "moves-bound")
		}
		d := boundedAsProved(checktest.Must(scenarios.Protocol(path)), r)
		options := scenarios.SweepOptions{Nodes: "1..4", Ports: "sample:3", Options: invariants.Options{Daemon: daemon}}
		options.Seed, options.Workers = uint64(seed), 1
		swept, err := scenarios.Sweep(t.Context(), d, options)
		if err != nil || swept.Verdict == invariants.Inconclusive {
			t.Fatalf("seed %d: the sweep did not finish: %v\n%s", seed, err, text)
		}
		for _, f := range swept.Failures {
			if slices.Contains(only, f.Name) {
				const wrong = "seed %d: %s was proved at degree %d, %s daemon, and fails on %s: %s\n%s"
				t.Fatalf(wrong, seed, f.Name, degree, daemon, f.Graph, f.Detail, text)
			}
		}
	}
	t.Logf("of %d protocols, proved: %v; silence was left open because: %v", *proofCases, proved, open)
	if proved["convergence"] < *proofCases/10 || proved["convergence"] > *proofCases*9/10 {
		t.Errorf("convergence was proved for %d of %d, so the test says little", proved["convergence"], *proofCases)
	}
}
