package drawing

import (
	"bytes"
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/cmd/check/internal/tex"
)

var (
	tikzAnchors = [...]string{Middle: "", Start: "[anchor=base west]", End: "[anchor=base east]"}
	tikzFaces   = [...]string{Regular: "", Bold: `\bfseries `, Italic: `\itshape `}
)

func tikz(d Drawing) []byte {
	var body bytes.Buffer
	for _, shape := range d.shapes {
		body.WriteString(tikzShape(shape) + ";\n")
	}
	var out bytes.Buffer
	out.WriteString(tex.Comment(d.Title) + tex.Comment(d.Description))
	out.WriteString(`% Made by Stabcheck. It needs \usepackage{tikz}.` + "\n" + tex.Definitions(body.String()))
	fmt.Fprintf(&out, `\begin{tikzpicture}[x=1pt, y=-1pt, every node/.style={anchor=base, inner sep=0pt, `+
		`font=\normalfont\fontsize{%d}{%d}\selectfont}]`+"\n", FontSize, FontSize)
	fmt.Fprintf(&out, `\useasboundingbox (0,0) rectangle %s;`+"\n", tikzPoint(Point{d.Width, d.Height}))
	out.Write(body.Bytes())
	out.WriteString(`\end{tikzpicture}%` + "\n")
	return out.Bytes()
}

func tikzShape(shape Shape) string {
	switch s := shape.(type) {
	case Box:
		options, half := tikzStyle(s.Style), s.Size.Times(0.5)
		if half == (Point{s.Radius, s.Radius}) {
			return fmt.Sprintf(`\path[%s] %s circle[radius=%spt]`, options, tikzPoint(s.Centre), number(s.Radius))
		}
		if s.Radius > 0 {
			options += ", rounded corners=" + number(s.Radius) + "pt"
		}
		return fmt.Sprintf(`\path[%s] %s rectangle %s`, options, tikzPoint(s.Centre.Minus(half)), tikzPoint(s.Centre.Plus(half)))
	case Line:
		var points []string
		for _, p := range s.Points {
			points = append(points, tikzPoint(p))
		}
		if s.Fill != "" {
			points = append(points, "cycle")
		}
		return fmt.Sprintf(`\path[%s] %s`, tikzStyle(s.Style), strings.Join(points, " -- "))
	}
	t := shape.(Text)
	foot := t.At.Plus(Point{Y: baselineDrop})
	return fmt.Sprintf(`\node%s at %s {%s%s}`, tikzAnchors[t.Anchor], tikzPoint(foot), tikzFaces[t.Face], tex.Text(t.Text))
}

func tikzPoint(p Point) string { return "(" + number(p.X) + "," + number(p.Y) + ")" }

func tikzStyle(s Style) string {
	var options []string
	if s.Stroke > 0 {
		options = append(options, "draw="+tikzColour(cmp.Or(s.Ink, Black)), "line width="+number(s.Stroke)+"pt")
	}
	if s.Dashed {
		options = append(options, "dash pattern=on 2pt off 1.5pt")
	}
	if s.Fill != "" {
		options = append(options, "fill="+tikzColour(s.Fill))
	}
	return strings.Join(options, ", ")
}

// tikzColour makes a grey of any colour, by its green.
func tikzColour(c Colour) string {
	switch c {
	case Black:
		return "black"
	case White:
		return "white"
	}
	green, _ := strconv.ParseUint(string(c[len("#rr"):len("#rrgg")]), 16, 8) // colours are constants
	return fmt.Sprint("black!", 100-green*100/0xff)
}
