// Package viewer draws a trace: as a web page, as DOT, and as ITF.
package viewer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
)

// A Trace is a trace with its network at hand.
type Trace struct {
	*invariants.Trace
	// Ports lists each node's neighbours.
	Ports [][]int `json:"ports"`
	// Slots says what each node's values mean.
	Slots [][]Slot `json:"slots"`
	// Marks says, step by step, where a round ends, and what a lemma's counterexample shows there.
	Marks [][]string `json:"marks"`
	// RoundEnds has the steps after which another round begins, if the trace is measured in rounds.
	RoundEnds []int `json:"-"`
	// Told has, step by step, the lies that led there. Disabling has those that would keep a node from moving on.
	Told      [][]Story `json:"told"`
	Disabling [][]Story `json:"disabling"`
}

// New takes a trace that has passed [invariants.Trace.Validate].
func New(t *invariants.Trace) Trace {
	g, err := t.Network()
	if err != nil {
		panic(err)
	}
	ports := make([][]int, g.Nodes())
	for node := range ports {
		ports[node] = make([]int, g.Degree(node))
		for port := range ports[node] {
			ports[node][port] = g.Neighbor(node, port)
		}
	}
	shown := Trace{Trace: t, Ports: ports, Slots: make([][]Slot, len(ports)), RoundEnds: roundEnds(t)}
	shown.Marks = marksOf(t, shown.RoundEnds)
	for node := range ports {
		shown.Slots[node] = shown.slotsOf(node)
	}
	shown.listStories()
	return shown
}

// Heading says what the trace is for.
func (t Trace) Heading() string {
	if t.Kind == invariants.Played {
		return "An execution of " + t.Protocol
	}
	// An execution that breaks a bound may come from a hunt, and then need not be the worst.
	if t.Kind == invariants.WorstCase && t.Measure == "" && !strings.HasSuffix(t.Property, "-bound") {
		return fmt.Sprintf("The worst case of %s in %s", t.Protocol, t.Property)
	}
	if t.Property == "expected_steps" && t.Kind == invariants.Start {
		return fmt.Sprintf("The worst start of %s", t.Protocol)
	}
	return fmt.Sprintf("A counterexample to %s of %s", t.Property, t.Protocol)
}

// LongGraph is the length past which the ports of a complete graph are not spelt out for a reader.
const LongGraph = 400

// GraphName is the network in the "ports:" form, unless that is complete and long.
func (t Trace) GraphName() string {
	lacksEdge := func(neighbors []int) bool { return len(neighbors) < len(t.Ports)-1 }
	if len(t.Graph) <= LongGraph || slices.ContainsFunc(t.Ports, lacksEdge) {
		return t.Graph
	}
	return "the complete graph of " + words.Plural(len(t.Ports), "node")
}

// Name returns what a node is called.
func (t Trace) Name(node int) string {
	if t.Names == nil {
		return fmt.Sprint(node)
	}
	return t.Names[node]
}

// Action names a move. A read has "@" and the neighbour that is read, and an interaction "with" and the responder.
func (t Trace) Action(m invariants.Move) string {
	if m.Meets != nil {
		return m.Action + " with " + t.Name(t.Responder(m))
	}
	if u := t.readBy(m); u != noNode {
		return m.Action + " @" + t.Name(u)
	}
	return m.Action
}

// Responder returns the other node of an interaction, or a negative number for any other move.
func (t Trace) Responder(m invariants.Move) int {
	if m.Meets == nil {
		return noNode
	}
	return t.across(m.Node, *m.Meets)
}

func (t Trace) readBy(m invariants.Move) int {
	if m.Port == nil {
		return noNode
	}
	return t.across(m.Node, *m.Port)
}

// HasTosses reports whether a coin falls in some step.
func (t Trace) HasTosses() bool {
	return slices.ContainsFunc(t.States, func(s invariants.State) bool {
		return slices.ContainsFunc(s.Moves, func(m invariants.Move) bool { return m.Probability != "" })
	})
}

// Change says what a move of a step did: to its node or, by name, to the two of an interaction.
func (t Trace) Change(step int, m invariants.Move) string {
	if m.Meets == nil {
		return cmp.Or(t.changeAt(step, m.Node), "nothing")
	}
	var changes []string
	for _, node := range []int{m.Node, t.Responder(m)} {
		if change := t.changeAt(step, node); change != "" {
			changes = append(changes, change+" at "+t.Name(node))
		}
	}
	return cmp.Or(strings.Join(changes, "; "), "nothing")
}

func (t Trace) changeAt(step, node int) string {
	var changes []string
	before, after := t.States[max(step-1, 0)].Values[node], t.States[step].Values[node]
	for _, s := range t.Slots[node] {
		if before[s.Column] != after[s.Column] {
			changes = append(changes, fmt.Sprintf("%s %s→%s", t.Label(node, s), t.Value(s, before), t.Value(s, after)))
		}
	}
	return strings.Join(changes, ", ")
}
