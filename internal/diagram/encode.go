package diagram

import (
	"encoding/binary"
	"slices"
)

// Encode writes a set as varints: its nodes, children first, each as a level and
// its children; then the root. The leaves are 0 and 1, and the nodes count from 2.
// The set depends only on the listed levels, which ascend and are written as their positions.
// It spends no work, so it serves after the context has ended.
func (m *Manager) Encode(a Node, levels []int) (data []byte) {
	// The collector's word holds each node's number meanwhile.
	count := True
	var number func(Node) Node
	number = func(n Node) Node {
		if n.IsLeaf() {
			return n
		}
		if m.cells[n+1] == 0 {
			for _, c := range m.Children(n) {
				number(c)
			}
			position, _ := slices.BinarySearch(levels, m.Level(n))
			data = binary.AppendUvarint(data, uint64(position))
			for _, c := range m.Children(n) {
				data = binary.AppendUvarint(data, uint64(number(c)))
			}
			count++
			m.cells[n+1] = count
		}
		return m.cells[n+1]
	}
	root := number(a)
	m.mark(a, 0)
	return binary.AppendUvarint(binary.AppendUvarint(data, uint64(len(levels))), uint64(root))
}

// Decode reads what Encode wrote for levels of the same sizes, and reports whether it could.
func (m *Manager) Decode(data []byte, levels []int) (Node, bool) {
	next := func(limit int) (int, bool) {
		value, size := binary.Uvarint(data)
		data = data[max(size, 0):]
		return int(value), size > 0 && value < uint64(limit)
	}
	nodes := []Node{False, True}
	for {
		position, ok := next(len(levels) + 1)
		if !ok {
			return False, false
		}
		level := m.Levels()
		if position < len(levels) {
			level = levels[position]
		}
		children := make([]Node, max(m.Digits(level), 1))
		for i := range children {
			child, ok := next(len(nodes))
			if !ok {
				return False, false
			}
			children[i] = nodes[child]
		}
		if level == m.Levels() {
			return children[0], len(data) == 0
		}
		nodes = append(nodes, m.Select(level, children))
	}
}
