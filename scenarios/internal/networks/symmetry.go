package networks

import (
	"fmt"
	"iter"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/model"
)

// A Pin is the values of one constant, in the order of --given: by node, or for
// a constant of the edges by the lower end and then the higher.
type Pin struct {
	OnEdges bool
	Values  []int
}

// A Rooted is a rooted graph, with the values that are pinned on it. Whatever is
// left out as isomorphic is so by a renumbering that keeps the root and those values.
type Rooted struct {
	Network *model.Network
	Pins    []Pin
}

// edgesOf lists the edges in the order of a [Pin].
func edgesOf(g *model.Network) (edges [][2]int) {
	for v, row := range sortedPorts(g) {
		for _, u := range row {
			if v < u {
				edges = append(edges, [2]int{v, u})
			}
		}
	}
	return edges
}

func sortedPorts(g *model.Network) [][]int {
	ports := make([][]int, g.Nodes())
	for v := range ports {
		for port := range g.Degree(v) {
			ports[v] = append(ports[v], g.Neighbor(v, port))
		}
		slices.Sort(ports[v])
	}
	return ports
}

// values has what is pinned on each edge at [u][v] and [v][u], and on each node at [v][v].
type values [][]string

// values is nil if nothing is pinned.
func (r Rooted) values() values {
	if len(r.Pins) == 0 {
		return nil
	}
	all := make(values, r.Network.Nodes())
	for v := range all {
		all[v] = make([]string, len(all))
	}
	edges := edgesOf(r.Network)
	for _, pin := range r.Pins {
		for i, value := range pin.Values {
			u, v := i, i
			if pin.OnEdges {
				u, v = edges[i][0], edges[i][1]
			}
			all[u][v] += fmt.Sprint(value, " ")
			all[v][u] = all[u][v]
		}
	}
	return all
}

// inOrder writes the values out as they stand once the nodes are put in an order.
func inOrder[N int | uint8](all values, order []N) string {
	var text []byte
	for i := range all {
		for _, u := range order[:i+1] {
			text = append(text, all[order[i]][u]...)
			text = append(text, ',')
		}
	}
	return string(text)
}

// A class is the same for two small rooted graphs exactly if they are isomorphic.
type class struct {
	edges  uint32
	values string
}

// classify returns a small graph's class, and its automorphisms.
func (r Rooted) classify() (c class, automorphisms []numbering) {
	n, a, values := r.Network.Nodes(), adjacencyOf(r.Network), r.values()
	edges, orders := a.canonical(n)
	c = class{edges, inOrder(values, orders[0][:])}
	var best []numbering
	for _, order := range orders {
		placed := inOrder(values, order[:])
		if placed < c.values {
			c.values, best = placed, nil
		}
		if placed == c.values {
			best = append(best, order)
		}
	}
	automorphisms = make([]numbering, len(best))
	for i, order := range best {
		for position, v := range best[0][:n] {
			automorphisms[i][v] = order[position]
		}
	}
	return c, automorphisms
}

// Automorphisms counts those of a graph of at most [MaxEnumerated] nodes.
func (r Rooted) Automorphisms() *big.Int {
	_, automorphisms := r.classify()
	return big.NewInt(int64(len(automorphisms)))
}

// countOrders counts a small graph's port orders up to isomorphism. No automorphism
// but the identity fixes the root and every port, so all classes have the same size.
func (r Rooted) countOrders() *big.Int {
	n := big.NewInt(1)
	for v := range r.Network.Nodes() {
		n.Mul(n, new(big.Int).MulRange(1, int64(r.Network.Degree(v))))
	}
	return n.Div(n, r.Automorphisms())
}

// PortOrders yields each network on the graph once, up to isomorphism.
func (r Rooted) PortOrders() (iter.Seq[*model.Network], error) {
	g := r.Network
	if g.Nodes() > MaxEnumerated {
		return nil, fmt.Errorf("all port orders can be listed for up to %d nodes, not %d; try --ports sample:K", MaxEnumerated, g.Nodes())
	}
	return func(yield func(*model.Network) bool) {
		_, automorphisms := r.classify()
		ports := sortedPorts(g)
		for more := true; more; more = nextOrder(ports) {
			if !isLeast(ports, automorphisms) {
				continue
			}
			if !yield(must(model.NewNetwork(ports, g.Names()))) {
				return
			}
		}
	}, nil
}

// nextOrder steps the rows like an odometer, and reports false once all have come round.
func nextOrder(ports [][]int) bool {
	for _, row := range ports {
		if permute.Next(row) {
			return true
		}
	}
	return false
}

// isLeast reports whether no automorphism makes a lexicographically smaller order of this one.
func isLeast(ports [][]int, automorphisms []numbering) bool {
	makesSmaller := func(image numbering) bool {
		for v, row := range ports {
			for port, u := range row {
				// This compares with the image under the inverse, which is in the list too.
				other := slices.Index(image[:], uint8(ports[image[v]][port]))
				if other != u {
					return other < u
				}
			}
		}
		return false
	}
	return !slices.ContainsFunc(automorphisms, makesSmaller)
}

// numberings lists a small graph under each numbering that keeps the root first, but
// for those that place the values alike. The graph as it is comes first.
func (r Rooted) numberings() (all []Rooted) {
	seen := map[class]bool{}
	number := permute.Identity(r.Network.Nodes())
	for more := true; more; more = permute.Next(number[1:]) {
		other := Rooted{renumbered(r.Network, number), r.Pins}
		c, _ := other.classify()
		if !seen[c] {
			seen[c] = true
			all = append(all, other)
		}
	}
	return all
}

// renumbered gives each node a new number, and orders the ports by those.
func renumbered(g *model.Network, number []int) *model.Network {
	ports := make([][]int, g.Nodes())
	for v := range ports {
		row := make([]int, g.Degree(v))
		for port := range row {
			row[port] = number[g.Neighbor(v, port)]
		}
		slices.Sort(row)
		ports[number[v]] = row
	}
	return must(model.NewNetwork(ports, nil))
}
