package explicit

import (
	"context"
	"fmt"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
)

// PathTo is as [engine.Engine] says.
func (s *Search) PathTo(ctx context.Context, w *engine.Witness) (*engine.Path, error) {
	hops, err := s.stem(ctx, w)
	if err != nil {
		return nil, err
	}
	if w.Next != nil {
		hops = append(hops, moves.Hop{State: w.Next, Movers: w.Movers})
	}
	return s.path(ctx, hops)
}

// stem returns a shortest way to a witness's state.
func (s *Search) stem(ctx context.Context, w *engine.Witness) ([]moves.Hop, error) {
	switch {
	case w.Depth == 0:
		return []moves.Hop{{State: w.State}}, nil
	case w.Depth == engine.UnknownDepth || s.bfs == nil || s.broken != nil && s.saved.Levels.Reduced:
		return nil, fmt.Errorf("%w: only a search with every step can trace the way", engine.ErrLimit)
	}
	return s.bfs.Stem(ctx, w)
}

// path unpacks hops, and works out which action each mover fired.
func (s *Search) path(ctx context.Context, hops []moves.Hop) (*engine.Path, error) {
	if s.Sys.Protocol().Eventually && s.Options.Omit == engine.OmitSurvey && s.closed == nil {
		if _, err := s.findClosedSet(ctx); err != nil {
			return nil, err
		}
	}
	path := &engine.Path{Loop: engine.NoLoop}
	table := s.Worker(0).Table
	for i, h := range hops {
		step := engine.Step{Config: s.Layout.Unpack(h.State, s.Sys.NewConfig())}
		if i > 0 {
			step.Movers = table.Movers(hops[i-1].State, h)
		}
		table.Load(h.State, 0)
		step.Legitimate = s.isLegitimate(table, h.State)
		path.Steps = append(path.Steps, step)
	}
	return path, table.Failure()
}

// isLegitimate is asked about a table's loaded state. Before an Eventually protocol's
// closed set is known the only paths are those to a deadlock, which lie outside it.
func (s *Search) isLegitimate(table *moves.Table, state []uint64) bool {
	if !s.Sys.Protocol().Eventually {
		return table.Legitimacy.Holds(state, len(table.Active))
	}
	if s.closed == nil {
		return false
	}
	id, _ := s.graph.Find(state)
	return s.closed.has(id)
}
