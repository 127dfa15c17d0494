package drawing

import (
	"fmt"

	"github.com/stabcheck/stabcheck/internal/words"
)

// A Chart plots figures against the number of nodes.
type Chart struct {
	Title      string
	Across, Up Axis
	Curves     []Curve
}

// A Curve is a line through some data, in order.
type Curve struct {
	Name string
	// Style is that of the line. With no stroke, the data are not joined.
	Style
	Marker Marker
	Data   []Datum
}

// A Datum is one point of a curve.
type Datum struct {
	Nodes    int
	Value    float64
	IsHollow bool
	// StartsAnew says that no line leads here.
	StartsAnew bool
}

// A Marker is the shape of a curve's points.
type Marker int

// The markers.
const (
	Dot Marker = iota
	Square
	Triangle
	// Ring has room for a dot within it.
	Ring
	Cross
)

func (c Curve) mark(at Point, isHollow bool, tip string) []Shape {
	const radius, stroke = 1.7, 0.6
	style := Style{Stroke: stroke, Ink: c.Ink, Fill: c.Ink}
	if isHollow {
		style.Fill = White
	}
	lines := Style{Stroke: stroke, Ink: c.Ink}
	corner := func(x, y float64) Point { return at.Plus(Point{x, y}.Times(1.3 * radius)) }
	switch c.Marker {
	case Triangle:
		return []Shape{Line{[]Point{corner(0, -1), corner(1, 0.7), corner(-1, 0.7)}, style}}
	case Ring:
		return []Shape{Circle(at, 1.7*radius, Style{Stroke: stroke, Ink: c.Ink, Fill: White})}
	case Cross:
		return []Shape{Segment(corner(-1, -1), corner(1, 1), lines), Segment(corner(-1, 1), corner(1, -1), lines)}
	}
	box := Circle(at, radius, style)
	box.Tip = tip
	if c.Marker == Square {
		box.Radius = 0
	}
	return []Shape{box}
}

// Key returns the curve's entry in a legend.
func (c Curve) Key() Key {
	var sample []Shape
	if c.Stroke > 0 {
		sample = append(sample, Segment(Point{X: -SampleWidth / 2}, Point{X: SampleWidth / 2}, c.Style))
	}
	return Key{append(sample, c.mark(Point{}, false, "")...), c.Name}
}

// Chart draws a chart in a width.
func (f Format) Chart(c Chart, width float64) Drawing {
	const (
		top, height, bottom = 2 * LineHeight, 100, 2.5 * LineHeight
		right, besideTick   = 10, 4
	)
	left := f.Width(words.Real(c.Up.ticks[len(c.Up.ticks)-1]), Regular) + besideTick + 1
	x := func(nodes float64) float64 { return left + (width-left-right)*c.Across.at(nodes) }
	y := func(value float64) float64 { return top + height*(1-c.Up.at(value)) }
	origin, faint, firm := Point{left, top + height}, Style{Stroke: 0.3, Ink: Shade}, Style{Stroke: 0.5}

	d := Drawing{Width: width, Height: top + height + bottom}
	d.Add(Text{At: Point{left, LineHeight / 2}, Text: f.Clip(c.Title, Bold, width-left), Anchor: Start, Face: Bold})
	for _, tick := range c.Up.ticks {
		d.Add(Segment(Point{left, y(tick)}, Point{width - right, y(tick)}, faint))
		d.Add(Text{At: Point{left - besideTick, y(tick)}, Text: words.Real(tick), Anchor: End})
	}
	for _, tick := range c.Across.ticks {
		d.Add(Segment(Point{x(tick), top}, Point{x(tick), origin.Y}, faint))
		d.Add(Text{At: Point{x(tick), origin.Y + LineHeight}, Text: words.Real(tick)})
	}
	d.Add(Line{[]Point{{left, top}, origin, {width - right, origin.Y}}, firm})
	d.Add(Text{At: Point{(left + width - right) / 2, origin.Y + 2*LineHeight}, Text: "nodes"})

	for _, curve := range c.Curves {
		var marks []Shape
		var previous Point
		for i, datum := range curve.Data {
			at := Point{x(float64(datum.Nodes)), y(datum.Value)}
			if i > 0 && curve.Stroke > 0 && !datum.StartsAnew {
				d.Add(Segment(previous, at, curve.Style))
			}
			marks = append(marks, curve.mark(at, datum.IsHollow, fmt.Sprintf("%d nodes: %s", datum.Nodes, words.Real(datum.Value)))...)
			previous = at
		}
		d.Add(marks...)
	}
	return d
}

// Extent returns the least and the greatest of the nodes, as X, and of the values, as Y. With no data they are 0.
func Extent(curves []Curve) (least, greatest Point) {
	isFirst := true
	for _, curve := range curves {
		for _, datum := range curve.Data {
			p := Point{float64(datum.Nodes), datum.Value}
			if isFirst {
				least, greatest, isFirst = p, p, false
			}
			least = Point{min(least.X, p.X), min(least.Y, p.Y)}
			greatest = Point{max(greatest.X, p.X), max(greatest.Y, p.Y)}
		}
	}
	return least, greatest
}
