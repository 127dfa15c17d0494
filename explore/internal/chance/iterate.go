package chance

import "math"

// A component is the places from..to-1, with the equations of the first few.
type component struct {
	from, to int
	cached   []batch
	room     []uint32 // what is left of the cache
}

// remember copies a batch into the cache, if it fits and all before it did.
func (c *component) remember(b batch) {
	if len(b.words) > len(c.room) {
		c.room = nil
		return
	}
	n := copy(c.room, b.words)
	b.words, c.room = c.room[:n], c.room[n:]
	c.cached = append(c.cached, b)
}

// patience is how many sweeps may pass with no gain, once rounding could be the cause.
const patience = 1000

// iterate solves a component.
func (s *solver) iterate(from, to int) error {
	c := &component{from: from, to: to, room: s.cache}
	values, changes := s.values[from:to], s.changes[:to-from]
	trend := trend{lastJump: math.Inf(1)}
	leastMoved, idleSweeps := math.Inf(1), 0
	for {
		noise, err := s.sweep(c)
		if err != nil {
			return err
		}
		fall, rise, sum := summarize(changes)
		moved := max(fall, rise)
		if moved < leastMoved {
			leastMoved, idleSweeps = moved, 0
		} else if moved < noise*values[0] {
			idleSweeps++
		}
		stillMoves := moved > max(s.tolerance, noise) // false for NaN
		if !stillMoves || idleSweeps > patience {
			s.admitResiduals(fall*(1+epsilon)+noise, rise*(1+epsilon)+noise)
			return nil
		}
		factor := trend.ahead(sum, moved)
		if factor > 0 {
			for i, change := range changes {
				values[i] = max(values[i]+factor*change, 0)
			}
		}
		s.report(from)
	}
}

// sweep updates each value of a component, and returns a bound on what rounding adds to the residuals.
func (s *solver) sweep(c *component) (noise float64, err error) {
	next, roundings := c.from, 0
	apply := func(b *batch) {
		b.sweep(s.values, s.changes[b.from-c.from:])
		roundings = max(roundings, b.roundings)
		next = b.to
	}
	for i := range c.cached {
		apply(&c.cached[i])
	}
	for next < c.to {
		batches, err := s.nextBatches(c.from, next, c.to)
		if err != nil {
			return 0, err
		}
		for i := range batches {
			apply(&batches[i])
			c.remember(batches[i])
		}
	}
	return s.noise(c.from, c.to, roundings), s.ctx.Err()
}

// summarize returns the size of the greatest change in each direction, and the sum of all.
func summarize(changes []float64) (fall, rise, sum float64) {
	for _, change := range changes {
		sum += change
		if change > rise {
			rise = change
		} else if -change > fall {
			fall = -change
		}
	}
	return fall, rise, sum
}
