package figure

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
	"github.com/stabcheck/stabcheck/model"
)

// A side is one of the labellings that a verifier's counterexample sets side by side.
type side struct {
	title  string
	values [][]int
}

func (f *figure) sides() []side {
	if f.Property != "soundness" {
		return []side{{"proper, but rejected", f.States[0].Values}}
	}
	return []side{{"accepted", f.States[0].Values}, {"proper", f.Flaw.Proper}}
}

func (f *figure) labellings() (scenes []scene) {
	for _, side := range f.sides() {
		s := f.sceneOf(side.values)
		s.title = side.title
		scenes = append(scenes, s)
	}
	if edge := f.Flaw.Edge; edge != nil {
		scenes[0].edges = append(scenes[0].edges, edgeMark{from: edge[0], to: edge[1], kind: heavyEdge})
	}
	return scenes
}

// intervals takes the place of the grid. It draws each node's interval as a bar, under those that include it.
func (f *figure) intervals() (all drawing.Drawing) {
	f.explain(fmt.Sprintf("bars: the intervals [%s, %s]", f.short(f.Flaw.Interval[0]), f.short(f.Flaw.Interval[1])))
	pitch := (f.width + betweenPanels) / float64(len(f.sides()))
	for i, side := range f.sides() {
		panel := f.paragraphs(pitch-betweenPanels, line{side.title, drawing.Bold})
		panel.Stack(f.bars(side.values, panel.Width), 1)
		all.Place(panel, point{X: float64(i) * pitch})
	}
	return all
}

func (f *figure) bars(values [][]int, width float64) drawing.Drawing {
	const barHeight, afterName = 4, 5
	column := func(name string) int {
		return slices.IndexFunc(f.Vars, func(x model.Variable) bool { return x.Name == name })
	}
	from, to := column(f.Flaw.Interval[0]), column(f.Flaw.Interval[1])
	first, last, left := values[0][from], values[0][from]+1, 0.0
	for node, row := range slices.Concat(f.States[0].Values, f.Flaw.Proper) {
		first, last = min(first, row[from], row[to]), max(last, row[from], row[to])
		left = max(left, f.format.Width(f.name(node%len(values)), drawing.Italic)+afterName)
	}
	tickWidth := f.format.Width(fmt.Sprint(last, " "), drawing.Regular)
	unit := max(width-left-tickWidth/2, 1) / (float64(last) - float64(first))
	at := func(time int) float64 { return left + unit*(float64(time)-float64(first)) }

	d := drawing.Drawing{Width: width, Height: float64(len(values)+1) * drawing.LineHeight}
	stride := int(tickWidth/unit) + 1
	for tick := range (last-first)/stride + 1 {
		time := first + tick*stride
		write(&d, point{X: at(time), Y: drawing.LineHeight / 2}, line{text: fmt.Sprint(time)})
		top, bottom := point{X: at(time), Y: drawing.LineHeight}, point{X: at(time), Y: d.Height}
		d.Add(drawing.Segment(top, bottom, style{Stroke: thin, Ink: drawing.Shade}))
	}
	outerFirst := func(u, v int) int { return cmp.Or(values[u][from]-values[v][from], values[v][to]-values[u][to]) }
	for i, node := range slices.SortedStableFunc(slices.Values(between(0, len(values)-1)), outerFirst) {
		y := (float64(i) + 1.5) * drawing.LineHeight
		start, end := at(values[node][from]), at(values[node][to])
		d.Add(drawing.Text{At: point{X: left - afterName, Y: y}, Text: f.name(node), Anchor: drawing.End, Face: drawing.Italic})
		d.Add(drawing.Box{
			Centre: point{X: (start + end) / 2, Y: y}, Size: point{X: max(end-start, start-end, thick), Y: barHeight},
			Style: style{Stroke: thin, Fill: drawing.Shade},
		})
	}
	return d
}
