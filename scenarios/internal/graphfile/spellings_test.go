package graphfile_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/scenarios/internal/graphfile"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func TestAMatrixIsTheSameInEverySpellingOfItsNumbers(t *testing.T) {
	const pathOfFour = "O I O O I O I O O I O I O O I O"
	array := func(zero, one string) string {
		return "%%MatrixMarket matrix array real general\n4 4\n" + strings.NewReplacer("O", zero, "I", one, " ", "\n").Replace(pathOfFour)
	}
	for _, zero := range strings.Fields("0 -0 +0 00 0. .0 0,0 0,000 0.000000e+000 -0.0E-0000 0e99999999999999999999 0.0D+00 0x0p+0") {
		for _, one := range strings.Fields("1 1.000000e+000 .5 -1 1e-400 1e400 0.1D-02 1,5 0x1p+0") {
			wantReading(t, "net", array(zero, one), options{}, "matrix-market: 1-2 2-3 3-4.")
		}
	}
	for _, none := range []string{"nan", "Inf", "-inf"} {
		wantReading(t, "net", array(none, "1"), options{}, "net:5: \""+none+"\" could mean an edge, or none")
	}
	wantReading(t, "net", "%%MatrixMarket\u00a0matrix coordinate real symmetric\n3.0 3.0 2.0\n2.0e+00 1.0e+00 1\n3 2 0.0e+000\n", options{},
		"matrix-market: 1-2 2-3.", "took 1 listed pair with the value 0")
}

func TestASkewSymmetricMatrixIsAGraph(t *testing.T) {
	for _, text := range []string{"coordinate integer skew-symmetric\n3 3 2\n2 1 5\n3 2 6\n", "array real skew-symmetric\n3 3\n5\n0\n6\n"} {
		text = "%%MatrixMarket matrix " + text
		wantReading(t, "net", text, options{}, "matrix-market: 1-2 2-3.", "the matrix is skew-symmetric")
		g := checktest.Must(graphfile.Parse(&textfile.File{Text: text}, options{}))
		if got := checktest.Must(values(g, "weight")); got != onEdges {
			t.Errorf("%q has the weights %s", text, got)
		}
	}
}

func TestAMatrixWithNoBannerNamesTheFlagThatReadsIt(t *testing.T) {
	for format, text := range map[string]string{"counted": "% a comment\n3 3 2\n2 1\n3 2\n", "edgelist": "1 2\n2 3\n"} {
		wantReading(t, "net.mtx", text, options{}, "expected a banner", "--graph-format "+format)
		wantReading(t, "net.mtx", text, options{Format: format}, format+": ", "2-3.")
	}
}

func TestASignInAnAdjacencyListIsNoNode(t *testing.T) {
	for _, sign := range []string{" -> ", "->", " --> ", " => ", " → ", " -- ", " - ", " = ", " | ", ":", " : "} {
		for _, rows := range []string{"0~1 2\n1~0 2\n2~0 1\n", "0~[1, 2]\n1~{2}\n2\n"} {
			wantReading(t, "net.adjlist", strings.ReplaceAll(rows, "~", sign), options{}, "adjlist: 0-1 0-2 1-2.")
		}
	}
	for _, text := range []string{"0 -> 1 -> 2\n", "0 -> 1\n1 0 2\n", "0,->,1\n"} {
		wantReading(t, "net.adjlist", text, options{}, `net.adjlist:1: "->" is no node name`)
	}
	wantReading(t, "net.adjlist", "a--1 a--2 b-1\n", options{}, "adjlist: a--1-a--2 a--1-b-1.")
	wantReading(t, "net.adjlist", "0: (1, 2)\n", options{}, `"(1" was taken as the name of one node`)
}

func TestDIMACSDescriptorsArePassedOver(t *testing.T) {
	wantReading(t, "net", "p edge 3 2\nd 2 L2\nv 1 0.5 0.5\nx MINLENGTH 0.1\ne 1 2\ne 2 3\n", options{}, "dimacs: 1-2 2-3.")
	wantReading(t, "net", "p edge 2 1\nq 1 2\n", options{}, "net:2: expected an edge")
}

func TestLinksGoByIDOrByPosition(t *testing.T) {
	const links = `"links": [{"source": 0, "target": 1}, {"source": 1, "target": 2}]}`
	for _, c := range []struct{ graph, nodes, format, want, says string }{
		{"[]", `{"id": "a"}, {"id": "b"}, {"id": "c"}`, "", "a-b b-c", "taken as positions"},
		{"{}", `{"id": 1}, {"id": 2}, {"id": 3}`, "", "1-2 2-3", "could also be the nodes' ids"},
		{"{}", `{"id": 0}, {"id": 2}, {"id": 1}`, "", "0-1 1-2", ""},
		{"{}", `{"id": 0}, {"id": 2}, {"id": 1}`, "node-position", "0-2 1-2", ""},
		{"[]", `{"id": 0}, {"id": 2}, {"id": 1}`, "", "0-2 1-2", "if so, give --graph-format node-link"},
		{"[]", `{"id": 0}, {"id": 2}, {"id": 1}`, "node-link", "0-1 1-2", ""},
		{"{}", `{"id": "0"}, {"id": "2"}, {"id": "1"}`, "", "0-1 1-2", "if so, give --graph-format node-position"},
		{"{}", `{"name": "a"}, {"name": "a"}, {"name": "c"}`, "", "0-1 1-2", "share a name"},
		{"{}", `{"name": 7}, {"name": 8}, {"name": 9}`, "node-position", "7-8 8-9", ""},
	} {
		text := fmt.Sprintf(`{"graph": %s, "nodes": [%s], %s`, c.graph, c.nodes, links)
		wantReading(t, "net", text, options{Format: c.format}, ": "+c.want+".", c.says)
		if got := reading("net", text, options{Format: c.format}); c.says == "" && strings.Contains(got, "were taken") {
			t.Errorf("%s has one reading, and reads as %s", text, got)
		}
	}
	wantReading(t, "net", `{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0.0, "target": 1.0}]}`, options{}, "node-link: a-b.")
	wantReading(t, "net", `{"nodes": [{"name": "a"}, {"name": "a"}], "links": [{"source": "a", "target": 1}]}`, options{},
		`an edge names node "a", which is never declared`)
}

func TestLabelsAreTheSameInEverySpellingOfTheirNumbers(t *testing.T) {
	const header = "node,parent,in,out,neighbors\n"
	want := checktest.Must(parseLabels(header + "1,,1,4,2\n2,1,2,3,1\n")).String()
	for _, rows := range []string{"1,,1E+00,4E+00,2\n2,1,2.00,0.3e1,1\n", "1,,1,4,2E+00\n2,1E+00,2,3,1.00\n"} {
		if got, err := parseLabels(header + rows); err != nil || got.String() != want {
			t.Errorf("%q gives %v, %v", rows, got, err)
		}
	}
	_, err := parseLabels(header + "1,,1.5E+00,4,2\n2,1,2,3,1\n")
	checktest.WantError(t, err, "not a whole number")
}
