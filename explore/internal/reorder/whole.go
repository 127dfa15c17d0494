package reorder

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/observe"
	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/model"
)

// A function of the whole configuration knows the nodes by number. If it asks who is
// at any port, it can tell all orders apart, and trying them all would be the full walk.

// hasWholes reports whether a protocol has predicates on whole configurations, or step rules.
func hasWholes(p *model.Protocol) bool {
	return len(p.StepRules) > 0 || slices.ContainsFunc(learn.Predicates(p), func(q model.Predicate) bool { return q.Whole != nil })
}

// learnWholes returns the diagrams of those, in a variant. Once isOver, the rest is cut short.
func (f *proof) learnWholes(v variant, possible diagram.Node, isOver func() bool) (all []diagram.Node) {
	p, l := f.base.Protocol(), learn.New(v.sys, v.order, f.m)
	for _, q := range f.predicates {
		if q.Whole != nil {
			all = append(all, l.Leaves(l.Whole(possible, func(c *model.Config) bool { return !isOver() && q.Whole(c) })))
		}
	}
	for _, rule := range p.StepRules {
		holds := func(before, after *model.Config) bool { return !isOver() && rule.Holds(before, after) }
		all = append(all, l.Leaves(l.StepRule(possible, model.StepRule{Holds: holds})))
	}
	return all
}

// wholes proves that no order changes them.
func (f *proof) wholes() bool {
	g := f.base.Network()
	return !hasWholes(f.base.Protocol()) || f.try(func() bool {
		possible := f.possible(permute.Identity(g.Nodes()))
		learnAll := func(c change) []diagram.Node {
			v := f.variant(c)
			f.asked = 0
			return f.learnWholes(v, possible, f.hasLooked)
		}
		want := learnAll(nil)
		for node := 0; node < g.Nodes() && f.hasPorts && !f.hasLooked(); node++ {
			for _, c := range generators(g, node, neighbors(g, node)) {
				got := learnAll(c)
				if f.hasLooked() || !slices.Equal(got, want) {
					return false
				}
			}
		}
		return !f.hasLooked()
	})
}

// hasLooked reports whether a function has asked what the port orders may change. They change neither the root nor a distance from it.
func (f *proof) hasLooked() bool { return f.asked&^(observe.Distance|observe.OwnRoot) != 0 }

// initialWork is that of one node's initial values.
const initialWork = 2000

// initial proves that the clean start of each assignment is written without a look
// at the order, and that no renaming changes it.
func (f *proof) initial() bool {
	if f.base.Protocol().Initial == nil {
		return true
	}
	g := f.base.Network()
	return f.try(func() bool {
		if n := f.base.CountAssignments(); !n.IsUint64() || n.Uint64() > f.workLeft()/initialWork {
			diagram.Abort(diagram.ErrWork)
		}
		for sys := range f.variant(nil).sys.Assignments() {
			f.m.Spend(initialWork * g.Nodes())
			f.asked = 0
			c, err := sys.Initial()
			if err != nil || f.asked&observe.Order != 0 || !f.singlesOutNoPort(c) {
				return false
			}
		}
		return true
	})
}

func (f *proof) singlesOutNoPort(c *model.Config) bool {
	g := f.base.Network()
	for node := range g.Nodes() {
		for _, x := range f.vars {
			v := f.variables[x]
			lacksPort := v.Port != nil && *v.Port >= g.Degree(node)
			if g.Degree(node) < 2 || v.Role.IsConstant() || lacksPort {
				continue
			}
			pointsAtPort := v.Kind == model.PortKind && c.Get(node, x) >= 0
			differsFromFirstPort := v.Port != nil && c.Get(node, x) != c.Get(node, x-model.Var(*v.Port))
			if pointsAtPort || differsFromFirstPort {
				return false
			}
		}
	}
	return true
}
