package diagram

import (
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/internal/mem"
)

const golden = 0x9e3779b97f4a7c15

// hashOf also reports whether the children differ.
func hashOf(height Node, children []Node) (hash uint64, differ bool) {
	hash = uint64(height)
	var others Node
	first := children[0]
	for _, c := range children {
		hash = (bits.RotateLeft64(hash, 23) + uint64(c)) * golden
		others |= c ^ first
	}
	return hash >> 32, others != 0
}

// make returns the one node with these children.
func (m *Manager) make(height Node, children []Node) Node {
	hash, differ := hashOf(height, children)
	if !differ {
		return children[0]
	}
	mask := uint64(len(m.unique) - 1)
	at := hash & mask
	for ; m.unique[at] != 0; at = (at + 1) & mask {
		n := Node(m.unique[at])
		if m.unique[at]>>32 == hash && m.cells[n] == height && slices.Equal(m.cells[int(n)+header:][:len(children)], children) {
			return n
		}
	}
	if m.end+header+len(children) > m.paid || m.isTableFull() {
		m.makeRoom()
		return m.make(height, children)
	}
	n := m.end
	m.cells[n], m.cells[n+1] = height, 0
	m.end += header + copy(m.cells[n+header:], children)
	m.unique[at] = hash<<32 | uint64(n)
	m.nodes++
	return Node(n)
}

// isTableFull reports whether five eighths of the slots are taken.
func (m *Manager) isTableFull() bool { return 8*m.nodes >= 5*len(m.unique) }

func (m *Manager) makeRoom() {
	if m.isTableFull() {
		m.resizeTable(2 * len(m.unique))
		return
	}
	if m.paid+chargedCells > len(m.cells) {
		Abort(&mem.Exceeded{Need: 4 * int64(m.paid+chargedCells), Limit: min(m.budget.Limit(), 4*int64(len(m.cells)))})
	}
	if err := m.region.Charge(chargedCells); err != nil {
		Abort(err)
	}
	m.paid += chargedCells
}

func (m *Manager) resizeTable(slots int) {
	larger, err := mem.Make[uint64](m.budget, slots)
	if err != nil {
		Abort(err)
	}
	old := m.unique
	m.unique = larger
	for _, slot := range old {
		if slot != 0 {
			m.insert(slot)
		}
	}
	mem.Free(m.budget, old)
	m.resizeCache(slots)
}

func (m *Manager) insert(slot uint64) {
	mask := uint64(len(m.unique) - 1)
	at := slot >> 32 & mask
	for m.unique[at] != 0 {
		at = (at + 1) & mask
	}
	m.unique[at] = slot
}

// resizeCache leaves a small cache as it is if the budget is tight.
func (m *Manager) resizeCache(entries int) {
	if 2*entries <= len(m.cache) || 16*int64(entries) > m.budget.Limit()/4 && m.cache != nil {
		return
	}
	larger, err := mem.Make[uint64](m.budget, 2*entries)
	if err != nil && m.cache == nil {
		Abort(err)
	} else if err != nil {
		return
	}
	old := m.cache
	m.cache, m.cacheShift = larger, uint8(64-bits.TrailingZeros(uint(entries)))
	for i := 0; i < len(old); i += 2 {
		if op := operation(old[i+1] >> 32); op != 0 {
			m.remember(op, Node(old[i]>>32), Node(old[i]), Node(old[i+1]))
		}
	}
	mem.Free(m.budget, old)
}

// An operation names a function of two operands in the cache.
type operation uint32

const (
	opAnd operation = 1 + iota
	opOr
	opDiff
	opWhere
	opMerge
	opRestrict
	opSelect
	opShift
	opDisjoint
	firstFreeOp
)

// newOp names an operation that no other shares results with.
func (m *Manager) newOp() operation {
	m.lastOp++
	if m.lastOp == 0 {
		m.lastOp--
		Abort(ErrLimit)
	}
	return m.lastOp
}

func (m *Manager) entry(op operation, key uint64) int {
	return 2 * int((key^key>>29+uint64(op)<<44)*golden>>(m.cacheShift&63))
}

func (m *Manager) cached(op operation, a, b Node) (Node, bool) {
	key := uint64(a)<<32 | uint64(b)
	at := m.entry(op, key)
	value := m.cache[at+1]
	return Node(value), m.cache[at] == key && operation(value>>32) == op
}

func (m *Manager) remember(op operation, a, b, result Node) Node {
	key := uint64(a)<<32 | uint64(b)
	at := m.entry(op, key)
	m.cache[at], m.cache[at+1] = key, uint64(op)<<32|uint64(result)
	return result
}
