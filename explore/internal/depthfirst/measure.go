package depthfirst

import (
	"context"

	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
)

// Lengths are those of the longest ways from each state to the goal. They must be freed.
type Lengths interface {
	cycles.Lengths
	Free()
}

// Measure follows a Run that has found no cycle. The lengths are right for the states that count, and those that they lead to.
func (s *Search) Measure(ctx context.Context, phase string, measure engine.Measure) (Lengths, error) {
	if err := s.refill(ctx, phase); err != nil {
		return nil, err
	}
	switch measure {
	case engine.Moves:
		return s.moves(ctx, phase)
	case engine.Rounds:
		return s.rounds(ctx, phase)
	}
	return s.steps()
}

// refill makes the cells whole. A search that was resumed, or that had to widen them, has only some.
func (s *Search) refill(ctx context.Context, phase string) error {
	again := &Search{Pool: s.Pool, Phase: phase, Size: s.Size, Index: s.Index, Goal: s.Goal, From: s.From, cells: s.cells}
	again.Found = new(Findings)
	return again.sweep(ctx)
}
