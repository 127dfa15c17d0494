package chance

import "sync/atomic"

// Equations are worked out from the graph a batch of states at a time, by all workers.
const (
	// A batch has about so many outcomes, and each worker takes a few batches at once.
	batchOutcomes = 1 << 16
	batchesAtOnce = 4
	// Under a small budget the batches together have one outcome for so many of its bytes.
	budgetPerOutcome = 256
	// A job's size is told to the graph in states. One counts as so many outcomes, and
	// a batch as at most so many states.
	outcomesPerState = 64
	statesPerBatch   = 1 << 10
)

// nextBatches works out the equations of some places from this one on, and before end.
// Those before first are solved. The batches are valid until the next call.
func (s *solver) nextBatches(first, from, end int) ([]batch, error) {
	batches, outcomes := s.planBatches(from, end)
	// One batch alone cannot be shared.
	states := min(outcomes/outcomesPerState, (len(batches)-1)*statesPerBatch)
	var taken atomic.Int32
	err := s.graph.Together(uint64(states), func(worker int) error {
		for {
			i := int(taken.Add(1)) - 1
			if i >= len(batches) {
				return nil
			}
			b := batches[i] // a copy, since neighbours share a cache line
			err := s.fill(worker, &b, uint32(first))
			batches[i] = b
			if err != nil {
				return err
			}
		}
	})
	return batches, err
}

// planBatches gives each of the next batches its places, and returns a bound on all their outcomes.
func (s *solver) planBatches(from, end int) (batches []batch, total int) {
	each := min(batchOutcomes, int(s.budget.Limit()/budgetPerOutcome)/len(s.batches))
	n := 0
	for n < len(s.batches) && from < end && total <= each*len(s.batches) {
		to, outcomes := from, 0
		for to < end && outcomes <= each {
			outcomes += s.mostOutcomes(s.vertexAt(to))
			to++
		}
		s.batches[n].from, s.batches[n].to = from, to
		total += outcomes
		from = to
		n++
	}
	return s.batches[:n], total
}
