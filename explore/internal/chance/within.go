package chance

import (
	"context"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// The least probability of leaving the region within k+1 steps is, over the daemon's
// choices, the least mean of those within k. Nothing is subtracted, so the relative
// errors of the roundings add up, sweep by sweep.

// underflow exceeds all that a sweep can lose in numbers too small for a relative error.
const underflow = 0x1p-900

// A countdown sweeps a region once for each step.
type countdown struct {
	*Region
	places        []uint32  // see findPlaces
	before, after []float64 // by place
	// The batches cover the region. One has words only if there was room to keep them.
	batches []batch
	scratch [][]uint32   // by worker
	room    atomic.Int64 // for kept words, in bytes
}

// Within encloses the least probability, over the starts and the daemons, of leaving
// the region in at most so many steps. The graph must have some start.
func (r *Region) Within(ctx context.Context, isStart func(uint32) bool, steps int) (Expectation, error) {
	c := &countdown{Region: r, scratch: make([][]uint32, r.workers)}
	defer c.free()
	if err := c.allocate(); err != nil {
		return Expectation{}, err
	}
	done := 0
	for isChanging := true; isChanging && done < steps; done++ {
		r.progress(engine.Progress{Phase: "measuring probabilities", Done: uint64(done), Total: uint64(steps), Unit: "steps"})
		if err := c.sweep(ctx); err != nil {
			return Expectation{}, err
		}
		isChanging = !slices.Equal(c.before, c.after)
		c.before, c.after = c.after, c.before
	}
	roundings := 1
	for _, b := range c.batches {
		roundings = max(roundings, b.roundings)
	}
	// Sweeps that were left out would have given the same numbers. The true ones only grow.
	errorAfter := func(sweeps int) float64 { return float64(sweeps+1) * float64(roundings) * epsilon }
	start, least := c.leastStart(isStart)
	e := Expectation{Lower: max(least*(1-errorAfter(done))-underflow, 0), Upper: 1, Start: start}
	if relative := errorAfter(steps); relative < 1 {
		e.Upper = min(least*(1+relative)+float64(steps)*underflow, 1)
	}
	return e, nil
}

func (c *countdown) allocate() (err error) {
	c.places, err = c.findPlaces()
	if err != nil {
		return err
	}
	for _, values := range []*[]float64{&c.before, &c.after} {
		*values, err = mem.Make[float64](c.budget, len(c.order)+1)
		if err != nil {
			return err
		}
		(*values)[0] = 1
	}
	each := min(batchOutcomes, int(c.budget.Limit()/budgetPerOutcome)/c.workers)
	for from := 1; from <= len(c.order); {
		to := from
		for outcomes := 0; to <= len(c.order) && outcomes <= each; to++ {
			outcomes += c.mostOutcomes(c.order[to-1])
		}
		c.batches = append(c.batches, batch{from: from, to: to})
		from = to
	}
	const shareOfBudget = 4
	c.room.Store(c.budget.Limit() / shareOfBudget)
	return nil
}

func (c *countdown) free() {
	mem.Free(c.budget, c.places)
	mem.Free(c.budget, c.before)
	mem.Free(c.budget, c.after)
	for _, b := range c.batches {
		mem.Free(c.budget, b.words)
	}
	for _, words := range c.scratch {
		mem.Free(c.budget, words)
	}
}

// sweep works out after from before.
func (c *countdown) sweep(ctx context.Context) error {
	var taken atomic.Int32
	return c.graph.Together(uint64(max(len(c.batches)-1, 0)*statesPerBatch), func(worker int) error {
		for {
			i := int(taken.Add(1)) - 1
			if err := ctx.Err(); err != nil || i >= len(c.batches) {
				return err
			}
			words, err := c.wordsOf(worker, &c.batches[i])
			if err != nil {
				return err
			}
			after := c.after[c.batches[i].from:c.batches[i].to]
			if c.isDrawn {
				drawnMeans(words, c.before, after)
			} else {
				leastMeans(words, c.before, after)
			}
		}
	})
}

// wordsOf returns a batch's steps, laid out as equations are. A head's float is unused.
func (c *countdown) wordsOf(worker int, b *batch) ([]uint32, error) {
	if b.words != nil {
		return b.words, nil
	}
	words := &c.scratch[worker]
	*words = (*words)[:0]
	for _, id := range c.order[b.from-1 : b.to-1] {
		steps, err := c.graph.Steps(worker, id, true)
		if err != nil {
			return nil, err
		}
		if err := mem.Grow(c.budget, words, steps.mostWords()); err != nil {
			return nil, err
		}
		if steps.Enabled == 0 { // so that the worst daemon ends the execution
			*words = append(*words, 0)
			continue
		}
		if c.isDrawn {
			*words = c.appendDraws(*words, c.places[id], steps)
			b.roundings = max(b.roundings, steps.drawnRoundings())
			continue
		}
		*words = append(*words, uint32(len(steps.Choices)))
		for _, choice := range steps.Choices {
			outcomes := int(choice.To - choice.From)
			*words = appendTerm(*words, uint32(outcomes), 0)
			for i := choice.From; i < choice.To; i++ {
				*words = appendTerm(*words, c.places[steps.To[i]], steps.Chances[i])
			}
			// Each mover's chance takes a quotient and a product, and then come one product and the sum.
			b.roundings = max(b.roundings, 2*bits.OnesCount64(choice.Movers)+1+outcomes)
		}
	}
	const bytesPerWord = 4
	if c.room.Add(-bytesPerWord*int64(len(*words))) >= 0 {
		b.words, _ = mem.Make[uint32](c.budget, len(*words)) // it may go without
		copy(b.words, *words)
	}
	return *words, nil
}

func appendTerm(words []uint32, integer uint32, float float64) []uint32 {
	var t term
	t.set(integer, float)
	return append(words, t[:]...)
}

// leastMeans gives each place of a batch the value of its worst choice, or 0 if it has none.
func leastMeans(words []uint32, before, after []float64) {
	at := 0
	for place := range after {
		choices := words[at]
		at++
		least := min(float64(choices), 1)
		for range choices {
			terms := termAt(words, at).integer()
			at += termWords
			mean := 0.0
			for range terms {
				t := termAt(words, at)
				at += termWords
				mean += t.float() * before[t.integer()]
			}
			least = min(least, mean)
		}
		after[place] = least
	}
}

// leastStart returns the first start, in the order of the states, of those with the least value.
func (c *countdown) leastStart(isStart func(uint32) bool) (start uint32, least float64) {
	least = 2
	for i := range c.graph.Len() {
		id := c.graph.Sorted(i)
		if value := c.before[c.places[id]]; value < least && isStart(id) {
			start, least = id, value
		}
	}
	return start, least
}
