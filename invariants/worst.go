package invariants

import (
	"cmp"
	"fmt"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
)

var measures = []explore.Measure{explore.Steps, explore.Moves, explore.Rounds}

// worst returns the result's field for a measure.
func (r *Result) worst(m explore.Measure) **int {
	switch m {
	case explore.Steps:
		return &r.WorstSteps
	case explore.Moves:
		return &r.WorstMoves
	}
	return &r.WorstRounds
}

func (c *checker) stepsAndTheirBound() error  { return c.measureAndBound(explore.Steps) }
func (c *checker) movesAndTheirBound() error  { return c.measureAndBound(explore.Moves) }
func (c *checker) roundsAndTheirBound() error { return c.measureAndBound(explore.Rounds) }

// measureAndBound follows the verdict on convergence.
func (c *checker) measureAndBound(m explore.Measure) error {
	var measuring error
	if c.property(claims.Convergence).Verdict == Holds {
		measuring = c.worstCase(m, c.options.Rounds)
	}
	// The steps are known by now, even if their trace fell short.
	if measuring != nil && (m != explore.Steps || !explore.Unfinished(measuring)) {
		return measuring
	}
	if b := c.result.bound(string(m)); b != nil {
		return cmp.Or(c.decideBound(b), measuring)
	}
	return measuring
}

// worstCase measures a search in which convergence holds, if Options.Rounds or a bound calls for that.
func (c *checker) worstCase(m explore.Measure, withTrace bool) error {
	r := c.result
	isWanted := c.options.Rounds || r.bound(string(m)) != nil
	// With a cycle, only the rounds can be bounded.
	if !isWanted || r.WorstSteps == nil && m != explore.Rounds {
		return nil
	}
	worst, t, err := c.measure(m, withTrace)
	if err != nil {
		return err
	}
	if worst != explore.Unbounded {
		*r.worst(m) = &worst
	}
	if t != nil {
		r.Worst = append(r.Worst, t)
	}
	return nil
}

// measure returns a worst case and, if asked and it is bounded, a trace that attains it.
func (c *checker) measure(m explore.Measure, withTrace bool) (int, *Trace, error) {
	worst, path, err := c.converging.Worst(c.ctx, m, withTrace)
	switch known := *c.result.worst(m); {
	case err != nil:
		return 0, nil, fmt.Errorf("measuring %s: %w", m, err)
	case known != nil && worst != *known:
		return 0, nil, fault.Internal(fmt.Errorf("two searches give %d and %d worst %s", worst, *known, m))
	case path == nil:
		return worst, nil, nil
	}
	t, err := c.trace(finding{string(m), WorstCase, describeWorst(m, worst)}, path, c.from, &worst)
	return worst, t, err
}

func describeWorst(m explore.Measure, worst int) string {
	return fmt.Sprintf("The worst case in %s: %d, up to the first legitimate configuration.", m, worst)
}
