package report

import (
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
	"github.com/stabcheck/stabcheck/invariants"
)

// Plot draws each worst case and its bound against the number of nodes, one chart under another, in black and white.
func (t SweepTables) Plot(format drawing.Format, width float64) drawing.Drawing {
	d := describe(t.result)
	charts := drawing.Drawing{Title: d.Title, Description: strings.Join(d.Lines, "; "), Width: width}
	var keys []drawing.Key
	for _, chart := range t.charts() {
		charts.Stack(format.Chart(chart, width), plotMargin)
		for _, curve := range chart.Curves {
			if !slices.ContainsFunc(keys, func(k drawing.Key) bool { return k.Text == curve.Name }) {
				keys = append(keys, curve.Key())
			}
		}
	}
	if keys == nil {
		keys = append(keys, drawing.Key{Text: "No size has a finite worst case or a bound."})
	}
	for _, text := range caveats(t.result) {
		keys = append(keys, drawing.Key{Text: text})
	}
	return withLegend(format, charts, keys)
}

// charts has one for each measure with a bound or, if nothing is claimed, for each that was measured.
func (t SweepTables) charts() []drawing.Chart {
	var claimed, measured []drawing.Chart
	for _, g := range t.growths {
		for _, measure := range g.measures() {
			worst, bound, fails := g.curves(measure, t.result.Abstract)
			if measure == leastProbability || worst.Data == nil && bound.Data == nil {
				continue
			}
			curves := slices.DeleteFunc([]drawing.Curve{bound, worst, fails}, func(c drawing.Curve) bool { return c.Data == nil })
			least, greatest := drawing.Extent(curves)
			chart := drawing.Chart{
				Title: strings.TrimPrefix(g.lemma+": "+spoken(measure), ": "), Curves: curves,
				Across: drawing.Linear(least.X, greatest.X), Up: drawing.Linear(0, greatest.Y),
			}
			measured = append(measured, chart)
			if bound.Data != nil {
				claimed = append(claimed, chart)
			}
		}
	}
	if claimed == nil {
		return measured
	}
	return claimed
}

// curves returns a measure's worst case, its bound, and on the axis the sizes at which the bound is broken, or with none the claim.
func (g growth) curves(measure string, isAbstract bool) (worst, bound, fails drawing.Curve) {
	line := drawing.Style{Stroke: curveStroke, Ink: drawing.Black}
	worst = drawing.Curve{Name: "worst case", Style: line}
	if isAbstract {
		worst.Name = "upper bound on the worst case"
	}
	line.Dashed = true
	bound = drawing.Curve{Name: "claimed bound", Style: line, Marker: drawing.Ring}
	fails = drawing.Curve{Name: "violated", Marker: drawing.Cross}
	isAfterGap := false
	for _, s := range g.sizes {
		w := s.worst[measure]
		if w.value != nil {
			worst.Data = append(worst.Data, drawing.Datum{Nodes: s.Nodes, Value: *w.value, StartsAnew: isAfterGap})
		}
		isAfterGap = w.value == nil && s.verdict != ""
		if w.bound != nil {
			bound.Data = append(bound.Data, drawing.Datum{Nodes: s.Nodes, Value: w.bound.Greatest})
		}
		if w.bound != nil && w.bound.Least < w.bound.Greatest {
			bound.Name = "greatest bound of any network"
		}
		if w.bound == nil && s.verdict == invariants.Violated || w.bound != nil && w.bound.Violated.Sign() > 0 {
			fails.Data = append(fails.Data, drawing.Datum{Nodes: s.Nodes})
		}
	}
	return worst, bound, fails
}
