package diagram

// And returns the intersection of two sets.
func (m *Manager) And(a, b Node) Node {
	if a > b {
		a, b = b, a
	}
	switch {
	case a == False || a == b:
		return a
	case a == True:
		return b
	}
	return m.descend(opAnd, a, b)
}

// Or returns the union of two sets.
func (m *Manager) Or(a, b Node) Node {
	if a > b {
		a, b = b, a
	}
	switch {
	case a == False || a == b:
		return b
	case a == True:
		return a
	}
	return m.descend(opOr, a, b)
}

// Diff returns the set a without the set b. More widely, a may be any diagram, and
// the result is False in b and a elsewhere.
func (m *Manager) Diff(a, b Node) Node {
	switch {
	case a == False || b == True || a == b:
		return False
	case b == False:
		return a
	}
	return m.descend(opDiff, a, b)
}

// Not returns the complement of a set.
func (m *Manager) Not(a Node) Node { return m.Diff(True, a) }

// Where returns the diagram that is a within the set, and False elsewhere.
func (m *Manager) Where(set, a Node) Node {
	switch {
	case set == False || a == False:
		return False
	case set == True:
		return a
	case a == True:
		return set
	}
	return m.descend(opWhere, set, a)
}

// Merge returns the diagram that is b where a is False, and a elsewhere.
func (m *Manager) Merge(a, b Node) Node {
	switch {
	case a == False:
		return b
	case a.IsLeaf() || b == False || a == b:
		return a
	}
	return m.descend(opMerge, a, b)
}

// If returns the diagram that is a within the set, and b elsewhere.
func (m *Manager) If(set, a, b Node) Node {
	if a == b {
		return a
	}
	return m.Merge(m.Where(set, a), m.Diff(b, set))
}

// descend is an operation on operands that do not settle it at once.
func (m *Manager) descend(op operation, a, b Node) Node {
	if result, ok := m.cached(op, a, b); ok {
		return result
	}
	height := max(m.cells[a], m.cells[b])
	out := m.push(height)
	// An operand that skips the level is its own child: its stride is zero.
	operands := [2]Node{a, b}
	left, leftStride := m.cofactors(operands[:1], height)
	right, rightStride := m.cofactors(operands[1:], height)
	var x, y, result Node // equal neighbours are common, and both False gives False
	for i := range out {
		if l, r := left[i&leftStride], right[i&rightStride]; l != x || r != y {
			x, y = l, r
			switch op {
			case opOr:
				result = m.Or(x, y)
			case opAnd:
				result = m.And(x, y)
			case opDiff:
				result = m.Diff(x, y)
			case opWhere:
				result = m.Where(x, y)
			default:
				result = m.Merge(x, y)
			}
		}
		out[i] = result
	}
	return m.remember(op, a, b, m.pop(height, out))
}

// cofactors returns the children of n[0] at a height, and a mask for their indexes.
func (m *Manager) cofactors(n []Node, height Node) ([]Node, int) {
	if m.cells[n[0]] == height {
		return m.cells[int(n[0])+header:], -1
	}
	return n, 0
}

// Apply returns the diagram that is f of the leaves of a and b. It calls f only
// with pairs that occur together, perhaps more than once, and f returns a leaf.
func (m *Manager) Apply(a, b Node, f func(x, y Node) Node) Node { return m.apply(m.newOp(), a, b, f) }

// Map is Apply for one diagram.
func (m *Manager) Map(a Node, f func(x Node) Node) Node {
	return m.Apply(a, False, func(x, _ Node) Node { return f(x) })
}

func (m *Manager) apply(op operation, a, b Node, f func(x, y Node) Node) Node {
	if result, ok := m.cached(op, a, b); ok {
		return result
	}
	height := max(m.cells[a], m.cells[b])
	if height == 0 {
		m.Spend(8)
		return m.remember(op, a, b, f(a, b))
	}
	out := m.push(height)
	var x, y Node
	for i := range out {
		if l, r := m.child(a, height, i), m.child(b, height, i); i > 0 && l == x && r == y {
			out[i] = out[i-1]
		} else {
			x, y = l, r
			out[i] = m.apply(op, l, r, f)
		}
	}
	return m.remember(op, a, b, m.pop(height, out))
}

// Is returns the set in which a is the leaf.
func (m *Manager) Is(a, leaf Node) Node {
	return m.Map(a, func(x Node) Node { return Bool(x == leaf) })
}

// Bool returns True or False.
func Bool(b bool) Node {
	if b {
		return True
	}
	return False
}
