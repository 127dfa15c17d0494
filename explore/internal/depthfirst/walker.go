package depthfirst

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/statestore"
)

// A walker is one worker's depth-first search. With an Index, it knows a state by
// its number alone, which stands where the rank would.
type walker struct {
	*survey.Worker
	search   *Search
	cells    statestore.Dense
	goal     []uint8
	greatest uint32 // of the cells that it has swept

	usesViews bool // the view caches may tell a state's steps
	tosses    bool
	state     []uint64 // the loaded one
	numbered  mem.Scratch[moves.Ranked]

	frames  mem.Scratch[frame]
	pending mem.Scratch[moves.Ranked] // the successors that had no value when they were listed
	deepest int                       // the depth at which the frames are next searched for a cycle
	visits  uint32                    // since the context was last asked
}

type frame struct {
	rank    uint64
	pending int    // where its successors start
	best    uint32 // the greatest cell among those that are done
}

func newWalker(s *Search, v *survey.Worker) *walker {
	return &walker{
		Worker: v, search: s, cells: s.cells, goal: s.Goal, state: make([]uint64, v.Layout.Words),
		usesViews: s.Index == nil && (v.HasPlainSteps() || s.BySingleMoves && v.HasPlainMoves()),
		tosses:    v.Sys.Protocol().Randomized,
	}
}

func (w *walker) free() {
	w.frames.Free(w.Budget)
	w.pending.Free(w.Budget)
	w.numbered.Free(w.Budget)
}

// sweep fills the cells from..to-1, unless some worker meets a cycle.
func (w *walker) sweep(from, to uint64) (err error) {
	var state [1]uint64
	var fields []packed.Field
	if w.search.Index == nil {
		state[0], fields = w.Layout.Unrank(from), w.Layout.Fields
	}
	counted := w.search.From
	for rank := from; rank < to; rank++ {
		value := w.cells.Get(rank)
		if counted != nil && counted[rank] == 0 {
			value = 0
		} else if value == 0 {
			if w.search.cyclic.Load() {
				return nil
			}
			if value, err = w.descend(moves.Ranked{Rank: rank, State: state[0]}); err != nil {
				return err
			}
		}
		w.greatest = max(w.greatest, value)
		packed.Increment(state[:], fields)
	}
	return nil
}

// descend fills the cell of a state, and of all that it leads to.
// It returns 0 if it has met a cycle.
func (w *walker) descend(at moves.Ranked) (uint32, error) {
	w.frames.Items, w.pending.Items = w.frames.Items[:0], w.pending.Items[:0]
	for {
		top := frame{rank: at.Rank, pending: len(w.pending.Items)}
		top.best = w.expand(at)
		if err := w.Overdue(); err != nil {
			return 0, err
		}
		// Find the next state to expand, closing frames on the way.
		for {
			if last := len(w.pending.Items) - 1; last >= top.pending {
				at, w.pending.Items = w.pending.Items[last], w.pending.Items[:last]
				value := w.cells.Get(at.Rank)
				if value == 0 {
					break
				}
				top.best = max(top.best, value)
				continue
			}
			if top.best == w.cells.Most() {
				return 0, errNarrow
			}
			value := top.best + 1
			w.cells.Set(top.rank, value)
			last := len(w.frames.Items) - 1
			if last < 0 {
				return value, nil
			}
			top, w.frames.Items = w.frames.Items[last], w.frames.Items[:last]
			top.best = max(top.best, value)
		}
		if goOn, err := w.push(top); !goOn {
			return 0, err
		}
	}
}

// push goes one step deeper, and says whether the search is to go on.
func (w *walker) push(f frame) (goOn bool, err error) {
	depth := len(w.frames.Items) + 1
	if err := w.frames.Reserve(w.Budget, depth); err != nil {
		return false, err
	}
	w.frames.Items = append(w.frames.Items, f)
	w.visits++
	switch {
	case depth > w.deepest:
		err = w.lookForCycle()
	case w.visits%moves.MuchEffort == 0: // the view caches take no effort that the table would count
		err = w.Look()
	default:
		return true, nil
	}
	return err == nil && !w.search.cyclic.Load(), err
}

// lookForCycle stands in for marks on the stack, which workers could not share. A
// search that enters a cycle goes round it for ever, so it is enough to look
// for a repeated state whenever the stack has doubled.
func (w *walker) lookForCycle() error {
	frames := w.frames.Items
	w.deepest = 2 * len(frames) // from the first, since each frame may list very many successors
	var ranks mem.Scratch[uint64]
	if err := ranks.Reserve(w.Budget, len(frames)); err != nil {
		return err
	}
	defer ranks.Free(w.Budget)
	for _, f := range frames {
		ranks.Items = append(ranks.Items, f.rank)
	}
	slices.Sort(ranks.Items)
	if len(slices.Compact(ranks.Items)) < len(frames) {
		w.search.cyclic.Store(true)
	}
	return nil
}
