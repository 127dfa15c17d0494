package invariants

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/invariants/internal/replay"
	"github.com/stabcheck/stabcheck/model"
)

// checkAbstractly covers every real configuration in three steps.
//
//  1. Every real step is an abstract step. So if no fair abstract execution goes
//     on for ever, every real one ends.
//  2. It can end only where no action is surely enabled. That leaves few values
//     for the variables that are not stale.
//  3. For each of those, a search lists the real configurations in which no
//     action is enabled, and all must be legitimate.
//
// Closure and the protocol's own claims are checked on real values.
func (c *checker) checkAbstractly() error {
	steps := []Property{{Name: "every execution ends"}, {Name: "where it can end"}, {Name: "every end is legitimate"}}
	for i := range steps {
		steps[i].Verdict = Inconclusive
	}
	c.result.Abstraction = &Abstraction{Covers: c.sys.Size().String(), Steps: steps}
	c.result.Scope = "the protocol's promise that stale values affect only stale variables is tested on samples, and otherwise assumed"
	if err := c.exploreAndCount(); err != nil {
		return err
	}
	c.result.CutShort.Counted = false // until the legitimate configurations are
	if err := c.everyExecutionEnds(&steps[0]); err != nil {
		return err
	}
	resting, err := c.search.Resting()
	if err != nil {
		return err
	}
	steps[1].Verdict = Holds
	steps[1].Detail = "Some action is surely enabled, except with " + words.Plural(len(resting), "assignment") +
		" to the variables that are not stale."
	if err := c.everyEndIsLegitimate(&steps[2], resting); err != nil {
		return err
	}
	if steps[0].Verdict.And(steps[2].Verdict) == Holds {
		c.holds(claims.Convergence)
		if err := c.abstractWorstCases(); err != nil {
			return err
		}
	}
	if err := c.abstractBounds(); err != nil {
		return err
	}
	return c.checkLegitimateValues()
}

func (c *checker) admitsAbstraction() error {
	const try = "try --from faults:1"
	p := c.sys.Protocol()
	switch {
	case c.sys.Atomicity() == model.ReadWrite:
		return errors.New("--abstract does not go with --atomicity read-write, whose legitimate configurations only a search " +
			"of real values can find; " + try)
	case p.Byzantine != nil:
		return errors.New("--abstract does not go with Byzantine nodes; " + try)
	case len(p.Stale) == 0:
		return fmt.Errorf("protocol %s declares no stale variables, so --abstract has nothing to forget; %s", p.Name, try)
	case !p.Silent || p.Eventually:
		return fmt.Errorf("--abstract shows that every execution ends in a closed set, which protocol %s does not claim; %s", p.Name, try)
	case slices.ContainsFunc(p.Invariants, func(i model.Invariant) bool { return i.FromStart }),
		slices.ContainsFunc(p.StepRules, func(r model.StepRule) bool { return r.FromStart }):
		return fmt.Errorf("--abstract cannot check the claims of protocol %s about illegitimate configurations", p.Name)
	}
	return nil
}

func (c *checker) abstractWorstCases() error {
	steps, err := c.worstSteps()
	if err != nil {
		return err
	}
	if steps != explore.Unbounded {
		c.result.WorstSteps = &steps
	}
	for _, m := range []explore.Measure{explore.Moves, explore.Rounds} {
		if err := c.worstCase(m, false); err != nil {
			return err
		}
	}
	return nil
}

// checkLegitimateValues decides what is claimed of the legitimate configurations.
func (c *checker) checkLegitimateValues() error {
	real := c.searchOptions()
	real.Abstract, real.From = false, "faults:0"
	if err := c.explore(legitimateSearch, real); err != nil {
		return err
	}
	var counted Result
	counted.count(c.survey, c.sys.Protocol().Actions)
	c.result.Legitimate, c.result.ExactLegitimate = counted.Legitimate, counted.ExactLegitimate
	c.result.CutShort.Counted = true
	if err := c.eachInTurn(c.safety()...); err != nil {
		return err
	}
	if c.property(claims.Convergence).Verdict != Holds {
		return nil // a recurrence might fail outside the legitimate configurations
	}
	return c.recurrences()
}

// probeViews runs the real actions on random configurations. The abstraction
// never finishes an effect that reads an unknown value, so it would not see one
// go on to write a variable that is not stale, or leave a domain.
func (c *checker) probeViews(random *rand.Rand) error {
	const probes = 256
	eval, config := c.sys.NewEvaluator(), c.sys.NewConfig()
	for probe := range probes {
		c.sys.Scramble(config, c.sys.Vars(), random)
		if probe%2 == 0 { // many guards hold only among neighbours that agree
			c.agreeWithRoot(config)
		}
		if _, err := replay.Enabled(c.sys, eval, config); err != nil {
			return err
		}
	}
	return nil
}

// agreeWithRoot brings the variables that are not stale as near to the root's as their domains allow.
func (c *checker) agreeWithRoot(config *model.Config) {
	for _, x := range c.sys.Vars() {
		if slices.Contains(c.sys.Protocol().Stale, x) || c.sys.Variable(x).Role.IsConstant() {
			continue
		}
		for node := range c.sys.Network().Nodes() {
			lo, hi := c.sys.Domain(node, x)
			value := max(lo, min(hi, config.Get(0, x)))
			if _, ok := c.sys.Values(node, x).Index(value); ok {
				config.Set(node, x, value)
			}
		}
	}
}

func (c *checker) everyExecutionEnds(step *Property) error {
	ends := func(without string) error {
		step.Verdict, step.Detail = Holds, "The abstract graph has no "+without+", and every real step is one of its steps."
		c.holds(claims.Silence)
		return nil
	}
	random := rand.New(rand.NewPCG(1, 1))
	if err := c.probeViews(random); err != nil {
		return err
	}
	switch worst, err := c.worstSteps(); {
	case err != nil:
		return err
	case worst != explore.Unbounded:
		return ends("cycle")
	}
	// A cycle of sure moves is the likeliest to be real.
	for _, onlySure := range []bool{true, false} {
		cycle, err := c.converging.Loop(c.ctx, c.options.Fairness, onlySure)
		if err != nil {
			return fmt.Errorf("the abstract graph has a cycle, but finding it fell short: %w", err)
		}
		if cycle == nil && !onlySure {
			return ends("fair cycle")
		}
		switch real, err := c.realLoop(cycle, random); {
		case err != nil:
			return err
		case real != nil:
			step.Verdict, step.Detail = Violated, "An abstract cycle replays on real values."
			return c.showRealLoop(real)
		}
	}
	step.Detail = "The abstract graph has a cycle that did not replay on real values; try --from faults:1."
	c.property(claims.Silence).Detail, c.property(claims.Convergence).Detail = step.Detail, step.Detail
	return nil
}

func (c *checker) showRealLoop(loop *explore.Path) error {
	if !slices.ContainsFunc(loop.Steps, func(s explore.Step) bool { return s.Legitimate }) {
		if err := c.showLivelock(loop); err != nil {
			return err
		}
	}
	return c.show(c.neverEnds(loop), loop)
}

func (c *checker) everyEndIsLegitimate(step *Property, resting []*model.Config) error {
	errFound := errors.New("found")
	eval, p := c.sys.NewEvaluator(), c.sys.Protocol()
	var deadlock *model.Config
	ends := 0
	for _, like := range resting {
		err := explore.Solve(c.ctx, c.sys, p.AtRest(), like, func(end *model.Config) error {
			ends++
			ok, err := eval.Satisfies("legitimacy", end, p.Legitimate)
			if err == nil && !ok {
				deadlock, err = end.Clone(), errFound
			}
			return err
		})
		if deadlock != nil {
			step.Verdict, step.Detail = Violated, "A real configuration is silent and not legitimate."
			return c.show(deadlocked, &explore.Path{Steps: []explore.Step{{Config: deadlock}}, Loop: explore.NoLoop})
		}
		if err != nil {
			return err
		}
	}
	step.Verdict = Holds
	step.Detail = "Over all values of the stale variables, that leaves " + words.Plural(ends, "configuration") +
		" with no action enabled, and no illegitimate one."
	return nil
}
