package cycles

import (
	"fmt"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/schedule"
)

// rounds is a graph whose vertices are pairs of a state and the processes that the
// current round still waits for. An edge that starts a round weighs 1, and the
// others 0. Between rounds nothing is awaited, and the vertex is the state's
// own number; the other pairs are numbered as they are met.
//
// In an abstraction a round waits only for processes that are surely enabled. It
// then ends no later than a real one, so the count is an upper bound.
type rounds struct {
	*analysis
	states uint32
	pairs  []uint64 // awaited processes in the high half, state in the low
	slots  []uint32 // open-addressed positions in pairs, plus one
}

func (r *rounds) pair(id uint32) uint64 {
	if id < r.states {
		return uint64(id)
	}
	return r.pairs[id-r.states]
}

func (r *rounds) stateOf(id uint32) uint32 { return uint32(r.pair(id)) }

func (r *rounds) edges(id uint32) ([]Edge, uint64, error) {
	out, enabled, err := r.Edges(r.stateOf(id))
	if err != nil {
		return nil, 0, err
	}
	awaited, weight := r.pair(id)>>32, uint32(0)
	if awaited == 0 {
		awaited, weight = enabled, 1
	}
	for i := range out {
		e := &out[i]
		e.Weight = weight
		if schedule.StillAwaited(awaited, e.Movers, ^uint64(0)) == 0 {
			continue // whatever is enabled after it
		}
		after, err := r.EnabledAfter(i)
		if err != nil {
			return nil, 0, err
		}
		if still := schedule.StillAwaited(awaited, e.Movers, after); still != 0 {
			e.To, err = r.number(still<<32 | uint64(e.To))
			if err != nil {
				return nil, 0, err
			}
		}
	}
	return out, enabled, nil
}

func (r *rounds) slot(pair uint64) *uint32 {
	mask := uint64(len(r.slots) - 1)
	at := (pair ^ pair>>29) * 0x9e3779b97f4a7c15 >> 31 & mask
	for r.slots[at] != 0 && r.pairs[r.slots[at]-1] != pair {
		at = (at + 1) & mask
	}
	return &r.slots[at]
}

func (r *rounds) number(pair uint64) (_ uint32, err error) {
	budget := r.budget
	if 2*len(r.pairs) >= len(r.slots) {
		if len(r.pairs) >= 1<<30 {
			return 0, fmt.Errorf("%w: it takes at most 2^30 pairs of a state and a round", engine.ErrLimit)
		}
		size := max(2*len(r.slots), 64)
		mem.Free(budget, r.slots)
		if r.slots, err = mem.Make[uint32](budget, size); err != nil {
			return 0, err
		}
		for i, old := range r.pairs {
			*r.slot(old) = uint32(i + 1)
		}
	}
	slot := r.slot(pair)
	if *slot == 0 {
		if err := mem.Push(budget, &r.pairs, pair); err != nil {
			return 0, err
		}
		*slot = uint32(len(r.pairs))
	}
	return r.states + *slot - 1, nil
}

func (r *rounds) free() {
	mem.Free(r.budget, r.pairs)
	mem.Free(r.budget, r.slots)
}
