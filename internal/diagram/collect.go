package diagram

// compact frees every node that the roots do not lead to, and updates the roots.
// No operation may be running, and all other nodes become invalid.
//
// A node is always younger than its children, so sliding the live ones down keeps
// that order, and takes no second space.
func (m *Manager) compact(roots []*Node) {
	const live = 1
	for _, root := range roots {
		m.mark(*root, live)
	}
	forward := func(n Node) Node {
		if n.IsLeaf() {
			return n
		}
		return m.cells[n+1]
	}
	end := MaxLeaves
	for n := MaxLeaves; n < m.end; n += header + m.sizes[m.cells[n]] {
		if m.cells[n+1] == live {
			children := m.Children(Node(n))
			for i, c := range children {
				children[i] = forward(c)
			}
			m.cells[n+1] = Node(end)
			end += header + len(children)
		}
	}
	for _, root := range roots {
		*root = forward(*root)
	}
	clear(m.unique)
	clear(m.cache)
	m.nodes = 0
	for n := MaxLeaves; n < m.end; {
		height, to := m.cells[n], m.cells[n+1]
		next := n + header + m.sizes[height]
		if to != 0 {
			copy(m.cells[to:], m.cells[n:next])
			hash, _ := hashOf(height, m.Children(to))
			m.cells[to+1] = 0
			m.insert(hash<<32 | uint64(to))
			m.nodes++
		}
		n = next
	}
	m.end = end
}

// mark sets the collector's word throughout a diagram, and counts where it changed.
func (m *Manager) mark(n, word Node) (changed int) {
	if n.IsLeaf() || m.cells[n+1] == word {
		return 0
	}
	m.cells[n+1] = word
	last := False
	for _, c := range m.Children(n) {
		if c != last {
			changed += m.mark(c, word)
		}
		last = c
	}
	return changed + 1
}

// Size returns the number of nodes in a diagram, leaves aside.
func (m *Manager) Size(n Node) int {
	m.mark(n, 1)
	return m.mark(n, 0)
}
