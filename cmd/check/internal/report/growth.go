package report

import (
	"slices"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

// SweepTables are the figures of a sweep, for a paper.
type SweepTables struct {
	result  *scenarios.SweepResult
	growths []growth // the protocol's first
}

// Tabulate keeps the lemmas that are named, or with nil all. It returns the names that are no lemma's.
func Tabulate(r *scenarios.SweepResult, lemmas []string) (_ SweepTables, unknown []string) {
	unknown = slices.DeleteFunc(slices.Clone(lemmas), func(name string) bool { return hasLemma(r, name) })
	isLeftOut := func(g growth) bool { return lemmas != nil && g.lemma != "" && !slices.Contains(lemmas, g.lemma) }
	return SweepTables{r, slices.DeleteFunc(growths(r), isLeftOut)}, unknown
}

// A growth is how a protocol, or one of its lemmas, fares at each size of a sweep.
type growth struct {
	// lemma is empty for the protocol as a whole.
	lemma string
	sizes []sized
}

// A sized is a growth at one size.
type sized struct {
	scenarios.SweepSize
	// verdict is empty if every network was skipped.
	verdict invariants.Verdict
	worst   map[string]worstCase // by measure
}

// A worstCase is a measure's figure and its bound. Either may be missing.
type worstCase struct {
	value       *float64
	isUnbounded bool
	graph       string
	bound       *scenarios.SweepBound
}

const leastProbability = "least_probability"

var allMeasures = []string{"steps", "moves", "rounds", "expected_steps", leastProbability}

// measures lists those that some size has.
func (g growth) measures() []string {
	return slices.DeleteFunc(slices.Clone(allMeasures), func(measure string) bool {
		return !slices.ContainsFunc(g.sizes, func(s sized) bool { return s.worst[measure] != worstCase{} })
	})
}

// growths has the protocol's, and then each lemma's.
func growths(r *scenarios.SweepResult) []growth {
	all := []growth{{}}
	for _, size := range r.Sizes {
		all[0].sizes = append(all[0].sizes, protocolAt(r, size))
		for _, l := range asStated(size) {
			i := slices.IndexFunc(all, func(g growth) bool { return g.lemma == l.Name })
			if i < 0 {
				i, all = len(all), append(all, growth{lemma: l.Name})
			}
			all[i].sizes = append(all[i].sizes, lemmaAt(size, l))
		}
	}
	if isPartial(r) {
		for _, g := range all {
			g.doubt()
		}
	}
	return all
}

// isPartial reports whether the figures are of only some of the networks.
func isPartial(r *scenarios.SweepResult) bool { return r.Unfinished != "" || r.Shard.Count > 1 }

// doubt keeps a size from holding on the strength of some of its networks.
func (g growth) doubt() {
	for i := range g.sizes {
		if g.sizes[i].verdict == invariants.Holds {
			g.sizes[i].verdict = invariants.Inconclusive
		}
	}
}

// protocolAt has no worst case unless all the networks hold, since those of the others are not known. Lemmas have no say in that.
func protocolAt(r *scenarios.SweepResult, size scenarios.SweepSize) sized {
	s := sized{SweepSize: size, worst: map[string]worstCase{}}
	switch {
	case failsBeyondLemmas(r, size):
		s.verdict = invariants.Violated
	case size.Inconclusive > 0:
		s.verdict = invariants.Inconclusive
	case size.Networks.Int().Sign() > 0:
		s.verdict = invariants.Holds
		for i, e := range []*scenarios.Extreme{size.Steps, size.Moves, size.Rounds} {
			if e != nil {
				s.worst[allMeasures[i]] = worstCase{value: asReal(e.Value), isUnbounded: e.Value == nil, graph: e.Graph}
			}
		}
		if e := size.ExpectedSteps; e != nil {
			s.worst["expected_steps"] = worstCase{value: e.WorstExpectedSteps, isUnbounded: e.ExpectedStepsInfinite, graph: e.Graph}
		}
	}
	s.addBounds(size.Bounds.All())
	return s
}

func lemmaAt(size scenarios.SweepSize, l scenarios.SweepLemma) sized {
	s := sized{SweepSize: size, verdict: l.Verdict, worst: map[string]worstCase{}}
	if allowsNoStep(l.Bounds) {
		return s
	}
	values := []*float64{asReal(l.WorstSteps), asReal(l.WorstMoves), asReal(l.WorstRounds), l.WorstExpectedSteps, l.LeastProbability}
	for i, value := range values {
		s.worst[allMeasures[i]] = worstCase{value: value}
	}
	s.addBounds(l.Bounds)
	return s
}

// addBounds also fills in a worst case that was measured only for its bound. If all the
// networks keep one and the same bound, the one that comes closest to it is the worst.
func (s sized) addBounds(bounds []scenarios.SweepBound) {
	for _, b := range bounds {
		w := s.worst[b.Measure]
		w.bound = &b
		isKept := s.verdict == invariants.Holds || b.Violated.Sign() == 0 && b.Undecided.Sign() == 0
		if w.value == nil && isKept && b.Least == b.Greatest && b.Closest != nil {
			w.value, w.graph = &b.Closest.Worst, b.Closest.Graph
		}
		s.worst[b.Measure] = w
	}
}

func asReal(n *int) *float64 {
	if n == nil {
		return nil
	}
	return new(float64(*n))
}

// caveats say what a table or a plot would overstate without them.
func caveats(r *scenarios.SweepResult) (texts []string) {
	if isPartial(r) {
		texts = append(texts, "Only part of the sweep was done.")
	}
	if r.Ports != "all" && r.Ports != "given" {
		texts = append(texts, "Port orders were sampled.")
	}
	return texts
}
