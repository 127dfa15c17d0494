package moves

import (
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
)

// Steps are the daemon's choices from one state, each with every outcome of its
// coins. They are valid until the table next lists any.
type Steps struct {
	States []uint64 // end to end
	Movers []uint64 // a set of processes for each, if asked for
}

// A Detail says what a list of steps has.
type Detail struct {
	Movers bool
	// OnlySure leaves out the moves of an abstraction that might not be real.
	OnlySure bool
}

// Successors returns the steps from the loaded state, in a fixed order.
func (s *Table) Successors(state []uint64, want Detail) (steps Steps) {
	switch {
	case s.Daemon.MovesOne():
		steps = s.singleSuccessors(state, want)
	case s.Daemon.BarsNobody():
		steps = s.productSuccessors(state, want)
	default:
		steps = s.pickedSuccessors(state, want)
	}
	s.listed += uint64(len(steps.States))
	return steps
}

func (s *Table) roomForSteps(n, words int, want Detail) bool {
	return room(s, &s.states, n*words) && (!want.Movers || room(s, &s.movers, n))
}

func (s *Table) singleSuccessors(state []uint64, want Detail) Steps {
	if !s.roomForSteps(s.moves, len(state), want) {
		return Steps{}
	}
	states, movers := s.states.Items, s.movers.Items
	for _, o := range s.Active {
		for i := range o.moves {
			m := &o.moves[i]
			if m.may && want.OnlySure {
				continue
			}
			states = appendAfter(states, state, m)
			if want.Movers {
				movers = append(movers, m.process)
			}
		}
	}
	return Steps{states, movers}
}

// appendAfter appends what one move makes of a state. There must be room.
func appendAfter(states, state []uint64, m *move) []uint64 {
	next := states[len(states):][:len(state)]
	copyState(next, state)
	m.apply(next)
	return states[:len(states)+len(state)]
}

// copyState is copy, without its cost for a single word.
func copyState(to, from []uint64) {
	if len(from) == 1 {
		to[0] = from[0]
		return
	}
	copy(to, from)
}

// productLength bounds the length of a product while it is built. That has the step
// in which nobody moves, and those in which only the first forced nodes do.
func (s *Table) productLength() int {
	steps := s.count(true) // which holds the state to the limit
	if s.Daemon.AllowsParts() {
		return int(steps) + 1
	}
	all, open := 1, 1
	for _, o := range s.Active {
		added := open * len(o.moves)
		if !s.mayRest(o) {
			open = 0
		}
		all += added
		open += added
	}
	return all
}

// productSuccessors starts with the step in which nobody moves. Each node extends
// the open steps, those from..to, and closes them if it may not rest.
func (s *Table) productSuccessors(state []uint64, want Detail) Steps {
	w, n := len(state), s.productLength()
	if !s.roomForSteps(n, w, want) {
		return Steps{}
	}
	states, movers := s.states.Items[:n*w], s.movers.Items
	copy(states, state)
	if want.Movers {
		movers = append(movers, 0)
	}
	from, to, end := 0, w, w
	for _, o := range s.Active {
		for i := range o.moves {
			m := &o.moves[i]
			if m.may && want.OnlySure {
				continue
			}
			added := states[end:][:to-from]
			end += copy(added, states[from:to])
			for at := m.word; at < len(added); at += w {
				added[at] = added[at]&m.keep | m.set
			}
			if want.Movers {
				for _, moved := range movers[from/w : to/w] {
					movers = append(movers, moved|m.process)
				}
			}
		}
		if !s.mayRest(o) {
			from = to
		}
		to = end
	}
	from = max(from, w)
	if want.Movers {
		movers = movers[from/w:]
	}
	return Steps{states[from:end], movers}
}

// A Hop is a state, and the processes that moved to reach it.
type Hop struct {
	State  []uint64
	Movers uint64
}

// Movers works out which moves lead from the loaded state, which is before, to a hop.
// Of those that would, it prefers one that is sure to be real.
func (s *Table) Movers(before []uint64, to Hop) (movers []engine.Mover) {
	for _, o := range s.Active {
		var fired *move
		for i := range o.moves {
			m := &o.moves[i]
			isPreferred := fired == nil || fired.may && !m.may
			if isPreferred && s.isPartOf(m, before, to) {
				fired = m
			}
		}
		if m := fired; m != nil {
			movers = append(movers, engine.Mover{
				Node: o.node, Actions: m.actions, Read: int(m.read), Meets: int(m.meets), Weight: int(m.weight), Total: int(m.total),
			})
		}
	}
	return movers
}

// isPartOf reports whether a move's process is among a hop's, and gives the nodes that it writes their values there.
func (s *Table) isPartOf(m *move, before []uint64, to Hop) bool {
	if m.process&to.Movers == 0 {
		return false
	}
	after := slices.Clone(before)
	m.apply(after)
	differs := func(f packed.Field) bool { return f.Get(after) != f.Get(to.State) }
	for _, node := range s.processes[bits.TrailingZeros64(m.process)].Writes {
		if slices.ContainsFunc(s.Layout.At[node], differs) {
			return false
		}
	}
	return true
}
