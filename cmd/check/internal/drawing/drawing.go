// Package drawing describes a picture as boxes, lines and text, and writes it as SVG or as TikZ.
// Lengths are in points, from the top left corner.
package drawing

import "math"

// These are in points, and fit LaTeX's article in two columns, which is narrower than the publishers' classes.
const (
	// Column is the width of a column.
	Column = 229
	// Page is the height of the text.
	Page = 550
)

// A Drawing is shapes in the order in which they are painted.
type Drawing struct {
	Width, Height float64
	// Title and Description are not drawn. They are for a screen reader, or for the author's caption.
	Title, Description string
	shapes             []Shape
}

// A Shape is a [Box], a [Line] or a [Text].
type Shape interface{ moved(by Point) Shape }

// A Point is a place or a direction.
type Point struct{ X, Y float64 }

func (p Point) Plus(q Point) Point    { return Point{p.X + q.X, p.Y + q.Y} }
func (p Point) Minus(q Point) Point   { return Point{p.X - q.X, p.Y - q.Y} }
func (p Point) Times(k float64) Point { return Point{p.X * k, p.Y * k} }
func (p Point) Length() float64       { return math.Hypot(p.X, p.Y) }

// Left turns a direction by a right angle.
func (p Point) Left() Point { return Point{p.Y, -p.X} }

// Unit has the same direction, and the length 1. The origin has no direction, and gets any.
func (p Point) Unit() Point {
	if p == (Point{}) {
		return Point{X: 1}
	}
	return p.Times(1 / p.Length())
}

// A Colour is "#rrggbb".
type Colour string

// The colours that survive a printer.
const (
	Black Colour = "#000000"
	Grey  Colour = "#808080"
	Shade Colour = "#cccccc"
	White Colour = "#ffffff"
)

// A Style says how a shape is painted.
type Style struct {
	// Stroke is the width of the outline. With 0 there is none.
	Stroke float64
	// Ink is by default black, and Fill by default nothing.
	Ink, Fill Colour
	Dashed    bool
}

// A Box is a rectangle with round corners, and so also a circle.
type Box struct {
	Centre, Size Point
	Radius       float64
	Style
	// Tip shows under the pointer, where there is one.
	Tip string
}

// Circle returns a box that is all corners.
func Circle(centre Point, radius float64, style Style) Box {
	return Box{Centre: centre, Size: Point{2 * radius, 2 * radius}, Radius: radius, Style: style}
}

// A Line joins points. One that is filled is closed.
type Line struct {
	Points []Point
	Style
}

// Segment returns a straight line.
func Segment(from, to Point, style Style) Line { return Line{[]Point{from, to}, style} }

// Arrow returns a line with a head, which takes the style's fill.
func Arrow(from, to Point, style Style) []Shape {
	const headLength, halfWidth = 4.2, 1.6
	along := to.Minus(from).Unit()
	neck := to.Minus(along.Times(headLength))
	wing := along.Left().Times(halfWidth)
	shaft, head := style, style
	shaft.Fill = ""
	head.Dashed, head.Stroke = false, min(style.Stroke, 0.4)
	return []Shape{Segment(from, neck, shaft), Line{[]Point{to, neck.Plus(wing), neck.Minus(wing)}, head}}
}

// An Anchor says which part of a text is at its point.
type Anchor int

// The anchors.
const (
	Middle Anchor = iota
	Start
	End
)

// A Face is a kind of type.
type Face int

// The faces.
const (
	Regular Face = iota
	Bold
	Italic
)

// All text has one size, the least that journals commonly take in a figure.
const (
	FontSize   = 7
	LineHeight = 8.5
	// baselineDrop is from the middle of a digit down to its foot.
	baselineDrop = 0.34 * FontSize
)

// A Text is one line of anyone's text. Its point is at half the height of a digit.
type Text struct {
	At     Point
	Text   string
	Anchor Anchor
	Face   Face
}

func (b Box) moved(by Point) Shape {
	b.Centre = b.Centre.Plus(by)
	return b
}

func (l Line) moved(by Point) Shape {
	points := make([]Point, len(l.Points))
	for i, p := range l.Points {
		points[i] = p.Plus(by)
	}
	return Line{points, l.Style}
}

func (t Text) moved(by Point) Shape {
	t.At = t.At.Plus(by)
	return t
}

// Add paints shapes over those that are there.
func (d *Drawing) Add(shapes ...Shape) { d.shapes = append(d.shapes, shapes...) }

// Shapes returns what has been added.
func (d *Drawing) Shapes() []Shape { return d.shapes }

// Place adds another drawing with its top left corner at a point, and grows to hold it.
func (d *Drawing) Place(part Drawing, corner Point) {
	for _, s := range part.shapes {
		d.Add(s.moved(corner))
	}
	d.Width = max(d.Width, corner.X+part.Width)
	d.Height = max(d.Height, corner.Y+part.Height)
}

// Stack adds another drawing in the middle under this one, with a gap between them if both have a height.
func (d *Drawing) Stack(part Drawing, gap float64) {
	if d.Height == 0 || part.Height == 0 {
		gap = 0
	}
	d.Place(part, Point{max(d.Width-part.Width, 0) / 2, d.Height + gap})
}
