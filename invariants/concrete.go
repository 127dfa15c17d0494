package invariants

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants/internal/assignments"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

// checkConcretely decides the properties on real values, the cheapest first.
func (c *checker) checkConcretely() error {
	surveying := c.exploreAndCount()
	if c.inquiry == nil || surveying != nil && !explore.Unfinished(surveying) {
		return surveying
	}
	if surveying == nil && c.survey.States == 0 && c.survey.Unstruck == nil {
		return c.noStart()
	}
	if assignments.AreFree(c.sys) {
		c.unstruck = c.survey.Unstruck
	}
	if surveying == nil && c.survey.States == 0 && c.unstruck != nil {
		return nil // the check of that assignment says all
	}
	if surveying == nil && c.survey.States == 0 && !c.asks(claims.Convergence) {
		c.result.Warnings = append(c.result.Warnings, "faults have no legitimate configuration to strike, so no configuration is covered")
	}
	// Even a survey that was cut short may have witnesses. Each gets its turn.
	var shown error
	for _, decide := range append(c.safety(), c.deadlock) {
		err := decide()
		if err != nil && !explore.Unfinished(err) {
			return err
		}
		shown = cmp.Or(shown, err)
	}
	switch {
	case surveying != nil:
		return surveying
	case shown != nil && c.ctx.Err() != nil:
		return shown
	}
	return cmp.Or(c.eachInTurn(c.aboutExecutions()...), shown)
}

// aboutExecutions returns the decisions that take more than the survey. Those that replace the search come after those that need it.
func (c *checker) aboutExecutions() []func() error {
	others := []func() error{c.silence, c.recurrences, c.lemmas}
	costly := []func() error{c.initialNeverConverges, c.movesAndTheirBound, c.roundsAndTheirBound, c.expectation}
	switch {
	case !c.needsConvergence():
		return others
	case c.needsCut():
		return slices.Concat(others, []func() error{c.convergenceWhenCut, c.stepsAndTheirBound}, costly)
	}
	return slices.Concat([]func() error{c.convergence, c.stepsAndTheirBound}, others, costly)
}

func (c *checker) noStart() error {
	why := "no configuration"
	switch c.options.From {
	case "all":
	case "initial":
		why = "no initial configuration"
	default:
		why = "no configuration that the faults can make"
	}
	what := "the protocol's starts"
	switch isPinned, isDeclared := c.sys.Started() != nil, !c.sys.Protocol().Starts.IsEmpty(); {
	case isPinned && isDeclared:
		what += " and --start"
	case isPinned:
		what = "--start"
	}
	return fmt.Errorf("protocol %s: %w: %s meets %s", c.sys.Protocol().Name, ErrNoStart, why, what)
}

// safety returns a decision for each property that the survey sees for itself.
func (c *checker) safety() (decisions []func() error) {
	p, position := c.sys.Protocol(), 0
	add := func(w *explore.Witness, f finding) {
		isDecided := position < c.survey.Decided
		decisions = append(decisions, func() error {
			if w != nil {
				return c.showWitness(f, w)
			}
			if isDecided {
				c.holds(f.property)
			}
			return nil
		})
	}
	if claims.HasClosure(p) && c.asks(claims.Closure) {
		add(c.survey.Closure, finding{claims.Closure, BadStep, closureSummary(p)})
	}
	for i, claim := range p.Invariants {
		position++
		add(c.survey.Invariants[i], finding{claim.Name, BadState, "The last configuration breaks the invariant " + claim.Name + "."})
	}
	for i, claim := range p.StepRules {
		position++
		add(c.survey.StepRules[i], finding{claim.Name, BadStep, "The last step breaks the rule " + claim.Name + "."})
	}
	return decisions
}

func closureSummary(p *model.Protocol) string {
	if p.Eventually {
		return "The last step leaves the legitimate configurations of a layer that claims closure, though all below it have stabilized."
	}
	return "The last step leads from a legitimate configuration to one that is not."
}

// silence reuses what convergence has found, if that settles it.
func (c *checker) silence() error {
	if !c.sys.Protocol().Silent {
		return nil
	}
	path, err := c.endless()
	switch {
	case err != nil:
		return fmt.Errorf("checking silence: %w", err)
	case path == nil:
		c.holds(claims.Silence)
		return nil
	}
	return c.show(c.neverEnds(path), path)
}

func (c *checker) neverEnds(path *explore.Path) finding {
	return finding{claims.Silence, Lasso, "The execution never ends: " + c.describeLoop(path) + "."}
}

// endless returns a fair execution that never ends, or nil.
func (c *checker) endless() (*explore.Path, error) {
	// A trap may be larger once it can take in legitimate configurations.
	if loop := c.livelock; loop != nil && (loop.Trap == 0 || c.survey.Closure == nil) {
		return loop, nil
	}
	if c.survey.Restless == 0 { // so that every loop is a livelock
		if c.property(claims.Convergence).Verdict == Holds {
			return nil, nil
		}
		if loops, _, err := c.loops(); !loops || err != nil {
			return nil, err
		}
	}
	return c.search.Endless(c.ctx, c.options.Fairness)
}

func (c *checker) recurrences() error {
	var each []func() error
	for _, claim := range c.sys.Protocol().Recurrences {
		each = append(each, func() error { return c.recurrence(claim) })
	}
	return c.eachInTurn(each...)
}

func (c *checker) recurrence(claim model.Recurrence) error {
	for _, goal := range claims.Goals(c.sys, claim) {
		switch path, err := c.search.Avoiding(c.ctx, c.options.Fairness, claim.Name, goal.Predicate); {
		case err != nil:
			return fmt.Errorf("checking %s: %w", claim.Name, err)
		case path == nil:
		case path.Loop == explore.NoLoop:
			return c.show(finding{claim.Name, Deadlock, "No node is enabled, so " + goal.Missed + "."}, path)
		default:
			return c.show(finding{claim.Name, Lasso, "Starvation: " + c.describeLoop(path) + ", and " + goal.Missed + "."}, path)
		}
	}
	c.holds(claim.Name)
	return nil
}
