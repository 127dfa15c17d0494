package scenarios

import (
	"context"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
)

// mostRetraced is how many failed runs are made again in vain before none is shown.
const mostRetraced = 20

// setUp returns the system and the options of a run, by its position among all.
func (s *simulation) setUp(i int) (*model.System, explore.Simulation, error) {
	protocol, spec, seed := s.place(i)
	options := s.Simulation
	options.Seed = seed
	composite, err := s.system(protocol, spec, seed)
	if err != nil {
		return nil, options, err
	}
	sys, err := s.under(composite)
	return sys, options, err
}

// traceFirstFailure returns the first deadlock or livelock that can be shown, or nil.
func (s *simulation) traceFirstFailure(ctx context.Context, runs []Simulated) (*invariants.Trace, error) {
	retraced := 0
	for i, run := range runs {
		if run.Ending != explore.Deadlocked && run.Ending != explore.Looped || retraced == mostRetraced {
			continue
		}
		retraced++
		sys, options, err := s.setUp(i)
		if err != nil {
			return nil, err
		}
		t, err := invariants.TraceRun(ctx, sys, options, run.Run)
		if t != nil || err != nil {
			return t, err
		}
	}
	return nil, nil
}

// play fills in the result of a schedule.
func (s *simulation) play(ctx context.Context, r *SimulateResult) (*SimulateResult, error) {
	sys, options, err := s.setUp(0)
	if err != nil {
		return nil, err
	}
	r.Trace, err = invariants.Play(ctx, sys, options, s.Schedule)
	if err != nil {
		return nil, err
	}
	r.Daemon, r.Runs = string(r.Trace.Daemon), []Simulated{}
	r.Notes, r.Input, r.Warnings = s.file.Notes, inputOf(s.file), slices.Concat(s.file.Warnings, s.warnings)
	if s.From != "initial" && leavesAChoice(sys) {
		r.Notes = append(r.Notes, "what --start and --given leave open was drawn by --seed")
	}
	r.Converged = slices.ContainsFunc(r.Trace.States, func(state invariants.State) bool { return state.Legitimate })
	if r.Trace.Kind == invariants.Deadlock {
		r.settle(invariants.Violated, "the schedule ends with no node enabled, in a configuration that is not legitimate")
	} else {
		r.settle(invariants.Inconclusive, "a schedule is only one execution")
	}
	return r, nil
}

// leavesAChoice reports whether some variable or constant is pinned by nothing.
func leavesAChoice(sys *model.System) bool {
	started := sys.Started()
	for node := range sys.Network().Nodes() {
		for _, x := range sys.Vars() {
			v := sys.Variable(x)
			isStarted := started[v.Name] != nil || v.Role == model.PortRole && started[v.Of] != nil
			if !isStarted && sys.Values(node, x).Len() > 1 {
				return true
			}
		}
	}
	return false
}
