package scenarios

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/internal/exact"
	"github.com/stabcheck/stabcheck/invariants"
)

// A SweepBound is how one of a protocol's bounds fares on the networks of one size.
type SweepBound struct {
	// Measure is "steps", "moves", "rounds" or "expected_steps".
	Measure string `json:"measure"`
	// Least and Greatest enclose the bound, which may depend on the network.
	Least    float64 `json:"least"`
	Greatest float64 `json:"greatest"`
	// Attained says whether some network's worst case is just its bound. It is
	// nil if none is known to be, and some network is undecided or was left out.
	Attained *bool `json:"attained"`
	// Closest is the network that comes nearest to its bound, of those that keep it.
	Closest *Approach `json:"closest"`
	// Violated counts the networks that break the bound, and Undecided those
	// that may break it or attain it.
	Violated  *big.Int `json:"violated"`
	Undecided *big.Int `json:"undecided"`
}

// An Approach is a network's worst case, beside its bound.
type Approach struct {
	// Worst is only an upper bound in an abstract sweep.
	Worst  float64 `json:"worst"`
	AtMost float64 `json:"at_most"`
	Graph  string  `json:"graph"`
	Index  int     `json:"index"`
}

// closer prefers the smaller gap, then the longer execution, then the earlier network.
func closer(a, b *Approach) *Approach {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	gap := func(x *Approach) float64 { return x.AtMost - x.Worst }
	if cmp.Or(cmp.Compare(gap(b), gap(a)), cmp.Compare(a.Worst, b.Worst), cmp.Compare(b.Index, a.Index)) < 0 {
		return b
	}
	return a
}

// SweepBounds has one element for each measure that a protocol bounds.
type SweepBounds []SweepBound

// All returns the elements, of which a nil pointer has none.
func (b *SweepBounds) All() []SweepBound {
	if b == nil {
		return nil
	}
	return *b
}

func boundsOf(list SweepBounds) *SweepBounds {
	if len(list) == 0 {
		return nil
	}
	return &list
}

func newSweepBound(measure string, least, greatest float64) SweepBound {
	return SweepBound{Measure: measure, Least: least, Greatest: greatest, Violated: new(big.Int), Undecided: new(big.Int)}
}

// boundsOn returns the bounds of a sweep of one network.
func boundsOn(r *invariants.Result, index int) *SweepBounds {
	var bounds SweepBounds
	for _, claim := range r.Bounds {
		b := newSweepBound(claim.Measure, claim.AtMost, claim.AtMost)
		verdict, worst := verdictOn(r, claim.Measure+"-bound"), worstIn(r, claim)
		switch {
		case verdict == invariants.Violated:
			b.Violated.SetInt64(1)
		case verdict == invariants.Inconclusive:
			b.Undecided.SetInt64(1)
		case worst != nil:
			b.Closest = &Approach{*worst, claim.AtMost, r.Graph, index}
			if *worst == claim.AtMost && !claim.Attained {
				b.Undecided.SetInt64(1)
			}
		}
		bounds = append(bounds, b)
	}
	return boundsOf(bounds)
}

func verdictOn(r *invariants.Result, property string) invariants.Verdict {
	for _, p := range r.Properties {
		if p.Name == property {
			return p.Verdict
		}
	}
	return invariants.Inconclusive
}

// worstIn returns the worst case in the measure of a bound, or nil.
func worstIn(r *invariants.Result, claim invariants.Bound) *float64 {
	if claim.Attained {
		return &claim.AtMost
	}
	var n *int
	switch claim.Measure {
	case "steps":
		n = r.WorstSteps
	case "moves":
		n = r.WorstMoves
	case "rounds":
		n = r.WorstRounds
	}
	switch {
	case n != nil:
		return new(float64(*n))
	case claim.Measure == "expected_steps" && r.Expectation != nil:
		return r.WorstExpectedSteps
	}
	return nil
}

func byMeasure(a, b SweepBound) int {
	measures := []string{"steps", "moves", "rounds", "expected_steps"}
	return slices.Index(measures, a.Measure) - slices.Index(measures, b.Measure)
}

func addBounds(sum, more []SweepBound) *SweepBounds {
	for _, c := range more {
		b := entry(&sum, newSweepBound(c.Measure, c.Least, c.Greatest), byMeasure)
		b.Least = min(b.Least, c.Least)
		b.Greatest = max(b.Greatest, c.Greatest)
		b.Closest = closer(b.Closest, c.Closest)
		b.Violated = exact.Sum(b.Violated, c.Violated)
		b.Undecided = exact.Sum(b.Undecided, c.Undecided)
	}
	return boundsOf(sum)
}

// concludeBounds says of each bound whether it is attained.
func (r *SweepResult) concludeBounds() {
	for _, size := range r.Sizes {
		r.concludeAttainment(size.Bounds.All())
	}
}

func (r *SweepResult) concludeAttainment(bounds []SweepBound) {
	for i := range bounds {
		b := &bounds[i]
		switch {
		case b.Closest != nil && b.Closest.Worst == b.Closest.AtMost && !r.Abstract:
			b.Attained = new(true)
		case b.Undecided.Sign() == 0 && r.isWhole() && r.Unfinished == "":
			b.Attained = new(false)
		default:
			b.Attained = nil
		}
	}
}
