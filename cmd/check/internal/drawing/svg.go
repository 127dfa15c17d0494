package drawing

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"fmt"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
)

var (
	svgAnchors = [...]string{Middle: "", Start: ` text-anchor="start"`, End: ` text-anchor="end"`}
	svgFaces   = [...]string{Regular: "", Bold: ` font-weight="bold"`, Italic: ` font-style="italic"`}
)

func svg(d Drawing) []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]s %[2]s" width="%[1]spt" height="%[2]spt" role="img" `+
		`font-family="Helvetica, Arial, sans-serif" font-size="%[3]d" text-anchor="middle">`+"\n",
		number(d.Width), number(d.Height), FontSize)
	fmt.Fprintf(&out, "<title>%s</title>\n<desc>%s</desc>\n", xmlText(d.Title), xmlText(d.Description))
	out.WriteString(`<rect width="100%" height="100%" fill="white"/>` + "\n")
	for _, shape := range d.shapes {
		out.WriteString(svgShape(shape) + "\n")
	}
	out.WriteString("</svg>\n")
	return out.Bytes()
}

func svgShape(shape Shape) string {
	switch s := shape.(type) {
	case Box:
		corner := s.Centre.Minus(s.Size.Times(0.5))
		rect := fmt.Sprintf(`<rect x="%s" y="%s" width="%s" height="%s" rx="%s"%s`,
			number(corner.X), number(corner.Y), number(s.Size.X), number(s.Size.Y), number(s.Radius), svgStyle(s.Style))
		if s.Tip == "" {
			return rect + "/>"
		}
		return rect + "><title>" + xmlText(s.Tip) + "</title></rect>"
	case Line:
		var points []string
		for _, p := range s.Points {
			points = append(points, number(p.X)+" "+number(p.Y))
		}
		path := "M" + strings.Join(points, "L")
		if s.Fill != "" {
			path += "z"
		}
		return fmt.Sprintf(`<path d="%s"%s/>`, path, svgStyle(s.Style))
	}
	t := shape.(Text)
	return fmt.Sprintf(`<text x="%s" y="%s"%s%s>%s</text>`,
		number(t.At.X), number(t.At.Y+baselineDrop), svgAnchors[t.Anchor], svgFaces[t.Face], xmlText(t.Text))
}

func svgStyle(s Style) string {
	attributes := fmt.Sprintf(` fill="%s"`, cmp.Or(s.Fill, "none"))
	if s.Stroke > 0 {
		attributes += fmt.Sprintf(` stroke="%s" stroke-width="%s"`, cmp.Or(s.Ink, Black), number(s.Stroke))
	}
	if s.Dashed {
		attributes += ` stroke-dasharray="2 1.5"`
	}
	return attributes
}

func xmlText(text string) string {
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(words.Plain(text))) // a builder does not fail
	return out.String()
}
