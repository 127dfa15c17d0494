package bfs

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/statestore"
)

// Stem returns a shortest way from a start to a witness's state, by walking back.
// No state records its predecessor: each is found again, as the least one in the
// level before.
func (s *Search) Stem(ctx context.Context, w *engine.Witness) ([]moves.Hop, error) {
	// No one is shown the way through an abstraction, so any will do there.
	if s.saved.Reduced && !s.pool.Options.Abstract {
		return nil, ErrNeedsEveryStep
	}
	const tracing = "tracing"
	s.pool.Begin(ctx, tracing, 0)
	hops := make([]moves.Hop, w.Depth+1)
	hops[w.Depth].State = w.State
	for depth := w.Depth - 1; depth >= 0; depth-- {
		s.pool.Options.Progress(engine.Progress{Phase: tracing, Done: uint64(w.Depth - depth), Total: uint64(w.Depth), Unit: "steps"})
		before, err := s.predecessor(ctx, statestore.Level{Depth: depth}, hops[depth+1].State)
		if err != nil {
			return nil, err
		}
		hops[depth].State, hops[depth+1].Movers = before.State, before.Movers
	}
	return hops, nil
}

func (s *Search) predecessor(ctx context.Context, level statestore.Level, target []uint64) (*engine.Witness, error) {
	found := make([]*engine.Witness, s.pool.Options.Workers)
	var parts atomic.Int32
	err := s.pool.Run(s.set.Size(level), func(i int, v *survey.Worker) error {
		for {
			part := int(parts.Add(1)) - 1
			if part >= statestore.Parts {
				return nil
			}
			if err := s.eachState(ctx, part, level, func(state []uint64) { v.KeepIfLeadsTo(&found[i], state, target) }); err != nil {
				return err
			}
		}
	})
	least := survey.Nearest(found)
	if err == nil && least == nil {
		err = engine.ErrNoPath
	}
	return least, err
}

// eachState calls f with the states that a level has in a partition.
func (s *Search) eachState(ctx context.Context, part int, level statestore.Level, f func(state []uint64)) (err error) {
	var states []uint64
	for offset := 0; ; offset += len(states) / s.pool.Layout.Words {
		if states, err = s.set.Read(part, level, offset, states[:0]); err != nil || len(states) == 0 {
			return err
		}
		for state := range slices.Chunk(states, s.pool.Layout.Words) {
			if err := ctx.Err(); err != nil {
				return err
			}
			f(state)
		}
	}
}
