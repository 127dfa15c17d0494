package chance

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/model"
)

// A Trap is an end component: a set in which the daemon can keep an execution
// whatever the coins do, and with probability 1 visit all of it again and again.
type Trap struct {
	Size   int
	Entry  uint32  // its vertex that is nearest to a start
	inside []uint8 // by vertex, 1 or 0
	budget *mem.Budget
}

// Keeps reports whether every outcome of a choice is in the trap.
func (t *Trap) Keeps(s *Steps, c moves.Choice) bool {
	for _, to := range s.To[c.From:c.To] {
		if t.inside[to] == 0 {
			return false
		}
	}
	return true
}

// holds reports whether the daemon can make the next step keep to the trap, whichever way a lot falls.
func (t *Trap) holds(s *Steps) bool {
	keeps := func(c moves.Choice) bool { return t.Keeps(s, c) }
	for i := range s.Draws {
		if !slices.ContainsFunc(s.choicesOf(i), keeps) {
			return false
		}
	}
	return len(s.Draws) > 0 || slices.ContainsFunc(s.Choices, keeps)
}

// Free returns the memory to the budget.
func (t *Trap) Free() { mem.Free(t.budget, t.inside) }

func (t *Trap) add(ids ...uint32) {
	for _, id := range ids {
		t.inside[id] = 1
	}
}

func (t *Trap) remove(ids ...uint32) {
	for _, id := range ids {
		t.inside[id] = 0
	}
}

// A trapSearch narrows down sets that might hold a trap, one at a time.
type trapSearch struct {
	*Region
	fairness  model.Fairness
	candidate Trap
	members   []uint32       // of the candidate
	tarjan    *cycles.Tarjan // made when first needed
	kept      []uint64       // the tarjan's successors
	waiting   []uint32       // sets, each followed by its size

	entry     uint32 // the nearest vertex of best, or cycles.None
	best      []uint32
	foundSome bool // trap, fair or not
}

// Trap returns the maximal fair trap that is nearest to a start, or nil if a fair
// execution leaves the region, or ends, with probability 1. Unfair says whether
// there is any trap at all. The trap must be freed.
func (r *Region) Trap(fairness model.Fairness) (trap *Trap, unfair bool, err error) {
	inside, err := mem.Make[uint8](r.budget, int(r.graph.Len()))
	if err != nil {
		return nil, false, err
	}
	s := &trapSearch{Region: r, fairness: fairness, candidate: Trap{inside: inside, budget: r.budget}, entry: cycles.None}
	defer s.free()
	if err := s.search(); err != nil {
		return nil, false, err
	}
	if len(s.best) == 0 {
		return nil, s.foundSome, nil
	}
	trap = &Trap{Size: len(s.best), Entry: s.entry, inside: inside, budget: r.budget}
	trap.add(s.best...)
	s.candidate.inside = nil // it is the caller's now
	return trap, true, nil
}

func (s *trapSearch) free() {
	s.candidate.Free()
	mem.Free(s.budget, s.members)
	mem.Free(s.budget, s.kept)
	mem.Free(s.budget, s.waiting)
	mem.Free(s.budget, s.best)
	if s.tarjan != nil {
		s.tarjan.Free()
	}
}

func (s *trapSearch) search() error {
	for from, to := range s.cyclicComponents() {
		if err := s.postpone(s.order[from:to]); err != nil {
			return err
		}
		for len(s.waiting) > 0 {
			if err := s.narrow(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *trapSearch) postpone(members []uint32) error {
	if err := mem.Push(s.budget, &s.waiting, members...); err != nil {
		return err
	}
	return mem.Push(s.budget, &s.waiting, uint32(len(members)))
}

// takeWaiting makes the last waiting set the candidate.
func (s *trapSearch) takeWaiting() error {
	end := len(s.waiting) - 1
	from := end - int(s.waiting[end])
	s.members = s.members[:0]
	if err := mem.Push(s.budget, &s.members, s.waiting[from:end]...); err != nil {
		return err
	}
	s.waiting = s.waiting[:from]
	s.candidate.add(s.members...)
	return nil
}

// narrow takes a waiting set, and finds it to be a trap or replaces it by its parts.
func (s *trapSearch) narrow() (err error) {
	if err := s.takeWaiting(); err != nil {
		return err
	}
	if err := s.trim(); err != nil {
		return err
	}
	if len(s.members) == 0 {
		return nil
	}
	defer s.candidate.remove(s.members...)
	if s.tarjan == nil {
		s.tarjan, err = cycles.NewSparingTarjan(s.budget, s.graph.Len(), s.keptSuccessors)
		if err != nil {
			return err
		}
	}
	return s.tarjan.Again(s.members, func(part []uint32, cyclic bool) error {
		switch {
		case len(part) == len(s.members):
			return s.judge()
		case cyclic:
			return s.postpone(part)
		}
		return nil
	})
}

// trim drops the members at which every choice may leave, until there is none.
func (s *trapSearch) trim() error {
	for {
		before := len(s.members)
		left := s.members[:0]
		for _, id := range s.members {
			steps, err := s.graph.Steps(0, id, false)
			if err != nil {
				return err
			}
			if s.candidate.holds(steps) {
				left = append(left, id)
			} else {
				s.candidate.remove(id)
			}
		}
		s.members = left
		if len(left) == before {
			return nil
		}
		// A chain that falls against the order would otherwise take a pass for each link.
		slices.Reverse(left)
	}
}

// keptSuccessors gives the outcomes of the choices that keep to the candidate.
func (s *trapSearch) keptSuccessors(id uint32) (to []uint64, inside bool, err error) {
	steps, err := s.graph.Steps(0, id, false)
	if err != nil {
		return nil, false, err
	}
	s.kept = s.kept[:0]
	for _, c := range steps.Choices {
		if !s.candidate.Keeps(steps, c) {
			continue
		}
		if err := mem.Push(s.budget, &s.kept, steps.To[c.From:c.To]...); err != nil {
			return nil, false, err
		}
	}
	return s.kept, true, nil
}

// judge is given a candidate that is a trap, and asks whether it is fair.
func (s *trapSearch) judge() error {
	s.foundSome = true
	if s.fairness == model.Global {
		return s.keepIfClosed()
	}
	starved, err := s.starved()
	switch {
	case err != nil:
		return err
	case starved == 0:
		return s.keepIfNearer()
	case s.fairness == model.Strong:
		return s.postponeWithout(starved)
	}
	return nil
}

// keepIfClosed is judge under global fairness. An execution that meets the candidate again and again
// visits all that this leads to. A set that no step leaves is a maximal trap, so no part of another is fair.
func (s *trapSearch) keepIfClosed() error {
	for _, id := range s.members {
		steps, err := s.graph.Steps(0, id, false)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(steps.Choices, func(c moves.Choice) bool { return !s.candidate.Keeps(steps, c) }) {
			return nil
		}
	}
	return s.keepIfNearer()
}

// starved returns the processes that the daemon must starve if it keeps to the candidate.
func (s *trapSearch) starved() (uint64, error) {
	if s.fairness == model.Unfair {
		return 0, nil
	}
	var sum cycles.Schedule
	for _, id := range s.members {
		steps, err := s.graph.Steps(0, id, false)
		if err != nil {
			return 0, err
		}
		sum.See(steps.Enabled)
		for _, c := range steps.Choices {
			if s.candidate.Keeps(steps, c) {
				sum.Moved |= c.Movers
			}
		}
	}
	return sum.Starved(s.fairness), nil
}

// postponeWithout makes a waiting set of the members at which no starved process is
// enabled, since a strongly fair trap may still lie among those.
func (s *trapSearch) postponeWithout(starved uint64) error {
	before := len(s.waiting)
	for _, id := range s.members {
		steps, err := s.graph.Steps(0, id, false)
		if err != nil {
			return err
		}
		if steps.Enabled&starved != 0 {
			continue
		}
		if err := mem.Push(s.budget, &s.waiting, id); err != nil {
			return err
		}
	}
	return mem.Push(s.budget, &s.waiting, uint32(len(s.waiting)-before))
}

func (s *trapSearch) keepIfNearer() error {
	before := s.entry
	for _, id := range s.members {
		if s.entry == cycles.None || s.graph.Nearer(id, s.entry) {
			s.entry = id
		}
	}
	if s.entry == before {
		return nil
	}
	s.best = s.best[:0]
	return mem.Push(s.budget, &s.best, s.members...)
}
