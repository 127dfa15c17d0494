package explicit

import (
	"cmp"
	"context"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/chance"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// A tossing graph is a [chance.Graph].
type tossing struct {
	*graph
	inside  func(id uint32) bool // is asked about each state once that is loaded
	sorted  []uint32             // nil on the dense store, whose numbers are in order
	cursors []*cursor            // by worker
	region  *chance.Region
}

// A cursor is one worker's loaded state.
type cursor struct {
	*moves.Table
	state []uint64
	ids   mem.Scratch[uint64]
	steps chance.Steps
	_     [64]byte
}

// split finds the components of a region of a graph that is not partial. The result must be freed.
func (g *graph) split(inside, isRoot func(uint32) bool) (t *tossing, err error) {
	t = &tossing{graph: g, inside: inside}
	for range g.search.Options.Workers {
		t.cursors = append(t.cursors, new(cursor))
	}
	t.cursors[0].Table = g.Table
	if !g.search.saved.Dense {
		if t.sorted, err = g.sortedNumbers(); err != nil {
			return nil, err
		}
	}
	if t.region, err = chance.Split(t, g.Budget, g.search.Options.Resources, isRoot); err != nil {
		t.free()
		return nil, err
	}
	return t, nil
}

func (g *graph) sortedNumbers() ([]uint32, error) {
	sorted, err := mem.Make[uint32](g.Budget, int(g.Len()))
	for id := range sorted {
		sorted[id] = uint32(id)
	}
	slices.SortFunc(sorted, func(a, b uint32) int {
		g.state, g.spare = g.State(a, g.state[:0]), g.State(b, g.spare[:0])
		return packed.Compare(g.state, g.spare)
	})
	return sorted, err
}

func (t *tossing) free() {
	if t.region != nil {
		t.region.Free()
	}
	mem.Free(t.Budget, t.sorted)
	for _, c := range t.cursors {
		c.ids.Free(t.Budget)
	}
	t.search.FreeLists()
}

func (t *tossing) Sorted(i uint32) uint32 {
	if t.sorted == nil {
		return i
	}
	return t.sorted[i]
}

func (t *tossing) Together(states uint64, work func(worker int) error) error {
	return t.search.Run(states, func(i int, v *survey.Worker) error {
		t.cursors[i].Table = v.Table
		return work(i)
	})
}

func (t *tossing) Enter(id uint32) (*chance.Steps, error) {
	if err := t.enter(id); err != nil || !t.inside(id) {
		return nil, cmp.Or(err, t.Err())
	}
	return t.distribute(t.cursors[0], t.state, id, false)
}

func (t *tossing) Steps(worker int, id uint32, weighted bool) (*chance.Steps, error) {
	if err := t.ctx.Err(); err != nil {
		return nil, err
	}
	c := t.cursors[worker]
	c.state = t.State(id, c.state[:0])
	c.Load(c.state, 0)
	return t.distribute(c, c.state, id, weighted)
}

func (t *tossing) distribute(c *cursor, state []uint64, id uint32, weighted bool) (*chance.Steps, error) {
	out := c.Distribute(state, uint64(id), weighted)
	c.steps = chance.Steps{Choices: out.Choices, To: out.Targets, Chances: out.Chances, Enabled: c.Sure, Draws: c.steps.Draws[:0]}
	if c.Daemon.Draws {
		drawProcesses(&c.steps, c.Sys.Processes())
	}
	if t.search.saved.Dense || len(out.Choices) == 0 || c.Err() != nil {
		return &c.steps, c.Err()
	}
	words := len(state)
	n := len(out.Targets) / words
	if err := c.ids.Reserve(t.Budget, n); err != nil {
		return nil, err
	}
	c.steps.To = c.ids.Items[:n]
	for i := out.Choices[0].From; i < n; i++ {
		to, ok := t.Find(out.Targets[i*words:][:words])
		if !ok {
			return nil, engine.ErrMissing
		}
		c.steps.To[i] = uint64(to)
	}
	return &c.steps, nil
}

// drawProcesses makes a draw of each enabled process, whose choices are consecutive.
func drawProcesses(s *chance.Steps, processes int) {
	for i, c := range s.Choices {
		if i+1 == len(s.Choices) || s.Choices[i+1].Movers != c.Movers {
			s.AddDraw(i+1, 1, processes)
		}
	}
	s.Idle = float64(processes-len(s.Draws)) / float64(max(processes, 1))
}

// splitRegion returns the states that are short of the goal, which are split only once.
func (a *answer) splitRegion(ctx context.Context, purpose string) (*tossing, error) {
	g, err := a.begin(ctx, purpose, false)
	if err == nil && a.region == nil {
		a.region, err = g.split(a.isShort, a.roots())
	}
	return a.region, err
}

// Expect is as [engine.Tossing] says.
func (a *answer) Expect(ctx context.Context, precision float64) (engine.Expectation, error) {
	t, err := a.splitRegion(ctx, "measuring expected steps")
	if err != nil {
		return engine.Expectation{}, err
	}
	return a.withStart(t.region.Expect(ctx, a.begins, precision))
}

// Within is as [engine.Tossing] says.
func (a *answer) Within(ctx context.Context, steps int) (engine.Expectation, error) {
	t, err := a.splitRegion(ctx, "measuring probabilities")
	if err != nil {
		return engine.Expectation{}, err
	}
	return a.withStart(t.region.Within(ctx, a.begins, steps))
}

func (a *answer) withStart(e chance.Expectation, err error) (engine.Expectation, error) {
	if err != nil {
		return engine.Expectation{}, err
	}
	start, err := a.pathFrom(e.Start, nil, nil)
	return engine.Expectation{Lower: e.Lower, Upper: e.Upper, Start: start, Idles: a.region.region.Idles()}, err
}
