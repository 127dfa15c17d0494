package report

import (
	"fmt"
	"html"
	"math"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/scenarios"
)

const (
	panelWidth, panelHeight = 250, 220
	panelLeft, panelTop     = 80, 70
	panelGap                = 10
	panelPitch              = panelLeft + panelWidth + panelGap
	panels                  = 3

	plotWidth  = panels*panelPitch + 2*panelGap
	plotHeight = 2*panelTop + panelHeight
	// These are below the top of the panels.
	axisTitleAt = panelHeight + 35
	captionAt   = panelHeight + 58

	// The legend sets each name after the last.
	letterWidth, legendGap = 9, 40

	mostTicks             = 8
	nodesBase, valuesBase = 2, 10
	// roundingError keeps an exact power from adding a tick.
	roundingError = 1e-9
)

var palette = []string{"#1f6fd0", "#d9700a", "#16713a", "#9437b8", "#c0241d", "#555555"}

// Plot draws the worst rounds, moves and bits of each protocol against the
// number of nodes, on logarithmic axes, as SVG.
func Plot(r *scenarios.SimulateResult) []byte {
	p := &plot{groups: groups(r.Runs)}
	p.printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]d %[2]d" width="%[1]d" height="%[2]d" `+
		`font-family="sans-serif" font-size="12">`, plotWidth, plotHeight)
	p.printf(`<rect width="100%%" height="100%%" fill="white"/>`)
	x := panelLeft
	for _, g := range p.groups {
		if name := g.most.Protocol; !slices.Contains(p.protocols, name) {
			p.protocols = append(p.protocols, name)
			p.printf(`<text x="%d" y="24" font-size="14" fill="%s">● %s</text>`, x, p.colour(name), xmlText(name))
			x += letterWidth*columns(name) + legendGap
		}
	}
	p.panel(0, "rounds", func(s scenarios.Simulated) int { return s.Rounds })
	p.panel(1, "moves", func(s scenarios.Simulated) int { return s.Moves })
	p.panel(2, "bits per node", func(s scenarios.Simulated) int { return s.Bits })
	p.printf(`<text x="%d" y="%d" fill="#555">The worst run at each size, under the %s daemon%s, from %s. `+
		`A hollow point has a run that did not converge.</text>`,
		panelLeft, panelTop+captionAt, xmlText(r.Daemon), xmlText(under(r.Atomicity)), xmlText(r.From))
	p.printf(`</svg>`)
	return []byte(p.String())
}

func xmlText(text string) string { return html.EscapeString(words.Plain(text)) }

type plot struct {
	strings.Builder
	groups    []group
	protocols []string
}

func (p *plot) printf(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

func (p *plot) colour(protocol string) string {
	return palette[slices.Index(p.protocols, protocol)%len(palette)]
}

// An axis runs from one power of its base to another.
type axis struct{ base, from, to float64 }

func (p *plot) axis(base float64, value func(scenarios.Simulated) int) axis {
	a := axis{base, math.Inf(1), 0}
	for _, g := range p.groups {
		e := a.exponent(value(g.most))
		a.from = min(a.from, math.Floor(e+roundingError))
		a.to = max(a.to, math.Ceil(e-roundingError))
	}
	a.from = min(a.from, a.to)
	a.to = max(a.to, a.from+1)
	return a
}

func (a axis) exponent(value int) float64 { return math.Log(float64(max(value, 1))) / math.Log(a.base) }

// at returns how far along the axis a value lies, from 0 to 1.
func (a axis) at(value int) float64 { return (a.exponent(value) - a.from) / (a.to - a.from) }

// ticks returns some powers of the base.
func (a axis) ticks() (values []int) {
	for e := a.from; e <= a.to; e += math.Ceil((a.to - a.from) / (mostTicks - 1)) {
		values = append(values, int(math.Round(math.Pow(a.base, e))))
	}
	return values
}

func (p *plot) panel(index int, title string, value func(scenarios.Simulated) int) {
	across := p.axis(nodesBase, func(s scenarios.Simulated) int { return s.Nodes })
	up := p.axis(valuesBase, value)
	x := func(nodes int) float64 { return panelWidth * across.at(nodes) }
	y := func(value int) float64 { return panelHeight * (1 - up.at(value)) }
	p.printf(`<g transform="translate(%d %d)"><text y="-14" font-weight="bold">%s</text>`, panelLeft+index*panelPitch, panelTop, title)
	for _, tick := range up.ticks() {
		p.printf(`<path d="M0 %.1[1]fh%[2]d" stroke="#ddd"/><text x="-6" y="%.1[1]f" dy="4" text-anchor="end">%[3]s</text>`,
			y(tick), panelWidth, words.Count(tick))
	}
	for _, tick := range across.ticks() {
		p.printf(`<path d="M%.1[1]f 0v%[2]d" stroke="#eee"/><text x="%.1[1]f" y="%[2]d" dy="18" text-anchor="middle">%[3]d</text>`,
			x(tick), panelHeight, tick)
	}
	p.printf(`<text x="%d" y="%d" text-anchor="middle">nodes</text>`, panelWidth/2, axisTitleAt)
	for i, g := range p.groups {
		s, colour := g.most, p.colour(g.most.Protocol)
		if i+1 < len(p.groups) && p.groups[i+1].most.Protocol == s.Protocol {
			next := p.groups[i+1].most
			p.printf(`<path d="M%.1f %.1fL%.1f %.1f" stroke="%s" stroke-width="2"/>`,
				x(s.Nodes), y(value(s)), x(next.Nodes), y(value(next)), colour)
		}
		fill := colour
		if g.converged < g.runs {
			fill = "white"
		}
		p.printf(`<circle cx="%.1f" cy="%.1f" r="3.5" fill="%s" stroke="%s"><title>%d nodes: %d</title></circle>`,
			x(s.Nodes), y(value(s)), fill, colour, s.Nodes, value(s))
	}
	p.printf(`</g>`)
}
