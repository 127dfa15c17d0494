// Package chance analyses a numbered graph in which the daemon chooses and then
// coins fall: a Markov decision process. End components say what holds with
// probability 1, and value iteration gives the worst expected time. It keeps a
// few words for each state, and asks for the steps each time.
package chance

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// A Graph has the vertices from 0 to Len, each a state. No answer depends on their numbers.
// Enter and Steps must fail once the context of the analysis has ended.
type Graph interface {
	Len() uint32
	// Sorted returns the i-th vertex in the order of the states.
	Sorted(i uint32) uint32
	// Enter is Steps for worker 0, but gives nil outside the region that is analysed.
	Enter(id uint32) (*Steps, error)
	// Steps are valid until the worker's next call. Only if weighted do they have chances.
	Steps(worker int, id uint32, weighted bool) (*Steps, error)
	// Together runs work on as many workers as a job of so many states deserves.
	Together(states uint64, work func(worker int) error) error
	// Nearer is the order in which vertices are preferred for a counterexample.
	Nearer(a, b uint32) bool
}

// Steps are the daemon's choices at a vertex. Each has a stretch of To and of
// Chances, and those stretches follow one another.
type Steps struct {
	Choices []moves.Choice
	To      []uint64 // vertices
	Chances []float64
	Enabled uint64 // a set of processes; where it is empty, an execution may end
	// Draws is empty unless a lot decides among which of the choices the daemon picks.
	// Idle is then the probability that the step is null.
	Draws []Draw
	Idle  float64
}

// outcomes returns those of all choices.
func (s *Steps) outcomes() []uint64 {
	if len(s.Choices) == 0 {
		return nil
	}
	return s.To[s.Choices[0].From:]
}

// A Region is some of a graph's vertices, split into strongly connected components.
type Region struct {
	graph    Graph
	budget   *mem.Budget
	workers  int
	isDrawn  bool // the steps have draws
	idles    bool // and some may be null
	progress func(engine.Progress)
	// order has each component after all that it leads to.
	order []uint32
	// cyclic has, for each component with a cycle, where it begins and ends in order.
	cyclic []uint32
	// widths has, by vertex, the bit length of its number of outcomes.
	widths []uint8
	// values has, by position in order from 1, the expected times last found. A
	// call for more precision goes on from them.
	values []float64
}

// Split finds the components of the region, as far as its roots reach. With a nil
// isRoot, every vertex is one. The region must be freed.
func Split(g Graph, budget *mem.Budget, resources engine.Resources, isRoot func(uint32) bool) (*Region, error) {
	r := &Region{graph: g, budget: budget, workers: resources.Workers, progress: resources.Progress}
	if err := r.split(isRoot); err != nil {
		r.Free()
		return nil, err
	}
	return r, nil
}

func (r *Region) split(isRoot func(uint32) bool) (err error) {
	vertices := r.graph.Len()
	r.widths, err = mem.Make[uint8](r.budget, int(vertices))
	if err != nil {
		return err
	}
	if err := mem.Grow(r.budget, &r.order, int(vertices)); err != nil {
		return err
	}
	t, err := cycles.NewSparingTarjan(r.budget, vertices, r.enter)
	if err != nil {
		return err
	}
	defer t.Free()
	for i := range vertices {
		id := r.graph.Sorted(i)
		if isRoot != nil && !isRoot(id) {
			continue
		}
		if err := t.From(id, r.addComponent); err != nil {
			return err
		}
	}
	return nil
}

// enter gives a vertex's successors, and notes how many they are.
func (r *Region) enter(id uint32) (to []uint64, inside bool, err error) {
	steps, err := r.graph.Enter(id)
	if err != nil || steps == nil {
		return nil, false, err
	}
	to = steps.outcomes()
	r.isDrawn = r.isDrawn || len(steps.Draws) > 0
	r.idles = r.idles || steps.Idle > 0
	r.widths[id] = uint8(bits.Len(uint(len(to) + len(steps.Draws))))
	return to, true, nil
}

func (r *Region) addComponent(members []uint32, cyclic bool) error {
	from := len(r.order)
	r.order = append(r.order, members...)
	if !cyclic {
		return nil
	}
	return mem.Push(r.budget, &r.cyclic, uint32(from), uint32(len(r.order)))
}

// Idles reports whether a step in the region may be null.
func (r *Region) Idles() bool { return r.idles }

// cyclicComponents gives where each component with a cycle begins and ends in order.
func (r *Region) cyclicComponents() iter.Seq2[int, int] {
	return func(yield func(from, to int) bool) {
		for ends := range slices.Chunk(r.cyclic, 2) {
			if !yield(int(ends[0]), int(ends[1])) {
				return
			}
		}
	}
}

// findPlaces returns each vertex's place: its position in order, from 1, or 0 outside. They must be freed.
func (r *Region) findPlaces() ([]uint32, error) {
	places, err := mem.Make[uint32](r.budget, int(r.graph.Len()))
	if err != nil {
		return nil, err
	}
	for i, id := range r.order {
		places[id] = uint32(i + 1)
	}
	return places, nil
}

// mostOutcomes exceeds a vertex's number of outcomes, by a factor of at most two.
func (r *Region) mostOutcomes(id uint32) int { return 1 << r.widths[id] }

// Free returns the memory to the budget.
func (r *Region) Free() {
	mem.Free(r.budget, r.order)
	mem.Free(r.budget, r.cyclic)
	mem.Free(r.budget, r.widths)
	mem.Free(r.budget, r.values)
	*r = Region{budget: r.budget}
}
