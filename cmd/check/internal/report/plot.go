package report

import (
	"fmt"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
	"github.com/stabcheck/stabcheck/scenarios"
)

const (
	curveStroke = 0.8
	// plotMargin is around and between charts.
	plotMargin = 4
)

var (
	palette = []drawing.Colour{"#1f6fd0", "#d9700a", "#16713a", "#9437b8", "#c0241d", "#555555"}
	markers = []drawing.Marker{drawing.Dot, drawing.Square, drawing.Triangle}
)

// Plot draws the worst rounds, moves and bits of each protocol against the
// number of nodes, on logarithmic axes, as SVG.
func Plot(r *scenarios.SimulateResult) []byte {
	const chartWidth, nodesBase, valuesBase = 165, 2, 10
	var charts drawing.Drawing
	var curves []drawing.Curve
	for _, measure := range []struct {
		title string
		value func(scenarios.Simulated) int
	}{
		{"rounds", func(s scenarios.Simulated) int { return s.Rounds }},
		{"moves", func(s scenarios.Simulated) int { return s.Moves }},
		{"bits per node", func(s scenarios.Simulated) int { return s.Bits }},
	} {
		curves = simulatedCurves(groups(r.Runs), measure.value)
		least, greatest := drawing.Extent(curves)
		chart := drawing.Chart{
			Title: measure.title, Curves: curves,
			Across: drawing.Logarithmic(nodesBase, least.X, greatest.X), Up: drawing.Logarithmic(valuesBase, least.Y, greatest.Y),
		}
		charts.Place(drawing.SVG.Chart(chart, chartWidth), drawing.Point{X: charts.Width + plotMargin})
	}
	var keys []drawing.Key
	for _, curve := range curves {
		keys = append(keys, curve.Key())
	}
	charts.Title = fmt.Sprintf("The worst run at each size, under the %s daemon%s, from %s.", r.Daemon, under(r.Atomicity), r.From)
	keys = append(keys, drawing.Key{Text: charts.Title + " A hollow point has a run that did not converge."})
	return drawing.SVG.Write(withLegend(drawing.SVG, charts, keys))
}

// simulatedCurves has one for each protocol.
func simulatedCurves(groups []group, value func(scenarios.Simulated) int) (curves []drawing.Curve) {
	for i, g := range groups {
		if i == 0 || g.most.Protocol != groups[i-1].most.Protocol {
			style := drawing.Style{Stroke: curveStroke, Ink: palette[len(curves)%len(palette)]}
			curves = append(curves, drawing.Curve{Name: g.most.Protocol, Style: style, Marker: markers[len(curves)%len(markers)]})
		}
		curve := &curves[len(curves)-1]
		curve.Data = append(curve.Data, drawing.Datum{Nodes: g.most.Nodes, Value: float64(value(g.most)), IsHollow: g.converged < g.runs})
	}
	return curves
}

// withLegend puts the keys under the charts.
func withLegend(format drawing.Format, charts drawing.Drawing, keys []drawing.Key) drawing.Drawing {
	charts.Stack(format.Legend(keys, charts.Width), plotMargin)
	charts.Height += plotMargin
	return charts
}
