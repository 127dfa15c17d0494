package drawing

import (
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/stabcheck/stabcheck/cmd/check/internal/tex"
	"github.com/stabcheck/stabcheck/internal/words"
)

// A Format is a way to write a drawing. It also knows how much room text will take there.
type Format string

// The formats.
const (
	SVG  Format = "svg"
	TikZ Format = "tikz"
)

// Write returns a drawing's file.
func (f Format) Write(d Drawing) []byte {
	if f == TikZ {
		return tikz(d)
	}
	return svg(d)
}

// number writes a length, to a hundredth of a point.
func number(x float64) string {
	rounded := math.Round(x*100) / 100
	if rounded == 0 {
		return "0" // and not "-0"
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

// Width estimates the room for a text in Computer Modern, which is wider than Times and Helvetica.
func (f Format) Width(text string, face Face) float64 {
	ems := 0.0
	for _, r := range norm.NFC.String(words.Plain(text)) {
		ems += f.ems(r)
	}
	switch face {
	case Bold:
		ems *= 1.14
	case Italic:
		ems *= 1.05
	}
	return ems * FontSize
}

func (f Format) ems(r rune) float64 {
	kind := width.LookupRune(r).Kind()
	switch {
	case f == TikZ && !tex.CanSet(r):
		return 5 // for its code
	case kind == width.EastAsianWide || kind == width.EastAsianFullwidth || strings.ContainsRune("MW…→", r):
		return 1.15
	case strings.ContainsRune("ijl.,:;'![]|", r):
		return 0.33
	case strings.ContainsRune(" frstI()-", r):
		return 0.43
	case unicode.IsUpper(r) || strings.ContainsRune("mw=+<>@#%&≤≥≠×", r):
		return 0.88
	}
	return 0.59
}

// Clip shortens a text to a width, by taking out its middle: names often differ only at their ends.
func (f Format) Clip(text string, face Face, room float64) string {
	const most = 400 // letters, which is more than a page is wide
	letters := []rune(text)
	for kept := min(len(letters), most); kept > 1 && f.Width(text, face) > room; kept-- {
		tail := (kept - 1) / 2
		text = string(letters[:kept-1-tail]) + "…" + string(letters[len(letters)-tail:])
	}
	return text
}

// Wrap breaks a text at its spaces into lines of a width.
func (f Format) Wrap(text string, face Face, room float64) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		last := len(lines) - 1
		if last >= 0 && f.Width(lines[last]+" "+word, face) <= room {
			lines[last] += " " + word
		} else {
			lines = append(lines, f.Clip(word, face, room))
		}
	}
	return lines
}
