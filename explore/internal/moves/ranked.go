package moves

// A Ranked state is known both ways, since each is slow to get from the other.
type Ranked struct{ Rank, State uint64 }

// changeOfRank returns what the move adds to the rank of a state.
func (m *move) changeOfRank(state uint64) uint64 {
	delta := m.delta
	for _, f := range m.unread {
		delta -= f.In(state) * f.Weight
	}
	return delta
}

// RankedSuccessors is Successors for a table that is ranked. The list is valid until the next call.
func (s *Table) RankedSuccessors(at Ranked) (steps []Ranked) {
	switch {
	case s.Daemon.MovesOne():
		steps = s.singleRanks(at)
	case s.Daemon.BarsNobody():
		steps = s.productRanks(at)
	default:
		steps = s.pickedRanks(at)
	}
	s.listed += uint64(len(steps))
	return steps
}

// RankedMoves lists those of RankedSuccessors in which one node moves. The daemon must allow parts.
func (s *Table) RankedMoves(at Ranked) []Ranked {
	s.listed += uint64(s.moves)
	return s.singleRanks(at)
}

func (s *Table) singleRanks(at Ranked) []Ranked {
	if !room(s, &s.ranked, s.moves) {
		return nil
	}
	steps, n := s.ranked.Items[:s.moves], 0
	for _, o := range s.Active {
		for i := range o.moves {
			m := &o.moves[i]
			steps[n] = Ranked{at.Rank + m.changeOfRank(at.State), at.State&m.keep | m.set}
			n++
		}
	}
	return steps
}

// productRanks is productSuccessors, for states that are also known by their ranks.
func (s *Table) productRanks(at Ranked) []Ranked {
	n := s.productLength()
	if !room(s, &s.ranked, n) {
		return nil
	}
	steps := s.ranked.Items[:n]
	steps[0] = at
	from, to, end := 0, 1, 1
	for _, o := range s.Active {
		for i := range o.moves {
			m := &o.moves[i]
			delta, keep, set := m.changeOfRank(at.State), m.keep, m.set
			added := steps[end:][:to-from]
			for j, open := range steps[from:to] {
				added[j] = Ranked{open.Rank + delta, open.State&keep | set}
			}
			end += to - from
		}
		if !s.mayRest(o) {
			from = to
		}
		to = end
	}
	return steps[max(from, 1):end]
}

// An Arrival is a step, known by where it ends and by the processes that move.
type Arrival struct{ Rank, Movers uint64 }

// Arrivals lists the steps of RankedSuccessors, in the same order. The list is valid until the next call.
func (s *Table) Arrivals(at Ranked) (steps []Arrival) {
	switch {
	case s.Daemon.MovesOne():
		steps = s.singleArrivals(at)
	case s.Daemon.BarsNobody():
		steps = s.productArrivals(at)
	default:
		steps = s.pickedArrivals(at)
	}
	s.listed += uint64(len(steps))
	return steps
}

func (s *Table) singleArrivals(at Ranked) []Arrival {
	if !room(s, &s.arrivals, s.moves) {
		return nil
	}
	steps := s.arrivals.Items
	for _, o := range s.Active {
		for i := range o.moves {
			steps = append(steps, Arrival{at.Rank + o.moves[i].changeOfRank(at.State), o.moves[i].process})
		}
	}
	return steps
}

// productArrivals is productRanks, for the movers in place of the states.
func (s *Table) productArrivals(at Ranked) []Arrival {
	n := s.productLength()
	if !room(s, &s.arrivals, n) {
		return nil
	}
	steps := s.arrivals.Items[:n]
	steps[0] = Arrival{Rank: at.Rank}
	from, to, end := 0, 1, 1
	for _, o := range s.Active {
		for i := range o.moves {
			delta, process := o.moves[i].changeOfRank(at.State), o.moves[i].process
			added := steps[end:][:to-from]
			for j, open := range steps[from:to] {
				added[j] = Arrival{open.Rank + delta, open.Movers | process}
			}
			end += to - from
		}
		if !s.mayRest(o) {
			from = to
		}
		to = end
	}
	return steps[max(from, 1):end]
}
