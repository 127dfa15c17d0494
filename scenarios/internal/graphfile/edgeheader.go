package graphfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/internal/textfile"
)

// This file finds what stands above and beside the edges of a list: titles, a header, and row names.

// headings are the pairs of words that name an edge list's columns.
var headings = [][2]string{
	{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"src", "dest"}, {"source", "destination"}, {"source", "dest"},
	{"node1", "node2"}, {"nodea", "nodeb"}, {"fromnode", "tonode"}, {"sourcenode", "targetnode"}, {"sourceid", "targetid"},
	{"node", "neighbor"}, {"node", "neighbour"}, {"vertex1", "vertex2"}, {"tail", "head"}, {"start", "end"},
	{"parent", "child"}, {"u", "v"}, {"v1", "v2"}, {"id1", "id2"},
}

// mostLeading is how many rows above the edges may be titles and headings.
const mostLeading = 8

var joiners = strings.NewReplacer(" ", "", "_", "", "-", "")

func heading(cell string) string { return joiners.Replace(strings.ToLower(cell)) }

func (b *builder) noteSkipped(rows []textfile.Row) {
	for _, row := range rows {
		b.notef("line %d of %s was taken as a title or a header", row.Line, b.Name)
	}
}

// endsOf returns a row's first two cells, or as many as it has.
func endsOf(row textfile.Row) []string { return row.Cells[:min(len(row.Cells), 2)] }

// mentions reports whether a name is in the first two columns of some row.
func mentions(rows []textfile.Row, name string) bool {
	return slices.ContainsFunc(rows, func(row textfile.Row) bool { return slices.Contains(endsOf(row), name) })
}

// edgeColumns finds the columns that a header names as the two ends.
func edgeColumns(row textfile.Row) (ends [2]int, ok bool) {
	for _, pair := range headings {
		for i, word := range pair {
			ends[i] = slices.IndexFunc(row.Cells, func(cell string) bool { return heading(cell) == word })
		}
		if ends[0] >= 0 && ends[1] >= 0 {
			return ends, true
		}
	}
	return ends, false
}

// findEdges passes over titles and a header.
func (b *builder) findEdges(rows []textfile.Row) (edgeTable, error) {
	if len(rows) == 1 && isOnlyHeader(rows[0].Cells) {
		return edgeTable{}, b.Errorf(rows[0].Line, "there is a header, and no edge")
	}
	leading := min(len(rows)-1, mostLeading)
	for i := range leading {
		if t, ok := underHeader(rows, i); ok {
			return t, nil
		}
	}
	return b.underTitles(rows, leading)
}

// isOnlyHeader leaves out the short headings, since "u v" alone is an edge.
func isOnlyHeader(cells []string) bool {
	return len(cells) > 1 && len(cells[0]) > 2 && slices.Contains(headings, [2]string{heading(cells[0]), heading(cells[1])})
}

// underHeader returns the table below a row, if that row names the ends and is no edge itself.
func underHeader(rows []textfile.Row, at int) (edgeTable, bool) {
	header, below := rows[at], rows[at+1:]
	ends, ok := edgeColumns(header)
	if !ok || mentions(below, header.Cells[ends[0]]) || mentions(below, header.Cells[ends[1]]) {
		return edgeTable{}, false
	}
	for _, above := range rows[:at] {
		if len(above.Cells) > 1 && mentions(below, above.Cells[1]) {
			return edgeTable{}, false
		}
	}
	return edgeTable{below, header, ends, true}, true
}

// underTitles passes over a leading row only if its cells name no node of a later
// row and it is unlike those rows, so a stray first edge is still a second component.
func (b *builder) underTitles(rows []textfile.Row, leading int) (edgeTable, error) {
	t := edgeTable{rows: rows, ends: firstTwo}
	last := rows[len(rows)-1].Cells
	for i, row := range rows[:leading] {
		cells, below := row.Cells, rows[i+1:]
		if isWide(row) && cells[0] == "" { // the header of a table with row names
			return edgeTable{rows: below, header: row, ends: firstTwo}, nil
		}
		if len(cells) > 1 && len(last) > 1 {
			firstRecurs, secondRecurs := mentions(below, cells[0]), mentions(below, cells[1])
			isWordy := len(cells) > len(last) && !isNumber(cells[len(cells)-1])
			if isWordy && firstRecurs != secondRecurs && b.isGuessed() {
				return t, b.Errorf(row.Line, "this line could be a title, an edge, or a row of an adjacency list; "+
					"start a title with #, or %s", settle("edgelist", "adjlist"))
			}
			headsNames := !isNumber(cells[0]) && isNumber(below[0].Cells[0]) && startWithNumbers(rows[leading:])
			headsData := len(cells) > 2 && len(last) > 2 && !isNumber(cells[2]) && isNumber(last[2])
			isUnlike := isWordy || headsNames || headsData
			if !isUnlike || firstRecurs || secondRecurs {
				break
			}
		}
		t.rows, t.header = below, row
	}
	return t, nil
}

func startWithNumbers(rows []textfile.Row) bool {
	return all(rows, func(row textfile.Row) bool { return isNumber(row.Cells[0]) })
}

// all reports whether every item passes a test.
func all[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}

// A firstColumn describes one in which no cell is repeated, and which has two more after it.
type firstColumn struct {
	isRising bool // whole numbers
	isQuoted bool
}

func firstColumnOf(rows []textfile.Row) (c firstColumn, couldNameRows bool) {
	c = firstColumn{isRising: true, isQuoted: true}
	seen, last := map[string]bool{}, -1
	for _, row := range rows {
		if !isWide(row) || seen[row.Cells[0]] {
			return c, false
		}
		seen[row.Cells[0]] = true
		n, err := strconv.Atoi(row.Cells[0])
		c.isRising = c.isRising && err == nil && n > last
		c.isQuoted = c.isQuoted && row.IsQuoted(0)
		last = n
	}
	return c, true
}

// findRowNames moves the columns past the names or numbers that R and pandas
// write before each row. R gives them no heading, and pandas an empty one.
func (b *builder) findRowNames(t *edgeTable) error {
	column, couldNameRows := firstColumnOf(t.rows)
	if !couldNameRows || !slices.Contains(t.ends[:], 0) {
		return nil
	}
	header := t.header.Cells
	switch {
	case len(header) > 2 && header[0] == "":
	case t.hasHeaderOfR(column):
		t.header.Cells = append([]string{""}, header...)
	case header == nil && column.isQuoted && column.isRising && !t.rows[0].IsQuoted(1):
	case column.isRising && b.isGuessed():
		return b.checkRowNumbers(*t)
	default:
		return nil
	}
	t.ends, t.named = [2]int{t.ends[0] + 1, t.ends[1] + 1}, true
	b.notef("the first column of %s was taken as the names of its rows", b.Name)
	return nil
}

// lacksHeading reports whether the header is one cell short.
func (t edgeTable) lacksHeading() bool { return len(t.header.Cells) == len(t.rows[0].Cells)-1 }

// hasHeaderOfR recognises write.table, which quotes headings, row names and text, but no other number.
func (t edgeTable) hasHeaderOfR(column firstColumn) bool {
	first := t.rows[0]
	if !t.lacksHeading() || !column.isQuoted || !t.header.IsQuoted(0) {
		return false
	}
	if first.IsQuoted(1) && isNumber(first.Cells[1]) && !first.IsQuoted(2) { // two quoted ends, and a weight
		return false
	}
	return column.isRising || first.IsQuoted(len(first.Cells)-1) || t.named && first.IsQuoted(2)
}

// checkRowNumbers is for a rising first column that no program's habit explains.
func (b *builder) checkRowNumbers(t edgeTable) error {
	const remedy = "give every column a heading, with source and target for the ends"
	first := t.rows[0]
	if t.header.Cells == nil || isNumber(first.Cells[1]) != isNumber(first.Cells[2]) {
		return nil
	}
	title := heading(t.header.Cells[0])
	isShort := t.lacksHeading() && first.Cells[0] != "0"
	isFull := len(t.header.Cells) == len(first.Cells) && !t.named
	switch {
	case isShort && t.header.Cells[0] == "V1", isFull && slices.Contains([]string{"index", "edge", "edgeid", "no", "row"}, title):
		return b.Errorf(first.Line, "the first column could number the rows, or name nodes; %s, or %s", remedy, insist)
	case isShort, isFull && title == "id":
		b.doubt(first.Line, "a table whose first column numbers the rows", remedy)
	}
	return nil
}
