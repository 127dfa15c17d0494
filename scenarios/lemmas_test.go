package scenarios_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

const stairs, unclamped = "../examples/stairs.star", "../examples/unclamped.star"

// The figures in these two tests are from a brute-force program that shares nothing with Stabcheck.

func runOn(t *testing.T, store string, job scenarios.Job) *scenarios.RunResult {
	t.Helper()
	r, err := job.Run(t.Context(), invariants.Resources{Store: store, TempDir: t.TempDir()}, scenarios.Shard{})
	if err != nil {
		t.Fatalf("%s, on the store %s: %v", job.Command(), store, err)
	}
	replayAll(t, r)
	return r.(*scenarios.RunResult)
}

// figures writes worst cases, with "-" for one that was not measured.
func figures(worst ...*int) string {
	var texts []string
	for _, n := range worst {
		if n == nil {
			texts = append(texts, "-")
		} else {
			texts = append(texts, fmt.Sprint(*n))
		}
	}
	return strings.Join(texts, " ")
}

func TestAnUnclampedCounterIsCheckedFromItsStarts(t *testing.T) {
	for _, c := range []struct {
		job    scenarios.Job
		states uint64
		worst  string
	}{
		{scenarios.Job{Graph: "path:4"}, 453, "16 19 4"},
		{scenarios.Job{Graph: "ring:4", Daemon: "central", Set: map[string]scenarios.Text{"top": "5"}}, 1406, "18 18 3"},
	} {
		for _, store := range []string{"auto", "dense", "memory", "disk", "symbolic"} {
			c.job.Protocol, c.job.Rounds = unclamped, true
			r := runOn(t, store, c.job)
			got := figures(r.WorstSteps, r.WorstMoves, r.WorstRounds)
			if r.Verdict != invariants.Holds || r.States != c.states || got != c.worst || store == "symbolic" && r.Store != store {
				t.Errorf("%s on %s: %s, with %d states and the worst cases %s on %s", r.Command, store, r.Verdict, r.States, got, r.Store)
			}
		}
	}
}

func TestTheLemmasOfTheStairs(t *testing.T) {
	for _, c := range []struct {
		graph, daemon string
		worst         []string
	}{
		{"path:4", "distributed", []string{"root 8 10 1", "none-too-low 10 12 3", "from-above 3 3 2", "too-hopeful 6 8 3"}},
		{"ring:5", "central", []string{"root 15 15 1", "none-too-low 13 13 2", "from-above 8 8 2", "too-hopeful 10 10 2"}},
	} {
		for _, store := range []string{"auto", "dense", "memory", "disk", "symbolic"} {
			r := runOn(t, store, scenarios.Job{Protocol: stairs, Graph: c.graph, Daemon: c.daemon, Rounds: true})
			var got []string
			for _, l := range r.Lemmas {
				got = append(got, l.Name+" "+figures(l.WorstSteps, l.WorstMoves, l.WorstRounds))
			}
			if !slices.Equal(got, c.worst) || checktest.Violated(&r.Result) != "too-hopeful" {
				t.Errorf("%s on %s: %q, and %q fails", r.Command, store, got, checktest.Violated(&r.Result))
			}
		}
	}
}

// Each of these networks is isomorphic, but for its starts, to one that a sweep would take in its place.
func TestPinnedStartsTellNetworksApart(t *testing.T) {
	const script = `%s
action('never', lambda v: False, lambda v: {})
legitimate(all_nodes(lambda v: not (%s)))`
	for _, c := range []struct{ declaration, bad, start, fails string }{
		{"var('x', range(3))", "v.is_root and v.neighbors[0].x > v.neighbors[-1].x", "0,1,2", "ports:2,1/0/0"},
		{"var('x', range(3))", "v.x == 2 and v.degree == 2 and edges == 2", "0,1,2", "ports:2/2/0,1"},
		{"require(edges == 2, 'a path')\nport_var('x', range(4))", "v.x == [2, 3]", "0,1,2,3", "ports:2/2/0,1"},
	} {
		path := checktest.File(t, "p.star", fmt.Sprintf(script, c.declaration, c.bad))
		r := sweepOf(t, scenarios.Job{Protocol: path, Nodes: "3", Start: given("x", c.start)})
		if r.Verdict != invariants.Violated || r.Failure.Result.Graph != c.fails {
			t.Errorf("%s: want a failure on %s: %.2000s", c.bad, c.fails, text(r))
		}
	}
}

func TestASweepSumsUpTheLemmasOfItsRuns(t *testing.T) {
	r := sweepOf(t, scenarios.Job{Protocol: stairs, Nodes: "3"})
	type total struct{ given, violated, steps, rounds int }
	want := map[string]total{}
	// The lemmas do not depend on the port order, and these are the three rooted graphs with their numbers of networks.
	for graph, networks := range map[string]int{"ports:1,2/0/0": 1, "ports:1/0,2/1": 2, "complete:3": 4} {
		one := runOn(t, "memory", scenarios.Job{Protocol: stairs, Graph: graph})
		for _, l := range one.Lemmas {
			sum := want[l.Name]
			sum.given += networks * int(l.Given.Int64())
			sum.steps, sum.rounds = max(sum.steps, *l.WorstSteps), max(sum.rounds, *l.WorstRounds)
			if checktest.Violated(&one.Result) == l.Name {
				sum.violated += networks
			}
			want[l.Name] = sum
		}
	}
	for _, l := range r.Lemmas {
		got := total{int(l.Given.Int64()), int(l.Violated.Int64()), *l.WorstSteps, *l.WorstRounds}
		if got != want[l.Name] || int(l.Bounds[0].Violated.Int64()) != got.violated {
			t.Errorf("%s: got %+v and %+v, want %+v", l.Name, got, l.Bounds[0], want[l.Name])
		}
	}
	if len(r.Lemmas) != 4 || want["too-hopeful"].violated == 0 {
		t.Errorf("there are %d lemmas, and the runs give %+v", len(r.Lemmas), want)
	}
}

func TestASweepKeepsTheSmallestFailureOfEachProperty(t *testing.T) {
	script := checktest.File(t, "p.star", fmt.Sprintf(sticks, "bound(moves = 2)", "n == 2"))
	r := sweepOf(t, scenarios.Job{Protocol: script, Nodes: "2..4"})
	nodes := map[string]int{}
	for _, f := range r.Failures {
		nodes[f.Name] = checktest.Must(f.Trace.Network()).Nodes()
	}
	if len(nodes) != 2 || nodes["convergence"] != 2 {
		t.Errorf("the failures are on so many nodes: %v", nodes)
	}
	script = checktest.File(t, "q.star", fmt.Sprintf(sticks, "if n > 2:\n  bound(moves = 3)", "n == 2"))
	r = sweepOf(t, scenarios.Job{Protocol: script, Nodes: "2..4"})
	if traces := r.Traces(); len(traces) != 2 || traces[1].Property != "moves-bound" || len(traces[1].States[0].Values) != 4 {
		t.Errorf("the bound has no counterexample on four nodes: %.2000s", text(r))
	}
}

func TestASweepTakesWhatTheScriptAssumes(t *testing.T) {
	const assumes = "require(n == 3, 'three')\nassumes(daemon = 'central', fairness = 'weak', atomicity = 'read-write')"
	job := scenarios.Job{Protocol: checktest.File(t, "p.star", fmt.Sprintf(sticks, assumes, "v.is_root")), Nodes: "3"}
	r := sweepOf(t, job)
	if r.Daemon != model.Central || r.Fairness != model.Weak || r.Failure.Result.Atomicity != model.ReadWrite || len(r.Warnings) > 0 {
		t.Errorf("the sweep is under %s, %s and %s, with the warnings %q", r.Daemon, r.Fairness, r.Atomicity, r.Warnings)
	}
	job.Atomicity = "composite"
	r = sweepOf(t, job)
	failure := r.Failure.Result
	if failure.Atomicity != "" || !strings.Contains(failure.Command, "--atomicity composite") || len(r.Warnings) != 1 {
		t.Errorf("%s ran under %q, and the warnings are %q", failure.Command, failure.Atomicity, r.Warnings)
	}
}
