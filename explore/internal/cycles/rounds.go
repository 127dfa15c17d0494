package cycles

import (
	"fmt"
	"math"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/schedule"
)

// A pair is a state, in the low half, and the processes that a round still waits for.
type pair uint64

// MaxAwaited is the most processes for which rounds can be counted.
const MaxAwaited = 64 - stateBits

const stateBits = 32

func pairOf(state uint32, awaited uint64) pair { return pair(awaited<<stateBits | uint64(state)) }

func (p pair) state() uint32   { return uint32(p) }
func (p pair) awaited() uint64 { return uint64(p >> stateBits) }

// hash folds the processes into the state, and multiplies by 2^64 over the golden
// ratio. The high bits of that are the well mixed ones.
func (p pair) hash() uint64 {
	const fold, golden, weakBits = 29, 0x9e3779b97f4a7c15, 31
	return uint64(p^p>>fold) * golden >> weakBits
}

// rounds is a graph whose vertices are pairs. An edge that starts a round weighs 1,
// and the others 0. Between rounds nothing is awaited, and the vertex is the
// state's own number; the other pairs are numbered as they are met.
//
// In an abstraction a round waits only for processes that are surely enabled. It
// then ends no later than a real one, so the count is an upper bound.
type rounds struct {
	*analysis
	states uint32
	pairs  []pair
	slots  []uint32 // open-addressed positions in pairs, plus one
}

const (
	maxPairs   = 1 << 30
	firstSlots = 64
)

func (r *rounds) pairAt(id uint32) pair {
	if id < r.states {
		return pairOf(id, 0)
	}
	return r.pairs[id-r.states]
}

func (r *rounds) edges(id uint32) ([]Edge, uint64, error) {
	from := r.pairAt(id)
	out, enabled, err := r.Edges(from.state())
	if err != nil {
		return nil, 0, err
	}
	awaited, weight := from.awaited(), uint32(0)
	if awaited == 0 {
		awaited, weight = enabled, 1
	}
	const everyProcess = math.MaxUint64
	for i := range out {
		e := &out[i]
		e.Weight = weight
		if err := r.poll(i); err != nil {
			return nil, 0, err
		}
		if schedule.StillAwaited(awaited, e.Movers, everyProcess) == 0 {
			continue // the round is over, whatever is enabled next
		}
		after, err := r.EnabledAfter(i)
		if err != nil {
			return nil, 0, err
		}
		if still := schedule.StillAwaited(awaited, e.Movers, after); still != 0 {
			e.To, err = r.number(pairOf(e.To, still))
			if err != nil {
				return nil, 0, err
			}
		}
	}
	return out, enabled, nil
}

// number returns the vertex of a pair that waits for some process.
func (r *rounds) number(p pair) (uint32, error) {
	if 2*len(r.pairs) >= len(r.slots) {
		if err := r.doubleSlots(); err != nil {
			return 0, err
		}
	}
	slot := r.slot(p)
	if *slot == 0 {
		if err := mem.Push(r.budget, &r.pairs, p); err != nil {
			return 0, err
		}
		*slot = uint32(len(r.pairs))
	}
	return r.states + *slot - 1, nil
}

// slot returns the one that has a pair, or else the empty one in which it belongs.
func (r *rounds) slot(p pair) *uint32 {
	mask := uint64(len(r.slots) - 1)
	at := p.hash() & mask
	for r.slots[at] != 0 && r.pairs[r.slots[at]-1] != p {
		at = (at + 1) & mask
	}
	return &r.slots[at]
}

func (r *rounds) doubleSlots() (err error) {
	if len(r.pairs) >= maxPairs {
		return fmt.Errorf("%w: it takes at most 2^30 pairs of a state and a round", engine.ErrLimit)
	}
	size := max(2*len(r.slots), firstSlots)
	mem.Free(r.budget, r.slots)
	r.slots, err = mem.Make[uint32](r.budget, size)
	if err != nil {
		return err
	}
	for i, p := range r.pairs {
		if err := r.poll(i); err != nil {
			return err
		}
		*r.slot(p) = uint32(i + 1)
	}
	return nil
}

func (r *rounds) free() {
	mem.Free(r.budget, r.pairs)
	mem.Free(r.budget, r.slots)
}
