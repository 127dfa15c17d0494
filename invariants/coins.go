package invariants

import (
	"fmt"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

// An Expectation is the greatest expected number of steps up to the first
// legitimate configuration, over all starts and daemons.
type Expectation struct {
	// WorstExpectedSteps is the shortest decimal within ExpectedStepsBounds, which
	// are proved, and within a relative 10⁻⁶ unless a warning says otherwise. Both
	// are nil if it is infinite, or was not computed.
	WorstExpectedSteps  *float64    `json:"worst_expected_steps"`
	ExpectedStepsBounds *[2]float64 `json:"expected_steps_bounds"`
	// ExpectedStepsInfinite says that no number bounds it: convergence fails, or it
	// holds only with fairness, and a fair daemon can delay as long as it likes.
	ExpectedStepsInfinite bool `json:"expected_steps_infinite"`
	// ParallelTime is set under [model.Uniform]: it is the expectation divided by the number of nodes.
	ParallelTime *float64 `json:"parallel_time,omitempty"`
}

const (
	almostSurely = "With probability 1."
	wideBounds   = "rounding leaves the bounds on the expected steps more than a relative 10⁻⁶ apart"
)

func enclosed(lower, upper float64) *Expectation {
	return &Expectation{WorstExpectedSteps: new(claims.Between(lower, upper)), ExpectedStepsBounds: &[2]float64{lower, upper}}
}

// isWide reports whether the bounds are further apart than is promised.
func (e *Expectation) isWide() bool {
	b := e.ExpectedStepsBounds
	return b != nil && b[1]-b[0] > claims.Promised*b[0]
}

func (c *checker) tosses() bool { return c.sys.TossesUnder(c.options.Daemon) }

// addParallelTimes gives each expectation its own, under a daemon that draws.
func (c *checker) addParallelTimes(r *Result) {
	if c.options.Daemon != model.Uniform {
		return
	}
	perNode := func(bounds *[2]float64) *float64 {
		if bounds == nil {
			return nil
		}
		nodes := float64(c.sys.Network().Nodes())
		return new(claims.Between(bounds[0]/nodes, bounds[1]/nodes))
	}
	if r.Expectation != nil {
		r.ParallelTime = perNode(r.ExpectedStepsBounds)
	}
	for i := range r.Lemmas {
		r.Lemmas[i].ParallelTime = perNode(r.Lemmas[i].ExpectedStepsBounds)
	}
}

// lookForTrap decides convergence where there are coins and a cycle, and no deadlock.
func (c *checker) lookForTrap() error {
	trap, unfair, err := c.converging.Trap(c.ctx, c.options.Fairness)
	switch {
	case err != nil:
		return fmt.Errorf("looking for a trap: %w", err)
	case trap != nil:
		return c.showLivelock(trap)
	}
	c.holds(claims.Convergence)
	if unfair {
		c.property(claims.Convergence).Detail = onlyWithFairCoins
		c.result.ExpectedStepsInfinite = true
	}
	return nil
}

// qualify says of the claims about for ever in what sense they hold.
func (c *checker) qualify() {
	names := []string{claims.Convergence}
	if c.sys.Protocol().Silent {
		names = append(names, claims.Silence)
	}
	for _, claim := range c.sys.Protocol().Recurrences {
		names = append(names, claim.Name)
	}
	for _, l := range c.sys.Protocol().Lemmas {
		if l.Probability == nil && l.Bounds.Steps == nil && l.Bounds.Moves == nil { // which hold whatever the luck
			names = append(names, l.Name)
		}
	}
	for _, name := range names {
		if p := c.property(name); p.Verdict == Holds && p.Detail == "" {
			p.Detail = almostSurely
		}
	}
	if c.property(claims.Convergence).Trace != nil {
		c.result.ExpectedStepsInfinite = true
	}
}

// expectation follows the verdict on convergence. Where it is finite, fairness
// plays no part: a daemon can put off being fair until that changes next to nothing.
func (c *checker) expectation() error {
	if !c.tosses() || c.inquiry == nil {
		return nil
	}
	r, b := c.result, c.result.bound(claims.ExpectedSteps)
	isFinite := c.property(claims.Convergence).Verdict == Holds && !r.ExpectedStepsInfinite
	p := c.convergenceFor(claims.Bound{Measure: claims.ExpectedSteps})
	if isFinite && (b != nil || !c.isSelective()) {
		e, summary, err := c.expect(p, c.sys.Protocol().Bounds.ExpectedSteps)
		if err != nil {
			return err
		}
		t, err := c.trace(finding{claims.ExpectedSteps, Start, summary}, e.Start, c.from, nil)
		if err != nil {
			return err
		}
		t.ExpectedSteps = &[2]float64{e.Lower, e.Upper}
		r.Expectation, r.WorstStart = enclosed(t.ExpectedSteps[0], t.ExpectedSteps[1]), t
		if r.isWide() {
			r.Warnings = append(r.Warnings, wideBounds)
		}
	}
	switch {
	case b == nil || !c.isOpen(b):
		return nil
	case !isFinite:
		return c.showUnfairTrap(b.claim(), p)
	}
	verdict, isAttained := compareExpectation(b.claim(), *r.ExpectedStepsBounds)
	*c.property(p.property), b.Attained = Property{p.property, verdict.Verdict, verdict.Detail, nil}, isAttained
	if verdict.Verdict == Violated {
		t := new(*r.WorstStart)
		t.Property, t.Summary = p.property, b.claim().Broken(t.Summary)
		c.refute(t)
	}
	return nil
}

// expect returns the worst expected steps to a goal, and a summary. They are narrowed further if the claim lies within.
func (c *checker) expect(p pursuit, claim *float64) (_ explore.Expectation, summary string, _ error) {
	e, err := p.Expect(c.ctx, claims.Usual)
	if err == nil && claim != nil && e.Lower <= *claim && *claim <= e.Upper {
		e, err = p.Expect(c.ctx, claims.Finest)
	}
	if err != nil {
		return e, "", fmt.Errorf("measuring expected steps: %w", err)
	}
	steps := words.Real(claims.Between(e.Lower, e.Upper))
	return e, fmt.Sprintf("From this start, the worst daemon needs %s steps on average to reach %s.", steps, p.goal), nil
}

// showUnfairTrap refutes a bound on an expectation that is not finite.
func (c *checker) showUnfairTrap(b claims.Bound, p pursuit) error {
	trap, _, err := p.Trap(c.ctx, model.Unfair)
	if err != nil {
		return c.untraced(p.property, b.Broken("The expectation is not finite."), fmt.Errorf("looking for a trap: %w", err))
	}
	if trap == nil {
		return errLost
	}
	return p.show(finding{p.property, Lasso, b.Broken("Trap: " + describeLoop(trap, model.Unfair) + ", and " + p.noneOfThem + ".")}, trap)
}

// compareExpectation returns the verdict and the detail for a bound, and whether the worst expectation attains it.
func compareExpectation(b claims.Bound, worst [2]float64) (_ Property, isAttained bool) {
	switch lower, upper := worst[0], worst[1]; {
	case upper < b.AtMost:
		return Property{Verdict: Holds}, false
	case lower > b.AtMost:
		return Property{Verdict: Violated}, false
	case upper-lower <= claims.Tie*lower:
		detail := fmt.Sprintf("At most %s. The worst expectation is just that, to within a relative 10⁻⁹.", words.Real(b.AtMost))
		return Property{Verdict: Holds, Detail: detail}, true
	default:
		detail := fmt.Sprintf("Rounding leaves the expected steps between %v and %v, and the claim is %v.", lower, upper, b.AtMost)
		return Property{Verdict: Inconclusive, Detail: detail}, false
	}
}
