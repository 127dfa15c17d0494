package model

import (
	"errors"
	"fmt"
	"slices"
)

// A Lemma is one step of a proof: from every covered configuration in Given, every
// fair execution reaches one in Then. With coins, it does so with probability 1.
type Lemma struct {
	Name string
	// Given may be empty, for every covered configuration.
	Given, Then Predicate
	// Stays narrows Then to the largest closed set within it, so that from there on it always holds.
	Stays bool
	// Bounds are on the executions from Given, up to their first configuration in Then.
	Bounds Bounds
	// Probability, if set, is claimed in place of the above: under every daemon, Then is
	// reached within Bounds.Steps with at least this probability.
	Probability *float64
}

// Closed is the lemma that no step leaves a predicate.
func Closed(name string, p Predicate) Lemma {
	return Lemma{Name: name, Given: p, Then: p, Stays: true, Bounds: Bounds{Steps: new(0)}}
}

func (l Lemma) validate() error {
	b := l.Bounds
	switch p := l.Probability; {
	case l.Then.IsEmpty():
		return errors.New("it says nothing that must then hold")
	case p != nil && !(0 <= *p && *p <= 1):
		return fmt.Errorf("its probability is %v, and must be in 0..1", *p)
	case p != nil && b.Steps == nil:
		return errors.New("it has a probability, and no number of steps that this is about")
	case p != nil && (b.Moves != nil || b.Rounds != nil || b.ExpectedSteps != nil):
		return errors.New("it has a probability, which goes with steps alone; state the other bounds in a second lemma")
	}
	return b.validate()
}

// underLayer returns what a lower layer's lemmas claim of a composition. The upper
// layer's moves count too, so of the bounds only that of no steps at all is kept.
func underLayer(lemmas []Lemma) []Lemma {
	lemmas = slices.DeleteFunc(slices.Clone(lemmas), func(l Lemma) bool { return l.Probability != nil })
	for i, l := range lemmas {
		if steps := l.Bounds.Steps; steps != nil && *steps == 0 {
			lemmas[i].Bounds = Bounds{Steps: steps}
		} else {
			lemmas[i].Bounds = Bounds{}
		}
	}
	return lemmas
}

// Claiming returns the system with only those of its protocol's claims whose names pass a test.
// A bound on convergence is named as its property is, such as "steps-bound".
func (s *System) Claiming(keep func(name string) bool) *System {
	t := *s
	p := &t.proto
	p.Silent = p.Silent && keep("silence")
	p.Invariants = slices.DeleteFunc(slices.Clone(p.Invariants), func(c Invariant) bool { return !keep(c.Name) })
	p.StepRules = slices.DeleteFunc(slices.Clone(p.StepRules), func(c StepRule) bool { return !keep(c.Name) })
	p.Recurrences = slices.DeleteFunc(slices.Clone(p.Recurrences), func(c Recurrence) bool { return !keep(c.Name) })
	p.Lemmas = slices.DeleteFunc(slices.Clone(p.Lemmas), func(l Lemma) bool { return !keep(l.Name) })
	if !keep("closure") {
		p.closures = nil
	}
	p.Bounds = Bounds{
		Steps: keptIf(keep("steps-bound"), p.Bounds.Steps), Moves: keptIf(keep("moves-bound"), p.Bounds.Moves),
		Rounds: keptIf(keep("rounds-bound"), p.Bounds.Rounds), ExpectedSteps: keptIf(keep("expected_steps-bound"), p.Bounds.ExpectedSteps),
	}
	return &t
}

func keptIf[Number int | float64](isKept bool, bound *Number) *Number {
	if !isKept {
		return nil
	}
	return bound
}
