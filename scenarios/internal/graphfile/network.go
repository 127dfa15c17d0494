package graphfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// network checks what was collected, and returns it as [Reroot] does.
func (b *builder) network() (*model.Network, int, error) {
	if len(b.names) == 0 {
		return nil, 0, b.Errorf(0, "the file has no nodes")
	}
	b.noteLeftOut()
	b.warnOfTwins()
	if err := cmp.Or(b.checkArcs(), b.checkConnected()); err != nil {
		return nil, 0, err
	}
	root, err := b.chooseRoot()
	if err != nil {
		return nil, 0, err
	}
	order := b.nodeOrder()
	position := make([]int, len(order))
	for i, node := range order {
		position[node] = i
	}
	ports, names := make([][]int, len(order)), make([]string, len(order))
	namesAreNumbers := true
	for i, node := range order {
		for p, u := range b.ports[node] {
			b.ports[node][p] = position[u]
		}
		ports[i], names[i] = b.ports[node], b.names[node]
		namesAreNumbers = namesAreNumbers && names[i] == strconv.Itoa(i)
	}
	if namesAreNumbers {
		names = nil
	}
	g, err := model.NewNetwork(ports, names)
	if err != nil {
		return nil, 0, b.Errorf(0, "%w", err)
	}
	return Reroot(g, root)
}

// nodeOrder sorts the nodes if all are called by numbers, and otherwise keeps the file's order.
func (b *builder) nodeOrder() []int {
	order, values := permute.Identity(len(b.names)), make([]int, len(b.names))
	for node, name := range b.names {
		value, err := strconv.Atoi(name)
		if err != nil {
			return order
		}
		values[node] = value
	}
	slices.SortStableFunc(order, func(u, v int) int { return cmp.Compare(values[u], values[v]) })
	return order
}

func (b *builder) noteLeftOut() {
	if t := b.parallel; t.count > 0 {
		b.notef("merged %s, the first between %s and %s on line %d",
			words.Plural(t.count, "parallel edge"), b.names[t.from], b.names[t.to], t.line)
	}
	if t := b.loops; t.count > 0 {
		b.notef("dropped %s, the first at %s on line %d", words.Plural(t.count, "self-loop"), b.names[t.from], t.line)
	}
}

// mostTwins keeps the warnings on a large file readable.
const mostTwins = 5

func fold(name string) string {
	spaced := strings.Join(strings.Fields(norm.NFKC.String(name)), " ")
	return strings.TrimSuffix(strings.ToLower(strings.ToUpper(spaced)), ".")
}

// warnOfTwins finds the names that were probably meant to be one node.
func (b *builder) warnOfTwins() {
	first, twins := make(map[string]int, len(b.names)), 0
	for node, name := range b.names {
		folded, how := fold(name), "differ only in case, spacing or a last full stop"
		if n, ok := wholeValue(name); ok {
			folded, how = strconv.Itoa(n), "are the same number"
		}
		twin, found := first[folded]
		if !found {
			first[folded] = node
			continue
		}
		twins++
		if twins <= mostTwins {
			b.warnf(b.lines[node], "%q and %q (line %d) %s, and are two nodes", name, b.names[twin], b.lines[twin], how)
		}
	}
	if twins > mostTwins {
		b.Warnings = append(b.Warnings, fmt.Sprintf("%s has %s more such names", b.Name, words.Count(twins-mostTwins)))
	}
}

// firstOneWay returns the earliest arc that has none back, and how many have none.
func (b *builder) firstOneWay() (t tally) {
	for ends, a := range b.arcs {
		if b.isAnswered(ends) || a.listing != oneWay {
			continue
		}
		from, to, line := int(ends.from), int(ends.to), int(a.line)
		t.count++
		if t.count == 1 || cmp.Or(line-t.line, from-t.from, to-t.to) < 0 {
			t.from, t.to, t.line = from, to, line
		}
	}
	return t
}

func (b *builder) checkArcs() error {
	t := b.firstOneWay()
	switch {
	case t.count == 0:
	case b.Undirected:
		b.notef("--undirected made an edge of %s", words.Plural(t.count, "one-way arc"))
	default:
		return b.Errorf(t.line, "the arc from %q to %q has none back; "+
			"one-way arcs are outside the model, and --undirected takes each as an edge",
			b.names[t.from], b.names[t.to])
	}
	return nil
}

func (b *builder) checkConnected() error {
	reached := make([]bool, len(b.names))
	reached[0] = true
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, u := range b.ports[queue[0]] {
			if !reached[u] {
				reached[u] = true
				queue = append(queue, u)
			}
		}
	}
	if far := slices.Index(reached, false); far >= 0 {
		gap := fmt.Sprintf("no path leads to %q from %q (line %d)", b.names[far], b.names[0], b.lines[0])
		causes := append([]string{gap}, b.Warnings...)
		return b.Errorf(b.lines[far], "the network is disconnected, in several components: %s", strings.Join(causes, "; "))
	}
	return nil
}

// chooseRoot returns the root's name, and notes why it is the root.
func (b *builder) chooseRoot() (string, error) {
	root, why := b.Root, "given by --root"
	named := slices.IndexFunc(b.names, func(name string) bool { return strings.EqualFold(name, "root") })
	switch {
	case root != "":
	case len(b.marked) > 1:
		return "", b.Errorf(b.lines[b.marked[1]], "both %q and %q are marked as the root; choose one with --root",
			b.names[b.marked[0]], b.names[b.marked[1]])
	case len(b.marked) == 1:
		root, why = b.names[b.marked[0]], "marked as the root in the file"
	case named >= 0:
		root, why = b.names[named], "the node of that name"
	default:
		root, why = b.names[0], "the first node in the file"
	}
	b.notef("the root is %s, %s", root, why)
	return root, nil
}
