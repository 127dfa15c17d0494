package invariants

import (
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

// narrow drops the claims that are not to be decided. Closure and convergence
// stay among a result's properties until it is concluded, since others lean on them.
func (c *checker) narrow() error {
	p := c.sys.Protocol()
	names := claims.Names(p)
	for _, name := range c.options.Only {
		if !slices.Contains(names, name) {
			return fmt.Errorf("--only: %w", words.Unknown("property", name, names...))
		}
		if c.options.Abstract && isLemma(p, name) {
			return fmt.Errorf("--abstract cannot decide the lemma %s; try --from faults:1", name)
		}
	}
	for _, name := range names {
		if c.isSelective() && !slices.Contains(c.options.Only, name) || c.options.Abstract && isLemma(p, name) {
			c.leftOut = append(c.leftOut, name)
		}
	}
	keeps := c.asks
	if c.options.Abstract { // whose argument is one whole
		keeps = func(name string) bool { return !isLemma(p, name) }
	}
	c.sys = c.sys.Claiming(keeps)
	return nil
}

func isLemma(p *model.Protocol, name string) bool {
	return slices.ContainsFunc(p.Lemmas, func(l model.Lemma) bool { return l.Name == name })
}

func (c *checker) isSelective() bool { return len(c.options.Only) > 0 }

func (c *checker) asks(property string) bool { return !slices.Contains(c.leftOut, property) }

func (c *checker) needsConvergence() bool {
	return c.asks(claims.Convergence) || len(claims.Bounds(c.sys.Protocol())) > 0
}

// wantsSteps reports whether the worst steps to legitimacy are to be measured.
func (c *checker) wantsSteps() bool {
	isMeasuring := c.options.Rounds || c.options.Abstract
	return !c.isSelective() || c.needsConvergence() && isMeasuring || len(claims.Bounds(c.sys.Protocol())) > 0
}

// weighsCoins reports whether an expectation or a probability is to be worked out.
func (c *checker) weighsCoins() bool {
	p := c.sys.Protocol()
	boundsExpectation := claims.AnyBound(p, func(b model.Bounds) bool { return b.ExpectedSteps != nil })
	claimsProbability := slices.ContainsFunc(p.Lemmas, func(l model.Lemma) bool { return l.Probability != nil })
	return c.tosses() && (!c.isSelective() || boundsExpectation || claimsProbability)
}

// omission returns what the main search's survey can do without.
func (c *checker) omission() explore.Omission {
	p := c.sys.Protocol()
	if !c.isSelective() || c.options.Abstract {
		return explore.OmitNothing
	}
	asksClosure := claims.HasClosure(p) && c.asks(claims.Closure)
	if c.needsConvergence() || asksClosure || p.Silent || len(p.Invariants)+len(p.StepRules) > 0 {
		return explore.OmitCounts
	}
	return explore.OmitSurvey
}

// asked returns the properties that were asked for.
func (c *checker) asked(properties []Property) []Property {
	return slices.DeleteFunc(slices.Clone(properties), func(p Property) bool { return !c.asks(p.Name) })
}

// leaveOut takes from the result what was not asked for.
func (c *checker) leaveOut() {
	r := c.result
	r.Properties, r.LeftOut = c.asked(r.Properties), c.leftOut
	if !c.isSelective() {
		return
	}
	r.forgetCounts()
	r.Bounds = slices.DeleteFunc(r.Bounds, func(b Bound) bool { return !c.asks(b.claim().Property()) })
	if !c.wantsSteps() {
		r.WorstSteps = nil
	}
	if r.bound(claims.ExpectedSteps) == nil {
		r.Expectation = nil
	}
}
