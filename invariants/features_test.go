package invariants_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var allDaemons = checktest.Daemons()

var featureNames = []string{"holes", "constant", "distinct", "given", "weights", "marks", "choices", "read-write", "bounds", "none"}

// randomFeatures gives even seeds one feature and odd ones a mix, on as many
// configurations as the naive checker does quickly. It returns their names.
func randomFeatures(seed uint64) (*spec, []string) {
	r := rand.New(rand.NewPCG(seed, 13))
	names := []string{featureNames[int(seed/2)%len(featureNames)]}
	for range 3 * (seed % 2) {
		names = append(names, featureNames[r.IntN(len(featureNames))])
	}
	has := func(name string) bool { return slices.Contains(names, name) }
	for nodes := 2 + r.IntN(3); ; nodes = 2 + r.IntN(2) {
		s := randomSpec(r.Uint64(), nodes)
		s.features = features{
			holes: has("holes"), distinct: has("distinct"), given: has("given"), weights: has("weights"),
			marks: has("marks"), choices: has("choices"), readWrite: has("read-write"),
		}
		if s.distinct {
			s.ids = nodes + r.IntN(2)
		} else if s.given || has("constant") {
			s.ids = 2
		}
		if size := s.size(); size <= 2100 && (!s.readWrite || nodes <= 3) {
			return s, names
		}
	}
}

func (s *spec) size() float64 {
	size := float64(len(s.assign()))
	for node, row := range s.ports {
		for _, count := range s.counts(node) {
			size *= float64(count)
			if s.readWrite {
				size *= math.Pow(float64(count), float64(len(row)))
			}
		}
	}
	return size
}

func TestEveryFeatureAgreesWithTheNaiveChecker(t *testing.T) {
	least := map[string]int{"attained": 5, "exceeded": 5}
	for _, name := range slices.Concat(featureNames, []string{"locally-central", "steps-bound", "moves-bound", "rounds-bound"}) {
		least[name+" true"], least[name+" false"] = 3, 3
	}
	outcomes := newCensus(t, least)
	eachSeed(t, 300, func(t *testing.T, seed uint64) {
		s, names := randomFeatures(seed)
		r := rand.New(rand.NewPCG(seed, 14))
		o := invariants.Options{
			Daemon: allDaemons[r.IntN(len(allDaemons))], Fairness: []model.Fairness{model.Unfair, model.Weak, model.Strong}[r.IntN(3)],
			From: []string{"all", "all", "faults:1", "initial"}[r.IntN(4)], Rounds: r.IntN(2) == 0,
		}
		if names[0] == "none" {
			o.Daemon = model.LocallyCentral
		}
		s.initial = o.From == "initial"
		n := newNaive(s, string(o.Daemon))
		if slices.Contains(names, "bounds") {
			s.bounds = map[string]int{}
			for _, measure := range []string{"steps", "moves", "rounds"} {
				if r.IntN(4) > 0 {
					s.bounds[measure] = max(n.worst(n.starts(o.From), measure)+r.IntN(3)-1, 0)
				}
			}
		}
		machines := []invariants.Resources{{Store: "dense", Workers: 1 + r.IntN(3)}, {Store: "memory", Workers: 1 + r.IntN(3)}}
		if r.IntN(6) == 0 && len(n.assignments) <= 6 { // Badger is slow to open
			machines = append(machines, invariants.Resources{Store: "disk", Workers: 2})
		}
		a := agree(t, n, o, machines...)
		for _, name := range append(names, string(o.Daemon)) {
			outcomes.add(fmt.Sprint(name, " ", a.Holds["convergence"]))
		}
		for measure := range s.bounds {
			outcomes.add(fmt.Sprint(measure, "-bound ", a.Holds[measure+"-bound"]))
		}
		for name := range a.Bounds {
			outcomes.add(map[bool]string{true: "attained", false: "exceeded"}[a.Holds[name]])
		}
	})
}

// A survey covers every outcome of a coin, and counts only the daemon's choices.
func TestASurveyWithCoinsAgreesWithTheNaiveChecker(t *testing.T) {
	outcomes := newCensus(t, map[string]int{"true": 10, "false": 10})
	eachSeed(t, 80, func(t *testing.T, seed uint64) {
		s, _ := randomFeatures(seed + 3000)
		s.coins, s.given, s.weights = true, s.ids > 0, false
		o := explore.Options{Daemon: allDaemons[int(seed/3)%len(allDaemons)], From: []string{"all", "all", "faults:1"}[seed%3]}
		o.Store = []string{"dense", "memory", "memory"}[seed%3]
		want, sys := newNaive(s, string(o.Daemon)).check(o.From, "none", false), s.bind(t)
		if s.readWrite {
			sys = checktest.Must(sys.Under(model.ReadWrite))
		}
		search := checktest.Must(explore.New(sys, o))
		defer search.Close()
		got := checktest.Must(search.Survey(t.Context()))
		_, leaks := want.Nearest["closure"]
		if int(got.States) != want.States || int(got.Transitions) != want.Transitions || int(got.Legitimate) != want.Legitimate ||
			int(got.Fired[0]) != want.Fired["a0"] || (got.Closure != nil) != leaks || want.Steps >= 0 && !leaks && got.Longest != want.Steps {
			t.Errorf("got %+v, want %+v", got, want)
		}
		outcomes.add(fmt.Sprint(want.Holds["convergence"]))
	})
}
