package networks

import (
	"cmp"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/model"
)

// MaxEnumerated is the largest size whose graphs can all be listed.
const MaxEnumerated = 8

// An adjacency has each node's neighbours as a set.
type adjacency [MaxEnumerated]uint8

// A numbering lists the nodes in their new order.
type numbering [MaxEnumerated]uint8

func adjacencyOf(g *model.Network) (a adjacency) {
	for v := range g.Nodes() {
		for port := range g.Degree(v) {
			a[v] |= 1 << g.Neighbor(v, port)
		}
	}
	return a
}

// canonical returns the greatest code of a rooted graph over all numberings that
// keep the root first, and the numberings that attain it. A code lists, node by
// node, which earlier nodes are adjacent.
func (a *adjacency) canonical(n int) (code uint32, best []numbering) {
	best = []numbering{{}}
	for placed := 1; placed < n; placed++ {
		var next []numbering
		var top uint32
		for _, order := range best {
			for v := uint8(1); int(v) < n; v++ {
				if slices.Contains(order[:placed], v) {
					continue
				}
				row := a.row(v, order[:placed])
				if row > top {
					top, next = row, next[:0]
				}
				if row == top {
					order[placed] = v
					next = append(next, order)
				}
			}
		}
		code = code<<placed | top
		best = next
	}
	return code, best
}

// row has a bit for each of some nodes, which is set if that node is adjacent to v.
func (a *adjacency) row(v uint8, nodes []uint8) (row uint32) {
	for _, u := range nodes {
		row = row<<1 | uint32(a[v]>>u&1)
	}
	return row
}

// A Code is a small rooted graph, in far less memory than its network.
type Code struct {
	nodes int
	edges uint32 // as [adjacency.canonical] lists them
}

func (c Code) adjacency() (a adjacency) {
	edges := c.edges
	for v := c.nodes - 1; v > 0; v-- {
		for u := v - 1; u >= 0; u-- {
			isEdge := uint8(edges & 1)
			a[v] |= isEdge << u
			a[u] |= isEdge << v
			edges >>= 1
		}
	}
	return a
}

// Network returns the graph with ports that follow the node numbers.
func (c Code) Network() *model.Network {
	a := c.adjacency()
	ports := make([][]int, c.nodes)
	for v := range ports {
		for u := range ports {
			if a[v]>>u&1 != 0 {
				ports[v] = append(ports[v], u)
			}
		}
	}
	return must(model.NewNetwork(ports, nil))
}

// must is for networks that are valid by construction.
func must(g *model.Network, err error) *model.Network {
	if err != nil {
		panic(err)
	}
	return g
}

// Enumerable refuses a size whose graphs cannot all be listed.
func Enumerable(nodes int) error {
	if nodes < 1 || nodes > MaxEnumerated {
		return fmt.Errorf("all networks can be listed for 1 to %d nodes, not %d", MaxEnumerated, nodes)
	}
	return nil
}

// listed keeps the graphs of each size, since the largest take over a second, and a suite may ask for them many times.
var listed [MaxEnumerated + 1]struct {
	once   sync.Once
	graphs []Code
}

// OfSize lists the connected rooted graphs of an [Enumerable] size, fewest edges first.
func OfSize(n int) []Code {
	size := &listed[n]
	size.once.Do(func() { size.graphs = enumerate(n) })
	return slices.Clone(size.graphs)
}

// enumerate makes each graph from a smaller one with a node added, since a spanning tree has a leaf besides the root.
func enumerate(n int) []Code {
	if n == 1 {
		return []Code{{nodes: 1}}
	}
	found := map[Code]bool{}
	for _, smaller := range OfSize(n - 1) {
		for neighbors := uint32(1); neighbors < 1<<(n-1); neighbors++ {
			a := Code{n, smaller.edges<<(n-1) | neighbors}.adjacency()
			edges, _ := a.canonical(n)
			found[Code{n, edges}] = true
		}
	}
	return slices.SortedFunc(maps.Keys(found), func(x, y Code) int {
		return cmp.Or(cmp.Compare(bits.OnesCount32(x.edges), bits.OnesCount32(y.edges)), cmp.Compare(y.edges, x.edges))
	})
}

// OfSizes lists the rooted graphs for "N" or "A..B", and names them for a job.
func OfSizes(text string) (graphs []Code, name string, err error) {
	from, to, err := ParseSizes(text)
	if err != nil {
		return nil, "", err
	}
	if err := Enumerable(to); err != nil {
		return nil, "", fmt.Errorf("%w: %w; name one network with --graph, or in a sweep one family", fault.ErrTooLarge, err)
	}
	for n := from; n <= to; n++ {
		graphs = append(graphs, OfSize(n)...)
	}
	return graphs, fmt.Sprintf("%d..%d%s", from, to, sizesSuffix), nil
}

const sizesSuffix = " nodes"

// SizesIn undoes the name that [OfSizes] gives. Any other name is not ok.
func SizesIn(name string) (sizes string, ok bool) { return strings.CutSuffix(name, sizesSuffix) }

// ParseSizes reads "N" or "A..B".
func ParseSizes(text string) (from, to int, err error) {
	first, last, isRange := strings.Cut(text, "..")
	if !isRange {
		last = first
	}
	from, badFirst := strconv.Atoi(first)
	to, badLast := strconv.Atoi(last)
	if badFirst != nil || badLast != nil || from < 1 || to < from {
		return 0, 0, fmt.Errorf("the number of nodes must be N or A..B, from 1 up, not %q", text)
	}
	return from, to, nil
}
