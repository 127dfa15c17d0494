package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

var lemmaColumns = []string{"lemma", "given", "worst steps", "worst moves", "worst rounds", "worst expected steps", "least probability"}

// provedDigits is how many of a proved bound are shown.
const provedDigits = 9

// lemmas adds a row for each lemma of a run: its figures, each beside its bound.
func (d *document) lemmas(r *invariants.Result) {
	t := table{Header: lemmaColumns}
	for _, l := range r.Lemmas {
		given := ""
		if l.Given != nil {
			given = words.Exact(l.Given)
		}
		if len(l.Bounds) == 1 && l.Bounds[0].Measure == "steps" && l.Bounds[0].AtMost == 0 { // see allowsNoStep
			l = invariants.Lemma{Name: l.Name}
		}
		t.add(l.Name, given,
			beside(countOrBlank(l.WorstSteps), l, "steps"),
			beside(countOrBlank(l.WorstMoves), l, "moves"),
			beside(countOrBlank(l.WorstRounds), l, "rounds"),
			beside(proved(l.WorstExpectedSteps, l.ExpectedStepsBounds), l, "expected_steps")+parallelTime(l.ParallelTime),
			besideProbability(l))
	}
	d.Tables = append(d.Tables, t.withoutBlankColumns())
}

// parallelTime follows an expectation, if that has one.
func parallelTime(time *float64) string {
	if time == nil {
		return ""
	}
	return ", parallel time " + words.Real(*time)
}

func countOrBlank(n *int) string {
	if n == nil {
		return ""
	}
	return words.Count(*n)
}

func proved(value *float64, bounds *[2]float64) string {
	if value == nil || bounds == nil {
		return ""
	}
	return words.Real(*value) + " in " + outward(*bounds, provedDigits)
}

// beside adds to a figure the lemma's bound on that measure, if it has one.
func beside(figure string, l invariants.Lemma, measure string) string {
	i := slices.IndexFunc(l.Bounds, func(b invariants.Bound) bool { return b.Measure == measure })
	if i < 0 {
		return figure
	}
	return fmt.Sprintf("%s (bound %s)", cmp.Or(figure, "none found"), words.Real(l.Bounds[i].AtMost))
}

func besideProbability(l invariants.Lemma) string {
	figure := proved(l.LeastProbability, l.ProbabilityBounds)
	if l.Probability == nil || l.Within == nil {
		return figure
	}
	within := words.Plural(*l.Within, "step")
	return fmt.Sprintf("%s (claimed %s, within %s)", cmp.Or(figure, "none found"), words.Real(*l.Probability), within)
}

func (t table) withoutBlankColumns() table {
	kept := table{Rows: make([]row, len(t.Rows))}
	for column, heading := range t.Header {
		if !slices.ContainsFunc(t.Rows, func(r row) bool { return r.Cells[column] != "" }) {
			continue
		}
		kept.Header = append(kept.Header, heading)
		for i, r := range t.Rows {
			kept.Rows[i].Cells = append(kept.Rows[i].Cells, r.Cells[column])
		}
	}
	return kept
}

func hasLemma(r *scenarios.SweepResult, name string) bool {
	return slices.ContainsFunc(r.Lemmas, func(l scenarios.SweepLemma) bool { return l.Name == name })
}

// failsBeyondLemmas reports whether some network of a size may break a property that is no lemma.
func failsBeyondLemmas(r *scenarios.SweepResult, size scenarios.SweepSize) bool {
	// Of each property only the smallest failure is known.
	mayFailHere := func(f scenarios.PropertyFailure) bool { return !hasLemma(r, f.Name) && f.Rank[0] <= size.Nodes }
	return size.Violated > 0 && (len(r.Lemmas) == 0 || r.FailuresIncomplete || slices.ContainsFunc(r.Failures, mayFailHere))
}

// allowsNoStep reports whether a lemma is an implication or a closure, whose worst steps mean nothing to its author.
func allowsNoStep(bounds []scenarios.SweepBound) bool {
	return len(bounds) == 1 && bounds[0].Measure == "steps" && bounds[0].Greatest == 0
}

// asStated returns a size's lemmas in the order of the protocol.
func asStated(s scenarios.SweepSize) []scenarios.SweepLemma {
	return slices.SortedStableFunc(slices.Values(s.Lemmas.All()), func(a, b scenarios.SweepLemma) int { return a.Place - b.Place })
}

// sweptLemmas has a row for each size and each lemma.
func sweptLemmas(r *scenarios.SweepResult) table {
	t := table{Header: slices.Concat([]string{"nodes", "lemma", "verdict"}, lemmaColumns[1:])}
	for _, s := range r.Sizes {
		for _, l := range asStated(s) {
			verdict := string(l.Verdict)
			if l.Violated.Sign() > 0 {
				verdict += ", on " + words.ExactPlural(l.Violated, "network")
			}
			if allowsNoStep(l.Bounds) {
				l.WorstSteps, l.WorstMoves, l.WorstRounds = nil, nil, nil
			}
			t.add(strconv.Itoa(s.Nodes), l.Name, verdict, words.Exact(l.Given),
				countOrBlank(l.WorstSteps), countOrBlank(l.WorstMoves), countOrBlank(l.WorstRounds),
				proved(l.WorstExpectedSteps, l.ExpectedStepsBounds), proved(l.LeastProbability, l.ProbabilityBounds))
		}
	}
	return t.withoutBlankColumns()
}

// sweptLemmaBounds has a row for each size and each bound of a lemma.
func sweptLemmaBounds(r *scenarios.SweepResult) table {
	t := table{Header: append([]string{"nodes", "lemma"}, boundColumns...)}
	for _, s := range r.Sizes {
		for _, l := range asStated(s) {
			if allowsNoStep(l.Bounds) {
				continue
			}
			for _, b := range l.Bounds {
				t.add(append([]string{strconv.Itoa(s.Nodes), l.Name}, boundCells(b, r.Abstract)...)...)
			}
		}
	}
	return t
}
