package statestore

import "github.com/stabcheck/stabcheck/internal/mem"

// readSize is the most states that one read from memory returns.
const readSize = 1024

// memory is the backend that keeps every partition in a table.
type memory struct {
	arena  arena
	tables [Parts]table
}

func newMemory(s shape, budget *mem.Budget) *memory {
	m := &memory{arena: arena{budget: budget, chunk: chunkSize * s.stride}}
	for part := range m.tables {
		m.tables[part].shape = s
	}
	return m
}

func (m *memory) put(part int, entries []uint64, fill Level) error {
	t := &m.tables[part]
	t.mu.Lock()
	defer t.mu.Unlock()
	n := len(entries) / (t.words + 1)
	if !fill.Peeling {
		if err := t.startLevel(m.arena.budget, fill.Depth); err != nil {
			return err
		}
		if err := t.makeRoom(&m.arena, n); err != nil {
			return err
		}
		return t.insert(entries)
	}
	if t.n == 0 {
		return errLostEdge
	}
	if err := mem.Grow(m.arena.budget, &t.next, n); err != nil {
		return err
	}
	return t.release(entries)
}

func (m *memory) read(part int, level Level, offset int, buf []uint64) ([]uint64, error) {
	t := &m.tables[part]
	t.mu.Lock()
	defer t.mu.Unlock()
	if level.Peeling {
		for _, id := range t.ready[offset:min(offset+readSize, len(t.ready))] {
			buf = t.appendState(buf, t.record(id))
		}
		return buf, nil
	}
	from, to := t.span(level.Depth)
	from += uint32(offset)
	for id := from; id < min(from+readSize, to); id++ {
		buf = t.appendState(buf, t.record(id))
	}
	return buf, nil
}

func (m *memory) size(part int, level Level) int {
	if level.Peeling {
		return len(m.tables[part].ready)
	}
	from, to := m.tables[part].span(level.Depth)
	return int(to - from)
}

func (m *memory) seed(part int) error {
	t := &m.tables[part]
	for id := range t.n {
		if edgesInto(t.record(id)) == 0 {
			if err := mem.Push(m.arena.budget, &t.next, id); err != nil {
				t.next = t.next[:0]
				return err
			}
		}
	}
	return nil
}

// advancePeeling makes the peeled level that was being filled the one to read.
func (m *memory) advancePeeling() {
	for part := range m.tables {
		t := &m.tables[part]
		t.ready, t.next = t.next, t.ready[:0]
	}
}

func (m *memory) free() {
	m.arena.free()
	for part := range m.tables {
		t := &m.tables[part]
		mem.Free(m.arena.budget, t.ready)
		mem.Free(m.arena.budget, t.next)
		mem.Free(m.arena.budget, t.levels)
		t.chunks, t.slots, t.ready, t.next, t.levels = nil, nil, nil, nil, nil
	}
}
