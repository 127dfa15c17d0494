package explore

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// A Measure is a way to count the length of an execution.
type Measure string

// The measures.
const (
	Steps  Measure = "steps"
	Moves  Measure = "moves"
	Rounds Measure = "rounds"
)

// Unbounded is the worst case of a measure that some cycle adds to.
const Unbounded = -1

var errUnbounded = errors.New("unbounded")

// Worst returns the greatest length of an execution from a start up to its
// first legitimate configuration and, if asked, one that attains it.
func (s *Search) Worst(ctx context.Context, measure Measure, withPath bool) (int, *Path, error) {
	g, err := s.newGraph(ctx, "measuring "+string(measure), false)
	if err != nil {
		return 0, nil, err
	}
	plain := g.within(g.illegitimate)
	stateOf := func(id uint32) uint32 { return id }
	out := func(id uint32) ([]edge, uint64, error) {
		all, enabled, err := plain(id)
		for i := range all {
			if all[i].weight = 1; measure == Moves {
				all[i].weight = uint32(bits.OnesCount64(all[i].movers))
			}
		}
		return all, enabled, err
	}
	if measure == Rounds {
		if len(g.nodes) > 32 {
			return 0, nil, fmt.Errorf("%w: it takes at most 32 nodes", errLimit)
		}
		r := &rounds{graph: g, plain: plain}
		defer r.free()
		out, stateOf = r.edges, r.stateOf
	}

	isStart := func(id uint32) bool { return g.Depth(id) == 0 }
	lengths, err := g.longest(out, isStart)
	defer mem.Free(s.budget, lengths)
	if errors.Is(err, errUnbounded) {
		return Unbounded, nil, nil
	} else if err != nil {
		return 0, nil, err
	}
	var start *Witness
	var worst uint32
	for id := range g.Len() {
		if lengths[id] >= worst && isStart(id) {
			if lengths[id] > worst {
				start, worst = nil, lengths[id]
			}
			g.witness(&start, id)
		}
	}
	if !withPath || start == nil {
		return int(worst), nil, nil
	}
	at, _ := g.Find(start.State)
	walk, err := g.attain(out, lengths, at)
	if err != nil {
		return 0, nil, err
	}
	hops := []hop{{state: start.State}}
	for _, e := range walk {
		hops = append(hops, hop{g.State(stateOf(e.to), nil), e.movers})
	}
	path, err := s.path(hops, NoLoop)
	return int(worst), path, err
}

// longest returns the greatest weight of a path from each vertex that a root reaches.
func (g *graph) longest(out edges, isRoot func(uint32) bool) (lengths []uint32, err error) {
	t := newTarjan(g.search.budget, out)
	defer t.free()
	err = t.all(g.Len(), isRoot, func(members []uint32, _ bool) error {
		if err := extend(t.budget, &lengths, len(t.low)); err != nil {
			return err
		}
		var best uint32
		for _, id := range members {
			edges, _, err := out(id)
			if err != nil {
				return err
			}
			for _, e := range edges {
				if !t.inComponent(e.to) {
					best = max(best, e.weight+lengths[e.to])
				} else if e.weight > 0 {
					return errUnbounded
				}
			}
		}
		if best >= 1<<31 {
			return fmt.Errorf("%w: it takes executions shorter than 2^31", errLimit)
		}
		for _, id := range members {
			lengths[id] = best
		}
		return nil
	})
	return lengths, err
}

// attain returns a walk of the greatest weight from a vertex to one with no edges.
func (g *graph) attain(out edges, lengths []uint32, at uint32) (walk []edge, err error) {
	tight := func(id uint32) ([]edge, uint64, error) {
		all, enabled, err := out(id)
		return slices.DeleteFunc(all, func(e edge) bool { return e.weight+lengths[e.to] != lengths[id] }), enabled, err
	}
	isEnd := func(id uint32) bool {
		all, _, err := out(id)
		return err == nil && len(all) == 0
	}
	// Edges of no weight may form cycles, so each stretch of them takes a search.
	for !isEnd(at) {
		leg, err := g.shortest(tight, at, func(e edge) bool { return e.weight > 0 || lengths[e.to] == 0 && isEnd(e.to) })
		if err != nil {
			return nil, err
		}
		walk = append(walk, leg...)
		at = leg[len(leg)-1].to
	}
	return walk, nil
}
