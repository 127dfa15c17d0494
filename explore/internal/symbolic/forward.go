package symbolic

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// after returns the configurations that one step leads to from a set.
func (s steps) after(source set) set {
	if s.daemon.MovesOne() {
		return source.ImageOfAny(s.anyOneMove(diagram.Forward))
	}
	if len(s.clusters) == 1 {
		return source.Image(s.relationOf(&s.clusters[0].actor, anyMove, diagram.Forward))
	}
	// Each node adds its next values. The present ones go as soon as no later node reads them.
	lastRead := s.lastReaders()
	return s.togetherOrIdle(source.And(s.moving), anyone, func(from set, node int, p part) set {
		return from.And(s.pairs(&s.actors[node], p)).Project(func(level int) bool { return !isPresent(level) || lastRead[level/2] != node })
	}).Shift()
}

// lastReaders returns, by variable, the last node in the order whose moves depend on it or write it.
func (s steps) lastReaders() []int {
	if s.lastRead != nil {
		return s.lastRead
	}
	last := make([]int, len(s.order.Variables))
	for _, node := range s.order.Nodes {
		n := &s.actors[node]
		for _, i := range n.variables {
			last[i] = node
		}
		for _, level := range slices.Concat(s.m.Support(n.moves.Node()), s.m.Support(n.sure.Node())) {
			last[level/2] = node
		}
	}
	s.lastRead = last
	return last
}

// reach returns what some sources lead to, going on only from the members of a set.
// With a name, it is saved in checkpoints.
func (s steps) reach(name string, sources, through set) set {
	reached, _ := s.fixpoint(name, sources, func(last set) set {
		if s.daemon.AllowsParts() { // as in widenBackwards
			reached, scope := last, s.m.NewScope()
			for _, actor := range s.inOrder {
				reached = reached.Or(reached.And(through).Image(s.relation(actor, anyMove, diagram.Forward)))
				scope.Retain(reached)
			}
			if s.daemon.MovesOne() || !reached.Equal(last) {
				return reached
			}
		}
		return last.Or(s.after(last.And(through)))
	})
	return reached
}

// Rings are the configurations at each distance from some sources, as far out as
// anyone has asked. They make counterexamples short. All their sets are lasting.
type rings struct {
	steps
	through set // the ways go on only from its members
	each    []set
	seen    set // their union
}

func (s steps) newRings(sources, through set) *rings {
	return &rings{s, through.Lasting(), []set{sources.Lasting()}, sources.Lasting()}
}

func (r *rings) release() {
	for _, x := range append(r.each, r.through, r.seen) {
		x.Release()
	}
}

// nearest returns the part of a set, or of a set of pairs, that is in the first ring
// to meet it, and which that is. The part is empty if none does.
func (r *rings) nearest(x set) (part set, depth int) {
	scope := r.m.NewScope()
	for ; ; depth++ {
		if depth == len(r.each) {
			next := r.after(r.each[depth-1].And(r.through)).Diff(r.seen)
			seen := r.seen.Or(next)
			r.seen.Release()
			r.each, r.seen = append(r.each, next.Lasting()), seen.Lasting()
		}
		part = r.orNone(x.And(r.each[depth]))
		if !part.IsEmpty() || r.each[depth].IsEmpty() {
			return part, depth
		}
		scope.Retain()
	}
}

// wayTo returns a shortest way from a source to a configuration in the ring at a depth.
func (r *rings) wayTo(c *model.Config, depth int) []hop {
	walk, scope := make([]hop, depth+1), r.m.NewScope()
	for ; depth > 0; depth-- {
		target := r.point(c)
		sources := r.before(target, anyone).And(r.each[depth-1]).And(r.through)
		if sources.IsEmpty() {
			fail(engine.ErrNoPath)
		}
		c = r.least(sources)
		walk[depth] = r.step(c, target, anyone)
		scope.Retain()
	}
	walk[0].config = c
	return walk
}

// wayInto returns a shortest way from a source into a set, or nil.
func (r *rings) wayInto(x set) []hop {
	part, depth := r.nearest(x)
	if part.IsEmpty() {
		return nil
	}
	return r.wayTo(r.least(part), depth)
}

// leadInto puts a shortest way from a source before a walk, and returns where that now begins.
func (r *rings) leadInto(walk []hop) (longer []hop, begins int) {
	lead := r.wayInto(r.point(walk[0].config))
	if lead == nil {
		fail(engine.ErrNoPath)
	}
	return append(lead, walk[1:]...), len(lead) - 1
}
