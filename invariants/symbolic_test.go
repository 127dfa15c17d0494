package invariants_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// The symbolic store may pick other traces, so it has a
// test of its own. The protocols are small, so that -cases can ask for very many.
func TestTheSymbolicStoreAgreesWithTheNaiveChecker(t *testing.T) {
	const batch = 50
	least := map[string]int{"only with fairness": 10}
	for _, name := range slices.Concat(featureNames, []string{"closure", "convergence", "silence", "invariant", "rule", "recurrence", "steps-bound", "moves-bound", "rounds-bound"}) {
		least[name+" true"], least[name+" false"] = 5, 5
	}
	outcomes, total := newCensus(t, least), max(*cases, 1000)
	if testing.Short() {
		total /= 10
	}
	for first := uint64(0); first < total; first += batch {
		t.Run(fmt.Sprint(first), func(t *testing.T) {
			t.Parallel()
			for seed := first; seed < min(first+batch, total); seed++ {
				agreeSymbolically(t, seed, outcomes)
			}
		})
	}
}

func agreeSymbolically(t *testing.T, seed uint64, outcomes *census) {
	r := rand.New(rand.NewPCG(seed, 15))
	s, names := randomFeatures(r.Uint64())
	for s.size() > 330 {
		s, names = randomFeatures(r.Uint64())
	}
	o := invariants.Options{
		Daemon: allDaemons[r.IntN(len(allDaemons))], Fairness: []model.Fairness{model.Unfair, model.Weak, model.Strong}[r.IntN(3)],
		Resources: invariants.Resources{Store: "symbolic", Memory: 1 << 26},
	}
	if s.readWrite {
		o.Atomicity = model.ReadWrite
	}
	n := newNaive(s, string(o.Daemon))
	if slices.Contains(names, "bounds") {
		s.bounds = map[string]int{}
		for _, measure := range []string{"steps", "moves", "rounds"} {
			s.bounds[measure] = max(n.worst(n.starts("all"), measure)+r.IntN(3)-1, 0)
		}
	}
	o.Rounds = r.IntN(2) == 0
	want, got := n.check("all", string(o.Fairness), o.Rounds), checktest.Check(t, n.bind(t), o)
	if diff := cmp.Diff(want, answerOf(got)); diff != "" || got.Store != o.Store {
		t.Fatalf("seed %d, %s, %s, %s store (-naive +engine):\n%s", seed, o.Daemon, o.Fairness, got.Store, diff)
	}
	outcomes.add("cases")
	for _, name := range names {
		outcomes.add(fmt.Sprint(name, " ", want.Holds["convergence"]))
	}
	for name, holds := range want.Holds {
		outcomes.add(fmt.Sprint(name, " ", holds))
	}
	if want.Holds["convergence"] && want.Steps < 0 {
		outcomes.add("only with fairness")
	}
}
