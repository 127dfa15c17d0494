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

func (c *checker) tosses() bool { return c.sys.Protocol().Randomized }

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
		c.property(claims.Convergence).Detail = "With probability 1, and only with fairness: an unfair daemon has a trap."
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
	if !c.tosses() {
		return nil
	}
	r, b := c.result, c.result.bound(claims.ExpectedSteps)
	isFinite := c.property(claims.Convergence).Verdict == Holds && !r.ExpectedStepsInfinite
	if isFinite {
		t, err := c.expect(c.converging, c.sys.Protocol().Bounds.ExpectedSteps, "a legitimate configuration")
		if err != nil {
			return err
		}
		r.Expectation, r.WorstStart = enclosed(t.ExpectedSteps[0], t.ExpectedSteps[1]), t
		if r.isWide() {
			r.Warnings = append(r.Warnings, wideBounds)
		}
	}
	switch {
	case b == nil || !c.isOpen(b):
		return nil
	case !isFinite:
		return c.showUnfairTrap(b.claim(), b.claim().Property(), c.converging, "none of them is legitimate")
	}
	b.Attained = c.compareExpectation(b.claim(), b.claim().Property(), r.WorstStart)
	return nil
}

// expect returns a trace with the worst expected steps to a goal. They are narrowed further if the claim lies within.
func (c *checker) expect(a *explore.Answer, claim *float64, goal string) (*Trace, error) {
	e, err := a.Expect(c.ctx, claims.Usual)
	if err == nil && claim != nil && e.Lower <= *claim && *claim <= e.Upper {
		e, err = a.Expect(c.ctx, claims.Finest)
	}
	if err != nil {
		return nil, fmt.Errorf("measuring expected steps: %w", err)
	}
	steps := words.Real(claims.Between(e.Lower, e.Upper))
	summary := fmt.Sprintf("From this start, the worst daemon needs %s steps on average to reach %s.", steps, goal)
	t, err := c.trace(finding{claims.ExpectedSteps, Start, summary}, e.Start, c.from, nil)
	if err != nil {
		return nil, err
	}
	t.ExpectedSteps = &[2]float64{e.Lower, e.Upper}
	return t, nil
}

// showUnfairTrap refutes a bound on an expectation that is not finite.
func (c *checker) showUnfairTrap(b claims.Bound, property string, a *explore.Answer, lacking string) error {
	trap, _, err := a.Trap(c.ctx, model.Unfair)
	if err != nil {
		return c.untraced(property, b.Broken("The expectation is not finite."), fmt.Errorf("looking for a trap: %w", err))
	}
	if trap == nil {
		return errLost
	}
	return c.show(finding{property, Lasso, b.Broken("Trap: " + describeLoop(trap, model.Unfair) + ", and " + lacking + ".")}, trap)
}

// compareExpectation decides a bound by the worst start, and reports whether that attains it.
func (c *checker) compareExpectation(b claims.Bound, property string, worst *Trace) (attained bool) {
	p := c.property(property)
	switch lower, upper := worst.ExpectedSteps[0], worst.ExpectedSteps[1]; {
	case upper < b.AtMost:
		p.Verdict = Holds
	case lower > b.AtMost:
		t := new(*worst)
		t.Property, t.Summary = property, b.Broken(t.Summary)
		c.refute(t)
	case upper-lower <= claims.Tie*lower:
		p.Verdict = Holds
		p.Detail = fmt.Sprintf("At most %s. The worst expectation is just that, to within a relative 10⁻⁹.", words.Real(b.AtMost))
		return true
	default:
		p.Detail = fmt.Sprintf("Rounding leaves the expected steps between %v and %v, and the claim is %v.", lower, upper, b.AtMost)
	}
	return false
}
