package graphfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
)

// A builder collects nodes and edges in the order in which a file gives them.
type builder struct {
	*textfile.File
	Options
	numbers  map[string]int
	names    []string
	lines    []int  // where each node first appears
	declared []bool // for the formats that list their nodes
	ports    [][]int
	arcs     map[arcEnds]arc
	marked   []int // the nodes marked as the root
	budget   int   // edges that may still be listed

	loops, parallel tally
	wanted          attribute
}

// A listing is what one mention of an edge says.
type listing uint8

const (
	undirected listing = iota // a second mention, either way, is a parallel edge
	eitherWay                 // the edge may be mentioned once from each end
	oneWay                    // an arc, which needs one back
)

func arcIf(directed bool) listing {
	if directed {
		return oneWay
	}
	return undirected
}

// arcEnds are small, since a file may list millions.
type arcEnds struct{ from, to int32 }

func arcFrom(from, to int) arcEnds { return arcEnds{int32(from), int32(to)} }

// isAnswered reports whether an arc was also listed from its other end.
func (b *builder) isAnswered(ends arcEnds) bool {
	_, ok := b.arcs[arcEnds{ends.to, ends.from}]
	return ok
}

type arc struct {
	line int32
	listing
}

// A tally counts the edges that were left out, and keeps the first.
type tally struct{ count, line, from, to int }

func (t *tally) add(from, to, line int) {
	t.count++
	if t.count == 1 {
		t.from, t.to, t.line = from, to, line
	}
}

func newBuilder(f *textfile.File, o Options) *builder {
	return &builder{File: f, Options: o, numbers: map[string]int{}, arcs: map[arcEnds]arc{}, budget: 2 * MaxEdges}
}

func (b *builder) notef(format string, args ...any) {
	b.Notes = append(b.Notes, fmt.Sprintf(format, args...))
}

func (b *builder) warnf(line int, format string, args ...any) {
	b.Warnings = append(b.Warnings, b.Errorf(line, format, args...).Error())
}

func (b *builder) has(name string) bool {
	_, ok := b.numbers[name]
	return ok
}

func (b *builder) node(name string, line int) (int, error) {
	node, ok := b.numbers[name]
	switch {
	case ok:
		return node, nil
	case name == "":
		return 0, b.Errorf(line, "a node has no name")
	case len(b.names) == MaxNodes:
		return 0, b.Errorf(line, "more than the limit of %s nodes", words.Count(MaxNodes))
	}
	b.numbers[name] = len(b.names)
	b.names = append(b.names, name)
	b.lines = append(b.lines, line)
	b.ports = append(b.ports, nil)
	b.declared = append(b.declared, false)
	return len(b.names) - 1, nil
}

// declare is node, for the one place where a file lists it.
func (b *builder) declare(name string, line int) (int, error) {
	node, err := b.node(name, line)
	if err != nil {
		return 0, err
	}
	if b.declared[node] {
		return 0, b.Errorf(line, "node %q is declared twice", name)
	}
	b.declared[node] = true
	return node, nil
}

func (b *builder) checkDeclared() error {
	if node := slices.Index(b.declared, false); node >= 0 {
		return b.Errorf(b.lines[node], "an edge names node %q, which is never declared", b.names[node])
	}
	return nil
}

// rename calls the nodes by their labels, if all have one and no two the same.
// Some programs make up the ids, and keep the names in an attribute.
func (b *builder) rename(labels map[int]string) bool {
	numbers := map[string]int{}
	for node, label := range labels {
		numbers[label] = node
	}
	if _, blank := numbers[""]; blank || len(numbers) != len(b.names) {
		return false
	}
	for node, label := range labels {
		b.names[node] = label
	}
	b.numbers = numbers
	return true
}

// number adds n nodes, called by the numbers from first on.
func (b *builder) number(first, n, line int) error {
	if n > MaxNodes {
		return b.Errorf(line, "more than the limit of %s nodes", words.Count(MaxNodes))
	}
	// Each edge takes some of the text, so a few bytes cannot claim a large table.
	if n > bitsPerCharacter*len(b.Text) {
		return b.Errorf(line, "the network is disconnected: the file is too short to join %s nodes", words.Count(n))
	}
	for i := range n {
		if _, err := b.node(strconv.Itoa(first+i), line); err != nil {
			return err
		}
	}
	return nil
}

// numbered finds one of the nodes that number added from 1 on.
func (b *builder) numbered(word string, line int) (int, error) {
	i, isWhole := wholeValue(word)
	if !isWhole || i < 1 || i > len(b.names) {
		return 0, b.Errorf(line, "%.40q is not a node; they are numbered 1..%d", word, len(b.names))
	}
	return i - 1, nil
}

// take adopts a whole graph whose nodes are numbered from 0.
func (b *builder) take(ports [][]int, line int) error {
	err := b.number(0, len(ports), line)
	b.ports = ports
	return err
}

// join adds an edge between two names, and returns their numbers.
func (b *builder) join(source, target string, line int, how listing) (from, to int, err error) {
	from, badSource := b.node(source, line)
	to, badTarget := b.node(target, line)
	if err := cmp.Or(badSource, badTarget); err != nil {
		return 0, 0, err
	}
	return from, to, b.edge(from, to, line, how)
}

// edge adds an edge, unless it is a self-loop or is there already.
func (b *builder) edge(from, to, line int, how listing) error {
	key := arcFrom(from, to)
	earlier, repeated := b.arcs[key]
	back, answered := b.arcs[arcFrom(to, from)]
	switch {
	case from == to:
		b.loops.add(from, to, line)
		b.budget--
	case repeated:
		b.parallel.add(from, to, line)
		b.arcs[key] = arc{earlier.line, min(earlier.listing, how)}
		b.budget--
	case answered:
		if how == undirected || back.listing == undirected {
			b.parallel.add(from, to, line)
		}
		b.arcs[key] = arc{int32(line), how}
	default:
		b.arcs[key] = arc{int32(line), how}
		b.ports[from] = append(b.ports[from], to)
		b.ports[to] = append(b.ports[to], from)
		b.budget -= 2
	}
	if b.budget < 0 {
		return b.Errorf(line, "more than the limit of %s edges", words.Count(MaxEdges))
	}
	return nil
}

func (b *builder) mark(node int) {
	if !slices.Contains(b.marked, node) && len(b.marked) < 2 {
		b.marked = append(b.marked, node)
	}
}

// markNamed takes a graph's attribute "root", which may also mean something else.
func (b *builder) markNamed(root string) {
	if node, ok := b.numbers[root]; ok {
		b.mark(node)
	} else if root != "" {
		b.Warnings = append(b.Warnings, fmt.Sprintf("%s gives the graph's root as %q, which is not a node", b.Name, root))
	}
}

func isTrue(value string) bool {
	return slices.Contains([]string{"true", "yes", "1"}, strings.ToLower(strings.TrimSpace(value)))
}

func isRootKey(key string) bool {
	return slices.Contains([]string{"root", "is_root", "isroot"}, strings.ToLower(key))
}
