package invariants

import (
	"cmp"
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/internal/exact"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

// add adds to r the result for a later assignment of the constants. Either may be nil.
func add(r, later *Result) *Result {
	if r == nil || later == nil {
		return cmp.Or(r, later)
	}
	r.addCounts(later)
	r.addWorstCases(later)
	r.addExpectation(later)
	addAttained(r.Bounds, later.Bounds)
	for i, l := range later.Lemmas {
		r.Lemmas[i].add(l)
	}
	keepGravest(r.Properties, later.Properties)
	if r.Abstraction != nil && later.Abstraction != nil {
		keepGravest(r.Abstraction.Steps, later.Abstraction.Steps)
	}
	// A warning says that something never happens, so it must be true of every assignment.
	r.Warnings = slices.DeleteFunc(r.Warnings, func(w string) bool { return !slices.Contains(later.Warnings, w) })
	slowestLast := []string{"dense", "memory", "disk"}
	if slices.Index(slowestLast, later.Store) > slices.Index(slowestLast, r.Store) {
		r.Store = later.Store
	}
	return r
}

// clone returns a copy that can be added to.
func (r *Result) clone() *Result {
	c := *r
	c.Properties, c.Coverage, c.Warnings = slices.Clone(r.Properties), slices.Clone(r.Coverage), slices.Clone(r.Warnings)
	c.Worst, c.Bounds, c.Lemmas = slices.Clone(r.Worst), slices.Clone(r.Bounds), slices.Clone(r.Lemmas)
	for i, l := range r.Lemmas {
		c.Lemmas[i].Bounds = slices.Clone(l.Bounds)
	}
	if r.Expectation != nil {
		c.Expectation = new(*r.Expectation)
	}
	if r.Abstraction != nil {
		c.Abstraction = new(*r.Abstraction)
		c.Abstraction.Steps = slices.Clone(r.Abstraction.Steps)
	}
	return &c
}

func (r *Result) addCounts(later *Result) {
	r.States, r.ExactStates = exact.Both(exact.Sum(r.ExactStates, later.ExactStates))
	r.Transitions, r.ExactTransitions = exact.Both(exact.Sum(r.ExactTransitions, later.ExactTransitions))
	r.Legitimate, r.ExactLegitimate = exact.Both(exact.Sum(r.ExactLegitimate, later.ExactLegitimate))
	for i := range min(len(r.Coverage), len(later.Coverage)) { // a part that never began has none
		into := &r.Coverage[i]
		into.Count, into.ExactCount = exact.Both(exact.Sum(into.ExactCount, later.Coverage[i].ExactCount))
	}
}

func (r *Result) addWorstCases(later *Result) {
	for _, m := range measures {
		*r.worst(m) = greater(*r.worst(m), *later.worst(m))
	}
	for _, t := range later.Worst {
		i := slices.IndexFunc(r.Worst, func(u *Trace) bool { return u.Property == t.Property })
		if i >= 0 && *t.Length > *r.Worst[i].Length {
			r.Worst[i] = t
		}
	}
}

// greater takes nil for a worst case that is unbounded, or not known.
func greater(a, b *int) *int {
	if a == nil || b == nil {
		return nil
	}
	return new(max(*a, *b))
}

func addAttained(bounds, later []Bound) {
	for i, b := range later {
		bounds[i].Attained = bounds[i].Attained || b.Attained
	}
}

func (l *Lemma) add(later Lemma) {
	l.Given = exact.Sum(l.Given, later.Given)
	for _, m := range measures {
		*l.worst(m) = greater(*l.worst(m), *later.worst(m))
	}
	addAttained(l.Bounds, later.Bounds)
	var expected, probability *[2]float64
	if a, b := l.ExpectedStepsBounds, later.ExpectedStepsBounds; a != nil && b != nil {
		expected = &[2]float64{max(a[0], b[0]), max(a[1], b[1])}
	}
	if a, b := l.ProbabilityBounds, later.ProbabilityBounds; a != nil && b != nil {
		probability = &[2]float64{min(a[0], b[0]), min(a[1], b[1])}
	}
	l.expects(expected)
	l.hasProbability(probability)
}

// addExpectation keeps the start with the greatest lower bound, which lies within the bounds of the whole.
func (r *Result) addExpectation(later *Result) {
	if r.Expectation == nil {
		return
	}
	a, b := r.ExpectedStepsBounds, later.ExpectedStepsBounds
	if a == nil || b == nil {
		r.Expectation, r.WorstStart = &Expectation{ExpectedStepsInfinite: r.ExpectedStepsInfinite || later.ExpectedStepsInfinite}, nil
		return
	}
	if b[0] > a[0] {
		r.WorstStart = later.WorstStart
	}
	r.Expectation = enclosed(max(a[0], b[0]), max(a[1], b[1]))
}

func keepGravest(properties, later []Property) {
	for i, p := range later {
		if slices.Compare(gravity(p), gravity(properties[i])) > 0 {
			properties[i] = p
		}
	}
}

// gravity orders the findings about one property. As within one assignment, a
// deadlock is shown rather than a lasso; then the shorter trace, but the longer worst case.
func gravity(p Property) []int {
	const noTrace, measured, endless, finite = 0, 1, 2, 3
	verdict := slices.Index([]Verdict{Holds, Inconclusive, Violated}, p.Verdict)
	switch t := p.Trace; {
	case p.Detail == almostSurely:
		return []int{verdict, noTrace, 0}
	case t == nil:
		return []int{verdict, noTrace, min(len(p.Detail), 1)}
	case t.Kind == WorstCase:
		return []int{verdict, measured, *t.Length}
	case t.Probability != nil:
		return []int{verdict, measured, -int(math.Float64bits(t.Probability[1]))}
	case t.Kind == Start:
		return []int{verdict, measured, int(math.Float64bits(t.ExpectedSteps[0]))} // which keeps the order
	case t.Kind == Lasso || t.Repeats != nil:
		return []int{verdict, endless, -len(t.States)}
	default:
		return []int{verdict, finite, -len(t.States)}
	}
}

// concludeSum takes from a sum what it cannot say of the whole system. It is
// finished if it has every assignment.
func (r *Result) concludeSum(sys *model.System, finished bool) {
	if !finished {
		reopen(r.Properties)
	}
	if a := r.Abstraction; a != nil {
		a.concludeSum(sys, finished)
	}
	converges := r.property(claims.Convergence).Verdict == Holds
	for _, m := range measures {
		if !converges {
			*r.worst(m) = nil
		}
		r.Worst = slices.DeleteFunc(r.Worst, func(t *Trace) bool { return t.Property == string(m) && *r.worst(m) == nil })
	}
	for i, b := range r.Bounds {
		r.Bounds[i].Attained = b.Attained && r.property(b.claim().Property()).Verdict == Holds
	}
	for i := range r.Lemmas {
		l := &r.Lemmas[i]
		if !finished {
			*l = Lemma{Name: l.Name, Bounds: l.Bounds, Probability: l.Probability, Within: l.Within}
		}
		l.concludeBounds(r.property(l.Name).Verdict)
	}
	if r.Expectation != nil && !converges {
		r.Expectation, r.WorstStart = &Expectation{ExpectedStepsInfinite: r.ExpectedStepsInfinite}, nil
	}
	if r.Expectation != nil && r.isWide() && !slices.Contains(r.Warnings, wideBounds) {
		r.Warnings = append(r.Warnings, wideBounds)
	}
	if !finished {
		r.Warnings, r.CutShort = nil, nil
	}
}

func reopen(properties []Property) {
	for i, p := range properties {
		if p.Verdict == Holds {
			properties[i] = Property{Name: p.Name, Verdict: Inconclusive}
		}
	}
}

func (a *Abstraction) concludeSum(sys *model.System, finished bool) {
	a.Covers = sys.Size().String()
	if !finished {
		reopen(a.Steps)
	}
	for i := range a.Steps {
		if step := &a.Steps[i]; step.Verdict == Holds {
			step.Detail = "This holds for each assignment of the constants. For the first: " + step.Detail
		}
	}
}
