package statestore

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
