package chance

import (
	"context"
	"fmt"
	"math"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// The worst expected times V solve V = T(V), where T(x) is one more than the
// greatest mean of x that a choice offers. With no trap there is just one solution,
// and T(x) ≤ x implies V ≤ x, as T(x) ≥ x implies V ≥ x. Now T(cx) = cT(x) + 1 − c.
// So for any x at all, if every residual T(x) − x lies in [−below, above], then
//
//	x / (1 + below) ≤ V ≤ x / (1 − above).
//
// How x was found thus plays no part in the proof. It is found by Gauss-Seidel
// sweeps, with jumps ahead. A state's residual after a sweep is a mean of what
// that sweep went on to change, plus rounding, so the last sweep bounds them all.

// An Expectation encloses the greatest expected number of steps from a start to
// the outside of a region. That from Start is within the same bounds.
type Expectation struct {
	Lower, Upper float64
	Start        uint32
}

// epsilon is twice the relative error of one rounding, which covers the higher orders too.
const epsilon = 0x1p-52

// A solver works out the expected times of a region, one component at a time.
type solver struct {
	*Region
	ctx       context.Context
	tolerance float64   // for a residual
	places    []uint32  // see findPlaces
	changes   []float64 // by place in the component
	batches   []batch
	cache     []uint32 // room for equations that sweeps need not work out again
	// These bound the residuals of the solved places.
	below, above float64
}

func (s *solver) vertexAt(place int) uint32 { return s.order[place-1] }

// Expect aims at bounds that are within a relative precision of each other.
// Rounding may leave them wider. The region must have no trap and no dead end,
// and the graph some start.
func (r *Region) Expect(ctx context.Context, isStart func(uint32) bool, precision float64) (Expectation, error) {
	const (
		// Each of the two bounds may use a quarter of the precision, which leaves half for rounding.
		toleranceShare = 0.25
		// The upper bound has no worth as the residual nears 1.
		mostResidual = 0.5
		// This covers the roundings in the bounds' own formulas.
		margin = 4 * epsilon
	)
	s := &solver{Region: r, ctx: ctx, tolerance: precision * toleranceShare, batches: make([]batch, r.workers*batchesAtOnce)}
	defer s.free()
	if err := s.allocate(); err != nil {
		return Expectation{}, err
	}
	if err := s.solve(); err != nil {
		return Expectation{}, err
	}
	if s.above >= mostResidual || math.IsNaN(s.above) {
		return Expectation{}, fmt.Errorf("%w: the expected time is too long for floating point to bound", engine.ErrLimit)
	}
	start, worst := s.worstStart(isStart)
	return Expectation{
		Lower: worst / (1 + s.below) * (1 - margin),
		Upper: worst / (1 - s.above) * (1 + margin),
		Start: start,
	}, nil
}

func (s *solver) allocate() (err error) {
	s.places, err = s.findPlaces()
	if err != nil {
		return err
	}
	if s.values == nil {
		s.values, err = mem.Make[float64](s.budget, len(s.order)+1)
		if err != nil {
			return err
		}
	}
	members, words := s.largestComponent()
	s.changes, err = mem.Make[float64](s.budget, members)
	if err != nil {
		return err
	}
	const mostCacheBytes, bytesPerWord = 16 << 20, 4
	cacheBytes := min(mostCacheBytes, s.budget.Limit()/4)
	s.cache, _ = mem.Make[uint32](s.budget, min(words, int(cacheBytes/bytesPerWord))) // it may go without
	return nil
}

// largestComponent returns the most members that a component with a cycle has, and the most words that its equations take.
func (s *solver) largestComponent() (members, words int) {
	const wordsPerOutcome = 2 * termWords // a term, and perhaps a head
	for from, to := range s.cyclicComponents() {
		outcomes := 0
		for _, id := range s.order[from:to] {
			outcomes += s.mostOutcomes(id)
		}
		members = max(members, to-from)
		words = max(words, outcomes*wordsPerOutcome)
	}
	return members, words
}

func (s *solver) free() {
	mem.Free(s.budget, s.places)
	mem.Free(s.budget, s.changes)
	mem.Free(s.budget, s.cache)
	for _, b := range s.batches {
		mem.Free(s.budget, b.words)
	}
}

// solve iterates on the components of several states. Between those, a single sweep is exact.
func (s *solver) solve() error {
	unsolved := 1
	for begins, ends := range s.cyclicComponents() {
		from, to := begins+1, ends+1    // as places
		if to-from == 1 && !s.isDrawn { // where the return to itself is always divided out
			continue
		}
		if err := s.solveInOrder(unsolved, from); err != nil {
			return err
		}
		if err := s.iterate(from, to); err != nil {
			return err
		}
		unsolved = to
	}
	return s.solveInOrder(unsolved, len(s.values))
}

// solveInOrder solves places that lead only to themselves and to earlier ones.
func (s *solver) solveInOrder(from, to int) error {
	roundings := 0
	for next := from; next < to; {
		batches, err := s.nextBatches(from, next, to)
		if err != nil {
			return err
		}
		for _, b := range batches {
			b.sweep(s.values, nil)
			roundings = max(roundings, b.roundings)
			next = b.to
		}
		s.report(next)
	}
	noise := s.noise(from, to, roundings)
	s.admitResiduals(noise, noise)
	return nil
}

// noise bounds what rounding adds to the residuals of places that have just been swept.
func (s *solver) noise(from, to, roundings int) float64 {
	greatest := 0.0
	for _, value := range s.values[from:to] {
		greatest = max(greatest, value)
	}
	return float64(roundings) * epsilon * greatest
}

func (s *solver) admitResiduals(below, above float64) {
	s.below = max(s.below, below)
	s.above = max(s.above, above)
}

// worstStart returns the first start, in the order of the states, of those with the greatest value.
func (s *solver) worstStart(isStart func(uint32) bool) (start uint32, worst float64) {
	worst = -1
	for i := range s.graph.Len() {
		id := s.graph.Sorted(i)
		if value := s.values[s.places[id]]; value > worst && isStart(id) {
			start, worst = id, value
		}
	}
	return start, worst
}

func (s *solver) report(unsolved int) {
	s.progress(engine.Progress{Phase: "measuring expected steps", Done: uint64(unsolved - 1), Total: uint64(len(s.order)), Unit: "states"})
}
