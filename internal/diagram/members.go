package diagram

// A member of a set is a digit for each level.

// Least returns the first member of a set that is not empty.
func (m *Manager) Least(a Node) []int { return m.Pick(a, First) }

// First is the choice that leads to the least member.
func First(int) int { return 0 }

// Pick returns some member of a set that is not empty. It asks
// choose for a number below n wherever there are n ways on.
func (m *Manager) Pick(a Node, choose func(n int) int) []int {
	digits := make([]int, m.Levels())
	var open []int
	for level := range digits {
		open = open[:0]
		for digit := range m.Digits(level) {
			if m.child(a, m.heightOf(level), digit) != False {
				open = append(open, digit)
			}
		}
		digits[level] = open[choose(len(open))]
		a = m.child(a, m.heightOf(level), digits[level])
	}
	return digits
}

// PickCommon returns some member of both sets, or nil if they have none. It does not make their
// intersection, which may be far larger than either. At each level, choose says which digit to try first.
func (m *Manager) PickCommon(a, b Node, choose func(n int) int) []int {
	digits := make([]int, m.Levels())
	for level := range digits {
		digits[level] = choose(m.Digits(level))
	}
	if !m.fillCommon(a, b, digits) {
		return nil
	}
	return digits
}

// fillCommon changes the digits only if it finds a member.
func (m *Manager) fillCommon(a, b Node, digits []int) bool {
	switch {
	case a == False || b == False:
		return false
	case a == True && b == True:
		return true
	}
	if _, areDisjoint := m.cached(opDisjoint, a, b); areDisjoint {
		return false
	}
	height := max(m.cells[a], m.cells[b])
	level, size := m.Levels()-int(height), m.sizes[height]
	m.Spend(size)
	for i := range size {
		digit := (digits[level] + i) % size
		if m.fillCommon(m.child(a, height, digit), m.child(b, height, digit), digits) {
			digits[level] = digit
			return true
		}
	}
	m.remember(opDisjoint, a, b, False)
	return false
}

// Complete gives some levels, in ascending order, each combination of digits
// that makes a member of a set with the other digits. It calls visit with each.
func (m *Manager) Complete(a Node, digits []int, open []int, visit func()) {
	for !a.IsLeaf() && (len(open) == 0 || m.Level(a) < open[0]) {
		m.Spend(1)
		a = m.cells[int(a)+header+digits[m.Level(a)]]
	}
	switch {
	case a == False:
		return
	case len(open) == 0:
		visit()
		return
	}
	height := m.heightOf(open[0])
	m.Spend(m.sizes[height])
	for digit := range m.sizes[height] {
		if below := m.child(a, height, digit); below != False {
			digits[open[0]] = digit
			m.Complete(below, digits, open[1:], visit)
		}
	}
}
