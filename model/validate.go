package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// validate finds what is wrong with a protocol on any network.
func (p *Protocol) validate() error {
	if len(p.vars) == 0 {
		return errors.New("it declares no variable")
	}
	if len(p.Actions) > maxActions {
		return fmt.Errorf("it has %d actions, and the limit is %d", len(p.Actions), maxActions)
	}
	var variables, actions []string
	for _, d := range p.vars {
		variables = append(variables, d.Name)
	}
	for _, a := range p.Actions {
		if a.Guard == nil || a.Apply == nil {
			return fmt.Errorf("action %s needs both a guard and an effect", a.Name)
		}
		actions = append(actions, a.Name)
	}
	for _, c := range p.StepRules {
		if c.Holds == nil {
			return fmt.Errorf("step rule %s has no condition", c.Name)
		}
	}
	for _, l := range p.Lemmas {
		if err := l.validate(); err != nil {
			return fmt.Errorf("lemma %s: %w", l.Name, err)
		}
	}
	if err := cmp.Or(p.Bounds.validate(), p.Assumes.validate()); err != nil {
		return err
	}
	if slices.ContainsFunc(p.predicates(), Predicate.IsEmpty) {
		return errors.New("its legitimacy, or a property, states no condition, and so could never fail")
	}
	return errors.Join(distinct("variable", variables), distinct("action", actions), distinct("property", p.propertyNames()))
}

func (b Bounds) validate() error {
	for _, bound := range []*int{b.Steps, b.Moves, b.Rounds} {
		if bound != nil && *bound < 0 {
			return fmt.Errorf("it claims the bound %d, and a bound cannot be negative", *bound)
		}
	}
	if bound := b.ExpectedSteps; bound != nil && !(*bound >= 0 && *bound <= math.MaxFloat64) {
		return fmt.Errorf("it claims the bound %v, and a bound must be finite and not negative", *bound)
	}
	return nil
}

// predicates lists all those that the protocol's claims and starts are made of.
func (p *Protocol) predicates() []Predicate {
	predicates := []Predicate{p.Legitimate}
	for _, c := range p.Invariants {
		predicates = append(predicates, c.Holds)
	}
	for _, c := range p.Recurrences {
		if c.EachNode == nil {
			predicates = append(predicates, c.Holds)
		}
	}
	for _, l := range p.Lemmas {
		predicates = append(predicates, l.Then)
		if !l.Given.IsEmpty() {
			predicates = append(predicates, l.Given)
		}
	}
	if !p.Starts.IsEmpty() {
		predicates = append(predicates, p.Starts)
	}
	return predicates
}

func (p *Protocol) propertyNames() []string {
	names := []string{"closure", "convergence", "silence"}
	for _, c := range p.Invariants {
		names = append(names, c.Name)
	}
	for _, c := range p.StepRules {
		names = append(names, c.Name)
	}
	for _, c := range p.Recurrences {
		names = append(names, c.Name)
	}
	for _, l := range p.Lemmas {
		names = append(names, l.Name)
	}
	return names
}

func distinct(what string, names []string) error {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if name == "" {
			return fmt.Errorf("every %s needs a name", what)
		}
		if seen[name] {
			return fmt.Errorf("the %s name %q is taken", what, name)
		}
		seen[name] = true
	}
	return nil
}
