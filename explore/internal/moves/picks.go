package moves

import "github.com/stabcheck/stabcheck/internal/schedule"

// This file lists the steps of any daemon that may leave a node alone, straight
// from its definition. The loops for single moves, and for a daemon that bars
// nobody, are shortcuts that keep its order.

// A pick is an earlier one and one more move.
type pick struct {
	schedule.Choice
	parent int32
	// The move is this one of that active node.
	active, move int32
}

func (s *Table) moveOf(p pick) *move { return &s.Active[p.active].moves[p.move] }

// listPicks lists the steps from the loaded state, after the one in which nobody
// moves. It is empty if the table has halted.
func (s *Table) listPicks(onlySure bool) []pick {
	if !room(s, &s.picks, int(s.count(true))+1) {
		return nil
	}
	picks := append(s.picks.Items, pick{})
	for active, o := range s.Active {
		before := picks
		for i := range o.moves {
			if o.moves[i].may && onlySure {
				continue
			}
			for parent := range before {
				if c := before[parent].Choice; c.Allows(o.node) {
					picks = append(picks, pick{s.Daemon.Join(c, s.neighbors[o.node]), int32(parent), int32(active), int32(i)})
				}
			}
		}
	}
	return picks
}

func (s *Table) pickedSuccessors(state []uint64, want Detail) Steps {
	picks, w := s.listPicks(want.OnlySure), len(state)
	if len(picks) == 0 || !s.roomForSteps(len(picks), w, want) {
		return Steps{}
	}
	states, movers := append(s.states.Items, state...), s.movers.Items
	if want.Movers {
		movers = append(movers, 0)
	}
	for _, p := range picks[1:] {
		m := s.moveOf(p)
		states = append(states, states[int(p.parent)*w:][:w]...)
		m.apply(states[len(states)-w:])
		if want.Movers {
			movers = append(movers, movers[p.parent]|m.process)
		}
	}
	return Steps{states[w:], movers[min(len(movers), 1):]}
}

func (s *Table) pickedRanks(at Ranked) []Ranked {
	picks := s.listPicks(false)
	if len(picks) == 0 || !room(s, &s.ranked, len(picks)) {
		return nil
	}
	steps := append(s.ranked.Items, at)
	for _, p := range picks[1:] {
		m, parent := s.moveOf(p), steps[p.parent]
		steps = append(steps, Ranked{parent.Rank + m.changeOfRank(at.State), parent.State&m.keep | m.set})
	}
	return steps[1:]
}

func (s *Table) pickedArrivals(at Ranked) []Arrival {
	picks := s.listPicks(false)
	if len(picks) == 0 || !room(s, &s.arrivals, len(picks)) {
		return nil
	}
	steps := append(s.arrivals.Items, Arrival{Rank: at.Rank})
	for _, p := range picks[1:] {
		m, parent := s.moveOf(p), steps[p.parent]
		steps = append(steps, Arrival{parent.Rank + m.changeOfRank(at.State), parent.Movers | m.process})
	}
	return steps[1:]
}
