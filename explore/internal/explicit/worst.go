package explicit

import (
	"context"
	"errors"
	"fmt"

	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/depthfirst"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// Worst is as [engine.Answer] says.
func (a *answer) Worst(ctx context.Context, measure engine.Measure, withPath bool) (int, *engine.Path, error) {
	isSteps := measure == engine.Steps || measure == engine.Moves && a.Daemon.MovesOne()
	if isSteps && !withPath {
		worst, err := a.worstSteps(ctx)
		return worst, nil, err
	}
	if err := admitsRounds(a.Sys); err != nil && measure == engine.Rounds {
		return 0, nil, fmt.Errorf("%w: %w", engine.ErrLimit, err)
	}
	var walk cycles.Walk
	path, err := a.withEveryStep(ctx, func() (_ *engine.Path, err error) {
		walk, err = a.longest(ctx, measure, withPath)
		if err != nil || walk.Start == cycles.None {
			return nil, err
		}
		return a.pathFrom(walk.Start, nil, walk.Edges)
	})
	return walk.Length, path, err
}

// longest has all the workers measure each state, if there is no cycle and they have room. Otherwise one walks the components.
func (a *answer) longest(ctx context.Context, measure engine.Measure, withEdges bool) (cycles.Walk, error) {
	phase := "measuring " + string(measure)
	if measure == engine.Moves && a.Daemon.MovesOne() {
		measure = engine.Steps
	}
	known, err := a.measureEach(ctx, phase, measure)
	if _, isTight := errors.AsType[*mem.Exceeded](err); err != nil && !isTight {
		return cycles.Walk{}, err
	}
	if known != nil {
		defer known.Free()
	}
	g, err := a.begin(ctx, phase, false)
	if err != nil {
		return cycles.Walk{}, err
	}
	asked := cycles.Measuring{Measure: measure, IsStart: a.begins, Known: known, WithEdges: withEdges}
	return cycles.Longest(ctx, a.Budget, g.within(a.isShort), asked)
}

// measureEach returns nil if there is a cycle.
func (a *answer) measureEach(ctx context.Context, phase string, measure engine.Measure) (depthfirst.Lengths, error) {
	if a.isSurveyed() && a.saved.Dense {
		if worst, err := a.measure(ctx); worst == engine.Unbounded || err != nil {
			return nil, err
		}
	}
	search := a.cells
	if !a.isSurveyed() || search == nil {
		var err error
		if search, err = a.searchDepthFirst(ctx, phase); err != nil {
			return nil, err
		}
		defer search.Free()
	}
	if search.Found.Cyclic {
		return nil, nil
	}
	return search.Measure(ctx, a.phase(phase), measure)
}

// searchDepthFirst finds the steps from each state to the goal. Unless that fails, the result must be freed.
func (a *answer) searchDepthFirst(ctx context.Context, purpose string) (*depthfirst.Search, error) {
	g, err := a.begin(ctx, purpose, false)
	if err != nil {
		return nil, err
	}
	search := &depthfirst.Search{
		Pool: a.Pool, Phase: g.progress.Phase, Size: uint64(g.Len()), Goal: a.goal, From: a.given, Found: new(depthfirst.Findings),
	}
	if !a.saved.Dense {
		search.Index = g.numbering
	}
	// Only a cycle or a dead end matters then, and the search for legitimacy has narrowed down where those can be.
	if a.Recurs && a.cells != nil {
		search.From, err = a.cells.Ends()
		if err != nil {
			return nil, err
		}
		defer a.free(search.From)
	}
	if err := search.Run(ctx); err != nil {
		search.Free()
		return nil, err
	}
	return search, nil
}
