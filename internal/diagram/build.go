package diagram

import "slices"

// Select returns the diagram that is children[d] where the level has the digit d.
// The children may depend on any levels.
func (m *Manager) Select(level int, children []Node) Node {
	return m.choose(m.heightOf(level), children)
}

func (m *Manager) choose(height Node, children []Node) Node {
	m.Spend(len(children))
	top := Node(0)
	for _, c := range children {
		top = max(top, m.cells[c])
	}
	// Out of order, this node is no diagram, and serves only as the cache's key.
	key := m.make(height, children)
	if top < height || key == children[0] {
		return key
	}
	if result, ok := m.cached(opSelect, key, 0); ok {
		return result
	}
	out := m.push(top)
	column := m.push(height)
	for i := range out {
		if top == height {
			out[i] = m.child(children[i], top, i)
			continue
		}
		for digit, c := range children {
			column[digit] = m.child(c, top, i)
		}
		out[i] = m.choose(height, column)
	}
	m.top -= len(column)
	return m.remember(opSelect, key, 0, m.pop(top, out))
}

// Variable returns the diagram that depends on one level alone, and is there
// the leaf that f gives for each digit.
func (m *Manager) Variable(level int, f func(digit int) Node) Node {
	height := m.heightOf(level)
	out := m.push(height)
	for digit := range out {
		out[digit] = f(digit)
	}
	return m.pop(height, out)
}

// Substitute returns a with each leaf replaced by the diagram that f gives for it.
func (m *Manager) Substitute(a Node, f func(leaf Node) Node) Node {
	done := map[Node]Node{}
	var walk func(Node) Node
	walk = func(n Node) Node {
		result, ok := done[n]
		if ok {
			return result
		}
		if n.IsLeaf() {
			result = f(n)
		} else {
			children := slices.Clone(m.Children(n))
			for i, c := range children {
				children[i] = walk(c)
			}
			result = m.Select(m.Level(n), children)
		}
		done[n] = result
		return result
	}
	return walk(a)
}

// Restrict returns a with a level's digit fixed.
func (m *Manager) Restrict(a Node, level, digit int) Node {
	return m.restrict(a, m.heightOf(level), digit)
}

func (m *Manager) restrict(a, height Node, digit int) Node {
	top := m.cells[a]
	if top <= height {
		return m.child(a, height, digit)
	}
	key := height*MaxDigits + Node(digit)
	if result, ok := m.cached(opRestrict, a, key); ok {
		return result
	}
	out := m.push(top)
	children := m.Children(a)
	for i, c := range children {
		if i > 0 && c == children[i-1] {
			out[i] = out[i-1]
		} else {
			out[i] = m.restrict(c, height, digit)
		}
	}
	return m.remember(opRestrict, a, key, m.pop(top, out))
}

// Project returns the set of the digits of the kept levels that some member of a has.
func (m *Manager) Project(a Node, keep func(level int) bool) Node {
	op := m.newOp()
	var walk func(Node) Node
	walk = func(n Node) Node {
		if n.IsLeaf() {
			return n
		}
		result, ok := m.cached(op, n, 0)
		if ok {
			return result
		}
		height := m.cells[n]
		out := m.push(height)
		for i, c := range m.Children(n) {
			out[i] = walk(c)
		}
		if !keep(m.Level(n)) {
			union := False
			for _, c := range out {
				union = m.Or(union, c)
			}
			for i := range out {
				out[i] = union
			}
		}
		return m.remember(op, n, 0, m.pop(height, out))
	}
	return walk(a)
}

// Point returns the set in which each level has its digit, or any if that is negative.
func (m *Manager) Point(digits []int) Node {
	result := True
	for level, digit := range slices.Backward(digits) {
		if below := result; digit >= 0 {
			result = m.Variable(level, func(d int) Node { return below * Bool(d == digit) })
		}
	}
	return result
}

// Rotate returns the set in which each turned level's digit is one more than in a
// member of a, and the last digit has become the first.
func (m *Manager) Rotate(a Node, turned []bool) Node {
	op := m.newOp()
	var walk func(Node) Node
	walk = func(n Node) Node {
		if n.IsLeaf() {
			return n
		}
		if result, ok := m.cached(op, n, 0); ok {
			return result
		}
		height, to := m.cells[n], int(Bool(turned[m.Level(n)]))
		out := m.push(height)
		for _, c := range m.Children(n) {
			if to == len(out) {
				to = 0
			}
			out[to] = walk(c)
			to++
		}
		return m.remember(op, n, 0, m.pop(height, out))
	}
	return walk(a)
}
