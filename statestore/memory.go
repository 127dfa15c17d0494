package statestore

import (
	"cmp"

	"github.com/stabcheck/stabcheck/internal/mem"
)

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
		if err := cmp.Or(t.startLevel(m.arena.budget, fill.Depth), t.makeRoom(&m.arena, n)); err != nil {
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

// An Index numbers the states of a finished [Set] from 0.
type Index struct {
	m     *memory
	owned bool
	first [Parts + 1]uint32 // the number of each partition's first state
}

// MaxIndexed bounds the number of states in an [Index]. The caller sees to that.
const MaxIndexed = 1 << 31

func newIndex(m *memory, owned bool) *Index {
	x := &Index{m: m, owned: owned}
	for part := range m.tables {
		x.first[part+1] = x.first[part] + m.tables[part].n
	}
	return x
}

// Len returns the number of states.
func (x *Index) Len() uint32 { return x.first[Parts] }

// Find returns a state's number.
func (x *Index) Find(state []uint64) (id uint32, ok bool) {
	h := hash(state)
	t := &x.m.tables[partOf(h)]
	if t.n == 0 {
		return 0, false
	}
	record, id, _ := t.find(h, state)
	return x.first[partOf(h)] + id, record != nil
}

func (x *Index) locate(id uint32) (*table, uint32) {
	part := 0
	for step := Parts / 2; step > 0; step /= 2 {
		if x.first[part+step] <= id {
			part += step
		}
	}
	return &x.m.tables[part], id - x.first[part]
}

// State appends a state to buf.
func (x *Index) State(id uint32, buf []uint64) []uint64 {
	t, id := x.locate(id)
	return t.appendState(buf, t.record(id))
}

// Depth returns the level at which a state was found.
func (x *Index) Depth(id uint32) int {
	t, id := x.locate(id)
	return t.depthOf(id)
}

// Left reports whether peeling has left a state.
func (x *Index) Left(id uint32) bool {
	t, id := x.locate(id)
	return edgesInto(t.record(id)) > 0
}

// Close frees what the index read back from disk.
func (x *Index) Close() {
	if x.owned {
		x.m.free()
	}
}
