package multisets

import (
	"cmp"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/stabcheck/stabcheck/explore/internal/chance"
	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/internal/fault"
)

// A graph is a [cycles.Graph] without the edges that start outside a region. It has no processes,
// so an edge's Movers holds the position of its move among those of the multiset.
type graph struct {
	cursor
	inside func(id uint32) bool
	// keeps, unless it is nil, says which of the loaded moves have an edge.
	keeps   func(move int) bool
	nearest *flood
	edges   []cycles.Edge
}

// anybody stands for the set of processes wherever that only must not be empty.
const anybody = 1

func (s *Search) graphWithin(inside func(id uint32) bool, nearest *flood) *graph {
	return &graph{cursor: cursor{Search: s}, inside: inside, nearest: nearest}
}

func (g *graph) Len() uint32             { return g.size }
func (g *graph) Nearer(a, b uint32) bool { return g.nearest.turns[a] < g.nearest.turns[b] }

// Enabled and EnabledAfter are asked only for fairness and rounds.
func (g *graph) Enabled(uint32) (uint64, error)   { return anybody, nil }
func (g *graph) EnabledAfter(int) (uint64, error) { return anybody, nil }

func (g *graph) Edges(id uint32) ([]cycles.Edge, uint64, error) {
	if err := g.tick(); err != nil || !g.inside(id) {
		return nil, anybody, err
	}
	if err := g.load(id); err != nil {
		return nil, 0, err
	}
	g.edges = g.edges[:0]
	for i, m := range g.moves {
		if g.keeps == nil || g.keeps(i) {
			g.edges = append(g.edges, cycles.Edge{To: g.successor(m), Movers: uint64(i)})
		}
	}
	return g.edges, anybody, nil
}

// A tossing graph is a [chance.Graph].
type tossing struct {
	*graph
	workers []*tosser
}

type tosser struct {
	cursor
	steps chance.Steps
	_     [64]byte // keeps the workers on separate cache lines
}

func (g *graph) tossing() *tossing {
	t := &tossing{graph: g}
	for range g.options.Workers {
		t.workers = append(t.workers, &tosser{cursor: cursor{Search: g.Search}})
	}
	return t
}

func (t *tossing) Sorted(i uint32) uint32 { return i }

func (t *tossing) Enter(id uint32) (*chance.Steps, error) {
	if err := t.tick(); err != nil || !t.inside(id) {
		return nil, err
	}
	return t.Steps(0, id, false)
}

// Steps has an outcome for each of the multiset's moves, in their order.
func (t *tossing) Steps(worker int, id uint32, _ bool) (*chance.Steps, error) {
	w := t.workers[worker]
	if err := cmp.Or(t.ctx.Err(), w.load(id)); err != nil {
		return nil, err
	}
	s := &w.steps
	*s = chance.Steps{Choices: s.Choices[:0], To: s.To[:0], Chances: s.Chances[:0], Draws: s.Draws[:0]}
	for i, m := range w.moves {
		if m.Outcome == 0 {
			s.Choices = append(s.Choices, moves.Choice{From: i, Movers: anybody})
		}
		s.Choices[len(s.Choices)-1].To, s.Enabled = i+1, anybody
		s.To = append(s.To, uint64(w.successor(m)))
		s.Chances = append(s.Chances, float64(max(m.Weight, 1))/float64(max(m.Total, 1)))
	}
	if t.options.Daemon.Draws {
		w.draw()
	}
	return s, nil
}

// draw makes one draw of all the pairs of an encounter, since the daemon's worst choice is the same for each.
func (w *tosser) draw() {
	all := w.sys.Processes()
	choices, idle := 0, all
	for _, e := range w.encounters {
		choices += e.choices
		idle -= e.pairs
		w.steps.AddDraw(choices, e.pairs, all)
	}
	w.steps.Idle = float64(idle) / float64(max(all, 1))
}

func (t *tossing) Together(states uint64, work func(worker int) error) error {
	const worthAWorker = 128
	var group errgroup.Group
	for worker := 1; worker < len(t.workers) && uint64(worker)*worthAWorker <= states; worker++ {
		group.Go(func() (err error) {
			defer fault.Recover(&err)
			return work(worker)
		})
	}
	err := work(0)
	return cmp.Or(group.Wait(), err)
}

// within returns the graph of the choices that keep to a trap.
func (t *tossing) within(trap *chance.Trap) *graph {
	var steps *chance.Steps
	g := t.graphWithin(nil, t.nearest)
	g.inside = func(id uint32) bool {
		steps, _ = t.Steps(0, id, false) // which fails only once the context has ended
		return steps != nil
	}
	g.keeps = func(move int) bool {
		at := slices.IndexFunc(steps.Choices, func(c moves.Choice) bool { return move < c.To })
		return trap.Keeps(steps, steps.Choices[at])
	}
	return g
}
