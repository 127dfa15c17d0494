package invariants

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants/internal/playbook"
	"github.com/stabcheck/stabcheck/model"
)

// Play makes the steps that a schedule names, from where a simulation would start, and returns them as a [Played] trace.
// If they end in a deadlock, without having converged, it is a counterexample instead.
//
// Spaces separate the steps, and "+" the moves of one step, as in "0 1+2 3". A move is a node's name. If
// the node has several, add ":ACTION", then "@NEIGHBOUR" for a read or an interaction, then "#N" for the Nth
// choice or outcome. An error lists the moves that were possible.
func Play(ctx context.Context, sys *model.System, o explore.Simulation, schedule string) (*Trace, error) {
	sys, err := underAssumed(sys, o)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(o.From, "faults:") {
		return nil, errors.New("a schedule does not go with faults, which are random; name its start with --start")
	}
	o.MaxMoves = 0
	path, daemon, err := explore.Retrace(ctx, sys, o, 0)
	if err != nil {
		return nil, err
	}
	player, err := playbook.NewPlayer(sys, daemon)
	if err != nil {
		return nil, err
	}
	for i, text := range strings.Fields(schedule) {
		step, err := player.Step(path.Steps[i].Config, text)
		if err != nil {
			return nil, fmt.Errorf("--schedule: step %d, %q: %w\n  in the configuration %s", i+1, text, err, path.Steps[i].Config)
		}
		path.Steps = append(path.Steps, step)
	}
	ending, err := markLegitimate(sys, path)
	if err != nil {
		return nil, err
	}
	played := finding{"schedule", Played, "After " + words.Plural(len(path.Steps)-1, "step") + ", " + ending + "."}
	t, err := tracePath(ctx, sys, subjectOf(sys, daemon, model.Unfair), path, played)
	if err != nil {
		return nil, err
	}
	t.From = startsOf(o, 0)
	isStuck := len(t.States[len(t.States)-1].Enabled) == 0
	if isStuck && !slices.ContainsFunc(t.States, func(s State) bool { return s.Legitimate }) {
		t.Property, t.Kind, t.Summary = deadlocked.property, deadlocked.kind, deadlocked.summary
	}
	return t, replaySteps(ctx, sys, t)
}

// markLegitimate marks the steps that are known to be, and says in words how the last stands. Where
// legitimacy is the largest closed set within the predicate, only an execution's end is known to be in it.
func markLegitimate(sys *model.System, path *explore.Path) (ending string, err error) {
	eval, p := sys.NewEvaluator(), sys.Protocol()
	for i, step := range path.Steps {
		holds, err := eval.Satisfies("legitimacy", step.Config, p.Legitimate)
		if err != nil {
			return "", err
		}
		isTerminal, err := eval.Satisfies("legitimacy", step.Config, model.Enabled(0))
		if err != nil {
			return "", err
		}
		path.Steps[i].Legitimate = holds && (isTerminal || !p.Eventually)
		switch {
		case path.Steps[i].Legitimate:
			ending = "the configuration is legitimate"
		case holds:
			ending = "the predicate holds, though it may not stay so"
		default:
			ending = "the configuration is not legitimate"
		}
		if isTerminal {
			ending += ", and no node is enabled"
		}
	}
	return ending, nil
}
