package scenarios

import (
	"cmp"
	"math"

	"github.com/stabcheck/stabcheck/invariants"
)

// An ExpectedExtreme is the worst expectation on some networks, and the first that attains it.
type ExpectedExtreme struct {
	invariants.Expectation
	Graph string `json:"graph"`
	Index int    `json:"index"`
}

// slower does not depend on the order in which networks are added. The upper
// bound covers them all, since one that is passed over may be the worst by a hair.
func slower(a, b *ExpectedExtreme) *ExpectedExtreme {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	value := func(e *ExpectedExtreme) float64 { return *cmp.Or(e.WorstExpectedSteps, new(math.Inf(1))) }
	if cmp.Or(cmp.Compare(value(b), value(a)), cmp.Compare(a.Index, b.Index)) > 0 {
		a, b = b, a
	}
	both := *a
	if a.ExpectedStepsBounds != nil && b.ExpectedStepsBounds != nil {
		both.ExpectedStepsBounds = &[2]float64{a.ExpectedStepsBounds[0], max(a.ExpectedStepsBounds[1], b.ExpectedStepsBounds[1])}
	}
	return &both
}

// concludeExpectation is given the worst of all sizes.
func (r *SweepResult) concludeExpectation(worst *ExpectedExtreme) {
	r.Expectation = nil
	for _, c := range []*Case{r.Undecided, r.Failure} {
		if c != nil && c.Result.Expectation != nil {
			r.Expectation = &invariants.Expectation{ExpectedStepsInfinite: c.Result.ExpectedStepsInfinite}
		}
	}
	switch {
	case worst == nil:
	case r.Verdict == invariants.Holds || worst.ExpectedStepsInfinite:
		r.Expectation = new(worst.Expectation)
	case r.Expectation == nil:
		r.Expectation = new(invariants.Expectation)
	}
}
