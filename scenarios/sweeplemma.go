package scenarios

import (
	"cmp"
	"fmt"
	"math/big"

	"github.com/stabcheck/stabcheck/internal/exact"
	"github.com/stabcheck/stabcheck/invariants"
)

// A SweepLemma is how one of a protocol's lemmas fares on some networks.
type SweepLemma struct {
	Name string `json:"name"`
	// Place is its position among the lemmas that were checked, from 0.
	Place   int                `json:"place"`
	Verdict invariants.Verdict `json:"verdict"`
	// Given counts the configurations that meet its condition, on all the networks.
	Given *big.Int `json:"given"`
	// Violated and Undecided count networks.
	Violated  *big.Int `json:"violated"`
	Undecided *big.Int `json:"undecided"`
	// Each of these figures is the worst of any network. It is nil if on
	// some network it is unbounded, or was not measured.
	WorstSteps          *int        `json:"worst_steps"`
	WorstMoves          *int        `json:"worst_moves"`
	WorstRounds         *int        `json:"worst_rounds"`
	WorstExpectedSteps  *float64    `json:"worst_expected_steps"`
	ExpectedStepsBounds *[2]float64 `json:"expected_steps_bounds,omitempty"`
	LeastProbability    *float64    `json:"least_probability"`
	ProbabilityBounds   *[2]float64 `json:"probability_bounds,omitempty"`
	Bounds              SweepBounds `json:"bounds,omitempty"`
}

// SweepLemmas are in the order of their names.
type SweepLemmas []SweepLemma

// All returns the elements, of which a nil pointer has none.
func (l *SweepLemmas) All() []SweepLemma {
	if l == nil {
		return nil
	}
	return *l
}

// figures returns those that a run has too.
func (l SweepLemma) figures() invariants.Lemma {
	return invariants.Lemma{
		Name: l.Name, Given: l.Given, WorstSteps: l.WorstSteps, WorstMoves: l.WorstMoves, WorstRounds: l.WorstRounds,
		WorstExpectedSteps: l.WorstExpectedSteps, ExpectedStepsBounds: l.ExpectedStepsBounds,
		LeastProbability: l.LeastProbability, ProbabilityBounds: l.ProbabilityBounds,
	}
}

// lemmasOn returns the lemmas of a sweep of one network.
func lemmasOn(r *invariants.Result, index int) *SweepLemmas {
	var all []SweepLemma
	for place, l := range r.Lemmas {
		verdict := verdictOn(r, l.Name)
		one := SweepLemma{
			Name: l.Name, Place: place, Given: cmp.Or(l.Given, new(big.Int)),
			Violated: oneIf(verdict == invariants.Violated), Undecided: oneIf(verdict == invariants.Inconclusive),
			WorstSteps: l.WorstSteps, WorstMoves: l.WorstMoves, WorstRounds: l.WorstRounds,
			WorstExpectedSteps: l.WorstExpectedSteps, ExpectedStepsBounds: l.ExpectedStepsBounds,
			LeastProbability: l.LeastProbability, ProbabilityBounds: l.ProbabilityBounds,
		}
		if one.Given.Sign() == 0 && verdict == invariants.Holds {
			one.beVacuous(l)
		}
		for _, claim := range l.Bounds {
			one.Bounds = append(one.Bounds, lemmaBoundOn(r, l, claim, index))
		}
		all = append(all, one)
	}
	return addLemmas(nil, all)
}

func oneIf(condition bool) *big.Int {
	if condition {
		return big.NewInt(1)
	}
	return new(big.Int)
}

// beVacuous is for a network on which nothing meets the condition, which must not hide the figures of the others.
func (l *SweepLemma) beVacuous(claim invariants.Lemma) {
	l.WorstSteps, l.WorstMoves, l.WorstRounds = new(0), new(0), new(0)
	for _, b := range claim.Bounds {
		if b.Measure == "expected_steps" {
			l.WorstExpectedSteps, l.ExpectedStepsBounds = new(0.0), &[2]float64{}
		}
	}
	if claim.Probability != nil {
		l.LeastProbability, l.ProbabilityBounds = new(1.0), &[2]float64{1, 1}
	}
}

// lemmaBoundOn judges one bound by its own figure, since the lemma may fail for another.
func lemmaBoundOn(r *invariants.Result, l invariants.Lemma, claim invariants.Bound, index int) SweepBound {
	b := newSweepBound(claim.Measure, claim.AtMost, claim.AtMost)
	measured := invariants.Result{
		WorstSteps: l.WorstSteps, WorstMoves: l.WorstMoves, WorstRounds: l.WorstRounds,
		Expectation: &invariants.Expectation{WorstExpectedSteps: l.WorstExpectedSteps},
	}
	verdict, worst := verdictOn(r, l.Name), worstIn(&measured, claim)
	switch {
	case verdict == invariants.Inconclusive || worst == nil && r.Reason != "":
		b.Undecided.SetInt64(1)
	case verdict == invariants.Violated && (worst == nil || *worst > claim.AtMost):
		b.Violated.SetInt64(1)
	case worst != nil && l.Given != nil && l.Given.Sign() > 0:
		b.Closest = &Approach{*worst, claim.AtMost, r.Graph, index}
	}
	return b
}

func addLemmas(sum, more []SweepLemma) *SweepLemmas {
	byName := func(a, b SweepLemma) int { return cmp.Compare(a.Name, b.Name) }
	for _, l := range more {
		blank := l // whose figures stay as they are when its own are added
		blank.Given, blank.Violated, blank.Undecided, blank.Bounds = new(big.Int), new(big.Int), new(big.Int), nil
		entry(&sum, blank, byName).add(l)
	}
	if len(sum) == 0 {
		return nil
	}
	return new(SweepLemmas(sum))
}

func (l *SweepLemma) add(m SweepLemma) {
	l.Place = max(l.Place, m.Place)
	l.Given = exact.Sum(l.Given, m.Given)
	l.Violated = exact.Sum(l.Violated, m.Violated)
	l.Undecided = exact.Sum(l.Undecided, m.Undecided)
	l.WorstSteps = ifBoth(l.WorstSteps, m.WorstSteps, greater)
	l.WorstMoves = ifBoth(l.WorstMoves, m.WorstMoves, greater)
	l.WorstRounds = ifBoth(l.WorstRounds, m.WorstRounds, greater)
	l.WorstExpectedSteps = ifBoth(l.WorstExpectedSteps, m.WorstExpectedSteps, greater)
	l.ExpectedStepsBounds = ifBoth(l.ExpectedStepsBounds, m.ExpectedStepsBounds, endByEnd(greater))
	l.LeastProbability = ifBoth(l.LeastProbability, m.LeastProbability, lesser)
	l.ProbabilityBounds = ifBoth(l.ProbabilityBounds, m.ProbabilityBounds, endByEnd(lesser))
	l.Bounds = addBounds(l.Bounds, m.Bounds).All()
}

func greater[T cmp.Ordered](a, b T) T { return max(a, b) }
func lesser[T cmp.Ordered](a, b T) T  { return min(a, b) }

func endByEnd(pick func(a, b float64) float64) func(a, b [2]float64) [2]float64 {
	return func(a, b [2]float64) [2]float64 { return [2]float64{pick(a[0], b[0]), pick(a[1], b[1])} }
}

// ifBoth is nil if either figure is.
func ifBoth[T int | float64 | [2]float64](a, b *T, pick func(a, b T) T) *T {
	if a == nil || b == nil {
		return nil
	}
	return new(pick(*a, *b))
}

// concludeLemmas gives each its verdict, for each size and for all.
func (r *SweepResult) concludeLemmas() {
	conclude := func(lemmas []SweepLemma) {
		for i, l := range lemmas {
			r.concludeAttainment(l.Bounds)
			switch {
			case l.Violated.Sign() > 0:
				lemmas[i].Verdict = invariants.Violated
			case l.Undecided.Sign() > 0 || r.Unfinished != "":
				lemmas[i].Verdict = invariants.Inconclusive
			default:
				lemmas[i].Verdict = invariants.Holds
			}
		}
	}
	for _, size := range r.Sizes {
		conclude(size.Lemmas.All())
	}
	conclude(r.Lemmas)
}

func neverGiven(l SweepLemma) string {
	return fmt.Sprintf("no configuration of any network meets what lemma %s is given, so it says nothing", l.Name)
}
