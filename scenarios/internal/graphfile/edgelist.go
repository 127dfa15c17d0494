package graphfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
)

// An edgeTable is the rows that hold edges, and what their columns are.
type edgeTable struct {
	rows   []textfile.Row
	header textfile.Row // the row above them, if there is one
	ends   [2]int
	named  bool // the ends are known, and not assumed from their place
}

// firstTwo are the columns of the ends, unless a header says otherwise.
var firstTwo = [2]int{0, 1}

// isGuessed reports whether nobody has said that the file is in the format being read.
func (b *builder) isGuessed() bool { return b.Format == "" }

func (b *builder) readEdgeList() error {
	rows, _, err := b.Table()
	if err != nil || len(rows) == 0 {
		return err
	}
	if b.isGuessed() {
		if err := b.checkShape(rows); err != nil {
			return err
		}
	}
	t, err := b.findEdges(rows)
	if err != nil {
		return err
	}
	b.noteSkipped(rows[:len(rows)-len(t.rows)])
	if err := b.findRowNames(&t); err != nil {
		return err
	}
	if err := b.readEdges(t); err != nil {
		return err
	}
	if t.named || !b.isGuessed() {
		return nil
	}
	return cmp.Or(b.checkNames(t.rows), b.checkColumns(t.rows))
}

// readCounted reads an edge list whose first line counts the nodes and the edges.
func (b *builder) readCounted() error {
	rows, _, err := b.Table()
	if err != nil || len(rows) == 0 {
		return err
	}
	line := rows[0].Line
	nodes, edges, ok := announced(counts(rows[0].Cells))
	if !ok {
		return b.Errorf(line, "expected the numbers of nodes and of edges, found %.60q", strings.Join(rows[0].Cells, " "))
	}
	if err := b.readEdges(edgeTable{rows: rows[1:], ends: firstTwo}); err != nil {
		return err
	}
	if len(rows) == 1 && nodes == 1 {
		return cmp.Or(b.number(0, 1, line), b.checkCount(edges, 0, line))
	}
	if nodes != len(b.names) {
		return b.Errorf(line, "this line announces %s, and the edges join %s", words.Plural(nodes, "node"), words.Count(len(b.names)))
	}
	return b.checkCount(edges, len(rows)-1, line)
}

// announced reads "NODES EDGES", or a square matrix's "NODES NODES EDGES".
func announced(size []int) (nodes, edges int, ok bool) {
	if len(size) == 2 || len(size) == 3 && size[0] == size[1] {
		return size[0], size[len(size)-1], true
	}
	return 0, 0, false
}

// width is the number of cells that a row needs for both its ends.
func (t edgeTable) width() int { return max(t.ends[0], t.ends[1]) + 1 }

// column returns the column that holds an attribute, or -1. The one after the
// ends is the weight, unless it has a heading.
func (t edgeTable) column(name string) int {
	for i, cell := range t.header.Cells {
		if cell != "" && strings.EqualFold(cell, name) && !slices.Contains(t.ends[:], i) {
			return i
		}
	}
	if name == weight && len(t.header.Cells) <= t.width() {
		return t.width()
	}
	return -1
}

func (b *builder) readEdges(t edgeTable) error {
	column := t.column(b.wanted.name)
	for _, row := range t.rows {
		from, to, err := b.readEdge(t, row)
		if err != nil {
			return err
		}
		if column >= 0 && column < len(row.Cells) {
			b.edgeAttribute(from, to, b.wanted.name, Value{row.Cells[column], row.Line})
		}
		if b.wanted.name != "" {
			b.edgeAttribute(from, to, b.wanted.name, Value{lookUp(row.Dictionary, b.wanted.name), row.Line})
		}
	}
	if !t.named && slices.ContainsFunc(t.rows, isWide) {
		b.notef("the first two columns of %s were taken as the ends of each edge, and the rest as its data", b.Name)
	}
	return nil
}

// isWide reports whether a row has more cells than an edge needs.
func isWide(row textfile.Row) bool { return len(row.Cells) > 2 }

func (b *builder) readEdge(t edgeTable, row textfile.Row) (from, to int, err error) {
	if len(row.Cells) < t.width() {
		return 0, 0, b.Errorf(row.Line, "an edge needs two nodes, and this line has only %.60q; "+
			"for an adjacency list, give --graph-format adjlist", strings.Join(row.Cells, " "))
	}
	for _, end := range t.ends {
		if isArrow(row.Cells[end]) && !row.IsQuoted(end) {
			return 0, 0, b.Errorf(row.Line, "%q is no node name; write an edge as \"a b\", or wrap DOT edges in graph { }; "+
				"for an adjacency list, give --graph-format adjlist", row.Cells[end])
		}
	}
	return b.join(wholeNumber(row.Cells[t.ends[0]]), wholeNumber(row.Cells[t.ends[1]]), row.Line, eitherWay)
}

func isArrow(cell string) bool {
	switch cell {
	case "-", "--", "---", "->", "-->", "<-", "<->", "=>", "–", "—", "→", "↔":
		return true
	}
	return false
}
