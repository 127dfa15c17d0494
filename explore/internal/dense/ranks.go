package dense

import "github.com/stabcheck/stabcheck/explore/internal/packed"

// Ranks numbers all configurations, with the methods of a statestore.Index.
// They must be fewer than 2³¹.
type Ranks struct {
	Layout *packed.Layout
	Size   uint32
}

// Len returns the number of states.
func (r Ranks) Len() uint32 { return r.Size }

// Find returns a state's number.
func (r Ranks) Find(state []uint64) (uint32, bool) { return uint32(r.Layout.Rank(state)), true }

// State appends a state to buf.
func (r Ranks) State(id uint32, buf []uint64) []uint64 {
	return append(buf, r.Layout.Unrank(uint64(id)))
}

// Depth is 0, since every state is a start.
func (r Ranks) Depth(uint32) int { return 0 }

// Close has nothing to free.
func (r Ranks) Close() {}
