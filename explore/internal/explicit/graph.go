package explicit

import (
	"cmp"
	"context"
	"fmt"

	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/dense"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/statestore"
)

// A numbering gives each state of a surveyed search a number, on any store.
// Goroutines may share it.
type numbering interface {
	Len() uint32
	Find(state []uint64) (id uint32, ok bool)
	State(id uint32, buf []uint64) []uint64
	Depth(id uint32) int
	Close()
}

// A graph is a surveyed search, for the analyses that walk it state by state.
// Its edges are not stored, but found again each time.
type graph struct {
	numbering
	*moves.Table
	search *Search
	// mayLoop is true at least of every state on a cycle of illegitimate states,
	// once convergence is measured. A partial graph may lack the others.
	mayLoop   func(id uint32) bool
	isPartial bool

	ctx      context.Context
	progress engine.Progress
	detail   moves.Detail
	state    []uint64 // the loaded one
	steps    moves.Steps
	out      mem.Scratch[cycles.Edge]

	// levels, unless nil, are those of a flood. Nearer then goes by them first.
	levels []uint32
	// Nearer is mostly asked about the best vertex so far.
	rival   *engine.Witness
	rivalID uint32
	spare   []uint64
}

// analyse starts a phase on the graph. With onlyLoops, it needs only the states that may loop.
func (s *Search) analyse(ctx context.Context, phase string, onlyLoops bool) (g *graph, err error) {
	if s.broken != nil {
		return nil, s.broken
	}
	s.Begin(ctx, phase, 0)
	if s.graph != nil && s.graph.isPartial && !onlyLoops {
		s.dropGraph()
	}
	if s.graph == nil {
		if s.graph, err = s.newGraph(onlyLoops); err != nil {
			return nil, err
		}
	}
	g = s.graph
	g.Table, g.detail = s.Worker(0).Table, moves.Detail{Movers: true}
	g.ctx, g.progress, g.levels = ctx, engine.Progress{Phase: phase, Unit: "states"}, nil
	return g, nil
}

func (s *Search) newGraph(onlyLoops bool) (*graph, error) {
	size := s.saved.Tally.States
	if onlyLoops && !s.saved.Dense {
		size -= s.saved.Levels.Peeled
	}
	if size >= statestore.MaxIndexed {
		return nil, fmt.Errorf("%w: it takes fewer than 2^31 states", engine.ErrLimit)
	}
	if s.saved.Dense {
		mayLoop := func(id uint32) bool { return s.cells.MayLoop(id) }
		return &graph{search: s, numbering: dense.Ranks{Layout: s.Layout, Size: uint32(size)}, mayLoop: mayLoop}, nil
	}
	index, err := s.bfs.Index(onlyLoops)
	if err != nil {
		return nil, err
	}
	return &graph{search: s, numbering: index, mayLoop: index.Left, isPartial: onlyLoops && s.bfs.OnDisk()}, nil
}

func (s *Search) dropGraph() {
	if s.graph != nil {
		s.graph.out.Free(s.Budget)
		s.graph.Close()
		s.graph = nil
	}
}

// enter loads a state.
func (g *graph) enter(id uint32) error {
	const reportEvery = 1 << 12
	g.progress.Done++
	if g.progress.Done%reportEvery == 0 {
		g.search.Options.Progress(g.progress)
	}
	if err := g.ctx.Err(); err != nil {
		return err
	}
	g.state = g.State(id, g.state[:0])
	g.Load(g.state, 0)
	return g.Err()
}

// A region is a graph without the edges that start outside it.
type region struct {
	*graph
	inside func(id uint32) bool // is asked about each state once that is loaded
}

func (g *graph) within(inside func(id uint32) bool) cycles.Graph { return &region{g, inside} }

func (r *region) Edges(id uint32) ([]cycles.Edge, uint64, error) {
	g := r.graph
	if err := g.enter(id); err != nil || !r.inside(id) {
		return nil, g.Sure, cmp.Or(err, g.Err())
	}
	g.steps = g.Successors(g.state, g.detail)
	out, err := g.roomForEdges(len(g.steps.Movers))
	if err != nil {
		return nil, 0, err
	}
	for i, movers := range g.steps.Movers {
		to, ok := g.Find(g.successor(i))
		switch {
		case ok:
			out = append(out, cycles.Edge{To: to, Movers: movers})
		case !g.isPartial:
			return nil, 0, cmp.Or(g.Err(), engine.ErrMissing)
		}
	}
	g.out.Items = out
	return out, g.Sure, g.Err()
}

func (g *graph) roomForEdges(n int) ([]cycles.Edge, error) {
	g.out.Items = g.out.Items[:0]
	err := g.out.Reserve(g.Budget, n)
	return g.out.Items, err
}

func (g *graph) successor(i int) []uint64 { return g.steps.States[i*len(g.state):][:len(g.state)] }

func (g *graph) Enabled(id uint32) (uint64, error) {
	err := g.enter(id)
	return g.Sure, err
}

func (g *graph) EnabledAfter(i int) (uint64, error) {
	if g.isPartial { // some steps have no edge
		return g.Enabled(g.out.Items[i].To)
	}
	g.Load(g.successor(i), 0)
	return g.Sure, g.Err()
}

func (g *graph) Nearer(a, b uint32) bool {
	if g.levels != nil && g.levels[a] != g.levels[b] {
		return g.levels[a] < g.levels[b]
	}
	if g.rival == nil || g.rivalID != b {
		g.rival, g.rivalID = g.witness(b), b
	}
	g.spare = g.State(a, g.spare[:0])
	return !survey.Precedes(g.rival, g.Depth(a), g.spare)
}

func (g *graph) witness(id uint32) *engine.Witness {
	return &engine.Witness{Depth: g.Depth(id), State: g.State(id, nil)}
}

// follow extends hops by a walk.
func (g *graph) follow(hops []moves.Hop, walk []cycles.Edge) []moves.Hop {
	for _, e := range walk {
		hops = append(hops, moves.Hop{State: g.State(e.To, nil), Movers: e.Movers})
	}
	return hops
}
