package scenarios_test

import (
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var sweeps = flag.Uint64("sweeps", 40, "how many random scripts to sweep with every shortcut and with none")

// A script's rules and claims are drawn from conditions that each depend on one thing which some shortcut leaves out.
var (
	plainConditions = []string{
		"any([u.x for u in v.neighbors])", "all([not u.x for u in v.neighbors])", "v.degree > 1",
		"any([u.x and u.degree > v.degree for u in v.neighbors])",
	}
	rootConditions = []string{"v.is_root", "any([u.is_root and u.x for u in v.neighbors])", "v.degree == 3 and not v.is_root"}
	portConditions = []string{"v.neighbors[0].x", "v.neighbors[-1].back == 0"}
	idConditions   = []string{
		"any([u.x and u.uid < v.uid for u in v.neighbors])", "all([u.uid < v.uid for u in v.neighbors])", // along an edge
		"v.uid == 1", "any([u.x and u.uid == v.uid + 1 for u in v.neighbors])", // a value
		"max(v.neighbors, key = lambda u: u.uid).x", // the order of two neighbours
	}
	weightConditions  = []string{"any([u.x and u.w == 2 for u in v.neighbors])", "v.mark and any([not u.mark for u in v.neighbors])"}
	pointerConditions = []string{
		"any([u.points_here('p') for u in v.neighbors])", "v.p != None and v.follow('p').points_here('p')",
		"any([u.p == 0 and u.points_here('p') for u in v.neighbors])", "len([u for u in v.neighbors if u.p == 1 and u.points_here('p')]) == 2",
	}
	symbolConditions = []string{
		"any([u.p == 'done' and not u.points_here('p') for u in v.neighbors])", "v.p == 'idle' or v.neighbors[0].points_here('p')",
		"v.neighbors[0].degree == 1 and v.neighbors[0].p == 'done' and not v.neighbors[0].points_here('p') and v.neighbors[-1].x",
	}
	randomClaims = []string{
		"", "", "bound(steps = n, rounds = 2)", "bound(moves = n + edges)", "silent()",
		"invariant('i', all_nodes(lambda v: not v.x or v.distance < 2))",
		"invariant('i', whole(lambda c: len([v for v in c if v.x]) < 3))",
		"invariant('i', whole(lambda c: not c[1].x))",
		"invariant('i', whole(lambda c: len([v for v in c if v.x]) <= c[0].degree))",
		"step_rule('r', lambda a, b: a[0].x or not b[0].x, from_start = True)",
		"infinitely_often('o', each_node = lambda v: not v.x or v.is_root)",
	}
)

// randomSweep returns a script, and the nodes on which all its networks and assignments can be checked one by one.
func randomSweep(r *rand.Rand) (script, nodes string) {
	pick := func(from []string) string { return from[r.IntN(len(from))] }
	lines, conditions, nodes := []string{"var('x', bool)"}, plainConditions, "2..4"
	switch r.IntN(6) {
	case 0, 1:
		lines, conditions, nodes = append(lines, "const('uid', range(n), distinct = True)"), idConditions, "3"
	case 2:
		lines, conditions, nodes = append(lines, "edge_const('w', [1, 2])", "const('mark', bool)"), weightConditions, "2..3"
	case 3:
		lines, conditions, nodes = append(lines, "var('p', port())"), pointerConditions, "2..3"
	case 4:
		lines, conditions, nodes = append(lines, "var('p', port('idle', 'done'))"), symbolConditions, "2..3"
	}
	condition := func() string {
		own := []string{pick(conditions), pick(plainConditions), pick(plainConditions), pick(rootConditions), pick(portConditions)}
		return fmt.Sprintf("(%s) %s (%s)", pick(conditions), pick([]string{"and", "or", "and not"}), pick(own))
	}
	lines = append(lines, fmt.Sprintf("action('fall', lambda v: v.x and (%s), lambda v: dict(x = False))", condition()))
	if r.IntN(2) == 0 {
		lines = append(lines, fmt.Sprintf("action('rise', lambda v: not v.x and not (%s), lambda v: dict(x = True))", condition()))
	}
	lines = append(lines, "legitimate(terminal())", pick(randomClaims), "")
	return strings.Join(lines, "\n"), nodes
}

// sweepFigures are what no shortcut may change, for one size.
type sweepFigures struct {
	RootedGraphs, Networks, Violated int
	States, Transitions              uint64
	// Worst has, for steps, moves and rounds, the greatest on the networks that hold, and the first that attains it.
	Worst [3]string
}

// walkAll checks each network under each assignment, by the interpreter. It returns the figures by size, and the first network that fails.
func walkAll(t *testing.T, d model.Definition, nodes string, o invariants.Options) (sizes map[int]sweepFigures, failing string) {
	build := d.Build
	d.Build = func(s model.Setting) (*model.Protocol, error) {
		p, err := build(s)
		p.Compiles = false
		return p, err
	}
	sizes, most := map[int]sweepFigures{}, map[[2]int]int{}
	set := checktest.Must(networks.Open(networks.Selection{Sizes: nodes}))
	err := set.Each(t.Context(), func(m networks.Member) error {
		orders, _, err := set.Orders(t.Context(), m)
		f := sizes[m.Nodes]
		f.RootedGraphs++
		for g := range orders {
			worst, holds := addAssignments(t, &f, checktest.Must(d.On(g, nil)), o)
			if !holds && failing == "" {
				failing = g.String()
			}
			for i := 0; i < len(worst) && holds; i++ {
				if key := [2]int{m.Nodes, i}; f.Worst[i] == "" || worst[i] > most[key] {
					most[key], f.Worst[i] = worst[i], fmt.Sprint(worst[i], " on ", g)
				}
			}
		}
		sizes[m.Nodes] = f
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return sizes, failing
}

func addAssignments(t *testing.T, f *sweepFigures, sys *model.System, o invariants.Options) (worst [3]int, holds bool) {
	holds, o.Store = true, "dense"
	for pinned := range sys.Assignments() {
		r := checktest.Check(t, pinned, o)
		f.States, f.Transitions = f.States+r.States, f.Transitions+r.Transitions
		holds = holds && r.Verdict == invariants.Holds
		for i, measured := range []*int{r.WorstSteps, r.WorstMoves, r.WorstRounds} {
			if measured != nil {
				worst[i] = max(worst[i], *measured)
			}
		}
	}
	f.Networks++
	if !holds {
		f.Violated++
	}
	return worst, holds
}

func figuresOf(r *scenarios.SweepResult) (sizes map[int]sweepFigures, failing string) {
	sizes = map[int]sweepFigures{}
	for _, s := range r.Sizes {
		f := sweepFigures{s.RootedGraphs, int(s.Networks.Int().Int64()), s.Violated, s.States, s.Transitions, [3]string{}}
		for i, e := range []*scenarios.Extreme{s.Steps, s.Moves, s.Rounds} {
			if e != nil {
				f.Worst[i] = fmt.Sprint(*e.Value, " on ", e.Graph)
			}
		}
		sizes[s.Nodes] = f
	}
	if r.Failure != nil {
		failing = r.Failure.Result.Graph
	}
	return sizes, failing
}

func TestASweepIsTheSameWithEveryShortcutAsWithNone(t *testing.T) {
	t.Parallel()
	seen := map[string]int{}
	for seed := range *sweeps {
		r := rand.New(rand.NewPCG(seed, 23))
		script, nodes := randomSweep(r)
		d := checktest.Must(scenarios.Protocol(checktest.File(t, "p.star", script)))
		o := invariants.Options{Daemon: []model.Daemon{model.Central, model.Distributed, model.Synchronous}[r.IntN(3)], Rounds: true}
		want, wantFailing := walkAll(t, d, nodes, o)
		swept := checktest.Must(scenarios.Sweep(t.Context(), d, scenarios.SweepOptions{Nodes: nodes, Options: o}))
		got, failing := figuresOf(swept)
		if diff := cmp.Diff(want, got); diff != "" || failing != wantFailing {
			t.Fatalf("seed %d, %s daemon: %q fails first, not %q (-none +every):\n%s\n%s", seed, o.Daemon, wantFailing, failing, diff, script)
		}
		seen[string(swept.Verdict)]++
		seen[fmt.Sprint("roots merged ", swept.Searches < swept.RootedGraphs)]++
		seen[fmt.Sprint("assignments merged ", mergesAssignments(t, d))]++
	}
	for _, outcome := range []string{"holds", "violated", "roots merged true", "roots merged false", "assignments merged true"} {
		if seen[outcome] < 3 {
			t.Errorf("too few cases of %q: %v", outcome, seen)
		}
	}
}

func mergesAssignments(t *testing.T, d model.Definition) bool {
	sys := checktest.Must(d.On(checktest.Must(scenarios.Network("ring:3", 0)), nil))
	return classesOf(t, sys) < int(sys.CountAssignments().Int64())
}

func classesOf(t *testing.T, sys *model.System) (classes int) {
	for position, first := range checktest.Must(explore.AlikeAssignments(t.Context(), sys, explore.Options{})) {
		if first == position {
			classes++
		}
	}
	return classes
}

// The acyclic orientations of a graph, up to its automorphisms, are known numbers.
func TestIdentifiersThatAreOnlyComparedLeaveTheOrientations(t *testing.T) {
	for _, c := range []struct {
		protocol, graph string
		classes         int
	}{
		{"turau", "complete:5", 1}, {"turau", "star:5", 5}, {"turau", "path:5", 10}, {"turau", "ring:4", 3}, {"turau", "ring:6", 8},
		{"least-id", "ring:4", 3}, {"least-id", "path:4", 12}, // which compares all, and so keeps only the automorphisms
	} {
		sys := checktest.System(c.protocol, c.graph)
		if got := classesOf(t, sys); got != c.classes || sys.CountAssignments().Cmp(big.NewInt(int64(got))) <= 0 {
			t.Errorf("%s on %s has %d classes of assignments, not %d", c.protocol, c.graph, got, c.classes)
		}
	}
}
