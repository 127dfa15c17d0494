package learn

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// A Function is one of a view. It is known by the address of a part of the protocol.
type Function struct {
	identity
	learn func(l *Learner, node int) []diagram.Node
}

// An identity has one of its addresses set. It keeps that in use, so nothing else can come to have it.
type identity struct {
	rules, table *model.Action
	checks       *model.Check
	count        *model.Count
	length       int // of the list that begins there
}

func rulesOf(sys *model.System) Function {
	actions := sys.Protocol().Actions
	return Function{identity{rules: &actions[0], length: len(actions)}, func(l *Learner, node int) []diagram.Node {
		r := l.learnRules(node)
		return slices.Concat(r.Fires, r.Effects, []diagram.Node{r.Fails})
	}}
}

// TableOf has the one diagram of [Learner.Table].
func TableOf(sys *model.System) Function {
	actions := sys.Protocol().Actions
	return Function{identity{table: &actions[0], length: len(actions)}, func(l *Learner, node int) []diagram.Node {
		return []diagram.Node{l.Table(node)}
	}}
}

// A Test is a function that has one diagram, as [Learner.Leaves] gives it.
type Test struct {
	Function
	Holds func(model.View) bool
}

// ChecksOf is the test of passing some checks, in their order.
func ChecksOf(checks []model.Check) Test {
	id := identity{length: len(checks)}
	if len(checks) > 0 {
		id.checks = &checks[0]
	}
	return testOf(id, func(v model.View) bool {
		return !slices.ContainsFunc(checks, func(check model.Check) bool { return !check.Holds(v) })
	})
}

// CountOf is the test that a count applies.
func CountOf(count *model.Count) Test { return testOf(identity{count: count}, count.Of) }

// Test returns the diagram of a test at a node.
func (l *Learner) Test(node int, t Test) diagram.Node {
	if l.Views == nil {
		return t.learn(l, node)[0]
	}
	return l.adopt(t.Function, node)[0]
}

func testOf(id identity, holds func(model.View) bool) Test {
	learn := func(l *Learner, node int) []diagram.Node { return []diagram.Node{l.Leaves(l.Local(node, holds))} }
	return Test{Function{id, learn}, holds}
}
