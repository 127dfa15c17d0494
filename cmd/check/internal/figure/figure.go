// Package figure draws a trace for a paper, in black and white: the network at the steps
// that matter, and a grid of each node at each step.
//
// scene.go says what is shown on each node and edge, and knows no geometry. The other files find room for that.
package figure

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
	"github.com/stabcheck/stabcheck/cmd/check/internal/viewer"
	"github.com/stabcheck/stabcheck/internal/words"
)

type (
	point = drawing.Point
	style = drawing.Style
)

// The parts of a figure.
const (
	Both    = "both"
	Network = "network"
	Grid    = "grid"
)

// Parts lists the choices for [Options.Part].
var Parts = []string{Both, Network, Grid}

// Options say what a figure shows. Whatever is empty is chosen to suit the trace.
type Options struct {
	Format drawing.Format
	Part   string
	// Steps is a list such as "0,3..5,last".
	Steps string
	// Vars names variables and constants.
	Vars []string
	// Width is in points.
	Width float64
}

const (
	margin = 1
	// tallest is some three pages. More steps than mostPicked would not fit those, and are refused before any is drawn.
	tallest, mostPicked = 2000, 5000
	// longestName is the room for any one name or value.
	longestName = 80
)

// A figure is a trace and the choices that hold for all of its parts.
type figure struct {
	viewer.Trace
	format drawing.Format
	width  float64
	// steps are those that the user picked, or nil.
	steps []int
	vars  selection

	// The parts add to these as they are drawn.
	keys     []drawing.Key
	warnings []string
}

// Draw returns a trace's figure, and warnings that say what it had to leave out.
func Draw(t viewer.Trace, o Options) (_ drawing.Drawing, warnings []string, _ error) {
	f := &figure{Trace: t, format: o.Format, width: cmp.Or(o.Width, drawing.Column) - 2*margin}
	var badSteps, badVars error
	f.steps, badSteps = parseSteps(o.Steps, f.last())
	f.vars, badVars = f.selectVars(o.Vars)
	if err := cmp.Or(badSteps, badVars); err != nil {
		return drawing.Drawing{}, nil, err
	}
	if len(f.steps) > mostPicked {
		return drawing.Drawing{}, nil, errTooTall
	}
	parts, err := f.parts(cmp.Or(o.Part, Both))
	if err != nil {
		return drawing.Drawing{}, nil, err
	}
	const betweenParts = 8
	body := drawing.Drawing{Width: f.width}
	for _, part := range parts {
		body.Stack(part(), betweenParts)
	}
	body.Stack(f.format.Legend(f.legend(), f.width), betweenParts)
	if body.Height > tallest {
		return drawing.Drawing{}, nil, errTooTall
	}
	whole := drawing.Drawing{Title: t.Heading(), Description: t.Summary, Width: body.Width + 2*margin, Height: body.Height + 2*margin}
	whole.Place(body, point{X: margin, Y: margin})
	if whole.Height > drawing.Page {
		f.warn("the figure is %.0f points tall, which is more than a page; pick fewer --steps or --vars, or one --part", whole.Height)
	}
	return whole, f.warnings, nil
}

var errTooTall = fmt.Errorf("the figure would be over %d points tall, which is three pages; pick fewer --steps or --vars, or one --part",
	tallest)

func (f *figure) parts(which string) ([]func() drawing.Drawing, error) {
	edges := len(edgesOf(f.Ports))
	isTooLarge := len(f.Ports) > mostNodes || edges > mostEdges
	hasIntervals := f.Flaw != nil && f.Flaw.Interval != nil && !isTooLarge
	grid := f.grid
	if hasIntervals {
		grid = f.intervals
	}
	tooLarge := fmt.Sprintf("a network of over %d nodes or %d edges is not drawn, and this one has %s and %s",
		mostNodes, mostEdges, words.Count(len(f.Ports)), words.Count(edges))
	switch {
	case which != Both && which != Network && which != Grid:
		return nil, words.Unknown("part", which, Parts...)
	case which == Network && isTooLarge:
		return nil, fmt.Errorf("%s; try --part grid", tooLarge)
	case which == Grid || isTooLarge:
		if which == Both {
			f.warn("%s", tooLarge)
		}
		return []func() drawing.Drawing{grid}, nil
	case which == Network || f.last() == 0 && !hasIntervals:
		return []func() drawing.Drawing{f.networks}, nil
	}
	return []func() drawing.Drawing{f.networks, grid}, nil
}

func (f *figure) last() int { return len(f.States) - 1 }

func (f *figure) warn(format string, args ...any) {
	f.warnings = append(f.warnings, fmt.Sprintf(format, args...))
}

// short keeps one of the user's names from taking all the room.
func (f *figure) short(name string) string {
	return f.format.Clip(words.Plain(name), drawing.Regular, min(longestName, f.width/3))
}

func (f *figure) name(node int) string { return f.short(f.Name(node)) }

func list(items []string) string { return strings.Join(items, ", ") }

// Downloads returns the figure that nothing was picked for, in each format, for a trace's page to offer.
func Downloads(t viewer.Trace) (files []viewer.Download) {
	for _, file := range []struct {
		format           drawing.Format
		label, extension string
	}{{drawing.SVG, "SVG", ".svg"}, {drawing.TikZ, "TikZ", ".tex"}} {
		d, _, err := Draw(t, Options{Format: file.format})
		if err == nil { // and otherwise the page does without
			files = append(files, viewer.Download{Label: file.label, Name: "trace" + file.extension, Text: string(file.format.Write(d))})
		}
	}
	return files
}
