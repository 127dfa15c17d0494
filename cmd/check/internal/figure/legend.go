package figure

import (
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
)

// The widths of lines.
const (
	thin   = 0.4
	medium = 0.7
	thick  = 1.1
	heavy  = 2
)

func (l look) style() style {
	s := style{Stroke: thin, Fill: drawing.White, Dashed: l.isFaulty}
	if l.isEnabled {
		s.Stroke = thick
	}
	if l.movesNext {
		s.Fill = drawing.Shade
	}
	return s
}

func (kind edgeMarkKind) tagStyle() style {
	if kind == endTag {
		return style{Stroke: thin, Ink: drawing.Grey, Fill: drawing.White}
	}
	return style{Fill: drawing.White}
}

// stroke draws an edge's mark that is no tag, between two points.
func (kind edgeMarkKind) stroke(from, to point) []drawing.Shape {
	switch kind {
	case solidArrow:
		return drawing.Arrow(from, to, style{Stroke: medium, Fill: drawing.Black})
	case dashedArrow:
		const beside = 3 // the edge, which may have a solid arrow
		shift := to.Minus(from).Unit().Left().Times(beside)
		return drawing.Arrow(from.Plus(shift), to.Plus(shift), style{Stroke: medium, Fill: drawing.White, Dashed: true})
	case heavyEdge:
		return []drawing.Shape{drawing.Segment(from, to, style{Stroke: heavy})}
	}
	return nil
}

// explain adds a key to the legend, once.
func (f *figure) explain(text string, sample ...drawing.Shape) {
	if !slices.ContainsFunc(f.keys, func(k drawing.Key) bool { return k.Text == text }) {
		f.keys = append(f.keys, drawing.Key{Sample: sample, Text: text})
	}
}

// explainLooks has a key for each trait of a look that is drawn.
func (f *figure) explainLooks(l look) {
	const radius = 3.2
	if l.isEnabled {
		f.explain("enabled", drawing.Circle(point{}, radius, look{isEnabled: true}.style()))
	}
	if l.isFaulty {
		f.explain("faulty", drawing.Circle(point{}, radius, look{isFaulty: true}.style()))
	}
	if l.movesNext {
		f.explain("moves next", drawing.Circle(point{}, radius, look{isEnabled: true, movesNext: true}.style()))
	}
}

const staleCopy = "italic value: a copy that is out of date"

// explainTexts says what the values in a scene are of.
func (f *figure) explainTexts(s scene) {
	if names := f.unnamed(); names != nil {
		f.explain("in a node: " + strings.Join(names, " above "))
	}
	if names := f.namesWith(model.EdgeRole); names != nil {
		f.explain("on an edge: " + list(names))
	}
	if names := f.namesWith(model.PortRole); names != nil {
		frame := drawing.Box{Size: point{X: drawing.SampleWidth - 2, Y: drawing.FontSize}, Style: endTag.tagStyle()}
		f.explain("at a port: "+list(names), frame)
	}
	for _, node := range s.nodes {
		if slices.ContainsFunc(node.lines, func(l line) bool { return l.face == drawing.Italic }) {
			f.explain(staleCopy)
		}
	}
}

// namesWith lists the variables of a role that are shown, in the order in which a tag has them.
func (f *figure) namesWith(role model.Role) (names []string) {
	for _, s := range f.shownAt(0) {
		if s.Role == role && s.Owner == 0 && s.Toward == f.Ports[0][0] {
			names = append(names, f.short(s.Variable))
		}
	}
	return names
}

// explainMarks has a key for each mark that a scene uses.
func (f *figure) explainMarks(s scene) {
	for _, node := range s.nodes {
		f.explainLooks(node.look)
	}
	half := point{X: drawing.SampleWidth / 2}
	for _, mark := range s.edges {
		sample := mark.kind.stroke(half.Times(-1), half)
		switch {
		case slices.Contains(arrowKinds, mark.kind):
			column := f.pointers()[slices.Index(arrowKinds, mark.kind)]
			f.explain(f.short(f.Vars[column].Name), sample...)
		case mark.kind == heavyEdge && f.Flaw != nil:
			f.explain("the edge that makes the tree wrong", sample...)
		case mark.kind == heavyEdge:
			f.explain("these two meet next", sample...)
		}
	}
	hasTossed := func(m invariants.Move) bool { return m.Probability != "" }
	if s.step != noStep && slices.ContainsFunc(f.nextMoves(s.step), hasTossed) {
		f.explain("in brackets: the chance of the outcome shown")
	}
}

// legend returns the keys that the parts asked for, those with a sample first, and what holds for the whole.
func (f *figure) legend() []drawing.Key {
	if f.Names != nil {
		f.explain("root: " + f.name(0))
	}
	switch {
	case f.TrapOfMultisets:
		f.explain("the loop lies in a trap of " + words.Plural(f.Trap, "multiset"))
	case f.Trap > 0:
		f.explain("the loop lies in a trap of " + words.Plural(f.Trap, "configuration"))
	}
	if f.vars.hidden != nil && !f.vars.isPicked {
		f.explain("not shown: " + list(f.vars.hidden))
	}
	samplesFirst := func(a, b drawing.Key) int { return min(len(b.Sample), 1) - min(len(a.Sample), 1) }
	return slices.SortedStableFunc(slices.Values(f.keys), samplesFirst)
}
