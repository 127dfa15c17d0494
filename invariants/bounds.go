package invariants

import (
	"errors"
	"fmt"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/invariants/internal/replay"
)

func (b Bound) claim() claims.Bound { return claims.Bound{Measure: b.Measure, AtMost: b.AtMost} }

func (b Bound) measure() explore.Measure { return explore.Measure(b.Measure) }

func undecidedBounds(claimed []claims.Bound) (bounds []Bound) {
	for _, b := range claimed {
		bounds = append(bounds, Bound{Measure: b.Measure, AtMost: b.AtMost})
	}
	return bounds
}

// bound returns the result's bound on a measure, or nil.
func (r *Result) bound(measure string) *Bound { return boundOn(r.Bounds, measure) }

func boundOn(bounds []Bound, measure string) *Bound {
	for i := range bounds {
		if bounds[i].Measure == measure {
			return &bounds[i]
		}
	}
	return nil
}

// isOpen reports whether a bound is yet to be decided, and can be. Where there are no
// starts it decides that the bound fails as convergence does.
func (c *checker) isOpen(b *Bound) bool {
	p, converges := c.property(b.claim().Property()), c.property(claims.Convergence)
	switch {
	case p.Verdict != Inconclusive || converges.Verdict == Inconclusive || converges.Detail == noneReached:
		return false
	case converges.Detail == noLegitimate:
		p.Verdict, p.Detail = Violated, converges.Detail
		return false
	}
	return c.inquiry != nil && c.survey.Counted
}

// decideBound follows worstCase.
func (c *checker) decideBound(b *Bound) (err error) {
	if !c.isOpen(b) {
		return nil
	}
	claim, worst := b.claim(), explore.Unbounded
	if measured := *c.result.worst(b.measure()); measured != nil {
		worst = *measured
	} else if c.property(claims.Convergence).Verdict == Violated { // by a loop that completes no round
		if worst, _, err = c.measure(b.measure(), false); err != nil {
			return err
		}
	}
	switch {
	case worst == explore.Unbounded:
		return c.showEndless(claim, c.convergenceFor(claim))
	case float64(worst) > b.AtMost:
		summary := claim.Broken(describeWorst(b.measure(), worst))
		_, t, err := c.measure(b.measure(), true)
		if err != nil {
			return c.untraced(claim.Property(), summary, err)
		}
		t.Property, t.Summary = claim.Property(), summary
		c.refute(t)
	default:
		c.holds(claim.Property())
		b.Attained = float64(worst) == b.AtMost
	}
	return nil
}

// A pursuit is the answer that decides a property, with the words for its goal.
type pursuit struct {
	*explore.Answer
	property string
	// These follow "to reach", "a loop with" and "a set of configurations, and".
	goal, without, noneOfThem string
	// show refutes the property by a path.
	show func(finding, *explore.Path) error
}

func (c *checker) convergenceFor(b claims.Bound) pursuit {
	return pursuit{
		Answer: c.converging, property: b.Property(), show: c.show,
		goal: "a legitimate configuration", without: "no legitimate configuration", noneOfThem: "none of them is legitimate",
	}
}

// showEndless refutes a bound on a measure that some loop adds to.
func (c *checker) showEndless(b claims.Bound, p pursuit) error {
	loop, err := p.Loop(c.ctx, b.Endless(), false)
	if err != nil {
		err = fmt.Errorf("the %s have no bound, but finding the loop fell short: %w", b.Measure, err)
		return c.untraced(p.property, b.Broken(fmt.Sprintf("A loop adds %s each time that it repeats.", b.Measure)), err)
	}
	if loop == nil {
		return errLost
	}
	length := words.Plural(len(loop.Steps)-1-loop.Loop, "step")
	why := fmt.Sprintf("A loop of %s, with %s, adds %s each time that it repeats.", length, p.without, b.Measure)
	return p.show(finding{p.property, Lasso, b.Broken(why)}, loop)
}

// borrowAll gives the counterexample to convergence, if there is one, to each bound that it breaks too.
func (c *checker) borrowAll() error {
	other := c.property(claims.Convergence).Trace
	if other == nil {
		return nil
	}
	for _, b := range c.result.Bounds {
		// A loop alone says nothing of an expectation.
		if b.Measure == claims.ExpectedSteps && other.Kind != Deadlock {
			continue
		}
		t := new(*other)
		t.Property, t.Summary = b.claim().Property(), b.claim().Broken(other.Summary)
		switch err := c.replayInHand(t); {
		case err == nil:
			c.refute(t)
		case !errors.Is(err, replay.ErrUnfair):
			return err
		}
	}
	return nil
}

// abstractBounds has only upper bounds to go by.
func (c *checker) abstractBounds() error {
	if err := c.borrowAll(); err != nil {
		return err
	}
	for _, b := range c.result.Bounds {
		const try = "; try without --abstract."
		switch p, most := c.property(b.claim().Property()), *c.result.worst(b.measure()); {
		case p.Verdict == Violated:
		case most == nil:
			p.Detail = "The abstraction gives no bound on the " + b.Measure + try
		case float64(*most) > b.AtMost:
			p.Detail = fmt.Sprintf("The abstraction bounds the %s only by %d, and the claim is %.0f", b.Measure, *most, b.AtMost) + try
		default:
			p.Verdict = Holds
		}
	}
	return nil
}
