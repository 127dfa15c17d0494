package unroll

import (
	"github.com/stabcheck/stabcheck/explore/internal/hunt/circuit"
	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// A predicate has a diagram for each node and part. They are joined only in
// the formula, where that costs the sum of their sizes and not the product.
type predicate struct {
	counted [][]learn.Condition // by count, and then by node; nil for a count of the enabled nodes
	checks  []learn.Condition   // each node's, and then the whole's
}

func (c *Compiler) learnPredicate(p *model.Predicate) *predicate {
	if learnt, ok := c.predicates[p]; ok {
		return learnt
	}
	learnt := &predicate{counted: make([][]learn.Condition, len(p.Counts))}
	for node := range c.byNode {
		for i, count := range p.Counts {
			if count.Of != nil {
				learnt.counted[i] = append(learnt.counted[i], c.learner.Local(node, count.Of))
			}
		}
		if len(p.Everywhere) > 0 {
			learnt.checks = append(learnt.checks, c.learner.Everywhere(node, p.Everywhere))
		}
	}
	if p.Whole != nil {
		learnt.checks = append(learnt.checks, c.learner.Whole(diagram.True, p.Whole))
	}
	c.predicates[p] = learnt
	return learnt
}

// Satisfies returns the literal that says that the frame is in p. It is false where p
// ends in an error. A predicate is learnt once for each address.
func (f *Frame) Satisfies(p *model.Predicate) circuit.Lit {
	var all []circuit.Lit
	for i := range p.Counts {
		all = append(all, f.meetsCount(p, i))
	}
	for _, check := range f.u.c.learnPredicate(p).checks {
		all = append(all, f.test(check.Holds))
	}
	return f.u.And(all...)
}

func (f *Frame) meetsCount(p *model.Predicate, i int) circuit.Lit {
	var counted []circuit.Lit
	for node := range f.u.c.byNode {
		if p.Counts[i].Of == nil {
			counted = append(counted, f.isNodeEnabled(node))
		} else {
			counted = append(counted, f.test(f.u.c.learnPredicate(p).counted[i][node].Holds))
		}
	}
	return f.u.Exactly(p.Counts[i].Exactly, counted)
}

// Fails returns the literal that says that the rules, or p, end in an error. As in
// the plain semantics, a part of p is asked only where those before it hold.
func (f *Frame) Fails(p *model.Predicate) circuit.Lit {
	u, learnt := f.u, f.u.c.learnPredicate(p)
	var failures []circuit.Lit
	for _, a := range u.c.actors {
		failures = append(failures, f.test(a.fails))
	}
	isAsked := circuit.True
	for i, nodes := range learnt.counted {
		for _, counted := range nodes {
			failures = append(failures, u.And(isAsked, f.test(counted.Fails)))
		}
		isAsked = u.And(isAsked, f.meetsCount(p, i))
	}
	for _, check := range learnt.checks {
		failures = append(failures, u.And(isAsked, f.test(check.Fails)))
		isAsked = u.And(isAsked, f.test(check.Holds))
	}
	return u.Or(failures...)
}

// Obeys returns the literal that says that a rule holds of two frames.
func (u *Unrolling) Obeys(rule *model.StepRule, before, after *Frame) circuit.Lit {
	holds, ok := u.c.stepRules[rule]
	if !ok {
		holds = u.c.learner.StepRule(diagram.True, *rule).Holds
		u.c.stepRules[rule] = holds
	}
	return u.test(holds, before, after, map[diagram.Node]circuit.Lit{})
}
