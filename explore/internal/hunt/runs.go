package hunt

import (
	"context"
	"errors"

	"github.com/stabcheck/stabcheck/explore/internal/draw"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/execution"
)

const (
	// mostValues bounds the memory of one execution: its steps, times the values of a configuration.
	mostValues = 1 << 21
	// leastSteps is allowed on the largest network.
	leastSteps = 16
	// From pass to pass there are twice as many runs, each twice as long, but only so often.
	mostDoublings = 4
)

// runLength is how many steps a run of this pass may take.
func (h *hunter) runLength() int {
	const stepsPerNode, stepsAtLeast = 4, 64
	steps := (stepsPerNode*h.nodes + stepsAtLeast) << min(h.pass, mostDoublings)
	if h.Depth > 0 {
		steps = min(steps, h.Depth+1)
	}
	return min(steps, h.mostSteps)
}

// makeRuns tries each tactic, from random starts.
func (h *hunter) makeRuns(ctx context.Context) (*witness, error) {
	h.Progress(engine.Progress{Phase: "making hostile runs"})
	for made := range len(execution.Tactics) << min(h.pass, mostDoublings) {
		turn := h.Runs % len(execution.Tactics)
		start, err := h.nextStart(ctx, turn)
		if start == nil {
			return nil, err
		}
		h.Runs++
		w, unfinished, err := h.run(ctx, execution.Execution{start}, execution.Tactics[turn], h.runLength())
		if w != nil || err != nil {
			return w, err
		}
		isLate := ctx.Err() != nil
		delete(h.unfinished, turn)
		if h.startsAnywhere && (isLate || h.runLength() == h.mostSteps) {
			h.unfinished[turn] = unfinished
		}
		if isLate && made == 0 {
			return nil, ctx.Err() // the slice is too short for one run
		} else if isLate {
			break
		}
	}
	return nil, nil
}

// nextStart draws a start, or returns nil if chance finds none. But a run that was too long to keep
// goes on from where it was, since that is a start too.
func (h *hunter) nextStart(ctx context.Context, turn int) (*execution.State, error) {
	if s := h.unfinished[turn]; s != nil {
		return s, nil
	}
	_, c, err := draw.Start(ctx, h.sys, h.random)
	if errors.Is(err, draw.ErrNotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	h.hasStart = true
	return h.stepper.Begin(c)
}

// run continues an execution, and judges it by every question. If it was cut off before it had converged, it returns where.
func (h *hunter) run(ctx context.Context, e execution.Execution, t execution.Tactic, steps int) (*witness, *execution.State, error) {
	e, isEndless, err := h.stepper.Continue(ctx, e, t, h.random, steps)
	if err != nil {
		return nil, nil, err
	}
	if err := h.measure(e); err != nil {
		return nil, nil, err
	}
	w, err := h.examine(ctx, e, h.questions)
	if w != nil || err != nil || !isEndless {
		return w, nil, err
	}
	isLegitimate, err := h.stepper.Satisfies("legitimacy", e.Last(), &h.sys.Protocol().Legitimate)
	if isLegitimate || err != nil {
		return nil, nil, err
	}
	return nil, e.Last(), nil
}
