package moves

import (
	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/explore/internal/trees"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// A Predicate is a model.Predicate with its parts cached in a table's decision trees.
type Predicate struct {
	model.Predicate
	what    string
	s       *Table
	nodes   int
	trees   int // the first: there is one for each node and count, one for each node, and one more
	enabled int // how many nodes it wants enabled, or anyNumber
}

const anyNumber = -1

// Compile prepares a predicate. What names it in an error.
func (s *Table) Compile(what string, p model.Predicate) *Predicate {
	compiled := &Predicate{Predicate: p, what: what, s: s, nodes: s.Sys.Network().Nodes(), enabled: anyNumber}
	compiled.trees = s.forest.Add((len(p.Counts)+1)*compiled.nodes + 1)
	for _, count := range p.Counts {
		if count.Of == nil {
			compiled.enabled = count.Exactly
		}
	}
	return compiled
}

// Holds evaluates the predicate on a state in which so many actors are enabled.
func (p *Predicate) Holds(state []uint64, enabled int) bool {
	return (p.enabled < 0 || p.enabled == enabled) && p.allParts(state, enabled)
}

// HoldsAt is Holds for a state that need not be the loaded one.
func (p *Predicate) HoldsAt(state []uint64) bool {
	if p.enabled == anyNumber {
		return p.allParts(state, 0)
	}
	return p.Holds(state, p.s.CountEnabled(state))
}

func (p *Predicate) allParts(state []uint64, enabled int) bool {
	tree, nodes := p.trees, p.nodes
	for i := range p.Counts {
		count, n := &p.Counts[i], enabled
		if count.Of != nil {
			n = p.countUpTo(tree, state, count)
		}
		if n != count.Exactly {
			return false
		}
		tree += nodes
	}
	for node := 0; node < nodes && len(p.Everywhere) > 0; node++ {
		if !p.at(tree+node, state, node, nil) {
			return false
		}
	}
	return p.Whole == nil || p.whole(tree+nodes, state)
}

// countUpTo counts the nodes of a count, and stops once there are too many.
func (p *Predicate) countUpTo(tree int, state []uint64, count *model.Count) (n int) {
	for node := 0; node < p.nodes && n <= count.Exactly; node++ {
		if p.at(tree+node, state, node, count) {
			n++
		}
	}
	return n
}

// at evaluates at one node what a count counts or, with nil, all of Everywhere.
func (p *Predicate) at(tree int, state []uint64, node int, count *model.Count) bool {
	if leaf := p.s.forest.Lookup(tree, state); leaf != trees.Miss {
		return leaf.IsYes()
	}
	return p.learnAt(tree, state, node, count)
}

func (p *Predicate) learnAt(tree int, state []uint64, node int, count *model.Count) bool {
	condition := learn.ChecksOf(p.Everywhere)
	if count != nil {
		condition = learn.CountOf(count)
	}
	f := trees.YesOrNo(
		func(c *model.Config) (bool, error) { return p.s.eval.At(p.what, c, node, condition.Holds) },
		func(l *learn.Learner) learn.Condition { return l.Local(node, condition.Holds) },
	)
	f.View = func() trees.View {
		answer := func(_ *learn.Portable, leaf diagram.Node) uint32 { return uint32(leaf) }
		return trees.View{Function: condition.Function, Node: node, Answer: answer}
	}
	return p.s.forest.Learn(tree, state, f).IsYes()
}

func (p *Predicate) whole(tree int, state []uint64) bool {
	if leaf := p.s.forest.Lookup(tree, state); leaf != trees.Miss {
		return leaf.IsYes()
	}
	return p.s.forest.Learn(tree, state, trees.YesOrNo(
		func(c *model.Config) (bool, error) { return p.s.eval.On(p.what, c, p.Whole) },
		func(l *learn.Learner) learn.Condition { return l.Whole(diagram.True, p.Whole) },
	)).IsYes()
}
