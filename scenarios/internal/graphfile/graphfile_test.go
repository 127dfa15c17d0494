package graphfile_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/dfs"
	"github.com/stabcheck/stabcheck/scenarios/internal/graphfile"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func parse(name, text, root string) (*model.Network, error) {
	f, err := textfile.Decode(name, []byte(text))
	if err != nil {
		return nil, err
	}
	g, err := graphfile.Parse(f, graphfile.Options{Root: root})
	if err != nil {
		return nil, err
	}
	return g.Network, nil
}

// savings are the ordinary ways in which one text reaches a disk.
func savings(text string) map[string]string {
	encode := func(e encoding.Encoding, text string) string { return checktest.Must(e.NewEncoder().String(text)) }
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	return map[string]string{
		"plain": text, "marked": "\ufeff" + text, "CRLF": windows, "CR": strings.ReplaceAll(text, "\n", "\r"),
		"no last newline": strings.TrimSuffix(text, "\n"),
		"blank rows":      "\n" + strings.ReplaceAll(text, "\n", "\n\n"),
		"stray spaces":    " " + strings.ReplaceAll(text, "\n", "  \n "),
		"two encodings":   strings.Replace(text, "é", "\xe9", 1),
		"decomposed":      strings.ReplaceAll(text, "é", "e\u0301"),
		"Windows-1252":    encode(charmap.Windows1252, windows),
		"UTF-16LE":        encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), windows),
		"UTF-16BE":        encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), text),
		"UTF-16, no mark": encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), text),
	}
}

const (
	named    = "ports:1,2/0,2/0,1,3/2 [a é c d]"
	fromOne  = "ports:1,2/0,2/0,1,3/2 [1 2 3 4]"
	numbered = "ports:1,2/0,2/0,1,3/2 []"
)

// forms has one network, a triangle with a tail, as people and programs write it.
var forms = map[string]string{
	"graph { a -- é; a -- c; é -- c -- d }\n":                                                                               named,
	"/* x */ strict graph \"G\" {\n node [shape=box] // y\n a -- {é c} [w=1]\n é -- c\n c -- d; c -- d\n}\n":                named,
	"graph g {\n subgraph s { \"a\" -- \"é\" }\n a:n -- c\n é -- c [label=<<b>x</b>>]\n c -- d\n}\n":                        named,
	"graph { graph [min_deg=1]\n a [algo=\"root.ml\"]\n é [algo=\"p.ml\" init=\"{v=1}\"]\n a -- é a -- c é -- c c -- d }\n": named,
	"digraph { a -> é -> a; a -> c -> a; edge [dir=none]; é -> c -> d }\n":                                                  named,
	"a é\na c\né c\nc d\n":                                           named,
	"a é {}\na c {'weight': 2, 'c': 'x y'}\né c {}\nc d {}\n":        named,
	"# edges\na\té\t1\na\tc\t2\né\tc\t1\nc\td\t1 # tail\n":           named,
	"Source,Target,Weight\na,é,1\na,c,1\né,c,1\nc,d,1\n":             named,
	"Our lab;;\nfrom;to;cost\na;é;0,5\na;c;1\n;;\né;c;2\nc;d;1\n":    named,
	"id,\"Source\",\"Target\"\n1,\"a\",\"é\"\n2,a,c\n3,é,c\n4,c,d\n": named,
	"a,é\né,a\na,c\nc,a\né,c\nc,é\nc,d\nd,c\n":                       named,
	`<?xml version="1.0" encoding="UTF-8"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">` + "\n" +
		`<graph edgedefault="undirected"><node id="a"/><node id="é"/><node id="c"/><node id="d"/>` + "\n" +
		`<edge source="a" target="é"/><edge source="a" target="c"/>` +
		`<edge source="é" target="c"/><edge source="c" target="d"/></graph></graphml>` + "\n": named,
	"0 1\n0 2\n1 2\n2 3\n":                 numbered,
	"left,right\n0,1\n0,2\n1,2\n2.0,3.0\n": numbered,
	"1 2\n1 3\n2 3\n3 4\n":                 fromOne,
	"0 1 2\n1 2 3\n2 3 1\n":                "ports:1/0,2/1,3/2 []",
	"a: é c\né: a c\nc: a é d\nd: c\n":     named,
	"a é c\né c\nc d\nd\n":                 named,
	"#save.py\n# GMT Thu Jan  1 00:00:00 2026\n# \n0 1 2\n1 2\n2 3\n3\n":                          numbered,
	"\"V1\" \"V2\"\n\"1\" \"a\" \"é\"\n\"2\" \"a\" \"c\"\n\"3\" \"é\" \"c\"\n\"4\" \"c\" \"d\"\n": named,
	",left,right\n0,0,1\n1,0,2\n2,1,2\n3,2,3\n":                                                   numbered,
	"Creator \"x\"\ngraph\n[\n node [ id 7 label \"a\" graphics [ id 1 ] ]\n" +
		" node [ id 1 label \"&#233;\" ]\n node [ id 2 label \"c\" ] node [ id 3 label \"d\" ]\n" +
		" edge [ source 7 target 1 ] edge [ source 7 target 2 ] # x\n edge [ source 1 target 2 ] edge [ source 2 target 3 ]\n]\n": named,
	`{"directed": false, "nodes": [{"id": "a"}, {"id": "é"}, {"id": "c"}, {"id": "d"}],` + "\n" +
		`"edges": [{"source": "a", "target": "\u00e9"},` +
		`{"source": "a", "target": "c"}, {"source": "é", "target": "c"}, {"source": "c", "target": "d"}]}` + "\n": named,
	`{"links": [{"source": 0, "target": 1}, {"source": 0, "target": 2}, {"source": 1, "target": 2}, {"source": 2, "target": 3}],` + "\n" +
		`"nodes": [{"name": "a"}, {"name": "é"}, {"name": "c"}, {"name": "d"}]}` + "\n": named,
	"c a comment\np edge 4 4\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n":                                fromOne,
	"p tw 4 4\n1 2\n1 3\n2 3\n3 4\n":                                                       fromOne,
	"%%MatrixMarket matrix coordinate pattern symmetric\n% x\n4 4 4\n2 1\n3 1\n3 2\n4 3\n": fromOne,
	"%%MatrixMarket matrix array integer symmetric\n4 4\n0\n1\n1\n0\n0\n1\n0\n0\n1\n0\n":   fromOne,
	"1\n2\n3\n4\n#\n1 2\n1 3\n2 3\n3 4\n":                                                  fromOne,
	":CcM\n":                                                                               numbered,
	"Cx\n":                                                                                 numbered,
	">>graph6<<Cx\n":                                                                       numbered,
	"ports:1,2/0,2/0,1,3/2\n":                                                              numbered,
}

func TestEveryFormAndSavingGivesOneNetwork(t *testing.T) {
	for text, want := range forms {
		for way, data := range savings(text) {
			if g, err := parse("net", data, ""); err != nil || fmt.Sprint(g, " ", g.Names()) != want {
				t.Errorf("%q, %s: got %v, %v", text, way, g, err)
			}
		}
	}
}

func TestTheRootIsGivenMarkedNamedOrFirst(t *testing.T) {
	for _, row := range [][4]string{
		{"graph { a -- root -- b; b [root=true] }", "a", "a", "given by --root"},
		{"graph { a -- root -- b; b [root=true] }", "", "b", "marked"},
		{"graph { root=b; a -- b }", "", "b", "marked"},
		{`<graphml><key id="k" attr.name="is_root"/><graph><node id="a"/><node id="b">` +
			`<data key="k">True</data></node><edge source="a" target="b"/></graph></graphml>`, "", "b", "marked"},
		{"a Root\nRoot b", "", "Root", "of that name"},
		{"2 0\n0 1", "", "2", "the first"},
	} {
		f := &textfile.File{Name: "net", Text: row[0]}
		g, err := graphfile.Parse(f, graphfile.Options{Root: row[1]})
		if err != nil || g.Network.Name(0) != row[2] || !strings.Contains(f.Notes[0], row[3]) {
			t.Errorf("%q: %v, %q, %v", row[0], g, f.Notes, err)
		}
	}
}

func TestPortsFollowTheFile(t *testing.T) {
	if g := checktest.Must(parse("net", "0 3\n0 1\n2 0\n", "")); g.String() != "ports:3,1,2/0/0/0" {
		t.Error(g)
	}
}

var refused = map[string]string{
	"a b\nc d\n":                             "net:2: the network is disconnected",
	"a b\nb c\nc\n":                          "net:3: an edge needs two nodes",
	"a,\"b\nb,c\n":                           "net:1: a quotation mark",
	"a,b,c\nb,a,c\nc,a,b\n":                  "net:1: this looks like an adjacency list",
	"0 1 2\n1 0 2\n2 0 1\n":                  "net:1: this looks like an adjacency list",
	"node,neighbors\na,b c\nb,a\nc,a\n":      "net:1: this looks like an adjacency list",
	"source,target\n":                        "net:1: there is a header, and no edge",
	"a -- b\n":                               "net:1: \"--\" is no node name",
	"digraph {\na -> b\n}":                   "net:2: the arc from \"a\" to \"b\" has none back",
	"graph {\na -> b }":                      "net:2: -> is a one-way arc",
	"graph { a -- b\n c }":                   "net:2: the network is disconnected",
	"graph { a -- b\n":                       "the file ends",
	"graph { a -- b }\ngraph {}":             "net:2: \"graph\" follows the end",
	"graph { a [root=1] b [root=1] a -- b }": "both \"a\" and \"b\" are marked",
	"graph " + strings.Repeat("{", 1e5):      "nested deeper than the limit",
	"<graphml>" + strings.Repeat("<a>", 1e5): "nested deeper than the limit",
	"<graphml><graph>\n<edge source='a' target='b'/></graph></graphml>": "net:2: an edge names node \"a\"",
	"<graphml>\n<graph></graphml>":                                      "net:2: this is not well-formed",
	"Cx\nCx\n":                                                          "net:2: this is a second graph",
	" \n":                                                               "the file is empty",
	"PK\x03\x04\x00\x00\x00\x00a":                                       "not a text file",
}

func TestWhatIsOutsideTheModelIsRefusedWithItsLine(t *testing.T) {
	for text, cause := range refused {
		_, err := parse("net", text, "")
		checktest.WantError(t, err, cause)
	}
}

func parseLabels(data string) (*model.Config, error) {
	f, err := textfile.Decode("labels", []byte(data))
	if err != nil {
		return nil, err
	}
	return graphfile.ParseLabels(f, "", checktest.Must(dfs.Verifier("", "")))
}

var labelForms = []string{
	"node,parent,in,out,neighbors\na,,1,6,é c\né,a,2,5,c a\nc,é,3,4,a é\n",
	"Labels\nNode;In;Out;Parent;Neighbours\na;1;6;-;é;c\né;2;5;a;c;a\nc;3.0;4;é;a;é\n",
	"neighbors,node,parent,in,out,note\né c,a,,1,6,x\nc a,é,a,2,5,y\na é,c,é,3,4,z\n",
	"node parent in out neighbors\na nil 1 6 é c\né a 2 5 c a\nc é 3 4 a é\n",
}

func TestEveryFormAndSavingGivesOneLabelling(t *testing.T) {
	const want = "ports:1,2/2,0/0,1 a {parent=nil in=1 out=6}, é {parent=1 in=2 out=5}, c {parent=1 in=3 out=4}"
	for _, text := range labelForms {
		for way, data := range savings(text) {
			if c, err := parseLabels(data); err != nil || fmt.Sprint(c.Network(), " ", c) != want {
				t.Errorf("%q, %s: got %v, %v", text, way, c, err)
			}
		}
	}
	for row, cause := range map[string]string{
		"b,a,two,3,a": `labels:3: in is "two"`, "b,c,2,3,a": "labels:3: parent is \"c\"",
		"b,a,2,3,a z": `labels:3: neighbour "z" has no row`,
		"b,a,2,3":     "labels:2: the arc", "a,,2,3,b": "labels:3: node \"a\" is also on line 2",
		"b,a,2,3,a b": "labels:3: node \"b\" has a self-loop", "b,a,2,3,a a": "labels:3: neighbour \"a\" is listed twice",
	} {
		_, err := parseLabels("node,parent,in,out,neighbors\na,,1,4,b\n" + row)
		checktest.WantError(t, err, cause)
	}
}

func TestLabelsKeepAwkwardNames(t *testing.T) {
	names := []string{"<script>", `a"b`, "é", "=1+1", "x, y", "# z", "-"}
	g := checktest.Must(model.ParseNetwork("ports:1/0,2/1,3/2,4/3,5/4,6/5", names))
	sys := checktest.Must(checktest.Must(dfs.Verifier("", ""))(g.Nodes()).On(g))
	want := checktest.Must(sys.Initial())
	text := graphfile.FormatLabels(sys, want)
	got, err := parseLabels(text)
	if err != nil || got.String() != want.String() || strings.Contains(text, ",=") || strings.Contains(text, "\n=") {
		t.Errorf("%s\nreads back as %v, %v", text, got, err)
	}
}

func FuzzLabels(f *testing.F) {
	for _, text := range labelForms {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := parseLabels(text); err != nil && !strings.HasPrefix(err.Error(), "labels:") {
			t.Error(err)
		}
	})
}

// BenchmarkLoad shows that the time for each edge does not grow with the file.
func BenchmarkLoad(b *testing.B) {
	for _, format := range [][4]string{
		{"csv", "", "n%d,n%d\n", ""}, {"dot", "graph {", "n%d -- n%d\n", "}"},
		{"graphml", "<graphml><graph><node id='0'/>", "<node id='%[2]d'/><edge source='%[1]d' target='%[2]d'/>\n", "</graph></graphml>"},
	} {
		for _, edges := range []int{1e5, 1e6} {
			b.Run(fmt.Sprint(format[0], "/", edges), func(b *testing.B) {
				text := []byte(format[1])
				for v := range edges {
					text = fmt.Appendf(text, format[2], v%2*v, v+1)
				}
				for b.Loop() {
					checktest.Must(parse("net", string(text)+format[3], ""))
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*edges), "ns/edge")
			})
		}
	}
}
