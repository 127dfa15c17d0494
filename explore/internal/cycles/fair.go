package cycles

import (
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/model"
)

// A Schedule sums up what the processes do on a set of states and edges.
type Schedule struct {
	enabled, disabled uint64 // each at some state
	Moved             uint64 // on some edge
}

// See notes the processes that are enabled at one of the states.
func (s *Schedule) See(enabled uint64) {
	s.enabled |= enabled
	s.disabled |= ^enabled
}

// Starved returns the processes that repeating all of it would treat unfairly.
func (s Schedule) Starved(fairness model.Fairness) uint64 {
	switch fairness {
	case model.Weak:
		alwaysEnabled := ^s.disabled
		return alwaysEnabled &^ s.Moved
	case model.Strong:
		return s.enabled &^ s.Moved
	}
	return 0
}

// A fairSearch looks for the component with a fair cycle that is nearest to a start.
type fairSearch struct {
	*analysis
	fairness model.Fairness
	tarjan   *Tarjan
	retry    []uint32 // the vertices that are to be searched again

	entry uint32 // the nearest vertex of best, or None
	best  []uint32
}

// nearestFair returns the state nearest to a start among those on fair cycles, or
// None, and the component that it is in. That must be freed, even after an error.
func (g *analysis) nearestFair(fairness model.Fairness, isRoot func(uint32) bool) (entry uint32, members []uint32, err error) {
	s := &fairSearch{analysis: g, fairness: fairness, tarjan: NewTarjan(g.budget, g.Edges), entry: None}
	defer s.tarjan.Free()
	err = s.tarjan.All(g.Len(), isRoot, s.visit)
	for err == nil && len(s.retry) > 0 {
		ids := s.retry
		s.retry = nil
		err = s.tarjan.Again(ids, s.visit)
		mem.Free(g.budget, ids)
	}
	mem.Free(g.budget, s.retry)
	return s.entry, s.best, err
}

func (s *fairSearch) visit(members []uint32, cyclic bool) error {
	if !cyclic {
		return nil
	}
	starved, err := s.starvedIn(members)
	switch {
	case err != nil:
		return err
	case starved == 0:
		return s.keepIfNearer(members)
	case s.fairness == model.Strong:
		return s.retryWithout(starved, members)
	}
	return nil
}

// starvedIn returns the processes that even a walk along all of a component's edges would starve.
func (s *fairSearch) starvedIn(members []uint32) (uint64, error) {
	if s.fairness == model.Unfair {
		return 0, nil
	}
	var sum Schedule
	for _, id := range members {
		edges, enabled, err := s.Edges(id)
		if err != nil {
			return 0, err
		}
		sum.See(enabled)
		for _, e := range edges {
			if s.tarjan.InComponent(e.To) {
				sum.Moved |= e.Movers
			}
		}
	}
	return sum.Starved(s.fairness), nil
}

func (s *fairSearch) keepIfNearer(members []uint32) error {
	before := s.entry
	for i, id := range members {
		if err := s.poll(i); err != nil {
			return err
		}
		if s.entry == None || s.Nearer(id, s.entry) {
			s.entry = id
		}
	}
	if s.entry == before {
		return nil
	}
	s.best = s.best[:0]
	return mem.Push(s.budget, &s.best, members...)
}

// retryWithout has those members searched again at which no starved process is
// enabled, since a strongly fair cycle avoids the others.
func (s *fairSearch) retryWithout(starved uint64, members []uint32) error {
	for _, id := range members {
		enabled, err := s.Enabled(id)
		if err != nil {
			return err
		}
		if enabled&starved != 0 {
			continue
		}
		if err := mem.Push(s.budget, &s.retry, id); err != nil {
			return err
		}
	}
	return nil
}
