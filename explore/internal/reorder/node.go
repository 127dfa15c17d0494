package reorder

import (
	"math/rand/v2"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/observe"
	"github.com/stabcheck/stabcheck/model"
)

// node finds out whether any order changes a node's moves, or a condition on its view. It is not ok if it has given up.
func (f *proof) node(node int) (found finding, ok bool) {
	for _, asked := range f.masks {
		if found, known := f.views[f.surroundings(node, asked)]; known {
			return found, true
		}
	}
	if !f.try(func() bool { found = f.examine(node); return true }) {
		return found, false
	}
	if f.views == nil {
		f.views = map[surroundings]finding{}
	}
	if !slices.Contains(f.masks, found.asked&local) {
		f.masks = append(f.masks, found.asked&local)
	}
	f.views[f.surroundings(node, found.asked&local)] = found
	return found, true
}

// examine goes on after a difference only while the functions may yet be blind to the root.
func (f *proof) examine(node int) finding {
	base := f.variant(nil)
	possible := f.m.And(f.possibleAt(node), learn.New(base.sys, base.order, f.m).Consistent(node))
	f.asked = 0
	isSame := !f.differsOnSample(node, possible)
	f.asked &= observe.OfRoot // the plain semantics ask for a back port where the diagrams have a pointer
	isSettled := func() bool { return !isSame && f.asked&observe.OfRoot != 0 }
	if isSettled() {
		return finding{false, f.asked}
	}
	before := f.m.Work()
	want, ok := f.learnView(node, base, possible)
	each := f.m.Work() - before
	// Under another order the functions may ask more, and then see more orders.
	for asked := ^observe.Set(0); ok && asked != f.asked&local && !isSettled(); {
		asked = f.asked & local
		t := f.trial(node, asked)
		if !isSame {
			t.hidden = nil // those run the same code, and so ask the same
		}
		if t.size()*each/2 > f.workLeft() {
			return f.tooCostly(isSame)
		}
		for c := range t.changes(node) {
			if !ok || f.asked&local != asked || isSettled() {
				break
			}
			if c.isNone(f.base.Network()) {
				continue
			}
			var got []diagram.Node
			got, ok = f.learnView(node, f.variant(c), possible)
			isSame = isSame && slices.Equal(got, want)
		}
	}
	if !ok {
		return finding{false, f.asked | observe.OwnRoot}
	}
	return finding{isSame, f.asked}
}

// tooCostly gives up on the root alone, if the orders are known to differ.
func (f *proof) tooCostly(mayBeSame bool) finding {
	if mayBeSame {
		diagram.Abort(diagram.ErrWork)
	}
	return finding{false, f.asked | observe.OwnRoot}
}

// learnView returns the diagrams of all functions of a node's view, in a variant.
// It is not ok if an action can fail, since a failure would hide what the others do.
func (f *proof) learnView(node int, v variant, possible diagram.Node) (all []diagram.Node, ok bool) {
	m, p := f.m, f.base.Protocol()
	l := learn.New(v.sys, v.order, m)
	l.Views = f.shared.Of(v.sys)
	defer func() { f.asked |= l.Asked }()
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
	add := func(t learn.Test) { all = append(all, m.Where(possible, l.Test(node, t))) }
	for _, q := range f.predicates {
		for i := range q.Counts {
			if q.Counts[i].Of != nil {
				add(learn.CountOf(&q.Counts[i]))
			}
		}
		for i := range q.Everywhere {
			add(learn.ChecksOf(q.Everywhere[i : i+1]))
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
