package graphfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
)

// graphProblems are the words by which DIMACS and PACE announce a plain graph.
var graphProblems = []string{"edge", "edges", "col", "clq", "graph", "sp", "tw", "tdp", "td", "ds", "cep"}

var problemLine = regexp.MustCompile(`(?i)^p\s+(` + strings.Join(graphProblems, "|") + `|cnf|max|min|asn|mat)\s+\d+\s+\d+$`)

func isDIMACSComment(line string) bool { return line[0] == 'c' || line[0] == '#' || line[0] == '%' }

func looksLikeDIMACS(text string) bool {
	for _, line := range lines(text) {
		if !isDIMACSComment(line) {
			return problemLine.MatchString(line)
		}
	}
	return false
}

// weighted adds an edge between two of the nodes numbered from 1. A third
// field is its weight.
func (b *builder) weighted(fields []string, line int, how listing) error {
	from, badFrom := b.numbered(fields[0], line)
	to, badTo := b.numbered(fields[1], line)
	if err := cmp.Or(badFrom, badTo); err != nil {
		return err
	}
	if len(fields) > 2 {
		b.edgeAttribute(from, to, weight, Value{fields[2], line})
	}
	return b.edge(from, to, line, how)
}

// checkCount refuses a file that was cut short, or added to. A file that lists
// each edge from both ends may count either the lines or the edges.
func (b *builder) checkCount(announced, listed, line int) error {
	arcs := 0
	for _, row := range b.ports {
		arcs += len(row)
	}
	isListedTwice := listed == arcs && announced == arcs/2
	if announced != listed && !isListedTwice {
		return b.Errorf(line, "this line announces %s, and the file lists %s", words.Plural(announced, "edge"), words.Count(listed))
	}
	return nil
}

// A dimacs is the state of the one pass over a DIMACS file.
type dimacs struct {
	*builder
	problemLine       int
	announced, listed int // edges
}

func (b *builder) readDIMACS() (err error) {
	d := &dimacs{builder: b}
	for number, line := range lines(b.Text) {
		switch {
		case isDIMACSComment(line):
		case d.problemLine == 0:
			err = d.problem(line, number)
		default:
			err = d.descriptor(line, number)
		}
		if err != nil {
			return err
		}
	}
	if d.problemLine == 0 {
		return b.Errorf(0, `this is not DIMACS: it has no line "p edge NODES EDGES"`)
	}
	return b.checkCount(d.announced, d.listed, d.problemLine)
}

func (d *dimacs) problem(line string, number int) error {
	var size []int
	fields := strings.Fields(line)
	if len(fields) == 4 && fields[0] == "p" && slices.Contains(graphProblems, strings.ToLower(fields[1])) {
		size = counts(fields[2:])
	}
	if size == nil {
		return d.Errorf(number, `expected "p edge NODES EDGES", found %.60q`, line)
	}
	d.problemLine, d.announced = number, size[1]
	return d.number(1, size[0], number)
}

// descriptor reads a line below the problem's.
func (d *dimacs) descriptor(line string, number int) error {
	fields := strings.Fields(line)
	kind, rest := fields[0], fields[1:]
	hasEnds := len(rest) == 2 || len(rest) == 3
	switch {
	case kind == "e" && hasEnds:
		return d.addEdge(rest, number, eitherWay)
	case kind == "a" && hasEnds:
		return d.addEdge(rest, number, oneWay)
	case len(counts(fields)) == 2: // as PACE writes an edge
		return d.addEdge(fields, number, eitherWay)
	case kind == "n" && len(rest) == 2:
		node, err := d.numbered(rest[0], number)
		if err == nil {
			d.nodeAttribute(node, weight, Value{rest[1], number})
		}
		return err
	case kind == "d" || kind == "v" || kind == "x": // the geometry and the parameters that the graph was made from
		return nil
	}
	return d.Errorf(number, `expected an edge such as "e 1 2", found %.60q`, line)
}

func (d *dimacs) addEdge(fields []string, line int, how listing) error {
	d.listed++
	return d.weighted(fields, line, how)
}
