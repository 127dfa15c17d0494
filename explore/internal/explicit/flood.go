package explicit

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// A flood is a breadth-first search within a graph, from any of its states. It makes
// counterexamples short, and runs only once there is known to be one.
type flood struct {
	*graph
	edges  cycles.Edges
	levels []uint32 // by state, from 1 at the sources; 0 if it is not reached
	order  []uint32 // the states, level by level
	ends   []int    // of each level in order
}

// A test is asked about a state that need not be loaded.
type test func(id uint32) (bool, error)

// newFlood has the sources, and will go on from the states that pass. It must be freed.
func (g *graph) newFlood(isSource, passes func(id uint32) bool) (_ *flood, err error) {
	f := &flood{graph: g, edges: g.within(passes).Edges}
	f.levels, err = mem.Make[uint32](g.Budget, int(g.Len()))
	for id := uint32(0); id < g.Len() && err == nil; id++ {
		if isSource(id) {
			err = f.add(id)
		}
	}
	if err != nil {
		f.free()
		return nil, err
	}
	f.ends = append(f.ends, len(f.order))
	return f, nil
}

func (f *flood) free() {
	mem.Free(f.Budget, f.levels)
	mem.Free(f.Budget, f.order)
}

func (f *flood) add(id uint32) error {
	f.levels[id] = uint32(len(f.ends) + 1)
	return mem.Push(f.Budget, &f.order, id)
}

// span returns where a level, from 1, begins and ends in order.
func (f *flood) span(level int) (from, to int) {
	if level > 1 {
		from = f.ends[level-2]
	}
	return from, f.ends[level-1]
}

// nearestOf returns the nearest state of a level that passes a test, or [cycles.None].
func (f *flood) nearestOf(level int, passes test) (uint32, error) {
	best := uint32(cycles.None)
	from, to := f.span(level)
	for _, id := range f.order[from:to] {
		if best != cycles.None && !f.Nearer(id, best) {
			continue
		}
		ok, err := passes(id)
		if err != nil {
			return cycles.None, err
		}
		if ok {
			best = id
		}
	}
	return best, nil
}

// spread goes on until a level has a target, and returns the nearest. With a nil test, or
// no target, it reaches all that it can and returns [cycles.None].
func (f *flood) spread(isTarget test) (uint32, error) {
	for {
		from, to := f.span(len(f.ends))
		if from == to {
			return cycles.None, nil
		}
		if isTarget != nil {
			if found, err := f.nearestOf(len(f.ends), isTarget); found != cycles.None || err != nil {
				return found, err
			}
		}
		for i := from; i < to; i++ {
			if err := f.expand(f.order[i]); err != nil {
				return cycles.None, err
			}
		}
		f.ends = append(f.ends, len(f.order))
	}
}

func (f *flood) expand(id uint32) error {
	out, _, err := f.edges(id)
	for i := 0; i < len(out) && err == nil; i++ {
		if f.levels[out[i].To] == 0 {
			err = f.add(out[i].To)
		}
	}
	return err
}

// wayTo returns a source, and a shortest walk from there to a state that has been reached.
func (f *flood) wayTo(id uint32) (source uint32, walk []cycles.Edge, err error) {
	for level := int(f.levels[id]) - 1; level > 0; level-- {
		var last cycles.Edge
		before, err := f.nearestOf(level, func(from uint32) (bool, error) {
			out, _, err := f.edges(from)
			i := slices.IndexFunc(out, func(e cycles.Edge) bool { return e.To == id })
			if i >= 0 {
				last = out[i]
			}
			return i >= 0, err
		})
		if err != nil {
			return 0, nil, err
		}
		if before == cycles.None {
			return 0, nil, engine.ErrNoPath
		}
		walk, id = append(walk, last), before
	}
	slices.Reverse(walk)
	return id, walk, nil
}

// A lead is the way from a start, through a state that is given, to where a question's trouble lies.
type lead struct {
	hops    []moves.Hop
	givenAt int
}

// leadTo returns the way to a state that a flood has reached or, if that is nil, which is itself given.
func (g *graph) leadTo(id uint32, f *flood) (_ lead, err error) {
	var walk []cycles.Edge
	if f != nil {
		id, walk, err = f.wayTo(id)
		if err != nil {
			return lead{}, err
		}
	}
	stem, err := g.search.stem(g.ctx, g.witness(id))
	return lead{g.follow(stem, walk), len(stem) - 1}, err
}
