package dfs

import (
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// A Tree is a spanning tree with the times at which a depth-first walk of it
// enters and leaves each node, from 1 to 2n.
type Tree struct {
	// Parent is each node's port to its parent, and [model.Nil] at the root.
	Parent  []int
	In, Out []int
}

// FirstTree returns the first DFS tree: the one that an ordinary sequential
// search builds if it always takes the lowest port.
func FirstTree(g *model.Network) Tree {
	return walk(g, func(int, int) bool { return true })
}

// walk searches depth first along the allowed ports.
func walk(g *model.Network, allowed func(node, port int) bool) Tree {
	n := g.Nodes()
	all := make([]int, 4*n) // one allocation, since this runs for each configuration
	t := Tree{Parent: all[:n:n], In: all[n : 2*n : 2*n], Out: all[2*n : 3*n : 3*n]}
	nextPort := all[3*n:]
	t.Parent[0], t.In[0] = model.Nil, 1
	for v, clock := 0, 1; t.Out[0] == 0; {
		port := nextPort[v]
		nextPort[v]++
		if port == g.Degree(v) {
			clock++
			t.Out[v] = clock
			if v != 0 {
				v = g.Neighbor(v, t.Parent[v])
			}
		} else if u := g.Neighbor(v, port); t.In[u] == 0 && allowed(v, port) {
			clock++
			t.Parent[u], t.In[u] = g.Back(v, port), clock
			v = u
		}
	}
	return t
}

// pointedTree returns the tree that the parent pointers form, if they form one.
func pointedTree(c *model.Config, parent model.Var) (Tree, bool) {
	g := c.Network()
	t := walk(g, func(node, port int) bool { return c.Get(g.Neighbor(node, port), parent) == g.Back(node, port) })
	return t, c.Get(0, parent) == model.Nil && !slices.Contains(t.In, 0)
}

func (t Tree) isAncestor(a, b int) bool { return t.In[a] < t.In[b] && t.Out[b] < t.Out[a] }

// crossEdge returns a neighbour that is neither above nor below a node.
func (t Tree) crossEdge(g *model.Network, node int) (neighbor int, found bool) {
	for port := range g.Degree(node) {
		if u := g.Neighbor(node, port); !t.isAncestor(node, u) && !t.isAncestor(u, node) {
			return u, true
		}
	}
	return 0, false
}

// holdsEverywhere reports whether every node's x has its wanted value.
func holdsEverywhere(c *model.Config, x model.Var, want []int) bool {
	for node, value := range want {
		if c.Get(node, x) != value {
			return false
		}
	}
	return true
}

// IsFirstTree reports whether a port variable holds the first DFS tree.
func IsFirstTree(c *model.Config, parent model.Var) bool {
	return holdsEverywhere(c, parent, FirstTree(c.Network()).Parent)
}

func isSomeTree(c *model.Config, parent model.Var) bool {
	t, ok := pointedTree(c, parent)
	for node := 0; ok && node < len(t.In); node++ {
		_, crossed := t.crossEdge(c.Network(), node)
		ok = !crossed
	}
	return ok
}
