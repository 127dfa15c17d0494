package statestore

import "github.com/stabcheck/stabcheck/internal/mem"

// A partition has the same states in the same order in memory and in the
// archive. So a position within a level survives a move either way, and saving
// only ever appends.

// save brings the archive up to date, with at as the level being read.
func (m *memory) save(a *archive, at Level) error {
	var states []uint64
	var counts []uint32
	for part := range m.tables {
		t := &m.tables[part]
		// extend appends what the archive lacks of a level of n records.
		extend := func(level Level, n int, id func(i int) uint32) error {
			for i := a.size(part, level); i < n; {
				states = states[:0]
				for end := min(i+runSize, n); i < end; i++ {
					states = t.appendState(states, t.record(id(i)))
				}
				if err := a.append(part, level, states); err != nil {
					return err
				}
			}
			return nil
		}
		for _, level := range t.levels {
			depth := level.depth()
			from, to := t.span(depth)
			if err := extend(Level{Depth: depth}, int(to-from), func(i int) uint32 { return from + uint32(i) }); err != nil {
				return err
			}
		}
		if at.Peeling {
			for i, ids := range [][]uint32{t.ready, t.next} {
				if err := extend(Level{true, at.Depth + i}, len(ids), func(i int) uint32 { return ids[i] }); err != nil {
					return err
				}
			}
		}
		counts = counts[:0]
		for id := range t.n {
			counts = append(counts, edgesInto(t.record(id)))
		}
		if err := a.writeLedger(part, counts); err != nil {
			return err
		}
	}
	return nil
}

// load reads the archive into memory, with at as the level being read.
// With onlyLeft it leaves out the states that have no edge into them.
func (a *archive) load(s shape, budget *mem.Budget, at Level, onlyLeft bool) (*memory, error) {
	m := newMemory(s, budget)
	for part := range m.tables {
		err := a.loadStates(m, part, onlyLeft)
		if err == nil && at.Peeling {
			err = a.loadPeeled(m, part, at, &m.tables[part].ready)
		}
		if err == nil && at.Peeling {
			err = a.loadPeeled(m, part, at.next(), &m.tables[part].next)
		}
		if exceeded, ok := err.(*mem.Exceeded); ok {
			exceeded.Need = exceeded.Need / int64(part+1) * Parts // the partitions are alike
			exceeded.Need = max(exceeded.Need, exceeded.Limit+1)
		}
		if err != nil {
			m.free()
			return nil, err
		}
	}
	return m, nil
}

func (a *archive) loadStates(m *memory, part int, onlyLeft bool) error {
	t := &m.tables[part]
	counts, err := a.readLedger(part, nil)
	if err != nil {
		return err
	}
	var states []uint64
	for i, r := range a.parts[part].Grown {
		if err := t.startLevel(m.arena.budget, r.Depth); err != nil {
			return err
		}
		states, err = a.readRun(part, false, i, states[:0])
		if err != nil {
			return err
		}
		for j, count := range counts[:r.States] {
			if onlyLeft && count == 0 {
				continue
			}
			if err := t.makeRoom(&m.arena, 1); err != nil {
				return err
			}
			state := states[j*t.words:][:t.words]
			h := hash(state)
			_, _, slot := t.find(h, state)
			record := t.add(state, home(h), slot)
			record[t.stride-1] += uint64(count) * oneEdge
		}
		counts = counts[r.States:]
	}
	return nil
}

func (a *archive) loadPeeled(m *memory, part int, level Level, ids *[]uint32) error {
	t := &m.tables[part]
	for {
		states, err := a.read(part, level, len(*ids), nil)
		if err != nil || len(states) == 0 {
			return err
		}
		for ; len(states) > 0; states = states[t.words:] {
			_, id, _ := t.find(hash(states[:t.words]), states[:t.words])
			if err := mem.Push(m.arena.budget, ids, id); err != nil {
				return err
			}
		}
	}
}
