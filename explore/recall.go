package explore

import "math/bits"

// A recall is a shortcut past one node's decision tree, for as long as all that
// the node has ever read or written is a few bits of the first word. It is a
// cache keyed by those bits. The zero value holds nothing.
type recall struct {
	mask    uint64
	gather  uint64 // a multiplier that takes a key to its slot
	shift   uint8
	tooWide bool
	slots   []recalled
}

type recalled struct {
	key uint64
	*outcome
	// The first move adds delta to the rank, and flips these bits of the state.
	delta, flip uint64
	count       uint64 // of the moves
}

const mostRecalledBits = 15

func (r *recall) slot(key uint64) uint64 { return key * r.gather >> (r.shift & 63) }

// get returns nil on a miss.
func (r *recall) get(word uint64) *recalled {
	key := word & r.mask
	if at := r.slot(key); at < uint64(len(r.slots)) && r.slots[at].key == key {
		return &r.slots[at]
	}
	return nil
}

func (r *recall) put(word uint64, o *outcome) {
	if len(r.slots) == 0 {
		return
	}
	entry := recalled{key: word & r.mask, outcome: o, count: uint64(len(o.moves))}
	if len(o.moves) > 0 {
		m := &o.moves[0]
		entry.delta, entry.flip = m.from(word), word&^m.keep^m.set
	}
	r.slots[r.slot(entry.key)] = entry
}

// widen takes note of what the node has just read, and of its outcome. The
// cache may have at most so many words.
func (r *recall) widen(reads []*field, o *outcome, words int) {
	mask := r.mask
	for _, f := range reads {
		mask, r.tooWide = mask|f.mask(), r.tooWide || f.word > 0
	}
	for _, m := range o.moves {
		mask, r.tooWide = mask|^m.keep, r.tooWide || m.word > 0
	}
	width := bits.OnesCount64(mask) + 1
	switch r.tooWide = r.tooWide || width > mostRecalledBits || 5<<width > words; {
	case r.tooWide:
		r.slots = nil
	case mask != r.mask || r.slots == nil:
		r.mask, r.shift, r.slots = mask, uint8(64-width), make([]recalled, 1<<width)
		r.gather = gatherer(mask)
		r.empty()
	}
}

// gatherer returns a multiplier that moves the runs of a mask, side by side, to
// just under the top bit. Keys then seldom share a slot.
func gatherer(mask uint64) (multiplier uint64) {
	for top := 1; mask != 0; {
		above := bits.LeadingZeros64(mask)
		length := bits.LeadingZeros64(^(mask << above))
		multiplier |= 1 << max(above-top, 0)
		top, mask = top+length, mask<<(above+length)>>(above+length)
	}
	return multiplier
}

// empty gives every slot a key that no mask lets through.
func (r *recall) empty() {
	for i := range r.slots {
		r.slots[i] = recalled{key: ^uint64(0)}
	}
}
