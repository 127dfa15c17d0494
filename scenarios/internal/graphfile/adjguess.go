package graphfile

import (
	"regexp"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/textfile"
)

// This file tells an adjacency list from an edge list, where nothing names the format.

// networkxComments are the three lines with which write_adjlist begins.
var networkxComments = regexp.MustCompile(`^\s*#.*\n\s*# GMT .*\n\s*#`)

// isAdjacencyList reports whether a text is one, and no edge list.
func isAdjacencyList(f *textfile.File) bool {
	if headedRows(f.Text, colonRow) != nil {
		return true
	}
	isFromNetworkX := networkxComments.MatchString(f.Text)
	text := strings.TrimSpace(f.Text)
	lastLine := strings.TrimSpace(text[strings.LastIndexByte(text, '\n')+1:])
	if !isFromNetworkX && strings.ContainsAny(lastLine, " \t,;|") { // this spares most files a second splitting
		return false
	}
	rows, _, _ := f.Table() // the reading that follows reports an error
	if len(rows) == 0 {
		return false
	}
	endsWithLoneNode := len(rows[len(rows)-1].Cells) == 1
	heads := column(rows, 0)
	hasRows := func(row textfile.Row) bool {
		return all(row.Cells, func(cell string) bool { return heads[cell] })
	}
	hasRowForEachNode := len(heads) == len(rows) && all(rows, hasRows)
	if isFromNetworkX {
		hasAttributes := slices.ContainsFunc(rows, func(row textfile.Row) bool { return row.Dictionary != "" })
		return hasRowForEachNode && !hasAttributes || endsWithLoneNode
	}
	// With a comment on its last line, only a list that names each edge from both ends is sure to be one.
	isSure := endsWithLoneNode || readAsAdjacency(rows).arcs.isSymmetric()
	return hasRowForEachNode && isSure && slices.ContainsFunc(rows, isWide)
}

// An arcSet has each node's name with each of the names that its row lists.
type arcSet map[[2]string]bool

func (s arcSet) hasReverse(arc [2]string) bool { return s[[2]string{arc[1], arc[0]}] }

func (s arcSet) isSymmetric() bool {
	for arc := range s {
		if !s.hasReverse(arc) {
			return false
		}
	}
	return true
}

// An adjacencyReading is what rows would say as an adjacency list.
type adjacencyReading struct {
	heads, names map[string]bool
	arcs         arcSet
	isSimple     bool // no row repeats a name
	isNumeric    bool // the first two columns are
}

func readAsAdjacency(rows []textfile.Row) adjacencyReading {
	r := adjacencyReading{heads: column(rows, 0), names: column(rows, 0), arcs: arcSet{}, isSimple: true}
	r.isNumeric = all(rows, func(row textfile.Row) bool { return all(endsOf(row), isNumber) })
	for _, row := range rows {
		for _, cell := range row.Cells[1:] {
			arc := [2]string{row.Cells[0], cell}
			r.isSimple = r.isSimple && cell != row.Cells[0] && !r.arcs[arc]
			r.names[cell] = true
			r.arcs[arc] = true
		}
	}
	return r
}

// couldBeNeighbors reports whether a row's further cells are of a kind with the names.
func (r adjacencyReading) couldBeNeighbors(row textfile.Row) bool {
	return all(row.Cells[2:], func(cell string) bool {
		if r.heads[cell] {
			return true
		}
		if r.isNumeric {
			_, isWhole := wholeValue(cell)
			return isWhole
		}
		return !isNumber(cell) || isNumber(row.Cells[0])
	})
}

// isConsistent reports whether the edges are all listed once, or all twice.
func (r adjacencyReading) isConsistent() bool {
	once, twice := false, false
	for arc := range r.arcs {
		if r.arcs.hasReverse(arc) {
			twice = true
		} else if r.heads[arc[1]] {
			once = true
		}
	}
	return !once || !twice
}

// couldBeAdjacencyList reports whether each row starts with a node of its own,
// and goes on with cells that could all be its neighbours.
func couldBeAdjacencyList(rows []textfile.Row) bool {
	if len(column(rows, 0)) < len(rows) {
		return false
	}
	r := readAsAdjacency(rows)
	switch {
	case !all(rows, r.couldBeNeighbors):
		return false
	case isRagged(rows):
		return true
	case !r.isSimple || !r.isNumeric:
		return r.isSimple
	}
	// A column of whole numbers is weights, unless as nodes they leave no gap in the numbering.
	return r.isConsistent() && (leaveNoGap(r.names) || len(r.names) == len(r.heads) || len(rows) == 1)
}

// hasMarksOfAdjacencyList is for rows that could be one, and have been read as
// edges. It reports whether their further cells would be very odd as data.
func (b *builder) hasMarksOfAdjacencyList(rows []textfile.Row) bool {
	r := readAsAdjacency(rows)
	allAreNodes := all(rows, func(row textfile.Row) bool { return all(row.Cells[2:], b.has) })
	someIsNode := slices.ContainsFunc(rows, func(row textfile.Row) bool { return slices.ContainsFunc(row.Cells[2:], b.has) })
	if !r.isNumeric {
		hasNumbers := slices.ContainsFunc(rows, func(row textfile.Row) bool { return slices.ContainsFunc(row.Cells[1:], isNumber) })
		return !hasNumbers && (allAreNodes || someIsNode && isRagged(rows))
	}
	// Weights can be nodes by chance, but they do not list each other, nor count upwards in rows of any length.
	rises := func(row textfile.Row) bool {
		numbers := counts(row.Cells)
		return numbers != nil && slices.IsSorted(numbers)
	}
	return r.arcs.isSymmetric() || isRagged(rows) && r.isSimple && leaveNoGap(r.names) && all(rows, rises)
}
