package explore

import (
	"context"
	"slices"

	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/model"
)

// Livelock returns a fair execution that loops among illegitimate
// configurations, or nil if there is none. In an abstraction, onlySure leaves
// out the moves that might not be real.
func (s *Search) Livelock(ctx context.Context, fairness model.Fairness, onlySure bool) (*Path, error) {
	onlyLeft := s.closed == nil
	g, err := s.newGraph(ctx, "looking for a livelock", onlyLeft)
	if err != nil {
		return nil, err
	}
	g.steps.onlySure = onlySure
	if !onlyLeft {
		return g.lasso(fairness, nil, g.illegitimate)
	}
	return g.lasso(fairness, g.Left, func(id uint32) bool { return g.Left(id) && g.illegitimate(id) })
}

// Endless returns a fair execution that never ends, or nil if there is none.
func (s *Search) Endless(ctx context.Context, fairness model.Fairness) (*Path, error) {
	g, err := s.newGraph(ctx, "checking silence", false)
	if err != nil {
		return nil, err
	}
	return g.lasso(fairness, nil, func(uint32) bool { return true })
}

// Avoiding returns a fair execution that from some point on is never in p, or
// nil if there is none. It ends in a loop, or where no node is enabled.
func (s *Search) Avoiding(ctx context.Context, fairness model.Fairness, what string, p model.Predicate) (*Path, error) {
	g, err := s.newGraph(ctx, "checking "+what, false)
	if err != nil {
		return nil, err
	}
	wanted := g.compile(what, p)
	var end *Witness
	path, err := g.lasso(fairness, nil, func(id uint32) bool {
		if wanted.holds(g.state, len(g.active)) {
			return false
		}
		if len(g.active) == 0 {
			g.witness(&end, id)
		}
		return true
	})
	if err != nil || end == nil {
		return path, err
	}
	return s.PathTo(ctx, end)
}

// lasso returns a short way to a fair component of a region, and a loop in it.
func (g *graph) lasso(fairness model.Fairness, isRoot func(uint32) bool, inside func(uint32) bool) (*Path, error) {
	out := g.within(inside)
	entry, members, err := g.nearestFair(out, fairness, isRoot)
	defer mem.Free(g.search.budget, members)
	if err != nil || entry == nil {
		return nil, err
	}
	slices.Sort(members)
	start, _ := g.Find(entry.State)
	loop, err := g.fairLoop(start, fairness, func(id uint32) ([]edge, uint64, error) {
		all, enabled, err := out(id)
		return slices.DeleteFunc(all, func(e edge) bool {
			_, inside := slices.BinarySearch(members, e.to)
			return !inside
		}), enabled, err
	})
	if err != nil {
		return nil, err
	}
	hops, err := g.search.stem(g.ctx, entry)
	if err != nil {
		return nil, err
	}
	stem := len(hops) - 1
	for _, e := range loop {
		hops = append(hops, hop{g.State(e.to, nil), e.movers})
	}
	return g.search.path(hops, stem)
}

// A schedule sums up what the nodes do on a set of states and edges.
type schedule struct{ enabled, disabled, moved uint64 }

func (s *schedule) see(enabled uint64) {
	s.enabled, s.disabled = s.enabled|enabled, s.disabled|^enabled
}

// starved returns the nodes that repeating all of it would treat unfairly.
func (s schedule) starved(fairness model.Fairness) uint64 {
	switch fairness {
	case model.Weak:
		return ^s.disabled &^ s.moved
	case model.Strong:
		return s.enabled &^ s.moved
	}
	return 0
}

// nearestFair returns the state nearest to a start among those on fair cycles,
// and the component that it is in.
func (g *graph) nearestFair(out edges, fairness model.Fairness, isRoot func(uint32) bool) (entry *Witness, best []uint32, err error) {
	budget := g.search.budget
	t := newTarjan(budget, out)
	defer t.free()
	// A strongly fair cycle avoids the states at which a starved node is
	// enabled. The other states of the component are searched again.
	var retry []uint32
	defer func() { mem.Free(budget, retry) }()
	visit := func(members []uint32, cyclic bool) error {
		if !cyclic {
			return nil
		}
		var sum schedule
		for i := 0; i < len(members) && fairness != model.Unfair; i++ {
			edges, enabled, err := out(members[i])
			if err != nil {
				return err
			}
			sum.see(enabled)
			for _, e := range edges {
				if t.inComponent(e.to) {
					sum.moved |= e.movers
				}
			}
		}
		starved := sum.starved(fairness)
		if starved == 0 {
			old := entry
			for _, id := range members {
				g.witness(&entry, id)
			}
			if entry == old {
				return nil
			}
			best = best[:0]
			return mem.Push(budget, &best, members...)
		}
		for i := 0; i < len(members) && fairness == model.Strong; i++ {
			err := g.enter(members[i])
			if err == nil && g.sure&starved == 0 {
				err = mem.Push(budget, &retry, members[i])
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
	for err = t.all(g.Len(), isRoot, visit); err == nil && len(retry) > 0; {
		ids := retry
		retry = nil
		err = t.again(ids, visit)
		mem.Free(budget, ids)
	}
	return entry, best, err
}

// fairLoop returns a fair closed walk in a fair component. It starts from the
// shortest, and adds a detour for each node that the walk would starve.
func (g *graph) fairLoop(start uint32, fairness model.Fairness, out edges) ([]edge, error) {
	var walk []edge
	for at := start; ; at = walk[len(walk)-1].to {
		loop := walk
		if at != start || len(walk) == 0 {
			back, err := g.shortest(out, at, func(e edge) bool { return e.to == start })
			if err != nil {
				return nil, err
			}
			loop = slices.Concat(walk, back)
		}
		var sum schedule
		for _, e := range loop {
			if err := g.enter(e.to); err != nil {
				return nil, err
			}
			sum.see(g.sure)
			sum.moved |= e.movers
		}
		starved := sum.starved(fairness)
		if starved == 0 {
			return loop, nil
		}
		node := starved & -starved
		detour, err := g.shortest(out, at, func(e edge) bool {
			return e.movers&node != 0 || fairness == model.Weak && g.enter(e.to) == nil && g.sure&node == 0
		})
		if err != nil {
			return nil, err
		}
		walk = append(walk, detour...)
	}
}
