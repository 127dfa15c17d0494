package invariants_test

import (
	"flag"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var daemons = []model.Daemon{model.Central, model.Distributed, model.Synchronous}

var cases = flag.Uint64("cases", 0, "how many random protocols each comparison with the naive checker takes; 0 means a few hundred")

func orNone(n *int) int {
	if n == nil {
		return -1
	}
	return *n
}

func answerOf(r *invariants.Result) answer {
	a := answer{
		int(r.States), int(r.Transitions), int(r.Legitimate), map[string]bool{}, map[string]int{},
		orNone(r.WorstSteps), orNone(r.WorstMoves), orNone(r.WorstRounds), map[string]int{}, map[string]int{},
	}
	for _, f := range r.Coverage {
		if f.Count > 0 {
			a.Fired[f.Action] = int(f.Count)
		}
	}
	for _, b := range r.Bounds {
		if b.Attained {
			a.Bounds[b.Measure+"-bound"] = int(b.AtMost)
		}
	}
	for _, p := range r.Properties {
		a.Holds[p.Name] = p.Verdict == invariants.Holds
		if p.Trace != nil && p.Trace.Kind == invariants.WorstCase {
			a.Bounds[p.Name] = *p.Trace.Length
		} else if p.Trace != nil && p.Trace.Kind != invariants.Lasso && p.Name != "recurrence" && !strings.HasSuffix(p.Name, "-bound") {
			a.Nearest[p.Name] = len(p.Trace.States) - 1
		}
	}
	return a
}

// agree checks on several stores and numbers of workers. All must give the
// naive answer, and the very same result, traces included.
func agree(t *testing.T, n *naive, o invariants.Options, machines ...invariants.Resources) answer {
	t.Helper()
	want, sys := n.check(o.From, string(o.Fairness), o.Rounds), n.bind(t)
	if n.readWrite {
		o.Atomicity = model.ReadWrite
	}
	var first *invariants.Result
	for _, o.Resources = range machines {
		if o.Store == "dense" && o.From != "all" {
			continue
		}
		where := fmt.Sprintf("%s, %s, from %s, %s store, %d workers", o.Daemon, o.Fairness, o.From, o.Store, o.Workers)
		r := checktest.Check(t, sys, o)
		if diff := cmp.Diff(want, answerOf(r)); diff != "" {
			t.Fatalf("%s (-naive +engine):\n%s", where, diff)
		}
		if r.Store != o.Store {
			t.Fatalf("%s: it ran on the %s store", where, r.Store)
		}
		r.Store = ""
		if first == nil {
			first = r
		} else if diff := checktest.Diff(first, r); diff != "" {
			t.Fatalf("%s differs from the first store:\n%s", where, diff)
		}
	}
	return want
}

// A census counts outcomes, so that a test can tell that it has met them all.
type census struct {
	sync.Mutex
	seen map[string]int
}

func newCensus(t *testing.T, least map[string]int) *census {
	c := &census{seen: map[string]int{}}
	t.Cleanup(func() {
		t.Log(c.seen)
		for outcome, n := range least {
			if c.seen[outcome] < n && !t.Failed() && !testing.Short() && *cases == 0 {
				t.Errorf("%q occurred %d times, and the test needs %d", outcome, c.seen[outcome], n)
			}
		}
	})
	return c
}

func (c *census) add(outcome string) {
	c.Lock()
	defer c.Unlock()
	c.seen[outcome]++
}

func eachSeed(t *testing.T, seeds uint64, f func(t *testing.T, seed uint64)) {
	if *cases > 0 {
		seeds = *cases
	} else if testing.Short() {
		seeds = (seeds + 9) / 10
	}
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			f(t, seed)
		})
	}
}

func TestEveryStoreAgreesWithTheNaiveChecker(t *testing.T) {
	least := map[string]int{}
	for _, name := range []string{"closure", "convergence", "silence", "invariant", "rule", "recurrence"} {
		least[name+" true"], least[name+" false"] = 20, 20
	}
	outcomes := newCensus(t, least)
	eachSeed(t, 300, func(t *testing.T, seed uint64) {
		s := randomSpec(seed, 2+int(seed%3))
		from := []string{"all", "faults:1", "all", "initial"}[seed%4]
		if from == "initial" {
			s.scale = 1<<24 + 1
		}
		for d, daemon := range daemons {
			var machines []invariants.Resources
			for i, store := range []string{"dense", "memory", "disk"} {
				// Badger is slow to open, so each protocol meets it under one daemon.
				if store != "disk" || int(seed/12)%3 == d {
					machines = append(machines, invariants.Resources{Store: store, Workers: []int{1, 2, 8}[(int(seed/36)+i+d)%3]})
				}
			}
			o := invariants.Options{Daemon: daemon, Fairness: model.Unfair, From: from, Rounds: seed%5 < 2}
			for name, holds := range agree(t, newNaive(s, string(daemon)), o, machines...).Holds {
				outcomes.add(fmt.Sprint(name, " ", holds))
			}
		}
	})
}

// These spaces are large enough that every worker gets a share, and that a small budget spills.
func TestWorkersAgreeOnLargerSpaces(t *testing.T) {
	outcomes := newCensus(t, map[string]int{"true": 2, "false": 2})
	eachSeed(t, 6, func(t *testing.T, seed uint64) {
		s := randomSpec(seed+1000, 5)
		s.sizes, s.claims = [2]int{3, 3}, false
		machines := []invariants.Resources{{Store: "disk", Workers: 8, Memory: 16 << 20}}
		for _, workers := range []int{1, 2, 8} {
			machines = append(machines, invariants.Resources{Store: "dense", Workers: workers}, invariants.Resources{Store: "memory", Workers: workers})
		}
		o := invariants.Options{Daemon: []model.Daemon{model.Central, model.Synchronous}[seed%2], Fairness: model.Unfair, From: "all"}
		outcomes.add(fmt.Sprint(agree(t, newNaive(s, string(o.Daemon)), o, machines...).Holds["convergence"]))
	})
}

func TestFairnessAndRoundsAgreeWithTheNaiveChecker(t *testing.T) {
	outcomes := newCensus(t, map[string]int{"none": 50, "weak": 20, "strong": 10, "never": 50})
	eachSeed(t, 400, func(t *testing.T, seed uint64) {
		s := randomSpec(seed+5000, 2+int(seed%2))
		s.sizes[spin] = 2
		n := newNaive(s, string(daemons[seed/2%2]))
		needs := "never"
		for _, fairness := range []model.Fairness{model.Strong, model.Weak, model.Unfair} {
			machines := []invariants.Resources{{Store: "dense", Workers: 1}, {Store: "memory", Workers: 2}}
			if seed%25 == 0 {
				machines = append(machines, invariants.Resources{Store: "disk", Workers: 8})
			}
			o := invariants.Options{Daemon: model.Daemon(n.daemon), Fairness: fairness, From: []string{"all", "all", "faults:1"}[seed%3], Rounds: true}
			if agree(t, n, o, machines...).Holds["convergence"] {
				needs = string(fairness)
			}
		}
		outcomes.add(needs)
	})
}

// The hashed path leaves out steps of the distributed daemon, so that pair gets more seeds, and more nodes.
func TestTheReducedSearchAgreesWithTheNaiveChecker(t *testing.T) {
	outcomes := newCensus(t, map[string]int{"true": 40, "false": 40})
	eachSeed(t, 200, func(t *testing.T, seed uint64) {
		s := randomSpec(seed+9000, 3+int(seed%2))
		s.claims, s.forever = false, false
		o := invariants.Options{Daemon: model.Distributed, Fairness: []model.Fairness{model.Unfair, model.Weak}[seed/6%2], From: []string{"faults:1", "all", "initial"}[seed/2%3]}
		if o.From == "initial" {
			s.scale = 1<<24 + 1
		}
		machines := []invariants.Resources{{Store: "memory", Workers: 1}, {Store: "memory", Workers: 8}}
		if seed%5 == 0 {
			machines[1].Store = "disk"
		}
		outcomes.add(fmt.Sprint(agree(t, newNaive(s, "distributed"), o, machines...).Holds["convergence"]))
	})
}
