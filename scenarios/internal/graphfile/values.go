package graphfile

import (
	"regexp"
	"slices"
	"strings"
)

// weight is the name of the value that a format gives no name to.
const weight = "weight"

// A Value is what a file says an attribute is, at one node or edge.
type Value struct {
	Text string
	Line int
}

// Whole returns the value if it is a whole number, however a program wrote it.
func (v Value) Whole() (int, bool) { return wholeValue(v.Text) }

func (v Value) equals(w Value) bool {
	m, vIsWhole := v.Whole()
	n, wIsWhole := w.Whole()
	return v.Text == w.Text || vIsWhole && wIsWhole && m == n
}

// An attribute is the one name whose values a reading keeps. Files carry many
// that no protocol asks for, such as positions and colours.
type attribute struct {
	name  string
	nodes map[int]Value
	edges map[[2]int]Value
	// clash is set if two listings of one edge disagree.
	clash error
}

func (b *builder) wants(key string) bool { return key != "" && key == b.wanted.name }

// nodeAttribute takes any attribute of a node. A later value replaces an earlier.
func (b *builder) nodeAttribute(node int, key string, v Value) {
	if isRootKey(key) && isTrue(v.Text) {
		b.mark(node)
	}
	if b.wants(key) {
		b.wanted.nodes[node] = v
	}
}

func between(u, v int) [2]int { return [2]int{min(u, v), max(u, v)} }

// edgeAttribute takes any attribute of one listing of an edge.
func (b *builder) edgeAttribute(from, to int, key string, v Value) {
	if !b.wants(key) || from == to || v.Text == "" {
		return
	}
	earlier, isRepeated := b.wanted.edges[between(from, to)]
	switch {
	case !isRepeated:
		b.wanted.edges[between(from, to)] = v
	case !earlier.equals(v) && b.wanted.clash == nil:
		b.wanted.clash = b.Errorf(v.Line, "the edge between %q and %q has %s %.40q here, and %.40q on line %d; it must have one value",
			b.names[from], b.names[to], key, v.Text, earlier.Text, earlier.Line)
	}
}

// reread reads the file again, for one attribute. It also returns the builder's
// number for each node of the network.
func (g *Graph) reread(name string) (*builder, []int, error) {
	f := g.file
	b := newBuilder(&f, g.options)
	b.wanted = attribute{name: name, nodes: map[int]Value{}, edges: map[[2]int]Value{}}
	form, err := named(g.Format)
	if err == nil {
		err = form.read(b)
	}
	own := make([]int, g.Network.Nodes())
	for node := range own {
		own[node] = b.numbers[g.Network.Name(node)]
	}
	return b, own, err
}

// Errorf returns an error that names the file and, unless it is 0, the line.
func (g *Graph) Errorf(line int, format string, args ...any) error {
	return g.file.Errorf(line, format, args...)
}

// Values returns an attribute's value at each of the given edges, or with none
// given at each node, all by their numbers in the network. The values are nil if
// none has the attribute, and it is an error if only some do. Misplaced says
// that only edges have what was asked of nodes, or the reverse.
func (g *Graph) Values(name string, edges [][2]int) (values []Value, misplaced bool, err error) {
	b, own, err := g.reread(name)
	if err != nil {
		return nil, false, err
	}
	if edges == nil {
		values, err = b.nodeValues(own)
		return values, values == nil && len(b.wanted.edges) > 0, err
	}
	values, err = b.edgeValues(own, edges)
	return values, values == nil && len(b.wanted.nodes) > 0, err
}

// mostSpellings bounds how often InOtherCase reads the file again.
const mostSpellings = 8

// InOtherCase returns an attribute whose name differs from this one only in case, or nothing.
func (g *Graph) InOtherCase(name string) string {
	spellings := []string{name}
	if name != weight && strings.EqualFold(name, weight) { // which a file need not spell out
		spellings = append(spellings, weight)
	}
	anyCase := regexp.MustCompile(`(?i)(?:^|[^\pL\pN_])(` + regexp.QuoteMeta(name) + `)(?:$|[^\pL\pN_])`)
	for rest := g.file.Text; len(spellings) <= mostSpellings; {
		at := anyCase.FindStringSubmatchIndex(rest)
		if at == nil {
			break
		}
		spelling := rest[at[2]:at[3]]
		if !slices.Contains(spellings, spelling) {
			spellings = append(spellings, spelling)
		}
		rest = rest[at[3]:]
	}
	for _, spelling := range spellings[1:] {
		b, _, err := g.reread(spelling)
		if err == nil && len(b.wanted.nodes)+len(b.wanted.edges) > 0 {
			return spelling
		}
	}
	return ""
}

func (b *builder) nodeValues(own []int) ([]Value, error) {
	values, has, lacks := make([]Value, len(own)), -1, -1
	for node := len(own) - 1; node >= 0; node-- {
		values[node] = b.wanted.nodes[own[node]]
		if values[node].Text != "" {
			has = own[node]
		} else {
			lacks = own[node]
		}
	}
	switch {
	case has < 0:
		return nil, nil
	case lacks >= 0:
		return nil, b.Errorf(b.lines[lacks], "node %q has no %s, though %q has; give it to every node or to none",
			b.names[lacks], b.wanted.name, b.names[has])
	}
	return values, nil
}

func (b *builder) edgeValues(own []int, edges [][2]int) ([]Value, error) {
	if len(b.wanted.edges) == 0 || b.wanted.clash != nil {
		return nil, b.wanted.clash
	}
	values := make([]Value, len(edges))
	for i, e := range edges {
		u, v := own[e[0]], own[e[1]]
		values[i] = b.wanted.edges[between(u, v)]
		if values[i].Text == "" {
			line := max(b.arcs[arcFrom(u, v)].line, b.arcs[arcFrom(v, u)].line)
			return nil, b.Errorf(int(line), "the edge between %q and %q has no %s, though others have; give it to every edge or to none",
				b.names[u], b.names[v], b.wanted.name)
		}
	}
	return values, nil
}
