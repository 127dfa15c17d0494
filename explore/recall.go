package explore

import "math/bits"

// A recall is a shortcut past one node's decision tree, for as long as all that
// the node has ever read is a few bits of the first word. It is a cache keyed
// by those bits. The zero value holds nothing.
type recall struct {
	mask    uint64
	shift   uint8
	tooWide bool
	slots   []recalled
}

type recalled struct {
	key uint64
	*outcome
}

const mostRecalledBits = 15

func (r *recall) slot(key uint64) uint64 { return key * 0x9e3779b97f4a7c15 >> (r.shift & 63) }

// get returns nil on a miss.
func (r *recall) get(word uint64) *outcome {
	key := word & r.mask
	if at := r.slot(key); at < uint64(len(r.slots)) && r.slots[at].key == key {
		return r.slots[at].outcome
	}
	return nil
}

func (r *recall) put(word uint64, o *outcome) {
	if key := word & r.mask; len(r.slots) > 0 {
		r.slots[r.slot(key)] = recalled{key, o}
	}
}

// widen takes note of what the node has just read. The cache may have at most so many words.
func (r *recall) widen(reads []*field, words int) {
	mask := r.mask
	for _, f := range reads {
		mask, r.tooWide = mask|f.mask(), r.tooWide || f.word > 0
	}
	width := bits.OnesCount64(mask) + 1
	switch r.tooWide = r.tooWide || width > mostRecalledBits || 2<<width > words; {
	case r.tooWide:
		r.slots = nil
	case mask != r.mask || r.slots == nil:
		r.mask, r.shift, r.slots = mask, uint8(64-width), make([]recalled, 1<<width)
	}
}
