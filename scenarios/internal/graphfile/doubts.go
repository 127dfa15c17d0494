package graphfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/textfile"
)

// Almost any text has two words on a line. One that could be an edge list is read
// as one, with a doubt for each other reading. It is refused only where it has the
// marks of that other reading, and no edge list would be written so.

// doubt tells of another reading of an edge list, and how to get it.
func (b *builder) doubt(line int, other, remedy string) {
	b.warnf(line, "this was read as an edge list, and could also be %s; if so, %s; if not, give --graph-format edgelist", other, remedy)
	b.notef("%s could also be %s; if so, %s", b.Name, other, remedy)
}

func pick(format string) string { return "give --graph-format " + format }

func settle(formats ...string) string {
	return "say which with --graph-format " + strings.Join(formats, " or --graph-format ")
}

const (
	// insist is for a table whose other reading has no format here.
	insist = "if the first two columns are the edges, say so with --graph-format edgelist"
	// separate is for names that may have been split.
	separate = "put commas or tabs between the cells"
)

// checkShape looks for another reading of a table's first line, or of its whole.
func (b *builder) checkShape(rows []textfile.Row) error {
	if err := b.checkTGF(); err != nil {
		return err
	}
	if err := b.checkMatrix(rows); err != nil {
		return err
	}
	width := len(rows[len(rows)-1].Cells)
	for i, row := range rows[:min(len(rows), mostLeading)] {
		if isNeighborsHeader(row) {
			return b.Errorf(row.Line, "this looks like an adjacency list; read it with --graph-format adjlist")
		}
		if len(counts(row.Cells)) > 1 && row.Dictionary == "" {
			return b.checkFirstNumbers(row, rows[i+1:])
		}
		_, isHeader := edgeColumns(row)
		isEdge := len(row.Cells) > 1 && len(row.Cells) == width && mentions(rows[i+1:], row.Cells[1])
		if isHeader || isEdge {
			break
		}
	}
	return nil
}

func (b *builder) checkTGF() error {
	shape := tgfShapeOf(b.Text)
	switch {
	case shape.divider == 0:
	case shape.labelsNumbers:
		return b.Errorf(shape.divider, "the lines above this # could be edges, or the nodes of a TGF file; %s", settle("edgelist", "tgf"))
	default:
		b.doubt(shape.divider, "TGF, with its nodes above the line #", pick("tgf"))
	}
	return nil
}

const leastMatrix = 3

// checkMatrix looks for a square of numbers, perhaps with a column of names and rows of headings.
func (b *builder) checkMatrix(rows []textfile.Row) error {
	const mostHeadings = 2
	width := len(rows[len(rows)-1].Cells)
	for n := max(width-1, leastMatrix); n <= width; n++ {
		if len(rows) < n || len(rows) > n+mostHeadings {
			continue
		}
		m, isSquare := squareIn(rows[len(rows)-n:], width)
		if !isSquare || !m.isHollow && !m.isBinary {
			continue
		}
		if m.isSymmetric || m.isBinary && n == width {
			return b.Errorf(rows[0].Line, "this looks like an adjacency matrix, which is read only in Matrix Market's format; %s", insist)
		}
		b.doubt(rows[0].Line, "an adjacency matrix", "save it in Matrix Market's format")
		break
	}
	return nil
}

// A square is hollow if its diagonal is zero, and binary if it has only zeros and ones.
type square struct{ isHollow, isBinary, isSymmetric bool }

// squareIn describes the last columns of rows of some width, if they are all numbers.
func squareIn(rows []textfile.Row, width int) (m square, ok bool) {
	if !all(rows, func(row textfile.Row) bool { return len(row.Cells) == width }) {
		return m, false
	}
	cell := func(i, j int) string { return rows[i].Cells[width-len(rows)+j] }
	m = square{true, true, true}
	for i := range rows {
		m.isHollow = m.isHollow && isZero(cell(i, i))
		for j := range rows {
			if !isNumber(cell(i, j)) {
				return m, false
			}
			value, isWhole := wholeValue(cell(i, j))
			m.isBinary = m.isBinary && isWhole && (value == 0 || value == 1)
			m.isSymmetric = m.isSymmetric && cell(i, j) == cell(j, i)
		}
	}
	return m, true
}

// checkColumns looks for another reading of rows that have no header, and further cells.
func (b *builder) checkColumns(rows []textfile.Row) error {
	at := slices.IndexFunc(rows, isWide)
	if at < 0 {
		return nil
	}
	line, third := rows[at].Line, rows[at].Cells[2]
	endsInNode := func(row textfile.Row) bool { return b.has(row.Cells[len(row.Cells)-1]) }
	switch {
	case rows[at].Dictionary != "" && !isNumber(third):
		return b.Errorf(line, "more than two words come before the {…}; if names have spaces in them, %s", separate)
	case extension(b.File) == ".edgelist":
	case hasRelation(rows):
		return b.checkRelation(rows)
	case all(rows, isDIMACSEdge):
		return b.Errorf(line, "these look like the edges of a DIMACS file, without its line \"p edge NODES EDGES\"; %s", insist)
	case couldBeAdjacencyList(rows):
		if b.hasMarksOfAdjacencyList(rows) {
			return b.Errorf(line, "this looks like an adjacency list, or like edges with further columns; %s",
				settle("adjlist", "edgelist"))
		}
		b.doubt(line, "an adjacency list", pick("adjlist"))
	case isNumber(third):
	case b.parallel.count > 0:
		return b.Errorf(line, "the third word could be a node, or a part of a node's name; if names have spaces in them, %s, or %s",
			separate, insist)
	case isRagged(rows) || slices.ContainsFunc(rows, endsInNode):
		b.doubt(line, "a list whose names have spaces in them", separate)
	}
	return nil
}

func isRagged(rows []textfile.Row) bool {
	return !all(rows, func(row textfile.Row) bool { return len(row.Cells) == len(rows[0].Cells) })
}

func isDIMACSEdge(row textfile.Row) bool {
	return row.Cells[0] == "e" && len(counts(row.Cells[1:])) >= 2
}

// column returns the set of the cells in one column, which every row has.
func column(rows []textfile.Row, i int) map[string]bool {
	cells := map[string]bool{}
	for _, row := range rows {
		cells[row.Cells[i]] = true
	}
	return cells
}

// hasRelation recognises rows such as "a to b": the word in the middle starts no row.
// And some word after it does, or the middle never changes between words of one kind.
func hasRelation(rows []textfile.Row) bool {
	if !all(rows, func(row textfile.Row) bool { return isWide(row) && !isNumber(row.Cells[1]) }) {
		return false
	}
	heads := column(rows, 0)
	if slices.ContainsFunc(rows, func(row textfile.Row) bool { return heads[row.Cells[1]] }) {
		return false
	}
	hasOneMiddle := len(rows) > 1 && len(column(rows, 1)) == 1
	joinsLikes := func(row textfile.Row) bool { return isNumber(row.Cells[0]) == isNumber(row.Cells[2]) }
	return thirdStartsRow(rows) || hasOneMiddle && slices.ContainsFunc(rows, joinsLikes)
}

func thirdStartsRow(rows []textfile.Row) bool {
	heads := column(rows, 0)
	return slices.ContainsFunc(rows, func(row textfile.Row) bool { return heads[row.Cells[2]] })
}

// checkRelation lets pass the rows that are also a star with a label on each edge.
func (b *builder) checkRelation(rows []textfile.Row) error {
	const remedy = `write an edge as "a,b"`
	couldBeWeights := isNumber(rows[0].Cells[2])
	if thirdStartsRow(rows) && !couldBeWeights || b.parallel.count > 0 {
		return b.Errorf(rows[0].Line, "the second column looks like a relation between the first and the third, "+
			"or like a part of a name; %s, or %s", remedy, insist)
	}
	b.doubt(rows[0].Line, "a list of edges from the first column to the third", remedy)
	return nil
}

// checkNames looks for unquoted names that are pieces of some other notation.
func (b *builder) checkNames(rows []textfile.Row) error {
	const remedy = `write one edge on each line, as "a b"`
	if len(rows) == 1 && !isWide(rows[0]) && all(endsOf(rows[0]), pairInCell.MatchString) && !rows[0].IsQuoted(0) {
		return b.Errorf(rows[0].Line, "each pair here could be a node or an edge; %s, or %s", remedy, insist)
	}
	for _, row := range rows {
		for i, name := range endsOf(row) {
			if row.IsQuoted(i) || !isOdd(name) {
				continue
			}
			if unclosed(name) != 0 && unclosed(strings.Join(row.Cells, " ")) == 0 {
				return b.Errorf(row.Line, "%.40q does not look like a node's name, so this is not taken for an edge list; "+
					"if it is one, say so with --graph-format edgelist", name)
			}
			b.doubt(row.Line, fmt.Sprintf("in a notation where %.40q is no node's name", name), remedy)
			return nil
		}
	}
	return nil
}

var (
	severalNumbers = regexp.MustCompile(`^\d+([ ,]+\d+)+$`)
	pairInCell     = regexp.MustCompile(`^\(.*,.*\)$|->`)
)

// unclosed returns the number of opening brackets less that of the closing ones.
func unclosed(text string) (n int) {
	for _, r := range text {
		switch r {
		case '(', '[', '{':
			n++
		case ')', ']', '}':
			n--
		}
	}
	return n
}

// isOdd reports whether a name has half a bracket, an arrow, several numbers, or punctuation at its end.
func isOdd(name string) bool {
	if !strings.ContainsAny(name, "()[]{}>-:;, ") {
		return false
	}
	hasArrow := strings.Contains(name, "->") || strings.Contains(name, "--") && !strings.Contains(name, "xn--")
	trailsOff := endsInColon(name) || strings.HasSuffix(name, ";") || strings.HasSuffix(name, ",")
	return unclosed(name) != 0 || hasArrow || trailsOff || severalNumbers.MatchString(name)
}
