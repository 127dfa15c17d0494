package replay

import (
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

// bound returns the bound that the execution breaks, or nil if its property is another.
func (r *replay) bound() *claims.Bound {
	for _, b := range claims.Bounds(r.sys.Protocol()) {
		if b.Property() == r.Property {
			return &b
		}
	}
	return nil
}

func (r *replay) last() int { return len(r.States) - 1 }

// forever returns the position of the first state that the execution stays in
// or comes back to.
func (r *replay) forever() int {
	if r.Loop != nil {
		return *r.Loop
	}
	if r.Repeats != nil {
		return r.Repeats[0]
	}
	return r.last()
}

func (r *replay) noSuchProperty() error {
	return fmt.Errorf("the protocol has no property %s that a trace of kind %s could break", r.Property, r.Kind)
}

// claim checks that a real execution shows what its trace says it does.
func (r *replay) claim() error {
	fairness, err := model.ParseFairness(string(r.Fairness))
	if err != nil {
		return err
	}
	if r.Kind == Played {
		return nil
	}
	if l := r.lemma(); l != nil {
		return l.isBroken(fairness)
	}
	bound := r.bound()
	if bound != nil {
		fairness = bound.Endless()
	}
	switch r.Kind {
	case Lasso, Deadlock:
		if err := r.isWhole(fairness); err != nil {
			return err
		}
		return r.missesItsGoal()
	case BadStep:
		return r.endsInBadStep()
	case BadState:
		return r.endsInBadState()
	case WorstCase:
		return r.isWorstCase(bound)
	case Start:
		if r.Property == claims.ExpectedSteps || bound != nil && bound.Measure == claims.ExpectedSteps {
			return nil // see chances
		}
	}
	return r.noSuchProperty()
}

// isWhole checks that the execution has ended, or can fairly go on for ever.
func (r *replay) isWhole(fairness model.Fairness) error {
	if r.Kind == Lasso {
		return r.isFairLoop(*r.Loop, r.last(), fairness)
	}
	return require(len(r.States[r.last()].sure()) == 0, "a node is still enabled")
}

func (r *replay) missesItsGoal() error {
	switch {
	case r.Property == claims.Convergence || r.bound() != nil:
		return r.neverConverges()
	case r.Property == claims.Silence && r.Kind == Lasso:
		return nil
	}
	for _, claim := range r.sys.Protocol().Recurrences {
		if claim.Name == r.Property {
			return r.starves(claim)
		}
	}
	return r.noSuchProperty()
}

func (r *replay) endsInBadState() error {
	for _, claim := range r.sys.Protocol().Invariants {
		if claim.Name == r.Property {
			ok, err := r.eval.Satisfies(claim.Name, r.configs[r.last()], claim.Holds)
			isClaimed := claim.FromStart || r.States[r.last()].Legitimate
			return errors.Join(err, require(isClaimed && !ok, "the invariant is not broken"))
		}
	}
	return r.noSuchProperty()
}

const staysLegitimate = "the step does not leave the legitimate configurations"

func (r *replay) endsInBadStep() error {
	p, last := r.sys.Protocol(), r.last()
	switch {
	case last == 0:
		return r.noSuchProperty()
	case r.Property == claims.Closure && len(p.LayerClosures()) > 0:
		return r.leavesALayer()
	case r.Property == claims.Closure:
		return require(r.States[last-1].Legitimate && !r.States[last].Legitimate, staysLegitimate)
	}
	for _, claim := range p.StepRules {
		if claim.Name == r.Property {
			ok, err := r.eval.On(claim.Name, r.configs[last-1], func(c *model.Config) bool { return claim.Holds(c, r.configs[last]) })
			isClaimed := claim.FromStart || r.States[last-1].Legitimate
			return errors.Join(err, require(isClaimed && !ok, "the rule is not broken"))
		}
	}
	return r.noSuchProperty()
}

func (r *replay) leavesALayer() error {
	for _, claim := range r.sys.Protocol().LayerClosures() {
		if leaves, err := r.leaves(claim); leaves || err != nil {
			return err
		}
	}
	return errors.New(staysLegitimate + " of any layer")
}

func (r *replay) leaves(claim model.LayerClosure) (bool, error) {
	before, after := r.configs[r.last()-1], r.configs[r.last()]
	if claim.Below != nil {
		if isSettled, err := r.staysIn(*claim.Below, before); !isSettled {
			return false, err
		}
	}
	if held, err := r.eval.Satisfies("legitimacy", before, claim.Holds); !held {
		return false, err
	}
	holds, err := r.eval.Satisfies("legitimacy", after, claim.Holds)
	return !holds && err == nil, err
}

// staysIn reports whether a configuration is in the largest closed set within a predicate.
func (r *replay) staysIn(q model.Predicate, from *model.Config) (stays bool, err error) {
	if holds, err := r.eval.Satisfies("legitimacy", from, q); !holds {
		return false, err
	}
	err = r.searchFrom(origin{config: from, within: &q}, func(_ *explore.Search, survey explore.Survey) error {
		stays = survey.Closure == nil
		return nil
	})
	return stays, err
}

func (r *replay) firstLegitimate() int {
	return slices.IndexFunc(r.States, func(s State) bool { return s.Legitimate })
}

func (r *replay) neverConverges() error {
	if at := r.firstLegitimate(); at >= 0 {
		return fmt.Errorf("the execution has converged at step %d", at)
	}
	p := r.sys.Protocol()
	if !p.Eventually {
		return nil
	}
	// The whole trace is outside the largest closed set if its end can still leave the predicate.
	for _, c := range r.configs[r.forever():] {
		if ok, err := r.eval.Satisfies("legitimacy", c, p.Legitimate); !ok {
			return err
		}
	}
	stays, err := r.staysIn(p.Legitimate, r.configs[r.last()])
	if err != nil {
		return err
	}
	return require(!stays, "the execution has converged: the predicate holds from here on")
}

func (r *replay) starves(claim model.Recurrence) error {
	for _, goal := range claims.Goals(r.sys, claim) {
		if recurs, err := r.someSatisfies(claim.Name, r.configs[r.forever():], goal.Predicate); !recurs {
			return err
		}
	}
	return fmt.Errorf("%s does hold infinitely often", claim.Name)
}

func (r *replay) someSatisfies(what string, configs []*model.Config, q model.Predicate) (bool, error) {
	for _, c := range configs {
		if ok, err := r.eval.Satisfies(what, c, q); ok || err != nil {
			return ok, err
		}
	}
	return false, nil
}

// isWorstCase checks that the execution is as long as it says, and longer than the bound, if there is one.
func (r *replay) isWorstCase(bound *claims.Bound) error {
	if r.firstLegitimate() != r.last() {
		return errors.New("the trace does not end at its first legitimate configuration")
	}
	measure := r.Property
	if bound != nil {
		measure = bound.Measure
	}
	return r.hasLength(r.States, measure, bound)
}

func (r *replay) hasLength(states []State, measure string, bound *claims.Bound) error {
	switch length, ok := r.length(states, measure); {
	case !ok:
		return r.noSuchProperty()
	case r.Length == nil || *r.Length != length:
		return fmt.Errorf("the execution takes %d %s, which is not what the trace says", length, measure)
	case bound != nil && float64(length) <= bound.AtMost:
		return fmt.Errorf("the execution takes %d %s, which is within the bound of %.0f", length, measure, bound.AtMost)
	}
	return nil
}
