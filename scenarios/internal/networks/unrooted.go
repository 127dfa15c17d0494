package networks

import (
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// A Graph is the same for the members of a set that differ only in the root.
type Graph struct {
	line int
	code Code
}

// HasEveryRoot reports whether, with each network, the set has that network with any other root, up to isomorphism.
func (s *Set) HasEveryRoot() bool {
	return s.PinsOn == nil && (s.codes != nil && s.Ports == AllPorts || s.stream != nil && s.sample == 0)
}

// Graph returns that of a member of a set that has every root.
func (m Member) Graph() Graph {
	if m.line > 0 {
		return Graph{line: m.line}
	}
	// It is the greatest code with the root among the busiest nodes, whose choice no numbering changes.
	a, graph := adjacencyOf(m.Network), Graph{code: Code{nodes: m.Nodes}}
	traffic := make([]int, m.Nodes)
	for v := range traffic {
		for around := a[v]; around != 0; around &= around - 1 {
			traffic[v] += MaxEnumerated*MaxEnumerated + bits.OnesCount8(a[bits.TrailingZeros8(around)])
		}
	}
	for v := range traffic {
		if traffic[v] == slices.Max(traffic) {
			rooted := a.rootedAt(v)
			edges, _ := rooted.canonical(m.Nodes)
			graph.code.edges = max(graph.code.edges, edges)
		}
	}
	return graph
}

// rootedAt exchanges a node with node 0.
func (a adjacency) rootedAt(root int) adjacency {
	a[0], a[root] = a[root], a[0]
	for v, around := range a {
		if around&1 != around>>root&1 {
			a[v] ^= 1 | 1<<root
		}
	}
	return a
}

// Unrooted returns a key that is the same for two small networks exactly if they are isomorphic once
// their roots are forgotten, and how many networks have it, up to isomorphism.
func Unrooted(g *model.Network) (key string, networks int) {
	forms := make([]string, g.Nodes())
	for root := range forms {
		forms[root] = formFrom(g, root)
	}
	slices.Sort(forms)
	return forms[0], len(slices.Compact(forms))
}

// formFrom lists the ports, with the nodes numbered as a breadth-first search by ports meets them.
func formFrom(g *model.Network, root int) string {
	const endOfNode = 0
	var number [MaxEnumerated]byte // from 1
	order := append(make([]int, 0, MaxEnumerated), root)
	form := make([]byte, 0, MaxEnumerated*MaxEnumerated)
	number[root] = 1
	for i := 0; i < len(order); i++ {
		for port := range g.Degree(order[i]) {
			u := g.Neighbor(order[i], port)
			if number[u] == 0 {
				order = append(order, u)
				number[u] = byte(len(order))
			}
			form = append(form, number[u])
		}
		form = append(form, endOfNode)
	}
	return string(form)
}
