package figure

import (
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
	"github.com/stabcheck/stabcheck/cmd/check/internal/viewer"
	"github.com/stabcheck/stabcheck/model"
)

const (
	rowHeight = 9.5
	// Unless the user picks the steps, the bands of the grid are about gridHeight tall in all.
	gridHeight  = 190
	afterTitles = 4
)

// A table is the rows of the grid, and the widths that all its bands share.
type table struct {
	blocks []block
	spans  []span
	// titles is the width of the first column, and cell that of each other.
	titles, cell float64
}

// grid has a row for each node and a column for each step. Columns that pass the width go on in a band below.
func (f *figure) grid() drawing.Drawing {
	const betweenBands, widestCell = 6, 20
	t := f.table()
	perBand := max(int((f.width-t.titles)/t.cell), 1)
	steps := f.steps
	if steps == nil {
		bandHeight := float64(countRows(t.blocks)+len(t.blocks)+len(t.spans)) * rowHeight
		steps = f.nearSteps(perBand * max(int(gridHeight/max(bandHeight, rowHeight)), 1))
	}
	columns := withGaps(steps)
	bands := (len(columns) + perBand - 1) / perBand
	perBand = (len(columns) + bands - 1) / bands
	t.cell = max(t.cell, min((f.width-t.titles)/float64(perBand), widestCell))

	all := drawing.Drawing{Width: t.titles + float64(perBand)*t.cell}
	for part := range slices.Chunk(columns, perBand) {
		if all.Height > tallest {
			break // the figure is refused
		}
		band := f.band(t, part)
		band.Width = all.Width
		all.Stack(band, betweenBands)
	}
	return all
}

func (f *figure) table() table {
	const padding, narrowestCell, widestBeside = 3.5, 10, 50
	t := table{blocks: f.blocks(), titles: f.format.Width("step", drawing.Regular)}
	t.spans = slices.DeleteFunc(f.spans(), func(s span) bool { return !slices.ContainsFunc(between(0, f.last()), s.covers) })
	for _, s := range t.spans {
		t.titles = max(t.titles, f.format.Width(s.title, drawing.Regular))
	}
	t.cell = f.format.Width(fmt.Sprint(f.last()), drawing.Regular)
	for _, b := range t.blocks {
		if f.titleBeside(b) <= widestBeside {
			t.titles = max(t.titles, f.titleBeside(b))
		}
		for _, r := range b.rows {
			t.titles = max(t.titles, f.format.Width(r.title, drawing.Italic))
			t.cell = max(t.cell, f.widestValue(r))
		}
	}
	t.titles += afterTitles
	t.cell = max(t.cell+padding, narrowestCell)
	return t
}

// titleBeside returns the width of a block's title and its first row's, on one line.
func (f *figure) titleBeside(b block) float64 {
	return f.format.Width(b.title, drawing.Bold) + afterTitles + f.format.Width(b.rows[0].title, drawing.Italic)
}

func (f *figure) widestValue(r row) (width float64) {
	seen := map[int]bool{}
	for _, state := range f.States {
		values := state.Values[r.node]
		if !seen[values[r.slot.Column]] {
			seen[values[r.slot.Column]] = true
			width = max(width, f.format.Width(f.value(r.slot, values), drawing.Italic))
		}
	}
	return width
}

// A band is some columns of the grid, as they are drawn from the top down.
type band struct {
	drawing.Drawing
	table
	columns []int
	looks   [][]look // by column and node
}

func (f *figure) band(t table, columns []int) drawing.Drawing {
	b := &band{table: t, columns: columns, looks: make([][]look, len(columns))}
	b.Width = t.titles + float64(len(columns))*t.cell
	b.rule(medium)
	b.title(line{text: "step"})
	for i, step := range columns {
		heading := line{text: "…"}
		if step != gap {
			heading, b.looks[i] = line{text: fmt.Sprint(step)}, f.looksAt(step)
		}
		write(&b.Drawing, b.middle(i), heading)
	}
	b.Height += rowHeight
	for _, block := range t.blocks {
		b.rule(thin)
		b.Add(drawing.Text{At: point{Y: b.Height + rowHeight/2}, Text: block.title, Anchor: drawing.Start, Face: drawing.Bold})
		if f.titleBeside(block)+afterTitles > t.titles {
			b.Height += rowHeight
		}
		for _, r := range block.rows {
			f.cells(b, r)
		}
	}
	b.rule(medium)
	for _, s := range t.spans {
		b.bar(s)
	}
	return b.Drawing
}

// middle returns the centre of a column's cell in the row that is being drawn.
func (b *band) middle(column int) point {
	return point{X: b.titles + (float64(column)+0.5)*b.cell, Y: b.Height + rowHeight/2}
}

func (b *band) title(l line) {
	b.Add(drawing.Text{At: point{X: b.titles - afterTitles, Y: b.Height + rowHeight/2}, Text: l.text, Anchor: drawing.End, Face: l.face})
}

func (b *band) rule(stroke float64) {
	const around = 1.2
	y := b.Height + around
	b.Add(drawing.Segment(point{Y: y}, point{X: b.Width, Y: y}, style{Stroke: stroke}))
	b.Height += 2 * around
}

func (f *figure) cells(b *band, r row) {
	const inset, corner = 1.4, 2
	b.title(line{r.title, drawing.Italic})
	if r.slot.Toward >= 0 {
		f.explain("u→v: at u's port to v")
	}
	if f.Vars[r.slot.Column].Kind == model.PortKind {
		f.explain("@v: the port to v")
	}
	for i, step := range b.columns {
		if step == gap {
			continue
		}
		if l := f.lookOf(r, step, b.looks[i][r.node]); l != (look{}) {
			box := drawing.Box{Centre: b.middle(i), Size: point{X: b.cell - inset, Y: rowHeight - inset}, Radius: corner, Style: l.style()}
			box.Stroke /= 2 // since a plain cell has no rim at all
			b.Add(box)
			f.explainLooks(l)
		}
		values := f.States[step].Values
		value := line{text: f.value(r.slot, values[r.node])}
		if viewer.IsStale(r.node, []viewer.Slot{r.slot}, values) {
			value.face = drawing.Italic
			f.explain(staleCopy)
		}
		write(&b.Drawing, b.middle(i), value)
	}
	b.Height += rowHeight
}

// bar draws a span, if the band has any of it. It runs on through a gap only if it covers all that the gap hides.
func (b *band) bar(s span) {
	isCovered := func(column int) bool {
		if b.columns[column] != gap {
			return s.covers(b.columns[column])
		}
		if column == 0 || column == len(b.columns)-1 {
			return false
		}
		return !slices.ContainsFunc(between(b.columns[column-1], b.columns[column+1]), func(step int) bool { return !s.covers(step) })
	}
	var bars []drawing.Shape
	half := point{X: b.cell/2 - thin}
	for first := 0; first < len(b.columns); first++ {
		if !isCovered(first) {
			continue
		}
		last := first
		for last+1 < len(b.columns) && isCovered(last+1) {
			last++
		}
		bars = append(bars, drawing.Segment(b.middle(first).Minus(half), b.middle(last).Plus(half), style{Stroke: heavy}))
		first = last
	}
	if bars != nil {
		b.title(line{text: s.title})
		b.Add(bars...)
		b.Height += rowHeight
	}
}
