package explicit

import (
	"bytes"

	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/model"
)

// marks is a set of a graph's states: by number, 1 for a member. It must be freed.
type marks []uint8

func (m marks) has(id uint32) bool { return m[id] != 0 }

func (m marks) count() int { return bytes.Count(m, []byte{1}) }

func (s *Search) free(m marks) { mem.Free(s.Budget, m) }

// A visitor is shown one state, which is not loaded, by one of the workers.
type visitor func(worker int, v *survey.Worker, id uint32, state []uint64)

// scan has the workers visit all the states.
func (g *graph) scan(visit visitor) error {
	isByRank := g.search.saved.Dense
	return g.search.Sweep(g.ctx, survey.Sweep{
		Phase: g.progress.Phase, Size: uint64(g.Len()), Done: new(uint64),
		Visit: func(worker int, v *survey.Worker, from, to uint64) error {
			var state []uint64
			for id := uint32(from); id < uint32(to); id++ {
				if isByRank && state != nil {
					packed.Increment(state, g.Layout.Fields)
				} else {
					state = g.State(id, state[:0])
				}
				visit(worker, v, id, state)
				if err := v.Overdue(); err != nil {
					return err
				}
			}
			return nil
		},
	})
}

// nearest scans for a witness. Find returns that of one state, or nil, and is not
// asked about a state that some witness precedes.
func (g *graph) nearest(among func(id uint32) bool, find func(v *survey.Worker, state []uint64) *engine.Witness) (*engine.Witness, error) {
	found := make([]*engine.Witness, g.search.Options.Workers)
	err := g.scan(func(worker int, v *survey.Worker, id uint32, state []uint64) {
		if !among(id) || survey.Precedes(found[worker], g.Depth(id), state) {
			return
		}
		if w := find(v, state); w != nil {
			w.Depth, w.State = g.Depth(id), state
			survey.Keep(&found[worker], w)
		}
	})
	return survey.Nearest(found), err
}

// mark returns the states that satisfy a predicate. It asks only those within a set,
// unless that is nil. What names the predicate in an error.
func (g *graph) mark(what string, p model.Predicate, within marks) (marks, error) {
	compiled := make([]*moves.Predicate, g.search.Options.Workers)
	return g.markWhere(func(worker int, v *survey.Worker, id uint32, state []uint64) bool {
		if within != nil && !within.has(id) {
			return false
		}
		if compiled[worker] == nil {
			compiled[worker] = v.Compile(what, p)
		}
		return compiled[worker].HoldsAt(state)
	})
}

func (g *graph) markWhere(test func(worker int, v *survey.Worker, id uint32, state []uint64) bool) (marks, error) {
	set, err := mem.Make[uint8](g.Budget, int(g.Len()))
	if err != nil {
		return nil, err
	}
	err = g.scan(func(worker int, v *survey.Worker, id uint32, state []uint64) {
		if test(worker, v, id, state) {
			set[id] = 1
		}
	})
	if err != nil {
		g.search.free(set)
		return nil, err
	}
	return set, nil
}

// leavingStep returns the nearest step out of a set, or nil.
func (g *graph) leavingStep(set marks) (*engine.Witness, error) {
	return g.nearest(set.has, func(v *survey.Worker, state []uint64) *engine.Witness {
		v.Load(state, 0)
		steps := v.Successors(state, moves.Detail{Movers: true})
		for i, movers := range steps.Movers {
			next := steps.States[i*len(state):][:len(state)]
			switch id, ok := g.Find(next); {
			case !ok:
				v.Halt(engine.ErrMissing)
				return nil
			case !set.has(id):
				return &engine.Witness{Next: next, Movers: movers}
			}
		}
		return nil
	})
}

// close narrows a set to the largest one within it that no step leaves.
func (g *graph) close(set marks) error {
	if step, err := g.leavingStep(set); step == nil || err != nil {
		return err
	}
	edges := g.within(set.has).Edges
	t := cycles.NewTarjan(g.Budget, edges)
	defer t.Free()
	// A component comes after all that it leads to, and stays or goes as a whole.
	return t.All(g.Len(), set.has, func(members []uint32, _ bool) error {
		isClosed := true
		for i := 0; i < len(members) && isClosed; i++ {
			out, _, err := edges(members[i])
			if err != nil {
				return err
			}
			for _, e := range out {
				isClosed = isClosed && set.has(e.To)
			}
		}
		for i := 0; i < len(members) && !isClosed; i++ {
			set[members[i]] = 0
		}
		return nil
	})
}
