package explore

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/statestore"
)

const (
	stretch = 1 << 15 // the ranks that a worker takes at once
	epoch   = 2 * time.Second
)

// errNarrow says that a path is too long for the cells.
var errNarrow = errors.New("a path to legitimacy has more than 2^32 steps, which is past the limit")

// sweep is the dense path. The workers visit the ranks in order, and from each
// run a depth-first search that leaves in every state's cell one more than its
// longest way to legitimacy. Two workers may do one state at once, and then
// agree. The cells are only a cache, so a checkpoint need not hold them.
func (s *Search) sweep(ctx context.Context) (err error) {
	size := s.sys.Size().Uint64()
	saved := &s.saved
	if s.distances, err = statestore.NewDense(s.budget, size, saved.CellBits); err != nil {
		return err
	}
	for saved.Rank < size {
		switch err := s.sweepEpoch(ctx, size); {
		case errors.Is(err, errNarrow) && saved.CellBits < 32:
			saved.CellBits *= 2
			s.distances.Free(s.budget)
			s.workers = nil // with the counts of the abandoned epoch
			err := s.sweep(ctx)
			if _, tight := errors.AsType[*mem.Exceeded](err); tight && s.saved.Dense && s.options.Store == "auto" {
				return s.restart(ctx)
			}
			return err
		case err != nil:
			return err
		}
		if err := s.pause(ctx); err != nil {
			return err
		}
	}
	saved.Phase, saved.Tally.Acyclic = surveyed, !saved.Cyclic && !s.sys.Protocol().Eventually
	return nil
}

// sweepEpoch sweeps for a short while. If it fails, s.saved is as it was.
func (s *Search) sweepEpoch(ctx context.Context, size uint64) error {
	var next atomic.Uint64
	var cyclic, failed atomic.Bool
	next.Store(s.saved.Rank)
	cyclic.Store(s.saved.Cyclic || s.sys.Protocol().Eventually)
	longest := make([]uint32, s.options.Workers)
	end := time.Now().Add(epoch)
	err := s.parallel((size-s.saved.Rank)/64, func(i int, v *surveyor) error {
		d := &descent{surveyor: v, cells: s.distances, budget: s.budget, ctx: ctx, cyclic: &cyclic}
		defer d.release()
		for more := true; more; more = !failed.Load() && ctx.Err() == nil && time.Now().Before(end) && !s.saveIsDue() {
			from := next.Add(stretch) - stretch
			if from >= size {
				break
			}
			if err := d.sweep(from, min(from+stretch, size)); err != nil || v.err != nil {
				failed.Store(true)
				return err
			}
			s.options.Progress(Progress{Phase: string(exploring), Done: from, Total: size, Unit: "states"})
		}
		longest[i] = d.longest
		return nil
	})
	if err != nil {
		return err
	}
	s.absorb()
	s.saved.Rank, s.saved.Cyclic = min(next.Load(), size), cyclic.Load()
	s.saved.Tally.Longest = max(s.saved.Tally.Longest, int(slices.Max(longest))-1)
	return nil
}

// ranks numbers the states of the dense path.
type ranks struct {
	layout *layout
	size   uint32
	cells  statestore.Dense
}

func (r *ranks) Len() uint32                        { return r.size }
func (r *ranks) Find(state []uint64) (uint32, bool) { return uint32(r.layout.rank(state)), true }
func (r *ranks) Depth(uint32) int                   { return 0 }
func (r *ranks) Left(id uint32) bool                { return r.cells.Get(uint64(id)) == 0 }
func (r *ranks) Close()                             {}
func (r *ranks) State(id uint32, buf []uint64) []uint64 {
	return append(buf, r.layout.unrank(uint64(id)))
}
