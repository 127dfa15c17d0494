package moves

import (
	"math/bits"

	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/model"
)

// A ViewCache is a shortcut past one actor's decision tree, for as long as all that
// the actor has ever read or written is a few bits of the first word. It is a
// cache keyed by those bits. The zero value holds nothing.
type ViewCache struct {
	Mask    uint64
	gather  uint64 // a multiplier that takes a key to its slot
	shift   uint8
	tooWide bool
	slots   []CachedView
}

// A CachedView is an actor's outcome in the states that agree on its cache's bits.
type CachedView struct {
	key uint64
	*Outcome
	// The first move adds Delta to the rank, and flips these bits of the state.
	Delta, Flip uint64
	Count       uint64 // of the moves
}

const (
	mostCachedBits = 15
	wordsPerView   = 5
)

// viewWords returns the size of a cache, given the most. One that has about a slot for each state would never pay.
func viewWords(sys *model.System, most int) int {
	const statesPerSlot, fewestSlots = 4, 256
	size := sys.Size()
	if !size.IsInt64() {
		return most
	}
	slots := max(size.Int64()/statesPerSlot, fewestSlots)
	return wordsPerView * int(min(int64(most/wordsPerView), slots))
}

func (c *ViewCache) slot(key uint64) uint64 { return key * c.gather >> (c.shift & 63) }

// Get returns nil on a miss.
func (c *ViewCache) Get(word uint64) *CachedView {
	key := word & c.Mask
	if at := c.slot(key); at < uint64(len(c.slots)) && c.slots[at].key == key {
		return &c.slots[at]
	}
	return nil
}

func (c *ViewCache) put(word uint64, o *Outcome) {
	if len(c.slots) == 0 {
		return
	}
	view := CachedView{key: word & c.Mask, Outcome: o, Count: uint64(len(o.moves))}
	if len(o.moves) > 0 {
		m := &o.moves[0]
		view.Delta = m.changeOfRank(word)
		view.Flip = word&^m.keep ^ m.set
	}
	c.slots[c.slot(view.key)] = view
}

// widen takes note of what the actor has just read, and of its outcome. The
// cache may have at most so many words.
func (c *ViewCache) widen(reads []*packed.Field, o *Outcome, words int) {
	mask, lastWord := c.Mask, 0
	for _, f := range reads {
		mask |= f.Mask()
		lastWord = max(lastWord, int(f.Word))
	}
	for _, m := range o.moves {
		mask |= ^m.keep
		lastWord = max(lastWord, m.word)
		c.tooWide = c.tooWide || m.far != nil
	}
	width := bits.OnesCount64(mask) + 1 // twice as many slots as keys
	c.tooWide = c.tooWide || lastWord > 0 || width > mostCachedBits || wordsPerView<<width > words
	switch {
	case c.tooWide:
		c.slots = nil
	case mask != c.Mask || c.slots == nil:
		*c = ViewCache{Mask: mask, gather: gatherer(mask), shift: uint8(64 - width), slots: make([]CachedView, 1<<width)}
		c.empty()
	}
}

// gatherer returns a multiplier that moves the runs of a mask, side by side, to
// just under the top bit. Keys then seldom share a slot.
func gatherer(mask uint64) (multiplier uint64) {
	for top := 1; mask != 0; {
		above := bits.LeadingZeros64(mask)
		length := bits.LeadingZeros64(^(mask << above))
		multiplier |= 1 << max(above-top, 0)
		top += length
		mask &= ^uint64(0) >> (above + length)
	}
	return multiplier
}

// empty gives every slot a key that no mask lets through.
func (c *ViewCache) empty() {
	for i := range c.slots {
		c.slots[i] = CachedView{key: ^uint64(0)}
	}
}
