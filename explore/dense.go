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
			return s.sweep(ctx)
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

// A descent is one worker's depth-first search.
type descent struct {
	*surveyor
	cells   statestore.Dense
	budget  *mem.Budget
	ctx     context.Context
	cyclic  *atomic.Bool // once it is set, the sweep only counts
	longest uint32       // the greatest cell of a swept rank

	frames   []frame
	pending  []ranked // the successors that had no value when they were listed
	buffer   []ranked
	deepest  int // the depth at which the frames are next searched for a cycle
	reserved int64
	work     int
}

// A ranked state is known both ways, since each is slow to get from the other.
type ranked struct{ rank, state uint64 }

type frame struct {
	rank    uint64
	pending int    // where its successors start
	best    uint32 // the greatest cell among those that are done
}

func (d *descent) sweep(from, to uint64) error {
	state := []uint64{d.layout.unrank(from)}
	for rank := from; rank < to; rank++ {
		legitimate := d.visit(state, 0)
		value := d.cells.Get(rank)
		if value == 0 && !d.cyclic.Load() {
			var err error
			if value, err = d.descend(ranked{rank, state[0]}, legitimate); err != nil {
				return err
			}
		}
		d.longest = max(d.longest, value)
		increment(state, d.layout.fields)
	}
	return nil
}

// descend fills the cell of the loaded state, and of all that it leads to.
// It returns 0 if it has met a cycle.
func (d *descent) descend(at ranked, legitimate bool) (uint32, error) {
	d.frames, d.pending = d.frames[:0], d.pending[:0]
	var state [1]uint64
	for {
		top := frame{rank: at.rank, pending: len(d.pending)}
		if !legitimate {
			top.best = d.list(at)
		}
		// Find the next state to load, closing frames on the way.
		for {
			if last := len(d.pending) - 1; last >= top.pending {
				at, d.pending = d.pending[last], d.pending[:last]
				value := d.cells.Get(at.rank)
				if value == 0 {
					break
				}
				top.best = max(top.best, value)
				continue
			}
			if top.best == d.cells.Most() {
				return 0, errNarrow
			}
			value := top.best + 1
			d.cells.Set(top.rank, value)
			if len(d.frames) == 0 {
				return value, nil
			}
			top, d.frames = d.frames[len(d.frames)-1], d.frames[:len(d.frames)-1]
			top.best = max(top.best, value)
		}
		d.frames = append(d.frames, top)
		if d.work++; len(d.frames) > d.deepest || d.work%(1<<20) == 0 {
			if err := d.look(); err != nil || d.cyclic.Load() {
				return 0, err
			}
		}
		state[0] = at.state
		d.load(state[:], 0)
		legitimate = d.legitimate.holds(state[:], len(d.active))
	}
}

// list adds the loaded state's unfinished successors to d.pending, and returns
// the greatest cell of the others.
func (d *descent) list(at ranked) (best uint32) {
	var choices []ranked
	if d.central {
		choices = d.singles(at)
	} else {
		choices = d.subsets(at)
	}
	cells, n := d.cells, len(d.pending)
	pending := slices.Grow(d.pending, len(choices))[:n+len(choices)]
	for _, c := range choices {
		value := cells.Get(c.rank)
		pending[n], best = c, max(best, value)
		n += int(1 - min(value, 1)) // a branch here could not be predicted
	}
	d.pending = pending[:n]
	return best
}

// from returns the change of rank that the move makes in a state.
func (m *move) from(state uint64) uint64 {
	delta := m.delta
	for _, f := range m.unread {
		delta -= state & f.mask() >> f.shift * f.weight
	}
	return delta
}

func (d *descent) singles(at ranked) []ranked {
	if len(d.buffer) < d.moves {
		d.buffer = make([]ranked, 2*d.moves)
	}
	choices, n := d.buffer, 0
	for _, o := range d.active {
		for i := range o.moves {
			m := &o.moves[i]
			choices[n] = ranked{at.rank + m.from(at.state), at.state&m.keep | m.set}
			n++
		}
	}
	return choices[:n]
}

// subsets is successors, for states that are also known by their ranks.
func (d *descent) subsets(at ranked) []ranked {
	if need := d.listed(); len(d.buffer) < need {
		d.buffer = make([]ranked, 2*need)
	}
	choices := d.buffer
	choices[0] = at
	from, to, end := 0, 1, 1
	for _, o := range d.active {
		for i := range o.moves {
			m := &o.moves[i]
			delta, keep, set, added := m.from(at.state), m.keep, m.set, choices[end:][:to-from]
			for j, c := range choices[from:to] {
				added[j] = ranked{c.rank + delta, c.state&keep | set}
			}
			end += to - from
		}
		if d.forced(o) {
			from = to
		}
		to = end
	}
	return choices[max(from, 1):end]
}

// look stands in for marks on the stack, which workers could not share. A
// descent that enters a cycle goes round it for ever, so it is enough to look
// for a repeated state whenever the stack has doubled.
func (d *descent) look() error {
	if len(d.frames) <= d.deepest {
		return d.ctx.Err()
	}
	d.deepest = max(2*len(d.frames), 32)
	d.release()
	need := int64(2 * (32*len(d.frames) + 16*len(d.pending)))
	if err := d.budget.Reserve(need); err != nil {
		return err
	}
	d.reserved = need
	ranks := make([]uint64, len(d.frames))
	for i, f := range d.frames {
		ranks[i] = f.rank
	}
	slices.Sort(ranks)
	if len(slices.Compact(ranks)) < len(d.frames) {
		d.cyclic.Store(true)
	}
	return nil
}

func (d *descent) release() {
	d.budget.Release(d.reserved)
	d.reserved = 0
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
