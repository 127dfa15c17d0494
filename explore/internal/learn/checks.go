package learn

import (
	"errors"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// A test is one part of a check, at one node.
type test struct {
	node  int
	holds func() bool
}

func (l *Learner) testsOf(checks []model.Check, c *model.Config, node int) (tests []test) {
	v := c.View(node)
	for _, check := range checks {
		if check.Node != nil {
			tests = append(tests, test{node, func() bool { return check.Node(v) }})
		}
		if check.Edge == nil {
			continue
		}
		for port := range v.Degree() {
			tests = append(tests, test{node, func() bool { return check.Edge(v, v.Neighbor(port)) }})
		}
	}
	return tests
}

// cheapWork is what a test may take in order to go ahead of its turn.
const cheapWork = 1 << 18

// all learns a conjunction within a set. Each test is learnt only where those
// before it pass, which spares most calls of the ones that read much.
func (l *Learner) all(within diagram.Node, tests []test) Condition {
	if !l.sys.Protocol().Compiles && len(tests) > 1 {
		if c, ok := l.cheapFirst(within, tests); ok {
			return c
		}
	}
	all := Condition{Holds: within}
	for _, t := range tests {
		c := l.condition(all.Holds, l.near(all.Holds, t.node), t.holds)
		all = Condition{c.Holds, l.m.Or(all.Fails, c.Fails)}
	}
	return all
}

// cheapFirst is all, with the tests that read little ahead of the others. It gives
// up if one fails, since then the order matters.
func (l *Learner) cheapFirst(within diagram.Node, tests []test) (_ Condition, ok bool) {
	var costly []test
	for _, t := range tests {
		var c Condition
		hint := l.near(within, t.node)
		err := l.m.Try(cheapWork, func() { c = l.condition(diagram.True, hint, t.holds) })
		switch {
		case errors.Is(err, diagram.ErrWork):
			costly = append(costly, t)
		case err != nil:
			diagram.Abort(err)
		case l.m.And(within, c.Fails) != diagram.False:
			return c, false
		default:
			within = l.m.And(within, c.Holds)
		}
	}
	for _, t := range costly {
		c := l.condition(within, l.near(within, t.node), t.holds)
		if c.Fails != diagram.False {
			return c, false
		}
		within = c.Holds
	}
	return Condition{Holds: within}, true
}

// Local learns a function of one node's view, with the true values.
func (l *Learner) Local(node int, f func(model.View) bool) Condition {
	return l.condition(diagram.True, diagram.True, func() bool { return f(l.before.View(node)) })
}

// Everywhere learns whether one node passes some checks.
func (l *Learner) Everywhere(node int, checks []model.Check) Condition {
	return l.all(diagram.True, l.testsOf(checks, l.before, node))
}

// Whole learns a function of the configuration, within a set.
func (l *Learner) Whole(within diagram.Node, f func(*model.Config) bool) Condition {
	return l.condition(within, within, func() bool { return f(l.before) })
}

// StepRule learns a rule within a set of pairs of configurations.
func (l *Learner) StepRule(within diagram.Node, rule model.StepRule) Condition {
	return l.condition(within, within, func() bool { return rule.Holds(l.before, l.after) })
}

// Predicate learns a predicate within a set, given where each node is enabled.
// As in the plain semantics, a part is asked only where those before it hold.
func (l *Learner) Predicate(within diagram.Node, p model.Predicate, enabled []diagram.Node) Condition {
	m, fails := l.m, diagram.False
	for _, count := range p.Counts {
		counted := enabled
		if count.Of != nil {
			counted = make([]diagram.Node, len(enabled))
			for node := range counted {
				c := l.condition(diagram.True, l.near(within, node), func() bool { return count.Of(l.before.View(node)) })
				counted[node] = c.Holds
				fails = m.Or(fails, m.And(within, c.Fails))
			}
		}
		within = l.exactly(within, count.Exactly, counted)
	}
	var tests []test
	for node := range enabled {
		tests = append(tests, l.testsOf(p.Everywhere, l.before, node)...)
	}
	c := l.all(within, tests)
	fails = m.Or(fails, c.Fails)
	if p.Whole != nil {
		c = l.Whole(c.Holds, p.Whole)
	}
	return Condition{c.Holds, m.Or(fails, c.Fails)}
}

// exactly returns the members of a set that are in exactly k of the nodes' sets.
func (l *Learner) exactly(within diagram.Node, k int, sets []diagram.Node) diagram.Node {
	if k < 0 || k > len(sets) {
		return diagram.False
	}
	in := make([]diagram.Node, k+1) // by the count so far
	in[0] = within
	for _, node := range l.Nodes {
		for j := k; j > 0; j-- {
			in[j] = l.m.Or(l.m.Diff(in[j], sets[node]), l.m.And(in[j-1], sets[node]))
		}
		in[0] = l.m.Diff(in[0], sets[node])
	}
	return in[k]
}

// Predicates lists those that the protocol claims anything about.
func Predicates(p *model.Protocol) []model.Predicate {
	all := []model.Predicate{p.Legitimate, p.Starts}
	for _, l := range p.Lemmas {
		all = append(all, l.Given, l.Then)
	}
	for _, claim := range p.LayerClosures() {
		all = append(all, claim.Holds)
		if claim.Below != nil {
			all = append(all, *claim.Below)
		}
	}
	for _, claim := range p.Invariants {
		all = append(all, claim.Holds)
	}
	for _, claim := range p.Recurrences {
		if claim.EachNode != nil {
			claim.Holds = model.AllNodes(claim.EachNode)
		}
		all = append(all, claim.Holds)
	}
	return all
}
