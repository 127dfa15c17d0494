package figure

import (
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
	"github.com/stabcheck/stabcheck/cmd/check/internal/viewer"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
)

// A scene is what one picture of the network shows.
type scene struct {
	title string
	// step is the position in the trace, or noStep.
	step  int
	nodes []nodeMarks
	edges []edgeMark
	// notes go under the picture.
	notes []line
}

const noStep = -1

// A line is a piece of text.
type line struct {
	text string
	face drawing.Face
}

// nodeMarks are what is shown on a node. Its look is also that of its cells in the grid.
type nodeMarks struct {
	look  look
	lines []line
}

// A look is a node's condition. See [look.style] and [figure.explainLooks].
type look struct{ isEnabled, movesNext, isFaulty bool }

// An edgeMark is something that is shown on the edge from a node to a neighbour.
type edgeMark struct {
	from, to int
	kind     edgeMarkKind
	text     string // of a tag
}

type edgeMarkKind int

const (
	// A tag is text on the edge: in a frame at the first node's end, or in the middle.
	endTag edgeMarkKind = iota
	middleTag
	solidArrow
	dashedArrow
	heavyEdge
)

func (m edgeMark) isTag() bool { return m.kind == endTag || m.kind == middleTag }

// A tagPlace is where on an edge a tag goes.
type tagPlace struct {
	from, to int
	kind     edgeMarkKind
}

func (m edgeMark) place() tagPlace { return tagPlace{m.from, m.to, m.kind} }

// tag adds a text to the tag at a place.
func (s *scene) tag(from, to int, kind edgeMarkKind, text string) {
	mark := edgeMark{from, to, kind, text}
	i := slices.IndexFunc(s.edges, func(other edgeMark) bool { return other.place() == mark.place() })
	if i < 0 {
		s.edges = append(s.edges, mark)
	} else {
		s.edges[i].text += ", " + text
	}
}

// arrowKinds are for the first variables that hold a port. Any more are written out.
var arrowKinds = []edgeMarkKind{solidArrow, dashedArrow}

// looksAt returns each node's look at a step.
func (f *figure) looksAt(step int) []look {
	looks := make([]look, len(f.Ports))
	for _, node := range f.Faulty {
		looks[node].isFaulty = true
	}
	for _, m := range f.States[step].Enabled {
		looks[m.Node].isEnabled = true
	}
	for _, m := range f.nextMoves(step) {
		looks[m.Node].movesNext = true
		if m.Meets != nil {
			looks[f.Ports[m.Node][*m.Meets]].movesNext = true
		}
	}
	return looks
}

// sceneAt shows one step of an execution.
func (f *figure) sceneAt(step int) scene {
	s := f.sceneOf(f.States[step].Values)
	s.title, s.step = fmt.Sprint("step ", step), step
	for node, look := range f.looksAt(step) {
		s.nodes[node].look = look
	}
	for _, m := range f.nextMoves(step) {
		if m.Meets != nil {
			s.edges = append(s.edges, edgeMark{from: m.Node, to: f.Ports[m.Node][*m.Meets], kind: heavyEdge})
		}
	}
	for _, text := range f.remarksAt(step) {
		s.notes = append(s.notes, line{text, drawing.Italic})
	}
	for _, text := range slices.Concat(f.liesAt(step), f.deeds(f.nextMoves(step))) {
		s.notes = append(s.notes, line{text: text})
	}
	if f.Loop != nil && step == f.last()-1 {
		s.notes = append(s.notes, line{fmt.Sprintf("then step %d again", *f.Loop), drawing.Italic})
	}
	return s
}

// sceneOf shows a configuration's values.
func (f *figure) sceneOf(values [][]int) scene {
	s := scene{step: noStep, nodes: make([]nodeMarks, len(values))}
	for node := range values {
		for _, slot := range f.shownAt(node) {
			f.show(&s, node, slot, values)
		}
	}
	return s
}

// show puts one value where it belongs: in its node, or on an edge.
func (f *figure) show(s *scene, node int, slot viewer.Slot, values [][]int) {
	row := values[node]
	value := f.value(slot, row)
	arrow := slices.Index(f.pointers(), slot.Column)
	write := func(l line) { s.nodes[node].lines = append(s.nodes[node].lines, l) }
	switch {
	case slot.Owner != node:
		if viewer.IsStale(node, []viewer.Slot{slot}, values) {
			write(line{f.short(f.Label(node, slot)) + "=" + value, drawing.Italic})
		}
	case slot.Role == model.EdgeRole:
		if node < slot.Toward {
			s.tag(node, slot.Toward, middleTag, value)
		}
	case slot.Role == model.PortRole:
		s.tag(node, slot.Toward, endTag, value)
	case arrow >= 0 && f.Target(slot, row) >= 0:
		s.edges = append(s.edges, edgeMark{from: node, to: f.Target(slot, row), kind: arrowKinds[arrow]})
	case arrow >= 0 && row[slot.Column] == -1 && len(f.Vars[slot.Column].Symbols) == 1:
		// The lack of an arrow says it.
	case slices.Contains(f.unnamed(), slot.Variable):
		write(line{text: value})
	default:
		write(line{text: f.short(slot.Variable) + "=" + value})
	}
}

// inNode reports whether a slot is one of node 0's own, and not at a port.
func inNode(s viewer.Slot) bool { return s.Owner == 0 && s.Toward < 0 }

// pointers returns the columns that are drawn as arrows.
func (f *figure) pointers() (columns []int) {
	for _, s := range f.shownAt(0) {
		if inNode(s) && f.Vars[s.Column].Kind == model.PortKind && len(columns) < len(arrowKinds) {
			columns = append(columns, s.Column)
		}
	}
	return columns
}

// unnamed lists the variables that are written in the nodes, if they are so few that the legend can name them instead.
func (f *figure) unnamed() (names []string) {
	const most = 2
	for _, s := range f.shownAt(0) {
		if inNode(s) && !slices.Contains(f.pointers(), s.Column) {
			names = append(names, s.Variable)
		}
	}
	if len(names) > most {
		return nil
	}
	return names
}

// remarksAt says why a step matters.
func (f *figure) remarksAt(step int) (remarks []string) {
	state := f.States[step]
	switch {
	case state.Legitimate:
		remarks = append(remarks, "legitimate")
	case step > 0 && f.States[step-1].Legitimate:
		remarks = append(remarks, "no longer legitimate")
	}
	switch {
	case f.Loop != nil && step == *f.Loop:
		remarks = append(remarks, "the loop starts")
	case f.Loop != nil && step == f.last():
		remarks = append(remarks, fmt.Sprint("the same as step ", *f.Loop))
	case step == f.last() && f.Kind == invariants.Deadlock:
		remarks = append(remarks, "deadlock")
	case step == f.last() && (f.Kind == invariants.BadState || f.Kind == invariants.BadStep):
		remarks = append(remarks, f.short(f.Property)+" fails")
	}
	return append(remarks, f.Marks[step]...)
}

// liesAt says who is told what in the step from a configuration, or to keep it as it is, with those who hear the same together.
func (f *figure) liesAt(step int) (texts []string) {
	const mostLies = 6
	stories := f.Disabling[step]
	if next := f.nextStep(step); next != noStep {
		stories = f.Told[next]
	} else if f.Kind != invariants.Deadlock {
		return nil
	}
	var told []viewer.Story // each with no hearer
	hearers := map[viewer.Story][]string{}
	for _, s := range stories {
		same := viewer.Story{From: s.From, Text: s.Text}
		if hearers[same] == nil {
			told = append(told, same)
		}
		hearers[same] = append(hearers[same], f.name(s.To))
	}
	if len(told) > mostLies {
		return []string{words.Plural(len(stories), "lie")}
	}
	for _, s := range told {
		texts = append(texts, f.name(s.From)+" tells "+list(hearers[s])+": "+f.short(s.Text))
	}
	return texts
}

// deeds says who does what in a step, with the nodes that do the same together.
func (f *figure) deeds(moves []invariants.Move) (texts []string) {
	const mostDeeds, mostNamed = 4, 6
	var deeds []string
	doers := map[string][]string{}
	for _, m := range moves {
		deed := f.short(f.Action(m))
		if m.Meets != nil {
			deed = f.short(m.Action) + " with " + f.name(f.Responder(m))
		}
		if m.Probability != "" {
			deed += " (" + f.short(m.Probability) + ")"
		}
		if doers[deed] == nil {
			deeds = append(deeds, deed)
		}
		doers[deed] = append(doers[deed], f.name(m.Node))
	}
	if len(deeds) > mostDeeds {
		return []string{words.Plural(len(moves), "node") + " move"}
	}
	for _, deed := range deeds {
		who := list(doers[deed])
		if len(doers[deed]) > mostNamed {
			who = words.Plural(len(doers[deed]), "node")
		}
		texts = append(texts, who+": "+deed)
	}
	return texts
}
