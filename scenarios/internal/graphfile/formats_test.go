package graphfile_test

import (
	"fmt"
	"math/bits"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/graphfile"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

type options = graphfile.Options

func sample(name string) string { return string(checktest.Must(os.ReadFile("testdata/" + name))) }

// edgesOf lists the edges by the names of their ends, in the order of the nodes and their ports.
func edgesOf(g *model.Network) string {
	var edges []string
	for v := range g.Nodes() {
		for port := range g.Degree(v) {
			if u := g.Neighbor(v, port); v < u {
				edges = append(edges, g.Name(v)+"-"+g.Name(u))
			}
		}
	}
	return strings.Join(edges, " ")
}

// reading returns the format, the edges, the notes and the warnings, or the error.
func reading(name, text string, o options) string {
	f := &textfile.File{Name: name, Text: text}
	g, err := graphfile.Parse(f, o)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%s: %s.\n%s", g.Format, edgesOf(g.Network), strings.Join(append(f.Notes, f.Warnings...), "\n"))
}

func wantReading(t *testing.T, name, text string, o options, parts ...string) {
	t.Helper()
	got := reading(name, text, o)
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%.200q with %+v reads as\n%s\nwhich lacks\n%s", text, o, got, part)
		}
	}
}

func TestFilesThatCouldPassForEdgeLists(t *testing.T) {
	var pipe []string
	for v := range 31 {
		pipe = append(pipe, fmt.Sprint(v, "-", v+1))
	}
	for _, row := range [][3]string{
		{"pipe.s6", "", "sparse6: " + strings.Join(pipe, " ") + "."},
		{"grid2x2.edgelist", "", "edgelist: (0, 0)-(1, 0) (0, 0)-(0, 1) (1, 0)-(1, 1) (0, 1)-(1, 1)."},
		{"nodelink.txt", "", "node-link: 0-1 1-2."},
		{"python-list.txt", "", "this is a Python or JSON list"},
		{"count-header.txt", "", ":1: this line could be an edge, or a count of 4 nodes and 5 edges; say which with --graph-format"},
		{"count-header.txt", "counted", "counted: 1-2 1-4 1-3 2-3 3-4."},
		{"count-header.txt", "edgelist", "edgelist: 4-5 4-3 4-1 2-1 2-3 3-1."},
		{"half-adjacency.txt", "", ":1: this looks like an adjacency list, or like edges with " +
			"further columns; say which with --graph-format"},
		{"half-adjacency.txt", "adjlist", "adjlist: 0-1 0-2 1-2."},
		{"half-adjacency.txt", "edgelist", "edgelist: 0-1 1-2."},
		{"r-write-table.txt", "", "edgelist: 2-3 2-4 3-4."},
		{"reopened-subgraph.dot", "", "dot: a-b a-c a-e b-c c-d c-e."},
		{"path.col", "", "dimacs: 1-2 2-3."},
		{"triangle.lst", "", "adjlist: 1-2 1-3 2-3."},
	} {
		for _, name := range []string{row[0], "standard input"} {
			wantReading(t, name, sample(row[0]), options{Format: row[1]}, row[2])
		}
	}
	wantReading(t, "two-nodes.tgf", sample("two-nodes.tgf"), options{}, "tgf: a-b.")
	wantReading(t, "net", sample("two-nodes.tgf"), options{}, "net:3: the lines above this # could be edges, or the nodes of a TGF file")
	wantReading(t, "net", sample("two-nodes.tgf"), options{Format: "tgf"}, "tgf: a-b.")
}

// misfits are neither edge lists nor sound files of another format.
var misfits = map[string]string{
	"3\n0 1 2\n1 2\n":                                "net:2: this looks like an adjacency list",
	"0 1 1\n1 0 1\n1 1 0\n":                          "net:1: this looks like an adjacency matrix",
	",a,b,c\na,0,2,0\nb,2,0,1\nc,0,1,0":              "net:1: this looks like an adjacency matrix",
	"3 2\n0 1\n1 2\n":                                "net:1: this line could be an edge, or a count of 3 nodes and 2 edges",
	"My net\n3 2\n1 2 9\n2 3 9\n":                    "net:2: this line could be an edge, or a count",
	"3 3 2\n1 2\n2 3\n":                              "net:1: this line could be an edge, or a count",
	"2 3\na b\nb c\n":                                "net:1: this line could be an edge, or a count of the edges and the nodes",
	"4 5\n2 3 4\n1 3\n1 2 4\n1 3\n":                  "net:1: this looks like METIS",
	"V1 V2\n1 2 3\n2 3 4\n3 4 2\n":                   "net:2: the first column could number the rows",
	"a pp b\nb pp c\na pp c\n":                       "net:1: the second column looks like a relation",
	"a b c\na b d\nb c e\n":                          "net:1: the third word could be a node",
	"index,a,b\n1,2,3\n2,3,4\n":                      "net:2: the first column could number the rows",
	"e 1 2\ne 2 3\n":                                 "net:1: these look like the edges of a DIMACS file",
	"New York Boston {}\n":                           "net:1: more than two words come before",
	"New York Bonn\nNew York Rome\n":                 "or like a part of a name",
	"#\n# GMT x\n#\nRome New York\nNew York\nOslo\n": `net:4: "York" has no row`,
	"(0, 1), (1, 2)\n":                               "net:1: each pair here could be a node or an edge",
	"(0, 1)\n(1, 2)\n":                               "an edge needs two nodes",
	"(a, b)\n(a, c)\n":                               `net:1: "(a" does not look like a node's name`,
	"a->b, b->c\n":                                   "net:1: each pair here could be a node or an edge",
	"edges = [[0, 1], [1, 2]]\n":                     "this is a Python or JSON list",
	"{0: [1, 2], 1: [0]}\n":                          "this is a Python or JSON list",
	"*Vertices 2\n*Edges\n1 2\n":                     "this is Pajek's format",
	"graph TD\nA --- B\n":                            "this is a Mermaid diagram",
	"&BP_\n":                                         "this is digraph6",
	"1: 2\n2: 1 3\n3:\n":                             `net:2: the arc from "2" to "3" has none back`,
	"1: 2\n2: 1\n\n1: 2\n2: 1\n":                     `net:4: node "1" also has the row on line 1`,
	":An\n:An\n":                                     "net:2: this is a second graph",
	":~~?@????\n":                                    "net:1: the graph has 16,777,216 nodes",
	":~}~~\n":                                        "net:1: the network is disconnected: the line is too short",
	":Bd~~~\n":                                       "it goes on past the last of its 3 nodes",
	"p edge 3 3\ne 1 2\ne 2 3\n":                     "net:1: this line announces 3 edges, and the file lists 2",
	"p edge 2 1\ne 0 1\n":                            `net:2: "0" is not a node; they are numbered 1..2`,
	"p edge 3 1\ne 1 2\n":                            "the network is disconnected",
	"p edge 2000000 1\ne 1 2\n":                      "net:1: the network is disconnected: the file is too short",
	"p cnf 2 1\n1 2 0\n":                             `net:1: expected "p edge NODES EDGES"`,
	"p sp 2 1\na 1 2 5\n":                            `net:2: the arc from "1" to "2" has none back`,

	"%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n":      "net:2: the matrix is 2 by 3",
	"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n2 1\n3 2": "net:2: the number of entries should be 3, and is 2",
	"%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1\n":       `net:3: "2 1" is not an entry`,
	"%%MatrixMarket matrix coordinate complex hermitian\n":                "net:1: expected a banner",
	"graph [ node [ id 0 ]\nedge [ source 0 target 1 ] ]":                 `net:2: an edge names node "1", which is never declared`,
	"graph [ node [ id 0 ]\nnode [ id 0 ] ]":                              `net:2: node "0" is declared twice`,
	"graph [ node [ id 0 ]\n":                                             "expected ], but the file ends",
	"graph [ node [ id 0 ] ]\ngraph [ ]":                                  "net:2: this is a second graph",
	"graph [" + strings.Repeat(" a [", 1e5):                               "nested deeper than the limit",
	`{"nodes": [0, 1],` + "\n" + `"links": [[0, 1]]}`:                     `net:2: a link needs a "source" and a "target"`,
	`{"nodes": [0],` + "\n" + `"links": [{"source": 0, "target": 1}]}`:    `net:2: an edge names node "1"`,
	`{"nodes": [0], "links": [], "edges": []}`:                            "this is a second list of links",
	`{"nodes": [{"name": 1}, {"name": 0}], "links": []}`:                  "could be a node's \"name\" or its position",
	`{"nodes": [0], "adjacency": [[]]}`:                                   "this JSON is not node-link data",
	`{"nodes": [0],` + "\n" + `"links": [}`:                               "net:2: this is not JSON",
}

func TestWhatHasAnotherReadingIsRefusedWithTheCause(t *testing.T) {
	for text, cause := range misfits {
		_, err := parse("net", text, "")
		checktest.WantError(t, err, cause)
	}
	wantReading(t, "net", "a b", options{Format: "yaml"}, `unknown graph format "yaml"; the choices are adjlist,`)
	wantReading(t, "net", "3 2\n1 2\n", options{Format: "counted"}, "net:1: this line announces 3 nodes, and the edges join 2")
	wantReading(t, "net", "Cx\n", options{Format: "sparse6"}, "is not sparse6")
}

func TestWhatHasOneReadingIsTaken(t *testing.T) {
	for text, want := range map[string]string{
		"0 1 10\n1 2 25\n":                "edgelist: 0-1 1-2.\nthe first two columns",
		"0 1 2.5\n1 2\n":                  "edgelist: 0-1 1-2.",
		"from,to\na (x,b:\n":              "edgelist: a (x-b:.",
		"a b 2\nb c 3\n":                  "edgelist: a-b b-c.",
		"a b red\na c blue\n":             "edgelist: a-b a-c.",
		"from,to,w\n0,1,2\n1,3,4\n":       "edgelist: 0-1 1-3.",
		"from,to\n3,2\n0,1\n1,2\n":        "edgelist: 3-2 1-0 1-2.",
		"3 2 {}\n0 1 {}\n1 2 {}\n":        "edgelist: 3-2 1-0 1-2.",
		"Bonn (DE),Rome\nRome,[::1]\n":    "edgelist: Bonn (DE)-Rome Rome-[::1].",
		"(0, 1),(1, 1),{}\n(1, 1),(2, 1)": "edgelist: (0, 1)-(1, 1) (1, 1)-(2, 1).",
		"#\n# edges\n#\n1 2\n#\n2 3\n":    "edgelist: 1-2 2-3.",
		"graph { subgraph s { a } subgraph t { b -- subgraph s { c } } a -- c }": "dot: a-c b-c.",
		"digraph { subgraph s { edge [dir=none] } subgraph s { a -> b } }":       "dot: a-b.",
	} {
		wantReading(t, "net", text, options{}, want)
	}
	wantReading(t, "net.edgelist", "0 1 2\n1 3 4\n", options{}, "edgelist: 0-1 1-3.")
	wantReading(t, "net.adjlist", "0 1 2\n1 3 4\n", options{}, "adjlist: 0-1 0-2 1-3 1-4.")
	wantReading(t, "net", "node,neighbors\na,c b\nb,a\nc,a\n", options{Format: "adjlist"}, "adjlist: a-c a-b.")
	if g := checktest.Must(parse("net", "0: 1 2\n1: 2 0\n2: 1 0\n", "")); g.String() != "ports:1,2/2,0/1,0" {
		t.Errorf("a full row does not give the ports: %v", g)
	}
}

func TestParallelEdgesAreMergedAndSelfLoopsDropped(t *testing.T) {
	for _, text := range []string{
		"1 2\n2 3\n1 2\n3 3\n",
		"graph { 1 -- 2 -- 3; 2 -- 1; 3 -- 3 }",
		`<graphml><graph edgedefault="undirected"><node id="1"/><node id="2"/><node id="3"/><edge source="1" target="2"/>` +
			`<edge source="2" target="3"/><edge source="2" target="1"/><edge source="3" target="3"/></graph></graphml>`,
		"graph [ multigraph 1 node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 ] " +
			"edge [ source 2 target 3 ] edge [ source 1 target 2 ] edge [ source 3 target 3 ] ]",
		`{"nodes": [1, 2, 3], "links": [{"source": 1, "target": 2}, {"source": 2, "target": 3}, ` +
			`{"source": 1, "target": 2}, {"source": 3, "target": 3}]}`,
		"1: 2 2\n2: 3\n3: 3\n",
		"p edge 3 4\ne 1 2\ne 2 3\ne 1 2\ne 3 3\n",
		"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 4\n2 1\n3 2\n2 1\n3 3\n",
	} {
		wantReading(t, "net", text, options{}, ": 1-2 2-3.", "merged 1 parallel edge, the first between",
			"dropped 1 self-loop, the first at 3 on line")
	}
	wantReading(t, "net", sparse6(3, [][2]int{{0, 1}, {0, 1}, {1, 2}, {2, 2}}), options{}, "sparse6: 0-1 1-2.", "merged 1 parallel edge",
		"dropped 1 self-loop")
	for _, text := range []string{"a b\nb a\n", "strict graph { a -- b -- a }", "digraph { a -> b -> a }"} {
		if got := reading("net", text, options{}); strings.Contains(got, "merged") || !strings.Contains(got, ": a-b.") {
			t.Errorf("%q has no parallel edges, and reads as %s", text, got)
		}
	}
}

func TestAStreamMayMixGraph6AndSparse6(t *testing.T) {
	f := &textfile.File{Name: "net", Text: "Bw\n" + sparse6(3, [][2]int{{0, 1}, {0, 1}, {1, 2}})}
	for range 2 {
		var got [][][]int
		err := graphfile.EachGraph6(f, func(_ int, ports [][]int) error { got = append(got, ports); return nil })
		if fmt.Sprint(got, f.Notes, err) != "[[[1 2] [0 2] [0 1]] [[1] [0 2] [1]]] "+
			"[left out 1 parallel edge and 0 self-loops of net] <nil>" {
			t.Error(got, f.Notes, err)
		}
	}
}

func TestOneWayArcsNeedUndirected(t *testing.T) {
	for _, text := range []string{
		`<graphml><graph edgedefault="directed"><node id="1"/><node id="2"/><edge source="2" target="1"/></graph></graphml>`,
		"digraph { 1 -> 2 }", "graph { 1 -> 2 }",
		"graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] directed 1 ]",
		`{"nodes": [1, 2], "links": [{"source": 1, "target": 2}], "directed": true}`,
		"p sp 2 1\na 1 2 1\n",
		"%%MatrixMarket matrix array real general\n2 2\n0\n1.5\n0\n0\n",
	} {
		_, err := parse("net", text, "")
		checktest.WantError(t, err, "one-way arc", "--undirected")
		wantReading(t, "net", text, options{Undirected: true}, ": 1-2.", "--undirected made an edge of 1 one-way arc")
	}
}

func TestNamesThatAreNearlyTheSameAreWarnedOf(t *testing.T) {
	wantReading(t, "net", "alpha beta\nbeta ALPHA\n", options{}, "alpha-beta beta-ALPHA.",
		`net:2: "ALPHA" and "alpha" (line 1) differ only in case`)
	wantReading(t, "net", "graph { é -- b -- É }", options{}, `"É" and "é" (line 1) differ only in case`)
	wantReading(t, "net", "a b\nb ａ\nb a.\n", options{}, `"ａ" and "a" (line 1) differ`, `"a." and "a" (line 1) differ`)
	wantReading(t, "net", "7 8\n8 07\n", options{}, `"07" and "7" (line 1) are the same number`)
	wantReading(t, "net", "alpha beta\nALPHA gamma\n", options{}, "disconnected", "differ only in case")
}

// sparse6 encodes edges (u, v), with u ≤ v and v rising, on fewer than 63 nodes.
func sparse6(n int, edges [][2]int) string {
	width, digits, at := bits.Len(uint(n-1)), "", 0
	for _, e := range edges {
		switch {
		case e[1] == at+1:
			digits += "1"
		case e[1] > at:
			digits += fmt.Sprintf("1%0*b0", width, e[1])
		default:
			digits += "0"
		}
		digits, at = digits+fmt.Sprintf("%0*b", width, e[0]), e[1]
	}
	text := []byte{':', byte(n + 63)}
	for chunk := range slices.Chunk([]byte(digits), 6) {
		c := byte(0)
		for _, digit := range (string(chunk) + "11111")[:6] {
			c = c<<1 | byte(digit-'0')
		}
		text = append(text, c+63)
	}
	return string(text)
}

// However a graph is written, it is read as that graph, or else a refusal or
// a warning names the flag with which it is.
func TestNoWritingIsReadAsAnotherGraph(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		n := 2 + random.IntN(7)
		var edges [][2]int
		half, full := make([]string, n), make([]string, n)
		list, weighted := "", ""
		for v := 1; v < n; v++ {
			for u, parent := 0, random.IntN(v); u < v; u++ {
				if u == parent || random.IntN(4) == 0 {
					edges = append(edges, [2]int{u, v})
					half[u], full[u], full[v] = fmt.Sprint(half[u], " ", v), fmt.Sprint(full[u], " ", v), fmt.Sprint(full[v], " ", u)
					list, weighted = list+fmt.Sprintln(u, v), weighted+fmt.Sprintln(u, v, random.IntN(9))
				}
			}
		}
		rows := func(neighbors []string, all bool) (text string) {
			for v, row := range neighbors {
				if all || row != "" {
					text += fmt.Sprint(v, row, "\n")
				}
			}
			return text
		}
		for _, w := range [][2]string{
			{"edgelist", list}, {"edgelist", weighted}, {"counted", fmt.Sprintln(n, len(edges)) + list},
			{"counted", fmt.Sprintln(n, len(edges)) + weighted},
			{"adjlist", rows(half, true)}, {"adjlist", rows(half, false)}, {"adjlist", rows(full, true)}, {"sparse6", sparse6(n, edges)},
		} {
			for _, format := range []string{"", w[0]} {
				f := &textfile.File{Name: "net", Text: w[1]}
				g, err := graphfile.Parse(f, options{Format: format, Root: "0"})
				namesFlag := strings.Contains(fmt.Sprint(err), "--graph-format") ||
					strings.Contains(fmt.Sprint(f.Warnings), "--graph-format "+w[0])
				if format == "" && namesFlag && (err != nil || g.Format != w[0]) {
					continue
				}
				if err != nil {
					t.Fatalf("%q as %q: %v", w[1], format, err)
				}
				var want []string
				for _, e := range edges {
					want = append(want, fmt.Sprint(e[0], "-", e[1]))
				}
				got := strings.Fields(edgesOf(g.Network))
				if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
					t.Fatalf("%q, which is %s, reads as %v with the format %q", w[1], w[0], got, format)
				}
			}
		}
	}
}

// FuzzNetwork checks that every reader gives a valid network, or an error that names the file.
func FuzzNetwork(f *testing.F) {
	for _, seeds := range []map[string]string{forms, refused, misfits, attributed} {
		for text := range seeds {
			f.Add(text[:min(len(text), 500)])
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		for _, format := range strings.Split(" adjlist counted dimacs dot edgelist gml graph6 graphml "+
			"matrix-market node-link node-position ports sparse6 tgf", " ") {
			g, err := graphfile.Parse(&textfile.File{Name: "net", Text: text}, options{Format: format})
			if err == nil {
				checktest.Must(model.ParseNetwork(g.Network.String(), g.Network.Names()))
				_, err = values(g, "weight")
			}
			if err != nil && !strings.HasPrefix(err.Error(), "net:") {
				t.Errorf("as %q: %v", format, err)
			}
		}
	})
}
