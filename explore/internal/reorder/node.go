package reorder

import (
	"math/rand/v2"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/observe"
	"github.com/stabcheck/stabcheck/model"
)

// node proves that no order changes a node's moves, or a condition on its view.
func (f *proof) node(node int) bool {
	for asked := range local + 1 {
		if same, known := f.isSame[f.surroundings(node, asked)]; known {
			return same
		}
	}
	return f.try(func() bool {
		possible := f.possible(append(neighbors(f.base.Network(), node), node))
		if f.differsOnSample(node, possible) {
			return false
		}
		f.asked = 0
		before := f.m.Work()
		want, ok := f.learnView(node, nil, possible)
		if !ok {
			return false
		}
		each := f.m.Work() - before
		// Under another order the functions may ask more, and then see more orders.
		for {
			asked := f.asked & local
			t := f.trial(node, asked)
			if t.size()*each/2 > f.workLeft() {
				diagram.Abort(diagram.ErrWork)
			}
			same := f.passes(node, t, asked, want, possible)
			if !same || f.asked&local == asked {
				f.isSame[f.surroundings(node, f.asked&local)] = same
				return same
			}
		}
	})
}

// passes reports whether the trial shows no difference. It stops at a new question.
func (f *proof) passes(node int, t trial, asked observe.Set, want []diagram.Node, possible diagram.Node) bool {
	for c := range t.changes(node) {
		if f.asked&local != asked {
			break
		}
		if c.isNone(f.base.Network()) {
			continue
		}
		got, ok := f.learnView(node, c, possible)
		if !ok || !slices.Equal(got, want) {
			return false
		}
	}
	return true
}

// learnView returns the diagrams of all functions of a node's view, under an order.
// It is not ok if an action can fail, since a failure would hide what the others do.
func (f *proof) learnView(node int, c change, possible diagram.Node) (all []diagram.Node, ok bool) {
	m, v, p := f.m, f.variant(c), f.base.Protocol()
	l := learn.New(v.sys, v.order, m)
	rules := l.Rules(node)
	for _, a := range p.Actions {
		if len(a.Unless) > 0 { // the rules may take the checks out of turn, and miss a failure
			triggered := l.Local(node, func(v model.View) bool {
				return a.Guard(v) && slices.ContainsFunc(a.Unless, func(check model.Check) bool { return !check.Holds(v) })
			})
			rules.Fails = m.Or(rules.Fails, triggered.Fails)
		}
	}
	if m.And(possible, rules.Fails) != diagram.False {
		return nil, false
	}
	inBaseNames := func(leaf diagram.Node) diagram.Node { return f.leafOf(v.toBase.describe(node, l.Moves(leaf))) }
	for _, effect := range rules.Effects {
		all = append(all, m.Map(m.Where(possible, effect), inBaseNames))
	}
	add := func(holds func(model.View) bool) {
		c := l.Local(node, holds)
		all = append(all, m.And(possible, c.Holds), m.And(possible, c.Fails))
	}
	for _, q := range learn.Predicates(p) {
		for _, count := range q.Counts {
			if count.Of != nil {
				add(count.Of)
			}
		}
		for _, check := range q.Everywhere {
			add(check.Holds)
		}
	}
	return all, true
}

func (f *proof) leafOf(moves string) diagram.Node {
	const workPerByte, overhead = 8, 64
	f.m.Spend(workPerByte * len(moves))
	leaf, ok := f.leaves[moves]
	if !ok {
		leaf = diagram.Node(len(f.leaves))
		if !leaf.IsLeaf() {
			diagram.Abort(diagram.ErrLimit)
		}
		f.m.Hold(len(moves) + overhead)
		f.leaves[moves] = leaf
	}
	return leaf
}

// differsOnSample compares a node's moves under some random orders, in the plain
// semantics. That dismisses most protocols that use the order before anything is learnt.
func (f *proof) differsOnSample(node int, possible diagram.Node) bool {
	const orders, views = 4, 6
	g, random, base := f.base.Network(), rand.New(rand.NewPCG(1, uint64(node))), f.variant(nil)
	for range orders {
		c := change{}
		for u := range g.Nodes() {
			c[u] = neighbors(g, u)
			random.Shuffle(len(c[u]), func(i, j int) { c[u][i], c[u][j] = c[u][j], c[u][i] })
		}
		other := f.variant(c)
		for range views {
			digits := f.m.Pick(possible, random.IntN)
			var described [2]string
			for i, v := range []variant{base, other} {
				moves, _, err := v.sys.NewEvaluator().Moves(v.order.Fill(v.sys.NewConfig(), digits), node)
				if err != nil {
					return true
				}
				described[i] = v.toBase.describe(node, moves)
			}
			if described[0] != described[1] {
				return true
			}
		}
	}
	return false
}
