package symbolic_test

import (
	"encoding/json"
	"math/big"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// The worst steps of Dijkstra's ring are those certified by Altisen, Corbineau and
// Devismes (doi 10.1016/j.tcs.2022.11.019), and its counts have closed forms.
func TestDijkstrasRingHasItsKnownFigures(t *testing.T) {
	const n = 9
	r := checktest.Check(t, checktest.System("kstate", "ring:9"), invariants.Options{Daemon: model.Central})
	const others = n * n * n * n * n * n * n * n
	if r.Store != "symbolic" || r.Verdict != invariants.Holds || *r.WorstSteps != 3*n*(n-1)/2-n-1 ||
		r.States != n*others || r.Transitions != others*(1+(n-1)*(n-1)) || r.Legitimate != n+(n-1)*n*(n-1) {
		t.Errorf("got %+v", r)
	}
}

func TestThePapersProtocolsFromEveryConfiguration(t *testing.T) {
	for _, row := range []struct {
		protocol, graph, set string
		fairness             model.Fairness
		states, violated     string
		steps                int
	}{
		{"dfs", "path:3", "order=first", model.Unfair, "8674025472", "", 47},
		{"dfs", "path:4", "order=first", model.Unfair, "816800166640656", "", 90},
		{"dfs", "ring:4", "wait=1", model.Unfair, "", "convergence silence", -1},
		{"dfs-resync", "path:3", "linger=2", model.Unfair, "", "", 0},
		{"dfs-count", "path:3", "order=first", model.Weak, "2048770120384512", "", -1},
		{"token", "path:3", "order=first", model.Weak, "", "", -1},
		{"token", "path:3", "order=first", model.Unfair, "", "convergence visits-every-node", -1},
	} {
		r := checktest.Check(t, checktest.System(row.protocol, row.graph, row.set), invariants.Options{Fairness: row.fairness})
		if r.Store != "symbolic" || checktest.Violated(r) != row.violated || row.states != "" && r.ExactStates.String() != row.states ||
			(r.WorstSteps == nil) != (row.steps < 0) || row.steps > 0 && *r.WorstSteps != row.steps {
			t.Errorf("%s on %s: %s store, %s states, violates %q, worst steps %v", row.protocol, row.graph, r.Store, r.ExactStates, checktest.Violated(r), r.WorstSteps)
		}
	}
}

// Dolev's bound, k ≥ 2n - 1, is exact.
func TestDijkstrasRingUnderReadWriteAtomicity(t *testing.T) {
	checktest.Slow(t)
	for _, row := range []struct{ graph, k, violated string }{
		{"ring:3", "k=4", "convergence"}, {"ring:3", "k=5", ""}, {"ring:4", "k=6", "convergence"}, {"ring:4", "k=7", ""},
	} {
		sys := checktest.Must(checktest.System("kstate", row.graph, row.k).Under(model.ReadWrite))
		if r := checktest.Check(t, sys, invariants.Options{}); checktest.Violated(r) != row.violated {
			t.Errorf("%s with %s violates %q", row.graph, row.k, checktest.Violated(r))
		}
	}
}

func TestCountsPastAWordAreExact(t *testing.T) {
	const script = `
var("x", range(10))
action("fall", lambda v: v.x > 0, lambda v: dict(x = 0))
legitimate(terminal())`
	r := checktest.Check(t, checktest.System(checktest.File(t, "fall.star", script), "path:30"), invariants.Options{})
	states := new(big.Int).Exp(big.NewInt(10), big.NewInt(30), nil)
	choices := new(big.Int).Exp(big.NewInt(19), big.NewInt(30), nil) // each node stays, or falls from one of nine
	text := string(checktest.Must(json.Marshal(r)))
	for _, want := range []string{`"states":` + states.String(), `"transitions":` + choices.Sub(choices, states).String(), `"count":27` + strings.Repeat("0", 30), `"worst_steps":30`} {
		if !strings.Contains(text, want) || r.States != 1<<64-1 {
			t.Errorf("want %s in %s", want, text)
		}
	}
}

func TestAutoTurnsToAnExplicitStoreWhereDiagramsDoBadly(t *testing.T) {
	r := checktest.Check(t, checktest.System("three-state", "ring:12"), invariants.Options{Daemon: model.Central})
	if r.Store != "dense" || r.Verdict != invariants.Holds {
		t.Errorf("%s on the %s store", r.Verdict, r.Store)
	}
}

func TestASearchThatOutgrowsItsBudgetIsInconclusive(t *testing.T) {
	o := invariants.Options{Daemon: model.Central, Resources: invariants.Resources{Memory: 1 << 20}}
	r := checktest.Must(invariants.Check(t.Context(), checktest.System("kstate", "ring:14"), o))
	if r.Verdict != invariants.Inconclusive || !strings.Contains(r.Reason, "--memory") {
		t.Errorf("%s: %s", r.Verdict, r.Reason)
	}
}

func TestWhatTheStoreCannotDoIsRefused(t *testing.T) {
	store := invariants.Resources{Store: "symbolic"}
	_, err := invariants.Check(t.Context(), checktest.System("dfs", "path:2"), invariants.Options{Abstract: true, Resources: store})
	checktest.WantError(t, err, "no abstraction")
	_, err = invariants.Check(t.Context(), checktest.System("herman", "ring:3"), invariants.Options{Resources: store})
	checktest.WantError(t, err, "expected steps")
}

// Each script fails in one configuration of 1,296 or fewer, which the samples will hardly meet.
func TestFailuresKeepTheirWordsOnEveryStore(t *testing.T) {
	const head = `
var("x", range(6))
def rare(v): return 1 // (15 - v.x - sum([u.x for u in v.neighbors if u.port < 2]) + 5 - v.neighbors[2].x) >= 0
def fall(v): return dict(x = 0)
`
	const rule = "action('fall', lambda v: v.x > 0, fall)\n"
	for script, want := range map[string]string{
		"action('a', lambda v: v.x > 0 and rare(v), fall)\nlegitimate(terminal())":                            "action a at node",
		"action('a', lambda v: v.x > 0, lambda v: dict(x = 0 if rare(v) else 1))\nlegitimate(terminal())":     "action a at node",
		rule + "legitimate(all_nodes(rare), terminal())":                                                      "",
		rule + "legitimate(whole(lambda nodes: rare(nodes[0]) and all([v.x == 0 for v in nodes])))":           "legitimacy",
		rule + "legitimate(terminal())\ninvariant('i', all_nodes(rare))":                                      "",
		rule + "legitimate(terminal())\ninvariant('i', all_nodes(rare), from_start = True)":                   "invariant i",
		rule + "legitimate(terminal())\nstep_rule('r', lambda old, new: rare(new[0]), from_start = True)":     "",
		rule + "legitimate(terminal())\nstep_rule('r', lambda old, new: rare(old[0]), from_start = True)":     "protocol",
		rule + "legitimate(terminal())\ninfinitely_often('often', each_node = lambda v: rare(v) and v.x < 9)": "often",
	} {
		sys := checktest.System(checktest.File(t, "rare.star", head+script), "complete:4")
		for _, store := range []string{"symbolic", "dense", "memory"} {
			r, err := invariants.Check(t.Context(), sys, invariants.Options{Resources: invariants.Resources{Store: store}})
			if want != "" {
				checktest.WantError(t, err, want, "rare.star:3:", "division by zero")
			} else if err != nil || r.Verdict != invariants.Holds {
				t.Errorf("on the %s store, a failure where no function is asked:\n%s\n%v", store, script, err)
			}
		}
	}
}
