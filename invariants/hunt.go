package invariants

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

// HuntOptions say what [Hunt] is to look for. The daemon, the fairness and the atomicity have the defaults of [Options].
type HuntOptions struct {
	explore.HuntOptions
	Atomicity model.Atomicity
}

// A HuntResult is violated, or else inconclusive. A hunt proves nothing.
type HuntResult struct {
	Subject
	Verdict Verdict `json:"verdict"`
	// Properties has at most one that is violated. The detail of each other says what was ruled out.
	Properties []Property `json:"properties"`
	LeftOut    []string   `json:"left_out,omitempty"`
	// The next four are as in [explore.Hunted].
	Cleared    []explore.Cleared `json:"cleared"`
	Longest    []explore.Longest `json:"longest"`
	Runs       int               `json:"runs"`
	IsFinished bool              `json:"finished"`
	// Slowest is the execution that took most steps to converge, if nothing is violated and it is not too large to show.
	Slowest *Trace `json:"slowest,omitempty"`
	// Limits says what the hunt could not do.
	Limits   []string `json:"limits,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Counterexample returns nil if nothing is violated.
func (r *HuntResult) Counterexample() *Trace {
	for _, p := range r.Properties {
		if p.Trace != nil {
			return p.Trace
		}
	}
	return nil
}

// Hunt looks for a counterexample to any claim, on a network of any size, until it has one, has nothing
// left to try, or the context ends. It makes hostile runs, and asks a SAT solver about ever longer executions.
//
// An error means a faulty protocol, options that make no sense, or a solver that has failed.
func Hunt(ctx context.Context, sys *model.System, o HuntOptions) (_ *HuntResult, err error) {
	defer fault.Recover(&err)
	if o.Depth < 0 || o.Passes < 0 {
		return nil, errors.New("the depth of a hunt, and its passes, must not be negative")
	}
	c, err := newChecker(ctx, sys, Options{Daemon: o.Daemon, Fairness: o.Fairness, Atomicity: o.Atomicity, Only: o.Only})
	if err != nil {
		return nil, err
	}
	o.Daemon, o.Fairness = c.options.Daemon, c.options.Fairness
	hunted, err := explore.Hunt(ctx, c.sys, o.HuntOptions)
	if err != nil {
		return nil, err
	}
	if hunted.LacksStart {
		return nil, fmt.Errorf("protocol %s: %w: no configuration meets what starts and --start ask", c.sys.Protocol().Name, ErrNoStart)
	}
	r := &HuntResult{
		Subject: c.subject, Verdict: Inconclusive, LeftOut: c.leftOut, Warnings: slices.Concat(c.sys.Protocol().Warnings, c.warnings),
		Longest: hunted.Longest, Runs: hunted.Runs, IsFinished: hunted.IsFinished, Limits: hunted.Limits,
	}
	var caught *Trace
	if hunted.Catch != nil {
		r.Verdict = Violated
		caught, err = c.traceCatch(hunted.Catch)
	} else if hunted.Slowest != nil && valuesIn(c.sys, len(hunted.Slowest.Steps)) <= mostOffered {
		slowest := finding{"longest", Played, "The longest execution that the hunt found."}
		r.Slowest, err = tracePath(context.WithoutCancel(ctx), c.sys, c.subject, hunted.Slowest, slowest)
	}
	if err != nil {
		return nil, err
	}
	for _, name := range slices.DeleteFunc(claims.Names(c.sys.Protocol()), func(name string) bool { return !c.asks(name) }) {
		r.addProperty(name, caught, hunted.Cleared)
	}
	return r, nil
}

func (r *HuntResult) addProperty(name string, caught *Trace, cleared []explore.Cleared) {
	p := Property{Name: name, Verdict: Inconclusive}
	switch at := slices.IndexFunc(cleared, func(c explore.Cleared) bool { return c.Property == name }); {
	case caught != nil && caught.Property == name:
		p = Property{name, Violated, caught.Summary, caught}
	case at < 0:
		p.Detail = "A hunt does not judge an expectation or a probability."
	default:
		if ruledOut := cleared[at].RuledOut; ruledOut != "" {
			p.Detail = "There is " + ruledOut + "."
		}
		r.Cleared = append(r.Cleared, cleared[at])
	}
	r.Properties = append(r.Properties, p)
}

// traceCatch writes out a counterexample, and replays it before anyone sees it.
func (c *checker) traceCatch(catch *explore.Catch) (*Trace, error) {
	t, err := newTrace(c.sys, c.subject, catch.Path)
	if err != nil {
		return nil, err
	}
	t.Property, t.Kind, t.Summary, t.From = catch.Property, TraceKind(catch.Kind), catch.Summary, "all"
	t.GivenAt, t.Measure, t.Length, t.Repeats = catch.Path.GivenAt, catch.Measure, catch.Length, catch.Repeats
	if err := replaySteps(context.WithoutCancel(c.ctx), c.sys, t); err != nil {
		return nil, fault.Internal(fmt.Errorf("a trace for %s does not replay; is the protocol pure? %w", t.Property, err))
	}
	return t, nil
}
