package graphfile_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/scenarios/internal/graphfile"
)

func TestAnEdgeListWithAnotherReadingIsReadAndWarnedOf(t *testing.T) {
	for _, c := range []struct{ text, edges, other, format, otherEdges string }{
		{"a,b,fiber\nb,c,copper\nc,d,fiber\n", "a-b b-c c-d", "an adjacency list", "adjlist", "a-b a-fiber b-c b-copper c-d c-fiber"},
		{"1 2 4\n2 3 5\n3 1 6\n", "1-2 1-3 2-3", "an adjacency list", "adjlist", "1-2 1-4 1-3 2-3 2-5 3-6"},
		{"0 1 2\n1 3 4\n", "0-1 1-3", "an adjacency list", "adjlist", "0-1 0-2 1-3 1-4"},
		{"a b\nb c backup\n", "a-b b-c", "an adjacency list", "adjlist", "a-b b-c b-backup"},
		{"2 3\n0 1\n1 2\n", "2-3 2-1 1-0", "a list under a count of the edges and the nodes", "", ""},
		{"4 3\n3 2\n2 1\n1 4\n", "4-3 4-1 2-3 2-1", "a list under a count of 4 nodes and 3 edges", "counted", "3-2 2-1 1-4"},
		{"3 2\n2 1\n1 0\n", "3-2 1-2 1-0", "a list under a count of 3 nodes and 2 edges", "counted", "2-1 1-0"},
		{"1 2\n2 3\n3 4\n#\n3 1\n", "1-2 1-3 2-3 3-4", "TGF", "", ""},
		{"1 2\n2 3\n#\n2 1\n", "1-2 2-3", "TGF", "tgf", "2-3"},
		{"rack--1 rack--2\nrack--2 rack--3\n", "rack--1-rack--2 rack--2-rack--3", `in a notation where "rack--1"`, "", ""},
		{"C: D: 1\nC: E: 2\n", "C:-D: C:-E:", `in a notation where "C:"`, "", ""},
		{"a,hub,fiber\nb,hub,copper\n", "a-hub hub-b", "a list of edges from the first column to the third", "", ""},
		{"a Boston\na New York\n", "a-Boston a-New", "a list whose names have spaces", "", ""},
		{"from,to\n1,2,5\n2,3,9\n", "1-2 2-3", "a table whose first column numbers the rows", "", ""},
		{"0 1 7\n2 0 3\n1 2 0\n", "0-1 0-2 1-2", "an adjacency matrix", "", ""},
	} {
		wantReading(t, "net", c.text, options{}, "edgelist: "+c.edges+".",
			"net could also be "+c.other, "this was read as an edge list, and could also be "+c.other)
		if c.format != "" {
			wantReading(t, "net", c.text, options{}, "if so, give --graph-format "+c.format)
			wantReading(t, "net", c.text, options{Format: c.format}, c.format+": "+c.otherEdges+".")
		}
		if got := reading("net", c.text, options{Format: "edgelist"}); strings.Contains(got, "could also") {
			t.Errorf("with the format given, %q reads as %s", c.text, got)
		}
	}
}

func TestAFirstLineThatCanOnlyBeACountIsNoEdge(t *testing.T) {
	for why, text := range map[string]string{
		"a self-loop":          "3 3\n2 3\n1 2\n3 1\n",
		"another component":    "3 2\na b\nb c\n",
		"a gap in the numbers": "4 6\n2 3\n1 2\n3 4\n4 1\n1 3\n2 4\n",
		"a column less":        "3 2\n3 1 7\n2 1 9\n",
		"before the lowest":    "4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n",
	} {
		t.Run(why, func(t *testing.T) {
			wantReading(t, "net", text, options{}, "net:1: this line could be an edge, or a count", "--graph-format counted")
			wantReading(t, "net", text, options{Format: "counted"}, "counted: ")
		})
	}
}

func TestAnEdgeListMayHaveAnotherFormatsExtension(t *testing.T) {
	for _, name := range []string{"net.col", "net.tgf", "net.s6"} {
		wantReading(t, name, "Links\n1 2\n2 3\n", options{}, "edgelist: 1-2 2-3.")
	}
	wantReading(t, "net.tgf", "1 a\n2 b\n#\n1 3\n", options{}, `an edge names node "3", which is never declared`)
	wantReading(t, "net.col", "p edge 2 1 0\ne 1 2\n", options{}, `expected "p edge NODES EDGES"`)
}

// A writer draws graphs, and ways to write them as edge lists.
type writer struct{ *rand.Rand }

func oneOf[T any](w writer, choices ...T) T { return choices[w.IntN(len(choices))] }

// graph returns the edges of a connected graph, in some order that people use.
func (w writer) graph() (edges [][2]int) {
	n := 2 + w.IntN(7)
	parent := oneOf(w, func(v int) int { return v - 1 }, func(int) int { return 0 }, w.IntN)
	density := oneOf(w, 0, 0, 0.25, 1)
	for v := 1; v < n; v++ {
		p := parent(v)
		for u := range v {
			if u == p || w.Float64() < density {
				edges = append(edges, [2]int{u, v})
			}
		}
	}
	if closing := [2]int{0, n - 1}; w.IntN(3) == 0 && !slices.Contains(edges, closing) {
		edges = append(edges, [2]int{n - 1, 0})
	}
	flipped := oneOf(w, 0, 0, 0.5, 1)
	for i, e := range edges {
		if w.Float64() < flipped {
			edges[i] = [2]int{e[1], e[0]}
		}
	}
	switch w.IntN(3) {
	case 0:
		slices.Reverse(edges)
	case 1:
		w.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	}
	return edges
}

// edgeList returns a text, and the edges in it by the names of their ends, the lesser first.
func (w writer) edgeList() (text string, want map[[2]string]bool) {
	separator := oneOf(w, " ", " ", ",", "\t", ";", ", ", "|")
	pattern := oneOf(w, "%d", "%d", "%d", "%d0", "n%d", "rack--%d", "10.0.0.%d", "fe80::%d", "sw(%d)", "disk%d:")
	first := w.IntN(2)
	data := oneOf(w, []string{""}, []string{""}, []string{"1"}, []string{"1", "2", "3", "4", "5", "6", "7"}, []string{"0.5", "2.5"},
		[]string{"fiber", "copper"}, []string{"", "", "12"}, []string{"{'weight': 2}"})
	var lines []string
	want = map[[2]string]bool{}
	for _, e := range w.graph() {
		u, v := fmt.Sprintf(pattern, first+e[0]), fmt.Sprintf(pattern, first+e[1])
		want[[2]string{min(u, v), max(u, v)}] = true
		lines = append(lines, strings.TrimSuffix(strings.Join([]string{u, v, oneOf(w, data...)}, separator), separator))
	}
	lines = slices.Insert(lines, w.IntN(len(lines)+1), oneOf(w, "", "", "#", "# a comment"))
	above := oneOf(w, "", "", "", "Network", "source"+separator+"target", "from"+separator+"to"+separator+"kind")
	return above + "\n" + strings.Join(lines, "\n") + "\n", want
}

func TestGeneratedEdgeListsAreReadAsTheirGraphs(t *testing.T) {
	const lists = 5000
	refused, warned := 0, 0
	for seed := range uint64(lists) {
		text, want := writer{rand.New(rand.NewPCG(seed, 1))}.edgeList()
		f := &textfile.File{Name: "net", Text: text}
		g, err := graphfile.Parse(f, options{})
		if err != nil && strings.Contains(err.Error(), "--graph-format edgelist") {
			refused++
			g, err = graphfile.Parse(f, options{Format: "edgelist"})
		}
		if err != nil {
			t.Fatalf("seed %d: %q: %v", seed, text, err)
		}
		got := map[[2]string]bool{}
		for v := range g.Network.Nodes() {
			for port := range g.Network.Degree(v) {
				a, b := g.Network.Name(v), g.Network.Name(g.Network.Neighbor(v, port))
				got[[2]string{min(a, b), max(a, b)}] = true
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("seed %d: %q reads as %s", seed, text, edgesOf(g.Network))
		}
		warned += min(len(f.Warnings), 1)
	}
	// A few lists are, letter for letter, how a count or an adjacency list is usually written.
	if refused > lists/500 || warned == 0 || warned > lists/3 {
		t.Errorf("of %d lists, %d were refused and %d were warned of", lists, refused, warned)
	}
}
