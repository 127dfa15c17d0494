package replay

import (
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

// With coins, one execution shows only what is possible. That a loop lies in a
// trap, or what a start's expectation is, takes a search from there. So does that a loop
// lies in a set which no step leaves, as global fairness demands.

func (r *replay) tosses() bool { return r.sys.TossesUnder(r.Daemon) }

// chances checks what a real execution claims beyond its own steps.
func (r *replay) chances() error {
	if !r.tosses() && r.Kind == Start {
		return errors.New("the protocol tosses no coin")
	}
	if r.Fairness != model.Global && (!r.tosses() || r.loopsWithoutLuck()) {
		return nil
	}
	if l := r.lemma(); l != nil {
		return l.hasChances()
	}
	switch r.Kind {
	case Lasso:
		return r.isTrapped()
	case Start:
		return r.hasExpectation()
	}
	return nil
}

// loopsWithoutLuck reports whether the execution has a loop on which no coin falls, and
// names no larger trap. Such a loop is a trap by itself.
func (r *replay) loopsWithoutLuck() bool {
	if r.Daemon == model.Uniform {
		return false
	}
	last := r.last()
	if r.Repeats != nil {
		last = r.Repeats[1]
	}
	isToss := func(m Move) bool { return m.Probability != "" }
	tosses := func(s State) bool { return slices.ContainsFunc(s.Moves, isToss) }
	return (r.Loop != nil || r.Repeats != nil) && r.Trap == 0 && !slices.ContainsFunc(r.States[r.forever()+1:last+1], tosses)
}

var errNoTrap = errors.New("the loop is in no trap: fairness or, with probability 1, the coins lead out of it")

func (r *replay) isTrapped() error {
	fairness, err := model.ParseFairness(string(r.Fairness))
	if err != nil {
		return err
	}
	bound := r.bound()
	switch {
	case bound != nil && bound.Measure != claims.ExpectedSteps:
		return nil // the other bounds are about every possible execution
	case bound != nil:
		fairness = model.Unfair
	}
	aboutConvergence := bound != nil || r.Property == claims.Convergence
	from := origin{config: r.configs[*r.Loop], cut: aboutConvergence, forTrap: true}
	return r.searchFrom(from, func(s *explore.Search, _ explore.Survey) error {
		switch {
		case aboutConvergence:
			lasso, _, err := s.Trap(r.ctx, fairness)
			return r.isOwnTrap(lasso, err)
		case r.Property == claims.Silence:
			return r.isOwnTrap(s.Endless(r.ctx, fairness))
		}
		return r.isTrappedFromSomeGoal(s, fairness)
	})
}

// isOwnTrap is given the nearest trap from the loop. That holds the loop's first state, if any does.
func (r *replay) isOwnTrap(lasso *explore.Path, err error) error {
	switch {
	case err != nil:
		return err
	case lasso == nil || lasso.Loop > 0:
		return errNoTrap
	case lasso.Loop == 0 && r.Trap != 0 && lasso.Trap != r.Trap:
		return fmt.Errorf("the trap has %d configurations, and the trace says %d", lasso.Trap, r.Trap)
	}
	return nil
}

func (r *replay) isTrappedFromSomeGoal(s *explore.Search, fairness model.Fairness) error {
	problem := errNoTrap
	for _, claim := range r.sys.Protocol().Recurrences {
		if claim.Name != r.Property {
			continue
		}
		for _, goal := range claims.Goals(r.sys, claim) {
			err := r.isOwnTrap(s.Avoiding(r.ctx, fairness, claim.Name, goal.Predicate))
			if err == nil {
				return nil
			}
			if problem == errNoTrap {
				problem = err
			}
		}
	}
	return problem
}

func (r *replay) hasExpectation() error {
	if r.ExpectedSteps == nil || len(r.States) != 1 {
		return errors.New("a start is one configuration, with bounds on its expected steps")
	}
	return r.searchFrom(origin{config: r.configs[0], cut: true}, func(s *explore.Search, _ explore.Survey) error {
		a := s.Ask(explore.Question{})
		defer a.Close()
		return r.expects(a, r.bound())
	})
}

// expects checks the execution's expected steps, and that they break the bound, if there is one.
func (r *replay) expects(a *explore.Answer, bound *claims.Bound) error {
	end, err := a.End(r.ctx)
	if err != nil {
		return err
	}
	trap, _, err := a.Trap(r.ctx, model.Unfair)
	if err != nil {
		return err
	}
	if trap != nil || end != nil {
		return errors.New("the expected steps from here are infinite")
	}
	precision := claims.Usual
	if bound != nil {
		precision = claims.Finest
	}
	saidLower, saidUpper := r.ExpectedSteps[0], r.ExpectedSteps[1]
	switch e, err := a.Expect(r.ctx, precision); {
	case err != nil:
		return err
	case e.Upper < saidLower || e.Lower > saidUpper:
		return fmt.Errorf("the expected steps from here are %v, which is not what the trace says", claims.Between(e.Lower, e.Upper))
	case bound != nil && max(e.Lower, min(saidLower, e.Upper)) <= bound.AtMost:
		return fmt.Errorf("the expected steps from here are within the bound of %v", bound.AtMost)
	}
	return nil
}
