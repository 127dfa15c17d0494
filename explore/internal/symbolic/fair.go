package symbolic

import (
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/model"
)

// fair returns a part of a region that has all its fair cycles, and in which every
// component that no step leaves is fair. This is the fixpoint of Emerson and Lei or,
// for strong fairness, of Kesten, Pnueli and Raviv.
func (s steps) fair(name string, region set, fairness model.Fairness) set {
	if fairness != model.Unfair {
		region = s.settled(region)
	}
	if fairness != model.Unfair && name != "" { // the name is the key of the result
		name += fmt.Sprintf(" under %s fairness", fairness)
	}
	result, _ := s.fixpoint(name, region, func(z set) set {
		z, _ = s.fixpoint("", z, s.outlasting)
		scope := s.m.NewScope()
		for i := 0; i < len(s.processes) && fairness != model.Unfair && !z.IsEmpty(); i++ {
			z = s.unstarved(i, z, s.before(z, i), fairness, func(target set) set { return s.leadingTo("", target, z) })
			scope.Retain(z)
		}
		return z
	})
	return result
}

// unstarved returns the members of a set from which a process need not starve in it. Served is
// where the process can move in the set, and leadingTo gives the members that lead to a target.
func (s *Search) unstarved(process int, z, served set, fairness model.Fairness, leadingTo func(target set) set) set {
	excused := z.Diff(s.processes[process].enabled)
	if fairness == model.Weak {
		return leadingTo(served.Or(excused))
	}
	return leadingTo(served).Or(excused)
}

// lasso returns a fair loop within what fair returned, or nil if that is empty.
//
// It walks on until every process is served, and tries to return. If it cannot, it
// has gone down to another component, and starts again there.
func (s steps) lasso(z set, fairness model.Fairness) []hop {
	if z.IsEmpty() {
		return nil
	}
	s.begin("tracing")
	for start := s.least(z); ; {
		walk, isLoop := s.fairWalk(s.onCycle(start, z), z, fairness)
		if isLoop {
			return walk
		}
		if len(walk) == 1 {
			fail(engine.ErrNoPath)
		}
		start = walk[len(walk)-1].config
	}
}

func (s steps) fairWalk(first *model.Config, z set, fairness model.Fairness) (walk []hop, isLoop bool) {
	scope := s.m.NewScope()
	for walk = []hop{{config: first}}; ; {
		at := walk[len(walk)-1].config
		var leg []hop
		switch starved := s.starved(walk, fairness); {
		case starved != anyone:
			leg = s.serve(at, starved, z, fairness)
		case len(walk) > 1 && at.Equal(first):
			return walk, true
		default:
			leg = s.shortest(at, s.point(first), z)
		}
		scope.Retain()
		if leg == nil {
			return walk, false
		}
		walk = append(walk, leg...)
	}
}

// onCycle follows steps within z until a configuration comes again.
func (s steps) onCycle(c *model.Config, z set) *model.Config {
	// Brent's method keeps one configuration.
	mark := c
	for taken, stride := 1, 1; ; taken++ {
		c = s.step(c, z, anyone).config
		if c.Equal(mark) {
			return c
		}
		if taken == stride {
			mark, taken, stride = c, 0, 2*stride
		}
	}
}

// starved returns a process that repeating a walk would treat unfairly, or anyone.
func (s steps) starved(walk []hop, fairness model.Fairness) int {
	if fairness == model.Unfair {
		return anyone
	}
	for i, p := range s.processes {
		enabled, moved := 0, false
		for _, h := range walk {
			if s.has(p.enabled, h.config) {
				enabled++
			}
			moved = moved || slices.ContainsFunc(h.moves, func(m nodeMove) bool { return s.processOf(m) == i })
		}
		if !moved && (enabled == len(walk) || fairness == model.Strong && enabled > 0) {
			return i
		}
	}
	return anyone
}

// serve returns a way within z on which a process moves or, for weak fairness, is
// disabled; or nil.
func (s steps) serve(from *model.Config, i int, z set, fairness model.Fairness) (leg []hop) {
	canMove := s.before(z, i)
	goal := canMove
	if fairness == model.Weak {
		goal = goal.Or(s.processes[i].enabled.Not())
	}
	if !s.has(goal, from) {
		leg = s.shortest(from, goal.And(z), z)
		if leg == nil {
			return nil
		}
		from = leg[len(leg)-1].config
	}
	if s.has(canMove, from) {
		leg = append(leg, s.step(from, z, i))
	}
	return leg
}

// shortest returns a way of the fewest steps, but at least one, from a
// configuration into a goal within z; or nil.
func (s steps) shortest(from *model.Config, goal, z set) []hop {
	rings := []set{goal} // rings[i] leads to the goal within i steps
	for {
		scope, last := s.m.NewScope(), rings[len(rings)-1]
		sources := s.before(last, anyone)
		if s.has(sources, from) {
			return s.descend(from, rings)
		}
		wider := last.Or(sources.And(z))
		if wider.Equal(last) {
			return nil
		}
		rings = append(rings, wider)
		scope.Retain(wider)
	}
}

// descend takes a step into each of some sets, the last one first.
func (s steps) descend(from *model.Config, rings []set) (leg []hop) {
	for _, ring := range slices.Backward(rings) {
		next := s.step(from, ring, anyone)
		leg = append(leg, next)
		from = next.config
	}
	return leg
}
