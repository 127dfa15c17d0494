package cycles

import (
	"slices"
	"unsafe"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
)

// A goal says whether an edge may end a walk. It may ask the graph for other edges.
type goal func(Edge) (bool, error)

const (
	// bytesPerReached is what a vertex takes in the map and the queue of a search for a walk.
	bytesPerReached = 64
	bytesPerEdge    = int64(unsafe.Sizeof(Edge{}))
)

// shortest returns a walk with the fewest edges whose last one is a goal.
func (g *analysis) shortest(out Edges, from uint32, isGoal goal) ([]Edge, error) {
	back := map[uint32]Edge{} // by vertex, the edge that reached it, reversed
	var edges []Edge          // a copy, which the goal cannot disturb
	defer func() { g.budget.Release(int64(len(back))*bytesPerReached + int64(cap(edges))*bytesPerEdge) }()

	for queue := []uint32{from}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		given, _, err := out(at)
		if err != nil {
			return nil, err
		}
		if err := g.copyEdges(&edges, given); err != nil {
			return nil, err
		}
		for i, e := range edges {
			if err := g.poll(i); err != nil {
				return nil, err
			}
			found, err := isGoal(e)
			if err != nil {
				return nil, err
			}
			if found {
				return append(retrace(back, from, at), e), nil
			}
			if _, seen := back[e.To]; seen || e.To == from {
				continue
			}
			if err := g.budget.Reserve(bytesPerReached); err != nil {
				return nil, err
			}
			back[e.To] = Edge{To: at, Movers: e.Movers}
			queue = append(queue, e.To)
		}
	}
	if err := g.ctx.Err(); err != nil {
		return nil, err
	}
	return nil, engine.ErrNoPath
}

// copyEdges overwrites a buffer whose capacity is charged to the budget.
func (g *analysis) copyEdges(buffer *[]Edge, edges []Edge) error {
	if more := len(edges) - cap(*buffer); more > 0 {
		if err := g.budget.Reserve(int64(more) * bytesPerEdge); err != nil {
			return err
		}
		*buffer = make([]Edge, 0, len(edges))
	}
	*buffer = append((*buffer)[:0], edges...)
	return nil
}

// retrace returns the walk by which a search came from one vertex to another.
func retrace(back map[uint32]Edge, from, to uint32) (walk []Edge) {
	for at := to; at != from; at = back[at].To {
		walk = append(walk, Edge{To: at, Movers: back[at].Movers})
	}
	slices.Reverse(walk)
	return walk
}
