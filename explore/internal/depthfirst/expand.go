package depthfirst

import (
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
)

// expand adds a state's unfinished successors to those pending, and returns the
// greatest cell of the others. A state of the goal has none.
func (w *walker) expand(at moves.Ranked) (best uint32) {
	if w.goal != nil && w.goal[at.Rank] != 0 {
		return 0
	}
	if w.usesViews && !w.IsWide() {
		if best, ok := w.expandFromViews(at); ok {
			return best
		}
	}
	index := w.search.Index
	if index == nil {
		w.state[0] = at.State
		w.LoadRanked(at.Rank, w.state, 0)
	} else {
		w.state = index.State(uint32(at.Rank), w.state[:0])
		w.Load(w.state, 0)
	}
	if w.goal == nil && w.Legitimacy.Holds(w.state, len(w.Active)) {
		return 0
	}
	if w.Sure == 0 {
		w.search.stuck.Store(true)
	}
	switch {
	case w.tosses && w.StaysPut(w.state):
		// Coins often lead straight back, among so many outcomes that listing them would be dear.
		return w.list([]moves.Ranked{at})
	case w.search.BySingleMoves:
		return w.list(w.RankedMoves(at))
	case index == nil:
		return w.list(w.RankedSuccessors(at))
	}
	return w.list(w.numberedSuccessors(index))
}

func (w *walker) numberedSuccessors(index Index) []moves.Ranked {
	states, words := w.Successors(w.state, moves.Detail{}).States, len(w.state)
	w.numbered.Items = w.numbered.Items[:0]
	if err := w.numbered.Reserve(w.Budget, len(states)/words); err != nil {
		w.Halt(err)
		return nil
	}
	for ; len(states) > 0; states = states[words:] {
		id, ok := index.Find(states[:words])
		if !ok {
			w.Halt(engine.ErrMissing)
			return nil
		}
		w.numbered.Items = append(w.numbered.Items, moves.Ranked{Rank: uint64(id)})
	}
	return w.numbered.Items
}

// morePending returns the pending states with room for n more, or nil if the table has halted.
func (w *walker) morePending(n int) []moves.Ranked {
	n += len(w.pending.Items)
	if err := w.pending.Reserve(w.Budget, n); err != nil {
		w.Halt(err)
		return nil
	}
	return w.pending.Items[:n]
}

// list is expand, given the successors.
func (w *walker) list(successors []moves.Ranked) (best uint32) {
	cells, n, pending := w.cells, len(w.pending.Items), w.morePending(len(successors))
	if pending == nil {
		return 0
	}
	for _, next := range successors {
		value := cells.Get(next.Rank)
		best = max(best, value)
		// One that has a value is overwritten by the next. A jump here could not be predicted.
		pending[n] = next
		n += int(1 - min(value, 1))
	}
	w.pending.Items = pending[:n]
	return best
}

// expandFromViews is Load and list in one pass, since where each step is one move,
// loading is most of the work. It does nothing unless every node's view is in its
// cache, with at most one move.
func (w *walker) expandFromViews(at moves.Ranked) (best uint32, ok bool) {
	cells, views, n, pending := w.cells, w.Views, len(w.pending.Items), w.morePending(len(w.Views))
	if pending == nil {
		return 0, false
	}
	enabled := 0
	for node := range views {
		view := views[node].Get(at.State)
		if view == nil || view.Count > 1 {
			return 0, false
		}
		// As in list there is no jump. A node with no move reads as a cell of 0, and adds nothing.
		next, count := moves.Ranked{Rank: at.Rank + view.Delta, State: at.State ^ view.Flip}, int(view.Count)
		value := cells.Get(next.Rank) & -uint32(count)
		best = max(best, value)
		pending[n] = next
		n += count - int(min(value, 1))
		enabled += count
	}
	if w.goal == nil && w.Legitimacy.Holds([]uint64{at.State}, enabled) {
		return 0, true
	}
	if enabled == 0 {
		w.search.stuck.Store(true)
	}
	w.pending.Items = pending[:n]
	return best, true
}
