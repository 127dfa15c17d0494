package moves

import "slices"

// This is a partial-order reduction, for a daemon that allows the parts of its steps.
// Most of those are two steps in one. If a node's move leaves the other movers' moves
// as they are, that node can go first, alone, and the others next. Leaving such steps
// out loses no state. Given closure, it loses no cycle and no longest path either. It
// does lengthen the shortest paths, so a search that has a witness to trace starts
// again with every step.

// Reduced returns the states of Successors, without most of the steps that are two
// in one. It unloads the state.
func (s *Table) Reduced(state []uint64) []uint64 {
	var together uint64
	if !s.Daemon.KeepsApart() {
		together = s.entangled(state)
	}
	isTogether := func(o *Outcome) bool { return together>>o.node&1 == 1 }
	if !room(s, &s.reduced, s.moves*len(state)) {
		return nil
	}
	states := s.reduced.Items
	for _, o := range s.Active {
		for i := 0; i < len(o.moves) && !isTogether(o); i++ {
			states = appendAfter(states, state, &o.moves[i])
		}
	}
	if together == 0 {
		return states
	}
	s.Active = slices.DeleteFunc(s.Active, func(o *Outcome) bool { return !isTogether(o) })
	joint := s.Successors(state, Detail{}).States
	s.reduced.Items = states
	if err := s.reduced.Reserve(s.Budget, len(states)+len(joint)); err != nil {
		s.Halt(err)
		return nil
	}
	return append(s.reduced.Items, joint...)
}

// entangled takes away, one by one, each enabled node that disturbs none of those
// left. A step with such a node and another is two in one, by the first that went.
func (s *Table) entangled(state []uint64) (left uint64) {
	for _, o := range s.Active {
		left |= 1 << o.node
	}
	for before := uint64(0); left != before && left != 0; {
		before = left
		for _, o := range s.Active {
			if left>>o.node&1 == 0 {
				continue
			}
			if near := s.neighbors[o.node] & left; near == 0 || !s.disturbs(state, o, near) {
				left &^= 1 << o.node
			}
		}
	}
	return left
}

// disturbs reports whether a move of the outcome changes what some of these nodes can do.
func (s *Table) disturbs(state []uint64, o *Outcome, nodes uint64) bool {
	after := s.after[:len(state)]
	copyState(after, state)
	for i := range o.moves {
		m := &o.moves[i]
		m.edit.apply(after)
		for _, other := range s.Active {
			if nodes>>other.node&1 == 1 && s.outcome(other.node, after) != other {
				return true
			}
		}
		after[m.word] = state[m.word]
	}
	return false
}
