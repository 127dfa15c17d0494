package figure

import (
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
)

const (
	// A network with more nodes or edges is not drawn.
	mostNodes, mostEdges = 200, 600
	betweenPanels        = 10
	// narrowestPanel has room for a note of two or three words.
	narrowestPanel, roomyPanel = 68, 90
	// Unless the user picks the steps, there are at most mostPanels, in rows of about networksHeight in all.
	mostPanels     = 6
	networksHeight = 230
	// A dot whose radius is under bareRim has a thinner rim.
	bareRim = 3
)

// networks draws some scenes side by side, in rows.
func (f *figure) networks() drawing.Drawing {
	const betweenRows = 7
	layouts := layoutsOf(f.Ports)
	scenes := f.scenes(layouts)
	s := f.stageFor(scenes, layouts)
	if s.isBare {
		f.warn("the values do not fit in the network, so only the grid has them; try fewer --vars, or a greater --width")
	}
	rows := math.Ceil(float64(len(scenes)) / float64(f.perRow(s)))
	perRow := math.Ceil(float64(len(scenes)) / rows)
	pitch := min((f.width+betweenPanels)/perRow, max(s.size.X+2*betweenPanels, roomyPanel)+betweenPanels)

	all := drawing.Drawing{Width: f.width}
	for inRow := range slices.Chunk(scenes, int(perRow)) {
		if all.Height > tallest {
			break // the figure is refused
		}
		row := drawing.Drawing{Width: perRow*pitch - betweenPanels}
		for i, scene := range inRow {
			left := float64(i) * pitch
			row.Place(f.panel(s, scene, pitch-betweenPanels), point{X: left})
			if i > 0 && scene.step != noStep {
				row.Add(transition(point{X: left - betweenPanels/2, Y: drawing.LineHeight / 2}, scene.step-inRow[i-1].step)...)
			}
		}
		all.Stack(row, betweenRows)
	}
	return all
}

func (f *figure) perRow(s stage) int {
	return max(int((f.width+betweenPanels)/(max(s.size.X, narrowestPanel)+betweenPanels)), 1)
}

// scenes returns those that were picked, or as many as there is room for.
func (f *figure) scenes(layouts []layout) []scene {
	const aroundStage = 3 * drawing.LineHeight // for a title and notes
	switch {
	case f.Flaw != nil:
		return f.labellings()
	case f.steps != nil:
		return f.scenesAt(f.steps)
	}
	s := f.stageFor(f.scenesAt(f.spreadSteps(mostPanels)), layouts)
	rows := max(int(networksHeight/(s.size.Y+aroundStage)), 1)
	count := min(rows*f.perRow(s), max(mostPanels, f.perRow(s)))
	if s.size.Y < networksHeight*2/3 {
		count = max(count, 2)
	}
	return f.scenesAt(f.spreadSteps(count))
}

func (f *figure) scenesAt(steps []int) (scenes []scene) {
	for _, step := range steps {
		scenes = append(scenes, f.sceneAt(step))
	}
	return scenes
}

// transition leads from one title to the next. It is dashed if it stands for several steps.
func transition(middle point, steps int) []drawing.Shape {
	half := point{X: 9}
	return drawing.Arrow(middle.Minus(half), middle.Plus(half), style{Stroke: thin, Fill: drawing.Black, Dashed: steps > 1})
}

// panel draws a scene between its title and its notes.
func (f *figure) panel(s stage, scene scene, width float64) drawing.Drawing {
	const apart = 2.5
	panel := drawing.Drawing{Width: width}
	panel.Stack(f.paragraphs(width, line{scene.title, drawing.Bold}), 0)
	panel.Stack(f.network(s, scene), apart)
	panel.Stack(f.paragraphs(width, scene.notes...), apart)
	return panel
}

// paragraphs sets each text in centred lines.
func (f *figure) paragraphs(width float64, texts ...line) drawing.Drawing {
	var lines []line
	for _, l := range texts {
		for _, text := range f.format.Wrap(l.text, l.face, width) {
			lines = append(lines, line{text, l.face})
		}
	}
	d := drawing.Drawing{Width: width, Height: f.sizeOf(lines...).Y}
	write(&d, point{X: d.Width / 2, Y: d.Height / 2}, lines...)
	return d
}

// write centres lines on a point.
func write(d *drawing.Drawing, centre point, lines ...line) {
	for i, l := range lines {
		down := (float64(i) - float64(len(lines)-1)/2) * drawing.LineHeight
		d.Add(drawing.Text{At: centre.Plus(point{Y: down}), Text: l.text, Face: l.face})
	}
}

func (f *figure) network(s stage, scene scene) drawing.Drawing {
	d := drawing.Drawing{Width: s.size.X, Height: s.size.Y}
	for _, e := range edgesOf(f.Ports) {
		from, to := s.ends(e[0], e[1])
		d.Add(drawing.Segment(from, to, style{Stroke: thin, Ink: drawing.Grey}))
	}
	for _, mark := range scene.edges {
		d.Add(mark.kind.stroke(s.ends(mark.from, mark.to))...)
	}
	for node, marks := range scene.nodes {
		box := s.boxAt(node)
		box.Style = marks.look.style()
		if s.isBare {
			box.Stroke *= min(box.Radius/bareRim, 1)
		}
		d.Add(box)
		switch {
		case s.isBare:
		case s.names == nil:
			write(&d, box.Centre, line{text: f.name(node)})
		default:
			write(&d, box.Centre, marks.lines...)
			write(&d, s.names[node], line{f.name(node), drawing.Italic})
		}
	}
	f.explainMarks(scene)
	if s.isBare {
		return d
	}
	f.explainTexts(scene)
	for _, mark := range scene.edges {
		if mark.isTag() {
			d.Add(drawing.Box{Centre: s.tags[mark.place()], Size: f.tagSize(mark), Style: mark.kind.tagStyle()})
			write(&d, s.tags[mark.place()], line{text: mark.text})
		}
	}
	return d
}
