package graphfile

import (
	"fmt"
	"math"
	"strconv"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
)

// A numberRange encloses some whole numbers.
type numberRange struct{ lowest, highest int }

// rangeOf takes a name that is no whole number for 0.
func rangeOf(names map[string]bool) numberRange {
	r := numberRange{math.MaxInt, math.MinInt}
	for name := range names {
		n, _ := wholeValue(name)
		r = numberRange{min(r.lowest, n), max(r.highest, n)}
	}
	return r
}

// leaveNoGap reports whether names that are numbers follow each other.
func leaveNoGap(names map[string]bool) bool {
	r := rangeOf(names)
	return float64(r.highest)-float64(r.lowest) < float64(len(names))
}

func nodesIn(rows []textfile.Row) map[string]bool {
	nodes := map[string]bool{}
	for _, row := range rows {
		for _, name := range endsOf(row) {
			nodes[name] = true
		}
	}
	return nodes
}

// checkFirstNumbers looks at a first line of numbers, which may count the lines below.
func (b *builder) checkFirstNumbers(first textfile.Row, rest []textfile.Row) error {
	if len(rest) == 0 {
		return nil
	}
	size, nodes, listed := counts(first.Cells), nodesIn(rest), len(rest)
	highest := rangeOf(nodes).highest
	n, m, isSize := announced(size)
	countsEdges := isSize && (m == listed || 2*m == listed)
	switch {
	case countsEdges && n >= max(len(nodes), highest), isSize && m == listed && n == len(nodes):
		count := fmt.Sprintf("a count of %s and %s", words.Plural(n, "node"), words.Plural(m, "edge"))
		if isNoEdge(first, nodes) || n == len(nodes) && m == listed && standsApart(first, rest, nodes) {
			return b.Errorf(first.Line, "this line could be an edge, or %s; %s", count, settle("edgelist", "counted"))
		}
		b.doubt(first.Line, "a list under "+count, pick("counted"))
	case len(size) == 2 && size[0] == listed && size[1] == len(nodes) && highest <= len(nodes):
		const count, remedy = "a count of the edges and the nodes", "start a count with #"
		if isNoEdge(first, nodes) {
			return b.Errorf(first.Line, "this line could be an edge, or %s; %s, or %s", count, remedy, insist)
		}
		b.doubt(first.Line, "a list under "+count, remedy)
	case isMETIS(size, rest):
		return b.Errorf(first.Line, "this looks like METIS's format, which is not read; %s", insist)
	}
	return nil
}

// isNoEdge reports whether a line would be a self-loop, or a component of its own.
func isNoEdge(line textfile.Row, nodes map[string]bool) bool {
	u, v := line.Cells[0], line.Cells[1]
	return u == v || !nodes[u] && !nodes[v]
}

// standsApart reports whether a line is unlike the edges below it. It has other columns
// than they. Or it would bring a node that they lack, and either that leaves a gap in the
// numbers, or the edges begin only on the next line with the lowest node, as lists do.
func standsApart(line textfile.Row, rest []textfile.Row, nodes map[string]bool) bool {
	if len(rest) == 1 { // too few to show a habit
		return false
	}
	if all(rest, func(row textfile.Row) bool { return len(row.Cells) != len(line.Cells) }) {
		return true
	}
	if nodes[line.Cells[0]] && nodes[line.Cells[1]] {
		return false
	}
	withLine := nodesIn(append([]textfile.Row{line}, rest...))
	startsAtLowest := rest[0].Cells[0] == strconv.Itoa(rangeOf(nodes).lowest)
	return startsAtLowest || leaveNoGap(nodes) && !leaveNoGap(withLine)
}

// isMETIS recognises the numbers of nodes and edges, and then a row of neighbours for each node from 1 on.
func isMETIS(size []int, rest []textfile.Row) bool {
	if size[0] != len(rest) {
		return false
	}
	listed := arcSet{}
	for i, row := range rest {
		for _, cell := range row.Cells {
			listed[[2]string{strconv.Itoa(i + 1), cell}] = true
		}
	}
	return len(listed) == 2*size[1] && listed.isSymmetric()
}
