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

// Longest measures the walks from the starts to the vertices with no edges.
func Longest(
	ctx context.Context, budget *mem.Budget, graph Graph, measure engine.Measure, isStart func(uint32) bool, withEdges bool,
) (Walk, error) {
	g := &analysis{graph, ctx, budget}
	out := g.weighed(measure)
	stateOf := func(id uint32) uint32 { return id }
	if measure == engine.Rounds {
		r := &rounds{analysis: g, states: g.Len()}
		defer r.free()
		out, stateOf = r.edges, r.stateOf
	}

	lengths, err := g.longest(out, isStart)
	defer mem.Free(budget, lengths)
	if errors.Is(err, errUnbounded) {
		return Walk{Length: engine.Unbounded, Start: None}, nil
	}
	if err != nil {
		return Walk{}, err
	}
	start, worst, err := g.worstStart(lengths, isStart)
	if err != nil {
		return Walk{}, err
	}
	if !withEdges || start == None {
		return Walk{Length: int(worst), Start: None}, nil
	}
	edges, err := g.attain(out, lengths, start)
	for i := range edges {
		edges[i].To = stateOf(edges[i].To)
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

// worstStart returns the nearest of the starts with the greatest length, or None if there is no start.
func (g *analysis) worstStart(lengths []uint32, isStart func(uint32) bool) (start, worst uint32, err error) {
	start = None
	for id, length := range lengths[:min(len(lengths), int(g.Len()))] {
		if err := g.poll(id); err != nil {
			return None, 0, err
		}
		id := uint32(id)
		if length < worst || !isStart(id) {
			continue
		}
		if start == None || length > worst || g.Nearer(id, start) {
			start, worst = id, length
		}
	}
	return start, worst, nil
}

// attain returns a walk of the greatest weight from a vertex to one with no edges.
func (g *analysis) attain(out Edges, lengths []uint32, at uint32) (walk []Edge, err error) {
	tight := func(id uint32) ([]Edge, uint64, error) {
		all, enabled, err := out(id)
		fallsShort := func(e Edge) bool { return e.Weight+lengths[e.To] != lengths[id] }
		return slices.DeleteFunc(all, fallsShort), enabled, err
	}
	isEnd := func(id uint32) (bool, error) {
		if lengths[id] > 0 {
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
