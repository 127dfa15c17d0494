package graphfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/stabcheck/stabcheck/internal/textfile"
)

// Each of these matches a node and its neighbours, with a sign between them.
var (
	colonRow = regexp.MustCompile(`^([^\s:,;|]+)\s*:(\s.*|)$`)
	// signedRow is for a file that is known to be an adjacency list. The sign may also be an
	// arrow, and a node with no neighbour needs none. Dashes without spaces are part of a name.
	signedRow = regexp.MustCompile(`^([^\s:,;"]+?)(?:\s*(?:--?>|=>|→|<->|↔|:)|\s+(?:-{1,3}|[–—=|])(?:\s|$)|$)([^:]*)$`)
)

func splitNames(list string) []string {
	return strings.FieldsFunc(list, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(",;[]{}", r) })
}

// endsInColon leaves out an IPv6 address, such as fe80::.
func endsInColon(name string) bool {
	return strings.HasSuffix(name, ":") && !strings.HasSuffix(name, "::")
}

// headedRows returns the rows of a text whose lines all match a pattern, or else nil.
func headedRows(text string, pattern *regexp.Regexp) (rows []textfile.Row) {
	for number, line := range lines(text) {
		if line[0] == '#' || line[0] == '%' {
			continue
		}
		line, _, _ = strings.Cut(line, " #")
		m := pattern.FindStringSubmatch(strings.TrimSpace(line))
		if m == nil {
			return nil
		}
		neighbors := splitNames(m[2])
		if len(neighbors) > 0 && endsInColon(neighbors[0]) { // as in "C: D:", an edge
			return nil
		}
		rows = append(rows, textfile.Row{Line: number, Cells: append([]string{m[1]}, neighbors...)})
	}
	return rows
}

func isNeighborsHeader(row textfile.Row) bool {
	return len(row.Cells) == 2 && slices.Contains([]string{"neighbors", "neighbours"}, heading(row.Cells[1]))
}

func (b *builder) adjacencyRows() ([]textfile.Row, error) {
	if rows := headedRows(b.Text, colonRow); rows != nil {
		return rows, nil
	}
	hasNeighbors := func(row textfile.Row) bool { return len(row.Cells) > 1 }
	if rows := headedRows(b.Text, signedRow); slices.ContainsFunc(rows, hasNeighbors) {
		return rows, nil
	}
	rows, _, err := b.Table()
	if err != nil {
		return nil, err
	}
	header := slices.IndexFunc(rows[:min(len(rows), mostLeading)], isNeighborsHeader)
	b.noteSkipped(rows[:header+1])
	rows = rows[header+1:]
	heads := column(rows, 0)
	for i, row := range rows {
		if row.Dictionary != "" {
			return nil, b.Errorf(row.Line, "an adjacency list has no {…}; "+
				"NetworkX's multiline lists are not read, so use write_adjlist or write_edgelist")
		}
		if header >= 0 && len(row.Cells) == 2 && !heads[row.Cells[1]] { // the neighbours share a cell
			rows[i].Cells = append(row.Cells[:1:1], splitNames(row.Cells[1])...)
		}
	}
	return rows, nil
}

// checkSigns refuses a sign that would become a node, and warns of a name that may have one in it.
func (b *builder) checkSigns(rows []textfile.Row) error {
	heads, hasWarned := column(rows, 0), false
	for _, row := range rows {
		for i, name := range row.Cells {
			switch {
			case row.IsQuoted(i) || i > 0 && heads[name]:
			case isArrow(name) || name == ":" || name == "=" || name == "|":
				return b.Errorf(row.Line, "%q is no node name; write every row in one way, as \"1 2 3\", \"1: 2 3\" or \"1 -> 2 3\"", name)
			case isOdd(name) && !hasWarned:
				b.warnf(row.Line, "%.40q was taken as the name of one node", name)
				hasWarned = true
			}
		}
	}
	return nil
}

// readAdjacencyList reads a row for each node: its name, and then its
// neighbours. Edges are listed from one end, as by NetworkX, or from both.
func (b *builder) readAdjacencyList() error {
	rows, err := b.adjacencyRows()
	if err != nil {
		return err
	}
	if err := b.checkSigns(rows); err != nil {
		return err
	}
	for i, row := range rows {
		node, err := b.node(wholeNumber(row.Cells[0]), row.Line)
		if err != nil {
			return err
		}
		if node != i {
			return b.Errorf(row.Line, "node %q also has the row on line %d; "+
				"an adjacency list has one row for each node, and a file one graph",
				b.names[node], b.lines[node])
		}
	}
	listed, err := b.joinNeighbors(rows)
	if err != nil {
		return err
	}
	if len(b.names) > len(rows) && networkxComments.MatchString(b.Text) {
		return b.Errorf(b.lines[len(rows)], "%q has no row, and NetworkX writes one for each node; "+
			"if names have spaces in them, write the list with delimiter=\",\"", b.names[len(rows)])
	}
	for node, order := range listed {
		if len(order) == len(b.ports[node]) {
			b.ports[node] = order
		}
	}
	b.markOneWayArcs(len(rows))
	return nil
}

// joinNeighbors adds the edges, and returns the neighbours that each row lists, each once.
func (b *builder) joinNeighbors(rows []textfile.Row) ([][]int, error) {
	listed := make([][]int, len(rows))
	for node, row := range rows {
		for _, name := range row.Cells[1:] {
			leftOut := b.parallel.count + b.loops.count
			_, u, err := b.join(b.names[node], wholeNumber(name), row.Line, eitherWay)
			if err != nil {
				return nil, err
			}
			if b.parallel.count+b.loops.count == leftOut {
				listed[node] = append(listed[node], u)
			}
		}
	}
	return listed, nil
}

// markOneWayArcs has each arc to a node with a row need one back, if some edge is listed from both ends.
func (b *builder) markOneWayArcs(rows int) {
	hasBothEnds := false
	for ends := range b.arcs {
		hasBothEnds = hasBothEnds || b.isAnswered(ends)
	}
	for ends, a := range b.arcs {
		if hasBothEnds && ends.to < int32(rows) {
			b.arcs[ends] = arc{a.line, oneWay}
		}
	}
}
