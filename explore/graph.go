package explore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/statestore"
)

// A numbering gives each state of a surveyed search a number, on any store.
type numbering interface {
	Len() uint32
	Find(state []uint64) (id uint32, ok bool)
	State(id uint32, buf []uint64) []uint64
	Depth(id uint32) int
	// Left is true at least of every state on a cycle of illegitimate states.
	Left(id uint32) bool
	Close()
}

// A graph is a surveyed search, for the analyses that walk it state by state.
// Its edges are not stored, but found again each time.
type graph struct {
	numbering
	*stepper
	search  *Search
	partial bool // it may lack the states that are not Left

	ctx      context.Context
	progress Progress
	state    []uint64 // the loaded one
	steps    steps
	out      []edge
}

type edge struct {
	to     uint32
	weight uint32
	movers uint64
}

// edges gives the edges out of a vertex, which are valid until the next call,
// and the nodes that are enabled there.
type edges func(id uint32) (out []edge, enabled uint64, err error)

// newGraph starts an analysis. With onlyLeft, it needs only the states that are Left.
func (s *Search) newGraph(ctx context.Context, phase string, onlyLeft bool) (*graph, error) {
	if s.graph != nil && s.graph.partial && !onlyLeft {
		s.graph.Close()
		s.graph = nil
	}
	if s.graph == nil {
		g := &graph{search: s}
		size := s.saved.Tally.States
		if size >= statestore.MaxIndexed && (s.saved.Dense || !onlyLeft || size-s.saved.Peeled >= statestore.MaxIndexed) {
			return nil, fmt.Errorf("%w: it takes fewer than 2^31 states", errLimit)
		}
		if s.saved.Dense {
			g.numbering = &ranks{s.layout, uint32(size), s.distances}
		} else {
			index, err := s.set.Index(onlyLeft)
			if err != nil {
				return nil, err
			}
			g.numbering, g.partial = index, onlyLeft && s.set.OnDisk()
		}
		s.graph = g
	}
	g := s.graph
	g.stepper, g.steps = s.worker(0).stepper, steps{detailed: true}
	g.ctx, g.progress = ctx, Progress{Phase: phase, Unit: "states"}
	return g, nil
}

// enter loads a state.
func (g *graph) enter(id uint32) error {
	if g.progress.Done++; g.progress.Done%(1<<12) == 0 {
		g.search.options.Progress(g.progress)
	}
	if err := g.ctx.Err(); err != nil {
		return err
	}
	g.state = g.State(id, g.state[:0])
	g.load(g.state, 0)
	return g.err
}

// illegitimate is asked of the loaded state.
func (g *graph) illegitimate(id uint32) bool {
	if closed := g.search.closed; closed != nil {
		return closed[id] == 0
	}
	return !g.legitimate.holds(g.state, len(g.active))
}

// within gives the edges that start inside a region, which is asked about each
// state once that is loaded.
func (g *graph) within(inside func(id uint32) bool) edges {
	return func(id uint32) ([]edge, uint64, error) {
		if err := g.enter(id); err != nil || !inside(id) {
			return nil, g.sure, cmp.Or(err, g.err)
		}
		g.successors(g.state, &g.steps)
		g.out = g.out[:0]
		for i, movers := range g.steps.movers {
			to, ok := g.Find(g.steps.states[i*len(g.state):][:len(g.state)])
			if !ok && g.partial {
				continue // it is not Left, and so on no cycle
			} else if !ok {
				return nil, 0, cmp.Or(g.err, fault.Internal(errors.New("a successor is missing from the store")))
			}
			g.out = append(g.out, edge{to: to, movers: movers})
		}
		return g.out, g.sure, g.err
	}
}

// witness keeps a state if it is nearer to a start than the best so far.
func (g *graph) witness(best **Witness, id uint32) {
	var buf [maxWords]uint64
	if depth, state := g.Depth(id), g.State(id, buf[:0]); !(*best).before(depth, state) {
		keep(best, &Witness{Depth: depth, State: state})
	}
}

// resurvey finds the largest closed set within an Eventually protocol's
// predicate, and repeats the survey with that as the legitimate set.
func (s *Search) resurvey(ctx context.Context) (Survey, error) {
	partial := s.saved.Tally.Survey
	partial.Legitimate = 0
	g, err := s.newGraph(ctx, "finding the closed set", false)
	if err != nil {
		return partial, err
	}
	closed, err := mem.Make[uint8](s.budget, int(g.Len()))
	if err != nil {
		return partial, err
	}
	satisfies := false
	out := g.within(func(id uint32) bool { satisfies = !g.illegitimate(id); return satisfies })
	t := newTarjan(s.budget, out)
	defer t.free()
	v := s.newSurveyor()
	err = t.all(g.Len(), nil, func(members []uint32, _ bool) error {
		isClosed := true
		for i := 0; i < len(members) && isClosed; i++ {
			edges, _, err := out(members[i])
			if err != nil {
				return err
			}
			isClosed = satisfies
			for _, e := range edges {
				isClosed = isClosed && (t.inComponent(e.to) || closed[e.to] == 1)
			}
		}
		for _, id := range members {
			if isClosed {
				closed[id] = 1
			}
			g.state = g.State(id, g.state[:0])
			v.load(g.state, 1)
			v.record(g.state, g.Depth(id), isClosed)
		}
		return v.err
	})
	if err != nil {
		return partial, err
	}
	s.closed = closed
	final := newTally(s.sys.Protocol())
	final.absorb(v)
	t.free()
	longest, _, err := s.Worst(ctx, Steps, false)
	final.Acyclic, final.Longest = longest != Unbounded, longest
	return final.Survey, err
}

// none is no vertex.
const none = math.MaxUint32
