package invariants

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/invariants/internal/replay"
	"github.com/stabcheck/stabcheck/model"
)

// These bound the values, over all its states, of a trace that is made of a run.
const (
	mostTraced  = 1 << 21
	mostOffered = 1 << 17 // if it is no counterexample
)

// mostLeading is how many steps to a deadlock or a loop are shown where the trace could as well begin there.
const mostLeading = 50

func valuesIn(sys *model.System, states int) int {
	return states * sys.Network().Nodes() * max(len(sys.Vars()), 1)
}

// underAssumed puts a system under a simulation's atomicity.
func underAssumed(sys *model.System, o explore.Simulation) (*model.System, error) {
	if sys.Atomicity() != model.Composite {
		return sys.Under(o.Atomicity)
	}
	return sys.Under(cmp.Or(o.Atomicity, sys.Protocol().Assumes.Atomicity))
}

// startsOf returns the From of a simulated trace. What faults leave is one of all the starts.
func startsOf(o explore.Simulation, first int) string {
	if o.From == "initial" && first == 0 {
		return o.From
	}
	return "all"
}

// TraceRun returns the counterexample to convergence that a simulated run has met: its deadlock or its loop.
// It returns nil if the run has met neither, if the loop is unfair and the protocol assumes fairness, or if it is too large to show.
func TraceRun(ctx context.Context, sys *model.System, o explore.Simulation, run explore.Run) (*Trace, error) {
	sys, err := underAssumed(sys, o)
	if err != nil || run.Ending != explore.Deadlocked && run.Ending != explore.Looped {
		return nil, err
	}
	run.Steps = min(run.Steps, run.Moves) // a trace has no null steps
	first, mayBeginLate := 0, sys.Starts().IsEmpty()
	isLong := run.Steps-run.LoopSteps > mostLeading && cmp.Or(o.From, "all") == "all"
	if mayBeginLate && (isLong || valuesIn(sys, run.Steps) > mostTraced) {
		first = run.Steps - run.LoopSteps
	}
	if valuesIn(sys, run.Steps-first) > mostTraced {
		return nil, nil
	}
	path, daemon, err := explore.Retrace(ctx, sys, o, first)
	if err != nil {
		return nil, err
	}
	fairness := cmp.Or(sys.Protocol().Assumes.Fairness, model.Unfair)
	t, err := newTrace(sys, subjectOf(sys, daemon, fairness), path)
	if err != nil {
		return nil, err
	}
	t.Property, t.Kind, t.Summary, t.From = claims.Convergence, Deadlock, deadlocked.summary, startsOf(o, first)
	if t.Loop != nil {
		t.Kind, t.Summary = Lasso, "Livelock: "+describeLoop(path, fairness)+", and no configuration on it is legitimate."
	}
	t.explainEnd()
	if first > 0 {
		t.Summary += fmt.Sprintf(" The run with the seed %d is here after %d steps.", o.Seed, first)
	}
	switch err := replaySteps(ctx, sys, t); {
	case errors.Is(err, replay.ErrUnfair):
		return nil, nil
	case err != nil:
		return nil, fault.Internal(fmt.Errorf("a simulated run does not replay; is the protocol pure? %w", err))
	}
	return t, nil
}

// tracePath writes out an execution from a start, and replays it.
func tracePath(ctx context.Context, sys *model.System, subject Subject, path *explore.Path, f finding) (*Trace, error) {
	t, err := newTrace(sys, subject, path)
	if err != nil {
		return nil, err
	}
	t.Property, t.Kind, t.Summary, t.From = f.property, f.kind, f.summary, "all"
	if err := replaySteps(ctx, sys, t); err != nil {
		return nil, fault.Internal(fmt.Errorf("an execution does not replay; is the protocol pure? %w", err))
	}
	return t, nil
}
