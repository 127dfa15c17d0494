package scenarios_test

import (
	"archive/zip"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// sticks has a node clear its bit, but not where a condition holds.
const sticks = `%s
var('x', bool)
action('clear', lambda v: v.x and not (%s), lambda v: dict(x = False))
legitimate(all_nodes(lambda v: not v.x))
`

func given(name, values string) map[string]scenarios.List {
	var list scenarios.List
	_ = list.UnmarshalText([]byte(values))
	return map[string]scenarios.List{name: list}
}

func sweepOf(t *testing.T, job scenarios.Job) *scenarios.SweepResult {
	t.Helper()
	job.Kind = "sweep"
	return run(t, job, scenarios.Shard{}).(*scenarios.SweepResult)
}

func TestPinnedValuesTellNetworksApart(t *testing.T) {
	const uids = "const('uid', range(n), distinct = True)"
	path := checktest.File(t, "path.g6", "Bg\n")
	for name, c := range map[string]struct {
		declaration, stuck string
		job                scenarios.Job
		fails              string
	}{
		"port orders": {uids, "v.is_root and v.neighbors[0].uid > v.neighbors[-1].uid", scenarios.Job{Nodes: "3"}, "ports:2,1/0/0"},
		"a sample": {uids, "v.is_root and v.neighbors[0].uid > v.neighbors[-1].uid", scenarios.Job{Nodes: "3", Ports: "sample:5"},
			"ports:2,1/0/0"},
		"numberings": {uids, "v.uid == 2 and v.degree == 2 and edges == 2", scenarios.Job{Nodes: "3"}, "ports:2/2/0,1"},
		"edges": {
			"edge_const('uid', range(3))", "v.is_root and v.neighbors[0].uid > v.neighbors[-1].uid",
			scenarios.Job{Graphs: path, Ports: "all", Given: given("uid", "0,1")}, "ports:2,1/0/0",
		},
		// The root's neighbour is node 1 from one end of the path, and node 2 from the other.
		"roots": {
			uids, "v.degree == 2 and v.uid == 2 and any([u.is_root and u.degree == 1 for u in v.neighbors])",
			scenarios.Job{Graphs: checktest.File(t, "four.g6", "Ch\n"), Ports: "all", Given: given("uid", "0,1,2,3")}, "ports:2/2,3/0,1/1",
		},
	} {
		c.job.Protocol = checktest.File(t, "p.star", fmt.Sprintf(sticks, c.declaration, c.stuck))
		if c.job.Given == nil {
			c.job.Given = given("uid", "0,1,2")
		}
		r := sweepOf(t, c.job)
		if r.Verdict != invariants.Violated || r.Failure.Result.Graph != c.fails {
			t.Errorf("%s: want a failure on %s: %s", name, c.fails, text(r))
		}
	}
}

// A pinnedWalk is the naive twin of a sweep with one pinned constant. It takes every
// port order of the numbered graphs that it is given, and tries every renumbering to
// find those that it has had.
type pinnedWalk struct {
	protocol model.Definition
	values   []int
	// isViolated has each class of networks.
	isViolated map[string]bool
}

func (w *pinnedWalk) allOrders(t *testing.T, ports [][]int) {
	for _, row := range ports {
		slices.Sort(row)
	}
	for more := true; more; more = slices.ContainsFunc(ports, permute.Next) {
		g, err := model.NewNetwork(ports, nil)
		if err != nil {
			return // it is disconnected
		}
		sys := checktest.Must(checktest.Must(w.protocol.On(g, nil)).Given(map[string][]int{"c": w.values}))
		class := leastPinnedForm(sys)
		if _, isKnown := w.isViolated[class]; !isKnown {
			r := checktest.Check(t, sys, invariants.Options{Resources: invariants.Resources{Store: "dense", Workers: 1}})
			w.isViolated[class] = r.Verdict == invariants.Violated
		}
	}
}

func leastPinnedForm(sys *model.System) (least string) {
	g, c := sys.Network(), sys.Constants()[0]
	to := permute.Identity(g.Nodes())
	for more := true; more; more = permute.Next(to[1:]) {
		ports, values := make([][]int, g.Nodes()), map[[2]int]int{}
		for v := range ports {
			for port := range g.Degree(v) {
				ports[to[v]] = append(ports[to[v]], to[g.Neighbor(v, port)])
			}
		}
		for i, at := range c.Places {
			u, v := to[at.Node], to[at.Node]
			if port := sys.Variable(at.Var).Port; port != nil {
				v = to[g.Neighbor(at.Node, *port)]
			}
			values[[2]int{min(u, v), max(u, v)}] = c.Given[i]
		}
		if form := fmt.Sprint(ports, values); least == "" || form < least {
			least = form
		}
	}
	return least
}

// numberedGraph has the pairs of nodes, in the order of graph6, whose bits are set.
func numberedGraph(n, pairs int) (ports [][]int, graph6 string, edges int) {
	ports = make([][]int, n)
	bit, character := 0, 0
	for v := range n {
		for u := range v {
			if pairs>>bit&1 != 0 {
				ports[u], ports[v] = append(ports[u], v), append(ports[v], u)
				character |= 1 << (5 - bit)
				edges++
			}
			bit++
		}
	}
	return ports, string([]byte{byte('?' + n), byte('?' + character)}), edges
}

func portsOf(g *model.Network) [][]int {
	ports := make([][]int, g.Nodes())
	for v := range ports {
		for port := range g.Degree(v) {
			ports[v] = append(ports[v], g.Neighbor(v, port))
		}
	}
	return ports
}

func TestASweepWithPinnedValuesCoversWhatAWalkDoes(t *testing.T) {
	conditions := []string{
		"v.neighbors[0].c > v.neighbors[-1].c", "v.is_root and v.neighbors[0].c == 1", "min(v.neighbors, key = lambda u: u.c).is_root",
		"len([u for u in v.neighbors if u.c == 2]) == 2", "any([u.c == 0 and u.degree == 3 for u in v.neighbors])", "False",
	}
	shortened, mixed := 0, 0
	for seed := range uint64(36) {
		random := rand.New(rand.NewPCG(seed, 2))
		job, walk := scenarios.Job{Ports: "all"}, pinnedWalk{isViolated: map[string]bool{}}
		declaration, places := "const('c', range(3))", 4
		var graphs [][][]int
		if seed%6 == 0 { // every graph of a size
			places = 3
			job.Nodes = "3"
			for pairs := range 1 << 3 {
				ports, _, _ := numberedGraph(3, pairs)
				graphs = append(graphs, ports)
			}
		} else { // one graph, from each root
			connected := []int{0b001011, 0b100101, 0b010011, 0b101101, 0b001111, 0b111010, 0b011111}
			ports, graph6, edges := numberedGraph(4, connected[random.IntN(len(connected))])
			job.Graphs = checktest.File(t, "g.g6", graph6)
			for root := range ports {
				graphs = append(graphs, portsOf(checktest.Must(model.NewNetwork(ports, nil)).RootedAt(root)))
			}
			if random.IntN(2) == 0 {
				declaration, places = "edge_const('c', range(3))", edges
			}
		}
		for range places {
			walk.values = append(walk.values, random.IntN(2+int(seed%2)))
		}
		job.Given = given("c", strings.Trim(strings.ReplaceAll(fmt.Sprint(walk.values), " ", ","), "[]"))
		job.Protocol = checktest.File(t, "p.star", fmt.Sprintf(sticks, declaration, conditions[random.IntN(len(conditions))]))
		walk.protocol = checktest.Must(scenarios.Protocol(job.Protocol))
		for _, ports := range graphs {
			walk.allOrders(t, ports)
		}
		violated := 0
		for _, isViolated := range walk.isViolated {
			if isViolated {
				violated++
			}
		}
		r := sweepOf(t, job)
		if string(r.Networks) != fmt.Sprint(len(walk.isViolated)) || r.Sizes[0].Violated != violated {
			t.Fatalf("seed %d: the walk has %d networks, of which %d fail: %s", seed, len(walk.isViolated), violated, text(r))
		}
		if r.Searches < len(walk.isViolated) {
			shortened++
		}
		if violated > 0 && violated < len(walk.isViolated) {
			mixed++
		}
		if seed < 6 {
			job.Kind = "sweep"
			if diff := cmp.Diff(findings(r), findings(checktest.Must(scenarios.Merge(shards(t, job.Run, 3)...)))); diff != "" {
				t.Errorf("seed %d, in shards:\n%s", seed, diff)
			}
		}
	}
	if shortened < 5 || mixed < 5 {
		t.Errorf("%d sweeps had orders proved alike, and %d failed on only some networks", shortened, mixed)
	}
}

func TestASweepSaysWhichNumberingsItCovers(t *testing.T) {
	still := checktest.File(t, "p.star", "const('c', range(2))\nvar('x', range(1))\nlegitimate(terminal())\n")
	for _, c := range []struct {
		job             scenarios.Job
		graphs, covered string
	}{
		// These are the connected graphs with two nodes marked: the root, and the one that has the 1.
		{scenarios.Job{Nodes: "4", Given: given("c", "0,1,0,0")}, "23", "every numbering that has the root at 0 is covered"},
		{scenarios.Job{Nodes: "4", Ports: "given", Given: given("c", "0,1,0,0")}, "11", "no other placing"},
		{scenarios.Job{Nodes: "4", Ports: "sample:2", Given: given("c", "0,1,0,0")}, "11", "no other placing"},
	} {
		c.job.Protocol = still
		r := sweepOf(t, c.job)
		if fmt.Sprint(r.RootedGraphs) != c.graphs || !strings.Contains(r.Notes[0], c.covered) {
			t.Errorf("%s: %d rooted graphs, and the notes %q", r.Command, r.RootedGraphs, r.Notes)
		}
	}
}

// The second release wrote these, and said that each holds.
func TestASweepThatIgnoredItsPinnedValuesIsNotTrusted(t *testing.T) {
	archive, dir := checktest.Must(zip.OpenReader("testdata/v2/given.zip")), t.TempDir()
	defer archive.Close()
	if err := os.CopyFS(dir, archive); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	for files, want := range map[string]invariants.Verdict{
		"all-0.json all-1.json":             invariants.Inconclusive,
		"suite.json":                        invariants.Inconclusive,
		"one-order-0.json one-order-1.json": invariants.Holds,
		"pair-0.json pair-1.json":           invariants.Holds,
	} {
		r := checktest.Must(scenarios.Merge(strings.Fields(files)...))
		if r.Outcome() != want || strings.Contains(text(r), "only --given tells apart") != (want != invariants.Holds) {
			t.Errorf("%s: %s", files, text(r))
		}
	}

	job := scenarios.Job{Kind: "sweep", Protocol: "p.star", Nodes: "3", Given: given("uid", "0,1,2")}
	_, err := scenarios.Merge("all-0.json", shards(t, job.Run, 2)[1])
	checktest.WantError(t, err, "from another job", "only --given tells apart")

	res := invariants.Resources{StateDir: "sweep-state", Resume: true}
	resumed := checktest.Must(job.Run(t.Context(), res, scenarios.Shard{})).(*scenarios.SweepResult)
	if len(resumed.Notes) != 2 || !strings.Contains(resumed.Notes[1], "the sweep began again") {
		t.Fatalf("the notes are %q", resumed.Notes)
	}
	resumed.Notes = resumed.Notes[:1]
	if diff := cmp.Diff(text(sweepOf(t, job)), text(resumed)); diff != "" {
		t.Error(diff)
	}
	res.StateDir = "suite-state"
	if r := checktest.Must(suiteTask("suite.toml")(t.Context(), res, scenarios.Shard{})); r.Outcome() != invariants.Violated {
		t.Errorf("the resumed suite: %s", text(r))
	}
}
