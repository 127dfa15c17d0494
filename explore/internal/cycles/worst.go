package cycles

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/mem"
)

var errUnbounded = errors.New("unbounded")

// tooLong leaves room in a length to add any edge's weight.
const tooLong = 1 << 31

// A Walk is an execution of the greatest length.
type Walk struct {
	// Length is [engine.Unbounded] if some cycle adds to it.
	Length int
	// Start is None if there is no such execution, or its edges were not asked for.
	Start uint32
	Edges []Edge
}

// Lengths are the greatest ones of the walks from each vertex, in some measure.
type Lengths interface {
	// From is told which processes a round that has begun still waits for, if any. That round does not count.
	From(id uint32, awaited uint64) uint32
}

// A Measuring asks for the longest walk from some starts to the vertices with no edges.
type Measuring struct {
	Measure engine.Measure
	IsStart func(uint32) bool
	// Known, if set, spares the search for the components.
	Known     Lengths
	WithEdges bool
}

// Longest finds that walk.
func Longest(ctx context.Context, budget *mem.Budget, graph Graph, m Measuring) (Walk, error) {
	g := &analysis{graph, ctx, budget}
	out := g.weighed(m.Measure)
	pairAt := func(id uint32) pair { return pairOf(id, 0) }
	if m.Measure == engine.Rounds {
		r := &rounds{analysis: g, states: g.Len()}
		defer r.free()
		out, pairAt = r.edges, r.pairAt
	}

	lengthOf := func(id uint32) uint32 { return m.Known.From(pairAt(id).state(), pairAt(id).awaited()) }
	if m.Known == nil {
		lengths, err := g.longest(out, m.IsStart)
		defer mem.Free(budget, lengths)
		if errors.Is(err, errUnbounded) {
			return Walk{Length: engine.Unbounded, Start: None}, nil
		}
		if err != nil {
			return Walk{}, err
		}
		lengthOf = func(id uint32) uint32 { return lengths[id] }
	}
	start, worst, err := g.worstStart(lengthOf, m)
	if err != nil {
		return Walk{}, err
	}
	if !m.WithEdges || start == None {
		return Walk{Length: int(worst), Start: None}, nil
	}
	edges, err := g.attain(out, lengthOf, start)
	for i := range edges {
		edges[i].To = pairAt(edges[i].To).state()
	}
	return Walk{Length: int(worst), Start: start, Edges: edges}, err
}

// weighed gives the graph's edges, each with what it adds to a count of steps or of moves.
func (g *analysis) weighed(measure engine.Measure) Edges {
	countsMoves := measure == engine.Moves
	return func(id uint32) ([]Edge, uint64, error) {
		all, enabled, err := g.Edges(id)
		for i := range all {
			all[i].Weight = 1
			if countsMoves {
				all[i].Weight = uint32(bits.OnesCount64(all[i].Movers))
			}
		}
		return all, enabled, err
	}
}

// longest returns the greatest weight of a path from each vertex that a root reaches.
// The result must be freed, even after an error.
func (g *analysis) longest(out Edges, isRoot func(uint32) bool) (lengths []uint32, err error) {
	t := NewTarjan(g.budget, out)
	defer t.Free()
	err = t.All(g.Len(), isRoot, func(members []uint32, _ bool) error {
		if err := extend(g.budget, &lengths, len(t.low)); err != nil {
			return err
		}
		var best uint32
		for _, id := range members {
			edges, _, err := out(id)
			if err != nil {
				return err
			}
			for _, e := range edges {
				if !t.InComponent(e.To) {
					best = max(best, e.Weight+lengths[e.To])
				} else if e.Weight > 0 {
					return errUnbounded
				}
			}
		}
		if best >= tooLong {
			return fmt.Errorf("%w: it takes executions shorter than 2^31", engine.ErrLimit)
		}
		for _, id := range members {
			lengths[id] = best
		}
		return nil
	})
	return lengths, err
}

// worstStart returns one of the starts with the greatest length, or None if there is no start.
// If its edges are wanted, it is the nearest.
func (g *analysis) worstStart(lengthOf func(uint32) uint32, m Measuring) (start, worst uint32, err error) {
	start = None
	for id := range g.Len() {
		if err := g.poll(int(id)); err != nil {
			return None, 0, err
		}
		if !m.IsStart(id) {
			continue
		}
		length := lengthOf(id)
		if start == None || length > worst || length == worst && m.WithEdges && g.Nearer(id, start) {
			start, worst = id, length
		}
	}
	return start, worst, nil
}

// attain returns a walk of the greatest weight from a vertex to one with no edges.
func (g *analysis) attain(out Edges, lengthOf func(uint32) uint32, at uint32) (walk []Edge, err error) {
	tight := func(id uint32) ([]Edge, uint64, error) {
		all, enabled, err := out(id)
		fallsShort := func(e Edge) bool { return e.Weight+lengthOf(e.To) != lengthOf(id) }
		return slices.DeleteFunc(all, fallsShort), enabled, err
	}
	isEnd := func(id uint32) (bool, error) {
		if lengthOf(id) > 0 {
			return false, nil
		}
		all, _, err := out(id)
		return len(all) == 0, err
	}
	// Edges of no weight may form cycles, so each stretch of them takes a search.
	endsStretch := func(e Edge) (bool, error) {
		if e.Weight > 0 {
			return true, nil
		}
		return isEnd(e.To)
	}
	for {
		done, err := isEnd(at)
		if err != nil {
			return nil, err
		}
		if done {
			return walk, nil
		}
		stretch, err := g.shortest(tight, at, endsStretch)
		if err != nil {
			return nil, err
		}
		walk = append(walk, stretch...)
		at = stretch[len(stretch)-1].To
	}
}
