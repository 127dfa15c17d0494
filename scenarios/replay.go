package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model/dfs"
)

// A Replayed says whether a saved trace is an execution of today's protocol.
type Replayed struct {
	Protocol string `json:"protocol"`
	Property string `json:"property"`
	Steps    int    `json:"steps"`
	// Verdict is holds for a real execution. Otherwise Problem names the first
	// step that no longer holds.
	Verdict invariants.Verdict `json:"verdict"`
	Problem string             `json:"problem,omitempty"`
	// Warning is set if the script is not the one that the trace came from.
	Warning string `json:"warning,omitempty"`
}

// Replay builds a trace's protocol again, and runs the trace through it.
// Protocol, if not empty, takes the place of the name in the trace. An error
// means that there was no protocol to ask.
func Replay(ctx context.Context, t *invariants.Trace, protocol string) (Replayed, error) {
	r := Replayed{Protocol: cmp.Or(protocol, t.Protocol), Property: t.Property, Steps: len(t.States) - 1, Verdict: invariants.Holds}
	var problem error
	if t.Kind == invariants.Labelling {
		scheme, err := dfs.Verifier(t.Params["verifier"], t.Params["order"])
		if err != nil {
			return r, err
		}
		s := scheme(len(t.States[0].Values))
		if s.Protocol != r.Protocol {
			return r, fmt.Errorf("the scheme %s is not built in; replay its traces from Go", r.Protocol)
		}
		problem = invariants.ReplayLabelling(s, t)
	} else {
		d, err := builtIn.Edition(r.Protocol, t.Hash)
		if err != nil {
			return r, err
		}
		g, err := t.Network()
		if err != nil {
			return r, err
		}
		isSameScript, misreading := recognize(r.Protocol, t.Hash)
		if misreading != nil {
			r.Warning = misreading.Error()
		} else if !isSameScript && d.Hash != t.Hash {
			r.Warning = fmt.Sprintf("the script %s has changed since the trace was made", r.Protocol)
		}
		sys, err := d.On(g, t.Params)
		if err != nil {
			problem = err
		} else {
			problem = invariants.Replay(ctx, sys, t)
		}
	}
	if explore.Unfinished(problem) || errors.Is(problem, fault.ErrTooLarge) {
		r.Verdict, r.Problem = invariants.Inconclusive, invariants.Why(problem)
	} else if problem != nil {
		r.Verdict, r.Problem = invariants.Violated, problem.Error()
	}
	return r, nil
}
