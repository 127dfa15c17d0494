package diagram

import (
	"maps"
	"slices"
)

// Eval returns the leaf of a for a digit of each level.
func (m *Manager) Eval(a Node, digit func(level int) int) Node {
	for !a.IsLeaf() {
		a = m.Children(a)[digit(m.Level(a))]
	}
	return a
}

// Walk calls f once with each node of a, leaves included, children first.
func (m *Manager) Walk(a Node, f func(Node)) {
	seen := map[Node]bool{}
	var walk func(Node)
	walk = func(n Node) {
		if seen[n] {
			return
		}
		seen[n] = true
		last := n
		for _, c := range m.Children(n) {
			if c != last {
				walk(c)
			}
			last = c
		}
		m.Spend(8 + len(m.Children(n)))
		f(n)
	}
	walk(a)
}

// Leaves lists the values of a, in ascending order.
func (m *Manager) Leaves(a Node) (leaves []Node) {
	m.Walk(a, func(n Node) {
		if n.IsLeaf() {
			leaves = append(leaves, n)
		}
	})
	slices.Sort(leaves)
	return leaves
}

// Support lists the levels that a depends on, from the top.
func (m *Manager) Support(a Node) []int {
	levels := map[int]bool{}
	m.Walk(a, func(n Node) { levels[m.Level(n)] = true })
	delete(levels, m.Levels())
	return slices.Sorted(maps.Keys(levels))
}

// Estimate returns about the number of a set's members, over the counted levels.
// It is many times as fast as [Numbers.Sum].
func (m *Manager) Estimate(a Node, counted func(level int) bool) float64 {
	// The collector's word holds a node's place in shares meanwhile.
	shares := []float64{0}
	var share func(Node) float64
	share = func(n Node) float64 {
		if n.IsLeaf() {
			return float64(n)
		}
		if m.cells[n+1] == 0 {
			sum := 0.0
			for _, c := range m.Children(n) {
				sum += share(c)
			}
			m.cells[n+1] = Node(len(shares))
			shares = append(shares, sum/float64(len(m.Children(n))))
		}
		return shares[m.cells[n+1]]
	}
	count := share(a)
	m.mark(a, 0)
	for level := range m.Levels() {
		if counted(level) {
			count *= float64(m.Digits(level))
		}
	}
	return count
}
