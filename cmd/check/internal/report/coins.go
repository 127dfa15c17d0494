package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

const withCoins = "with coins: convergence, silence and infinitely_often are claimed with probability 1"

// expectation adds the figures of a run with coins.
func (d *document) expectation(r *invariants.Result, figures *table) {
	converges := slices.ContainsFunc(r.Properties, func(p invariants.Property) bool {
		return p.Name == "convergence" && p.Verdict == invariants.Holds
	})
	const name = "worst expected steps"
	switch {
	case r.Expectation == nil:
	case r.ExpectedStepsInfinite && converges:
		figures.add(name, "not defined: a fair daemon can delay as long as it likes")
	case r.ExpectedStepsInfinite:
		figures.add(name, "infinite")
	case r.WorstExpectedSteps != nil && r.ExpectedStepsBounds != nil:
		if r.WorstSteps == nil {
			figures.add("worst steps", "unbounded: bad luck can delay for ever")
		}
		line := figures.add(name, words.Real(*r.WorstExpectedSteps))
		if t := r.WorstStart; t != nil {
			line.Traces = append(line.Traces, t)
			d.show(t)
		}
		figures.add("proved to lie in", outward(*r.ExpectedStepsBounds, provedDigits))
		if r.ParallelTime != nil {
			figures.add("parallel time", words.Real(*r.ParallelTime))
		}
	}
}

// outward writes an interval to so many digits, without narrowing it.
func outward(bounds [2]float64, digits int) string {
	decimals := max(digits-len(strconv.FormatFloat(math.Floor(bounds[1]), 'f', 0, 64)), 0)
	round := func(x, direction float64) string {
		text := strconv.FormatFloat(x, 'f', decimals, 64)
		if shown, _ := strconv.ParseFloat(text, 64); (shown-x)*direction < 0 {
			return strconv.FormatFloat(shown+direction*math.Pow10(-decimals), 'f', decimals, 64)
		}
		return text
	}
	return fmt.Sprintf("[%s, %s]", round(bounds[0], -1), round(bounds[1], 1))
}

func sweptExpectation(e *scenarios.ExpectedExtreme) string {
	if e.WorstExpectedSteps == nil {
		return "unbounded"
	}
	return words.Real(*e.WorstExpectedSteps) + parallelTime(e.ParallelTime)
}

func means(r *scenarios.SimulateResult) table {
	t := table{Header: []string{"protocol", "network", "runs", "mean steps", "95% confidence interval"}}
	for _, m := range r.Means {
		mean, interval := "none", "not every run converged"
		if m.Steps != nil {
			mean, interval = words.Real(math.Round(*m.Steps*100)/100), "try --runs 1000"
		}
		if m.Interval != nil {
			interval = outward(*m.Interval, 2+len(strconv.Itoa(int(m.Interval[1]))))
		}
		t.add(m.Protocol, m.Network, words.Count(m.Runs), mean, interval)
	}
	return t
}
