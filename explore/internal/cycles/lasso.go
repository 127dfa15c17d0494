package cycles

import (
	"context"
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/model"
)

// FairLoop returns the nearest vertex on a fair cycle, and a short such cycle
// from it. There is none if the loop is empty. It searches from the vertices
// that are roots or, with a nil isRoot, from all.
func FairLoop(
	ctx context.Context, budget *mem.Budget, graph Graph, fairness model.Fairness, isRoot func(uint32) bool,
) (entry uint32, loop []Edge, err error) {
	g := &analysis{graph, ctx, budget}
	entry, members, err := g.nearestFair(fairness, isRoot)
	defer mem.Free(budget, members)
	if err != nil || entry == None {
		return None, nil, err
	}
	slices.Sort(members)
	leaves := func(e Edge) bool {
		_, inside := slices.BinarySearch(members, e.To)
		return !inside
	}
	inside := func(id uint32) ([]Edge, uint64, error) {
		all, enabled, err := g.Edges(id)
		return slices.DeleteFunc(all, leaves), enabled, err
	}
	loop, err = g.fairLoop(inside, entry, fairness)
	return entry, loop, err
}

// LoopFrom returns a short fair cycle from a vertex of a graph that is strongly
// connected, as far as that vertex reaches, and fair as a whole.
func LoopFrom(ctx context.Context, budget *mem.Budget, graph Graph, fairness model.Fairness, entry uint32) ([]Edge, error) {
	g := &analysis{graph, ctx, budget}
	return g.fairLoop(g.Edges, entry, fairness)
}

// fairLoop returns a fair closed walk in a fair component. It starts from the
// shortest, and adds a detour for each process that the walk would starve.
func (g *analysis) fairLoop(out Edges, start uint32, fairness model.Fairness) ([]Edge, error) {
	isBack := func(e Edge) (bool, error) { return e.To == start, nil }
	var detours []Edge
	for at := start; ; at = detours[len(detours)-1].To {
		loop := detours
		if at != start || len(detours) == 0 {
			back, err := g.shortest(out, at, isBack)
			if err != nil {
				return nil, err
			}
			loop = slices.Concat(detours, back)
		}
		starved, err := g.starvedBy(loop, fairness)
		if err != nil {
			return nil, err
		}
		if starved == 0 {
			return loop, nil
		}
		first := uint64(1) << bits.TrailingZeros64(starved)
		detour, err := g.shortest(out, at, g.relieves(first, fairness))
		if err != nil {
			return nil, err
		}
		detours = append(detours, detour...)
	}
}

func (g *analysis) starvedBy(loop []Edge, fairness model.Fairness) (uint64, error) {
	var sum Schedule
	for _, e := range loop {
		enabled, err := g.Enabled(e.To)
		if err != nil {
			return 0, err
		}
		sum.See(enabled)
		sum.Moved |= e.Movers
	}
	return sum.Starved(fairness), nil
}

// relieves is the goal of an edge that makes a loop fair to the process in a set of one.
func (g *analysis) relieves(process uint64, fairness model.Fairness) goal {
	return func(e Edge) (bool, error) {
		if e.Movers&process != 0 {
			return true, nil
		}
		if fairness != model.Weak {
			return false, nil
		}
		enabled, err := g.Enabled(e.To)
		return enabled&process == 0, err
	}
}
