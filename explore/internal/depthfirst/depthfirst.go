// Package depthfirst finds the longest way from some states to a goal, or a cycle.
//
// The workers sweep the states' numbers, and from each run a depth-first search
// that leaves in every state's cell one more than its longest way. Two workers may
// do one state at once, and then agree, so they need no locks. The cells are only a
// cache, so a checkpoint need not hold them. Where there is no cycle, they also give
// an order in which to work out the moves and the rounds.
package depthfirst

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/statestore"
)

// An Index numbers some states, among which are all their successors. Goroutines may share it.
type Index interface {
	Find(state []uint64) (id uint32, ok bool)
	State(id uint32, buf []uint64) []uint64
}

// A Search measures the ways to one goal. It must be freed.
type Search struct {
	Pool  *survey.Pool
	Phase string
	// The states are numbered from 0 to Size, by an Index or else by rank.
	Size  uint64
	Index Index
	// Goal is not 0 at the numbers of the goal. If it is nil, that is the legitimate states.
	Goal []uint8
	// From is not 0 at the numbers from which the ways count. If it is nil, all do.
	From []uint8
	// BySingleMoves says that the goal is closed, and that every step is some single moves in a row. The
	// longest ways and the cycles are then among those that move one node at a time. It goes with no Index.
	BySingleMoves bool
	// Found is how far the search has come, and Saver, if set, keeps that.
	Found *Findings
	Saver survey.Saver

	cells   statestore.Dense
	walkers []*walker
	cyclic  atomic.Bool
	stuck   atomic.Bool
}

// Findings are about the ways from the numbers before Done.
type Findings struct {
	Done     uint64 `json:"done"`
	CellBits int    `json:"cell_bits"`
	// Cyclic says that one of them enters a cycle. The search then ends, and the
	// fields below mean nothing.
	Cyclic bool `json:"cyclic"`
	// Stuck says that one of them can end short of the goal.
	Stuck   bool `json:"stuck"`
	Longest int  `json:"longest"`
}

const fewestBits, mostBits = 8, 32

// errNarrow says that a way is too long for the cells.
var errNarrow = errors.New("an execution has more than 2^32 steps, which is past the limit")

// ErrOutgrown is wrapped by the error of a search whose cells had to widen, and then did not fit.
var ErrOutgrown = errors.New("the dense store needs wider cells")

// Run finishes the findings.
func (s *Search) Run(ctx context.Context) (err error) {
	s.Found.CellBits = max(s.Found.CellBits, fewestBits)
	for {
		s.Free()
		s.cells, err = statestore.NewDense(s.Pool.Budget, s.Size, s.Found.CellBits)
		if _, isTight := errors.AsType[*mem.Exceeded](err); isTight && s.Found.CellBits > fewestBits {
			return fmt.Errorf("%w: %w", ErrOutgrown, err)
		}
		if err != nil || s.Found.Cyclic {
			return err
		}
		err = s.sweep(ctx)
		if !errors.Is(err, errNarrow) || s.Found.CellBits == mostBits {
			return err
		}
		s.Found.CellBits *= 2
	}
}

func (s *Search) sweep(ctx context.Context) error {
	s.walkers = make([]*walker, s.Pool.Options.Workers)
	defer s.freeWalkers()
	return s.Pool.Sweep(ctx, survey.Sweep{
		Phase: s.Phase, Size: s.Size, Done: &s.Found.Done, Saver: s.Saver,
		Visit: func(i int, v *survey.Worker, from, to uint64) error {
			if s.walkers[i] == nil {
				s.walkers[i] = newWalker(s, v)
			}
			return s.walkers[i].sweep(from, to)
		},
		Commit: s.commit,
	})
}

func (s *Search) commit() (goOn bool) {
	found := s.Found
	found.Cyclic = s.cyclic.Load()
	found.Stuck = found.Stuck || s.stuck.Load()
	for _, w := range s.walkers {
		if w != nil {
			found.Longest = max(found.Longest, int(w.greatest)-1)
		}
	}
	return !found.Cyclic
}

func (s *Search) freeWalkers() {
	for _, w := range s.walkers {
		if w != nil {
			w.free()
		}
	}
	s.walkers = nil
}

// MayLoop is true at least of every state from which a way enters a cycle.
func (s *Search) MayLoop(id uint32) bool { return s.cells.Get(uint64(id)) == 0 }

// Ends marks, as From does, some state of every cycle, and every state that has no step. It leaves out
// only those that are known to be on their way to the goal or to such a state. The budget pays for the marks.
func (s *Search) Ends() ([]uint8, error) {
	marks, err := mem.Make[uint8](s.Pool.Budget, int(s.Size))
	for id := range marks {
		if s.cells.Get(uint64(id)) <= 1 {
			marks[id] = 1
		}
	}
	return marks, err
}

// Free returns the cells to the budget.
func (s *Search) Free() { s.cells.Free(s.Pool.Budget) }
