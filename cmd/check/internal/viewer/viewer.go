// Package viewer draws a trace: as a web page, as DOT, and as ITF.
package viewer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/invariants"
)

// A Trace is a trace with its network at hand.
type Trace struct {
	*invariants.Trace
	// Ports lists each node's neighbours.
	Ports [][]int `json:"ports"`
	// Slots says what each node's values mean.
	Slots [][]Slot `json:"slots"`
	// Marks says, step by step, what a lemma's counterexample shows there.
	Marks [][]string `json:"marks"`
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
	shown := Trace{t, ports, make([][]Slot, len(ports)), marksOf(t)}
	for node := range ports {
		shown.Slots[node] = shown.slotsOf(node)
	}
	return shown
}

// Heading says what the trace is for.
func (t Trace) Heading() string {
	if t.Kind == invariants.Played {
		return "An execution of " + t.Protocol
	}
	if t.Kind == invariants.WorstCase && t.Measure == "" {
		return fmt.Sprintf("The worst case of %s in %s", t.Protocol, strings.TrimSuffix(t.Property, "-bound"))
	}
	if t.Property == "expected_steps" && t.Kind == invariants.Start {
		return fmt.Sprintf("The worst start of %s", t.Protocol)
	}
	return fmt.Sprintf("A counterexample to %s of %s", t.Property, t.Protocol)
}

// Name returns what a node is called.
func (t Trace) Name(node int) string {
	if t.Names == nil {
		return fmt.Sprint(node)
	}
	return t.Names[node]
}

// Action names a move. A read has "@" and the neighbour that is read.
func (t Trace) Action(m invariants.Move) string {
	if u := t.readBy(m); u != noNode {
		return m.Action + " @" + t.Name(u)
	}
	return m.Action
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

// Change says what a step did to a node.
func (t Trace) Change(step, node int) string {
	var changes []string
	before, after := t.States[max(step-1, 0)].Values[node], t.States[step].Values[node]
	for _, s := range t.Slots[node] {
		if before[s.Column] != after[s.Column] {
			changes = append(changes, fmt.Sprintf("%s %s→%s", t.Label(node, s), t.Value(s, before), t.Value(s, after)))
		}
	}
	return cmp.Or(strings.Join(changes, ", "), "nothing")
}
