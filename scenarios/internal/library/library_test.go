package library_test

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/scenarios/internal/library"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func TestEveryScriptAndProtocolIsListedOnce(t *testing.T) {
	var listed, want []string
	for _, l := range scenarios.Library() {
		listed = append(listed, l.Name)
		text, err := scenarios.Source(l.Name)
		if l.Summary == "" || l.Script != (err == nil) || l.Script && !strings.HasPrefix(text, "# ") {
			t.Errorf("%+v has the source %.20q (%v)", l, text, err)
		}
	}
	for _, d := range scenarios.Protocols() {
		want = append(want, d.Name)
	}
	paths := map[string]string{} // a file of the library takes the place of a released example
	for _, pattern := range []string{"../../../testdata/v1/examples/*.star", "../../library/*.star"} {
		for _, path := range checktest.Must(filepath.Glob(pattern)) {
			paths[strings.TrimSuffix(filepath.Base(path), ".star")] = path
		}
	}
	for name, path := range paths {
		want = append(want, name)
		if text, _ := scenarios.Source(name); !strings.Contains(text, string(checktest.Must(os.ReadFile(path)))) {
			t.Errorf("the source of %s is not that of %s", name, path)
		}
	}
	slices.Sort(listed)
	slices.Sort(want)
	want = slices.Compact(want)
	if !slices.Equal(listed, want) {
		t.Errorf("the library lists %v, want %v", listed, want)
	}
}

func copyOf(t *testing.T, name string) string {
	return checktest.File(t, name+".star", checktest.Must(scenarios.Source(name)))
}

func TestAScriptCountsWhatItsGoTwinDoes(t *testing.T) {
	for _, row := range []struct {
		name, graph string
		options     invariants.Options
		set         []string
	}{
		{"kstate", "ring:4", invariants.Options{Rounds: true}, nil},
		{"three-state", "ring:5", invariants.Options{Rounds: true}, nil},
		{"dfs", "path:2", invariants.Options{Rounds: true}, nil},
		{"dfs", "complete:3", invariants.Options{Resources: invariants.Resources{Store: "symbolic"}}, nil},
		{"dfs", "path:3", invariants.Options{Resources: invariants.Resources{Store: "symbolic"}}, nil},
		{"dfs", "path:2", invariants.Options{Daemon: model.Synchronous}, []string{"wait=0"}},
		{"dfs", "wheel:5", invariants.Options{From: "initial"}, nil},
	} {
		counts := func(protocol string) string {
			r := checktest.Check(t, checktest.System(protocol, row.graph, row.set...), row.options)
			return string(checktest.Must(json.Marshal([]any{r.Verdict, r.ExactStates, r.ExactTransitions, r.ExactLegitimate, r.WorstSteps,
				r.WorstMoves, r.WorstRounds, r.Coverage})))
		}
		if got, want := counts(copyOf(t, row.name)), counts(row.name); got != want {
			t.Errorf("%s on %s: the script gives %s, and Go %s", row.name, row.graph, got, want)
		}
	}
}

// The searches above are too small to need most of the verifier. These
// configurations are a few changes away from one that it accepts.
func TestTheDFSScriptDetectsWhatGoDoes(t *testing.T) {
	const graph, last = "ports:1,4/0,2,5/1,3/2/0,5/4,1", 16
	labellings := [][6][3]int{ // parent, in and out: the proper ones, and those with a cross edge
		{{model.Nil, 1, 12}, {0, 2, 11}, {0, 3, 6}, {0, 4, 5}, {1, 8, 9}, {1, 7, 10}},
		{{model.Nil, 1, 8}, {0, 2, 7}, {0, 3, 6}, {0, 4, 5}, {0, 3, 6}, {0, 4, 5}},
		{{model.Nil, 1, 12}, {2, 4, 9}, {0, 5, 8}, {0, 6, 7}, {0, 2, 11}, {0, 3, 10}}, // a DFS tree, but not the first
	}
	random, outcomes := rand.New(rand.NewPCG(1, 2)), map[int]int{}
	for _, verifier := range []string{"verifier=repaired", "verifier=published"} {
		twins := []*model.System{checktest.System("dfs", graph, verifier), checktest.System(copyOf(t, "dfs"), graph, verifier)}
		for range 1500 {
			labels := labellings[random.IntN(len(labellings))]
			for range random.IntN(4) {
				node := random.IntN(6)
				labels[node][0] = random.IntN(twins[0].Network().Degree(node)+1) - 1
				labels[random.IntN(6)][1+random.IntN(2)] = random.IntN(13)
			}
			var rejecting [2][]int
			for i, sys := range twins {
				c := sys.NewConfig()
				for node, l := range labels {
					for x, value := range []int{last, l[0], model.Nil, l[1], l[2]} {
						c.Set(node, model.Var(x), value)
					}
				}
				for node := range labels {
					if slices.ContainsFunc(sys.Protocol().Legitimate.Everywhere, func(check model.Check) bool {
						return !check.Holds(c.View(node))
					}) {
						rejecting[i] = append(rejecting[i], node)
					}
				}
			}
			outcomes[len(rejecting[0])]++
			if !slices.Equal(rejecting[0], rejecting[1]) {
				t.Fatalf("%s, %v: the nodes %v reject in Go, and %v in the script", verifier, labels, rejecting[0], rejecting[1])
			}
		}
	}
	if outcomes[0] == 0 || outcomes[1] == 0 {
		t.Errorf("so many nodes rejected, so often: %v", outcomes)
	}
}

func TestABoundCanCountTheEdges(t *testing.T) {
	for graph, edges := range map[string]int{"path:4": 3, "ring:4": 4, "complete:4": 6} {
		script := checktest.File(t, "edges.star", "var('x', bool)\nlegitimate(terminal())\nbound(moves = edges)")
		if got := *checktest.System(script, graph).Protocol().Bounds.Moves; got != edges {
			t.Errorf("%s has %d edges, want %d", graph, got, edges)
		}
	}
}

// A state directory records its script's hash, and resumes with no other text.
func TestTheReleasedExamplesHaveNotChanged(t *testing.T) {
	released := checktest.Must(filepath.Glob("../../../testdata/v1/examples/*.star"))
	for _, path := range released {
		today := filepath.Join("../../../examples", filepath.Base(path))
		if checktest.Must(scenarios.Protocol(today)).Hash != checktest.Must(scenarios.Protocol(path)).Hash {
			t.Errorf("%s is not the released script", today)
		}
	}
	if len(released) == 0 {
		t.Error("the released examples were not found")
	}
}

func TestAdviceIsGivenOnlyOutsideAProtocolsAssumptions(t *testing.T) {
	for _, c := range []struct {
		name     string
		daemon   model.Daemon
		fairness model.Fairness
		want     string
	}{
		{"coloring", model.Distributed, model.Unfair, "coloring is meant for --daemon locally-central"},
		{"coloring", model.Synchronous, model.Unfair, "coloring is meant for --daemon locally-central"},
		{"coloring", model.Central, model.Unfair, ""},
		{"herman", model.Central, model.Weak, "herman is meant for --daemon synchronous"},
		{"heartbeat", model.Central, model.Unfair, "heartbeat needs --fairness weak"},
		{"heartbeat", model.Synchronous, model.Unfair, ""},
		{"heartbeat", model.Distributed, model.Strong, ""},
		{"mine.star", model.Distributed, model.Unfair, ""},
	} {
		if got := strings.Join(library.UnmetNeeds(c.name, c.daemon, c.fairness), "; "); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
