package explore

import (
	"context"
	"errors"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/statestore"
)

// A Path is an execution.
type Path struct {
	Steps []Step
	// Loop is the position of the configuration that the last one repeats, or NoLoop.
	Loop int
}

// NoLoop is the Loop of a path that is not a lasso.
const NoLoop = -1

// A Step is a configuration, and the moves that led to it.
type Step struct {
	Movers     []Mover
	Config     *model.Config
	Legitimate bool
}

// A Mover is a node and what it fires, as in [model.Move].
type Mover struct {
	Node    int
	Actions uint64
}

type hop struct {
	state  []uint64
	movers uint64
}

var errNoPath = fault.Internal(errors.New("a path that must exist was not found"))

// PathTo returns a shortest execution from a start to a witness of the survey.
func (s *Search) PathTo(ctx context.Context, w *Witness) (*Path, error) {
	hops, err := s.stem(ctx, w)
	if err != nil {
		return nil, err
	}
	if w.Next != nil {
		hops = append(hops, hop{w.Next, w.Movers})
	}
	return s.path(hops, NoLoop)
}

// stem walks back from a witness. No state records its predecessor: each is
// found again, as the least one in the level before.
func (s *Search) stem(ctx context.Context, w *Witness) ([]hop, error) {
	hops := make([]hop, w.Depth+1)
	hops[w.Depth].state = w.State
	for depth := w.Depth - 1; depth >= 0; depth-- {
		s.options.Progress(Progress{Phase: "tracing", Done: uint64(w.Depth - depth), Total: uint64(w.Depth), Unit: "steps"})
		before, err := s.predecessor(ctx, statestore.Level{Depth: depth}, hops[depth+1].state)
		if err != nil {
			return nil, err
		}
		hops[depth].state, hops[depth+1].movers = before.State, before.Movers
	}
	return hops, nil
}

func (s *Search) predecessor(ctx context.Context, level statestore.Level, target []uint64) (*Witness, error) {
	found := make([]*Witness, s.options.Workers)
	var parts atomic.Int32
	w := s.layout.words
	err := s.parallel(s.set.Size(level), func(i int, v *surveyor) (err error) {
		var states []uint64
		for part, offset := int(parts.Add(1))-1, 0; part < statestore.Parts && ctx.Err() == nil; {
			if states, err = s.set.Read(part, level, offset, states[:0]); err != nil {
				return err
			}
			if offset += len(states) / w; len(states) == 0 {
				part, offset = int(parts.Add(1))-1, 0
			}
			for state := range slices.Chunk(states, w) {
				if found[i].before(0, state) || ctx.Err() != nil {
					continue
				}
				if v.load(state, 0); s.options.Cut && v.legitimate.holds(state, len(v.active)) {
					continue
				}
				v.successors(state, &v.steps)
				for j, movers := range v.steps.movers {
					if slices.Equal(v.steps.states[j*w:][:w], target) {
						keep(&found[i], &Witness{State: state, Movers: movers})
					}
				}
			}
		}
		return ctx.Err()
	})
	for _, other := range found[1:] {
		keep(&found[0], other)
	}
	if err == nil && found[0] == nil {
		err = errNoPath
	}
	return found[0], err
}

// path unpacks hops, and works out which action each mover fired.
func (s *Search) path(hops []hop, loop int) (*Path, error) {
	path := &Path{Loop: loop}
	st := s.worker(0).stepper
	st.active = nil
	for i, h := range hops {
		step := Step{Config: s.layout.unpack(h.state, s.sys.NewConfig())}
		for _, o := range st.active {
			if node := bits.TrailingZeros64(o.node); h.movers&o.node != 0 {
				step.Movers = append(step.Movers, Mover{node, s.fired(node, o, hops[i-1].state, h.state)})
			}
		}
		st.load(h.state, 0)
		if s.closed != nil {
			id, _ := s.graph.Find(h.state)
			step.Legitimate = s.closed[id] == 1
		} else {
			step.Legitimate = st.legitimate.holds(h.state, len(st.active))
		}
		path.Steps = append(path.Steps, step)
	}
	return path, st.err
}

// fired returns the actions of a move that gives a node its values in after.
// It prefers one that is sure to be real.
func (s *Search) fired(node int, o *outcome, before, after []uint64) (actions uint64) {
	for _, m := range o.moves {
		moved := slices.Clone(before)
		m.apply(moved)
		if slices.ContainsFunc(s.layout.at[node], func(f field) bool { return f.get(moved) != f.get(after) }) {
			continue
		}
		if !m.may {
			return m.actions
		}
		if actions == 0 {
			actions = m.actions
		}
	}
	return actions
}

// shortest returns a walk with the fewest edges whose last one is a goal.
func (g *graph) shortest(out edges, from uint32, goal func(edge) bool) ([]edge, error) {
	const bytesPerVertex = 64
	budget := g.search.budget
	reached := map[uint32]edge{} // each edge leads back
	defer func() { budget.Release(int64(len(reached)) * bytesPerVertex) }()
	var next []edge
	for queue := []uint32{from}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		edges, _, err := out(at)
		if err != nil {
			return nil, err
		}
		next = append(next[:0], edges...) // goal may call out
		for _, e := range next {
			if goal(e) {
				walk := []edge{e}
				for ; at != from; at = reached[at].to {
					walk = append(walk, edge{to: at, movers: reached[at].movers})
				}
				slices.Reverse(walk)
				return walk, nil
			}
			if _, seen := reached[e.to]; !seen && e.to != from {
				if err := budget.Reserve(bytesPerVertex); err != nil {
					return nil, err
				}
				reached[e.to], queue = edge{to: at, movers: e.movers}, append(queue, e.to)
			}
		}
	}
	if err := g.ctx.Err(); err != nil {
		return nil, err
	}
	return nil, errNoPath
}
