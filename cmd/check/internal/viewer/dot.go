package viewer

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;")

// label quotes lines for Graphviz, each set flush left. They are quoted one by
// one, since Graphviz limits the length of a string.
func label(lines ...string) string {
	quoted := make([]string, len(lines))
	for i, line := range lines {
		quoted[i] = `"` + dotEscapes.Replace(words.Plain(line)) + `\l"`
	}
	return strings.Join(quoted, " + ")
}

// DOT returns a drawing for Graphviz: of the network if the trace is one
// configuration, and otherwise of the chain of configurations.
func (t Trace) DOT() ([]byte, error) {
	title := []string{t.Heading() + " on " + t.GraphName(), t.Summary}
	if len(t.States) == 1 {
		title = append(title, t.Marks[0]...)
	}
	var out strings.Builder
	fmt.Fprintf(&out, "digraph trace {\n  label=%s; labelloc=t; fontname=Helvetica\n", label(title...))
	out.WriteString("  node [shape=box, style=rounded, fontname=Courier]\n  edge [fontname=Helvetica, fontsize=10]\n")
	switch {
	case t.Flaw != nil:
		t.dotNetwork(&out, "judged", t.States[0].Values, t.Flaw.Edge)
		t.dotNetwork(&out, "proper", t.Flaw.Proper, nil)
	case len(t.States) == 1:
		t.dotNetwork(&out, "configuration", t.States[0].Values, nil)
	default:
		if t.Has(model.ConstantRole) || t.Has(model.EdgeRole) {
			t.dotConstants(&out)
		}
		t.dotChain(&out)
	}
	out.WriteString("}\n")
	return []byte(out.String()), nil
}

func (t Trace) assignments(node int, slots []Slot, row []int) (texts []string) {
	for _, s := range slots {
		texts = append(texts, t.Label(node, s)+"="+t.Value(s, row))
	}
	return texts
}

// heading names a node in a drawing of the network, and gives the attributes that set a faulty one apart.
func (t Trace) heading(node int) (name, attributes string) {
	if t.IsFaulty(node) {
		return t.Name(node) + " (faulty)", `, style="rounded,dashed", color=red`
	}
	return t.Name(node), ""
}

// disabling has a line for the lies, if any, that keep a node from moving on.
func (t Trace) disabling(step, node int) []string {
	if heard := t.Heard(t.Disabling[step], node); heard != "" {
		return []string{"  disabled if " + heard}
	}
	return nil
}

// copies has a line for each neighbour of which a node holds a copy.
func (t Trace) copies(node int, values [][]int) (lines []string) {
	for _, u := range t.Ports[node] {
		if slots := t.Variables(node, u); len(slots) > 0 {
			line := "  " + strings.Join(t.assignments(node, slots, values[node]), " ")
			if IsStale(node, slots, values) {
				line += " (out of date)"
			}
			lines = append(lines, line)
		}
	}
	return lines
}

// dotEdge draws an edge with its constants, from its lower end alone.
func (t Trace) dotEdge(out *strings.Builder, prefix string, node, u int, row []int, attributes string) {
	if weights := t.Weights(node, u); len(weights) > 0 {
		attributes += ", label=" + label(" "+strings.Join(t.assignments(node, weights, row), " ")+" ")
	}
	if node < u {
		fmt.Fprintf(out, "    %[1]s%[2]d -> %[1]s%[3]d [dir=none, %[4]s]\n", prefix, node, u, attributes)
	}
}

// dotConstants draws the network once, with what no step changes.
func (t Trace) dotConstants(out *strings.Builder) {
	out.WriteString("  subgraph cluster_constants {\n    label=constants\n")
	for node, row := range t.States[0].Values {
		name, attributes := t.heading(node)
		lines := append([]string{name}, t.assignments(node, t.Constants(node), row)...)
		fmt.Fprintf(out, "    constants%d [label=%s%s]\n", node, label(lines...), attributes)
		for _, u := range t.Ports[node] {
			t.dotEdge(out, "constants", node, u, row, "color=gray")
		}
	}
	out.WriteString("  }\n")
}

func (t Trace) dotNetwork(out *strings.Builder, name string, values [][]int, blamed []int) {
	// end has a port's number and its registers.
	end := func(node, u int) string {
		text := fmt.Sprint(slices.Index(t.Ports[node], u))
		for _, s := range t.Variables(node, node) {
			if s.Toward == u {
				text += " " + s.Variable + "=" + t.Value(s, values[node])
			}
		}
		return label(text)
	}
	fmt.Fprintf(out, "  subgraph cluster_%s {\n    label=%[1]s\n", name)
	for node, row := range values {
		own := t.slotsWhere(node, func(s Slot) bool { return s.Owner == node && s.Toward == noNode })
		heading, attributes := t.heading(node)
		lines := slices.Concat([]string{heading}, t.assignments(node, own, row), t.copies(node, values), t.disabling(0, node))
		fmt.Fprintf(out, "    %s%d [label=%s%s]\n", name, node, label(lines...), attributes)
		for _, u := range t.Ports[node] {
			style := "gray"
			if slices.Contains(blamed, node) && slices.Contains(blamed, u) {
				style = "red, penwidth=3"
			}
			if t.Has(model.PortRole) {
				style += ", minlen=2" // room for the registers
			}
			t.dotEdge(out, name, node, u, row, fmt.Sprintf("taillabel=%s, headlabel=%s, color=%s", end(node, u), end(u, node), style))
		}
		for _, s := range own {
			if u := t.Target(s, row); u != noNode {
				fmt.Fprintf(out, "    %[1]s%[2]d -> %[1]s%[3]d [color=blue, penwidth=2, constraint=false, tooltip=%[4]s]\n",
					name, node, u, label(s.Variable))
			}
		}
	}
	out.WriteString("  }\n")
}

// dotMoves has a line for each move of a step, and for each node that a lie keeps at rest.
func (t Trace) dotMoves(step int) (lines []string) {
	for _, m := range t.States[step].Moves {
		line := fmt.Sprintf(" %s %s: %s", t.Name(m.Node), t.Action(m), t.Change(step, m))
		if m.Probability != "" {
			line += ", with probability " + m.Probability
		}
		if heard := t.Heard(t.Told[step], m.Node); heard != "" {
			line += " (" + heard + ")"
		}
		lines = append(lines, line)
	}
	for _, node := range t.KeptAtRest(step) {
		lines = append(lines, fmt.Sprintf(" %s rests (%s)", t.Name(node), t.Heard(t.Told[step], node)))
	}
	return lines
}

func (t Trace) dotChain(out *strings.Builder) {
	for i, state := range t.States {
		moves := t.dotMoves(i)
		if len(moves) == 0 {
			moves = []string{""}
		}
		if t.Loop != nil && i == len(t.States)-1 {
			fmt.Fprintf(out, "  s%d -> s%d [label=%s, color=red, penwidth=2]\n", i-1, *t.Loop, label(moves...))
			return
		}
		lines, colour := []string{fmt.Sprint("step ", i)}, "black"
		if state.Legitimate {
			lines[0] += ", legitimate"
			colour = "darkgreen"
		} else if t.Loop != nil && i >= *t.Loop {
			colour = "red"
		}
		lines = append(lines, t.Marks[i]...)
		for node, row := range state.Values {
			values := strings.Join(t.assignments(node, t.Variables(node, node), row), " ")
			if t.IsFaulty(node) {
				values = faultyName
			}
			lines = slices.Concat(lines, []string{t.Name(node) + ": " + values}, t.copies(node, state.Values), t.disabling(i, node))
		}
		fmt.Fprintf(out, "  s%d [label=%s, color=%s]\n", i, label(lines...), colour)
		if i > 0 {
			fmt.Fprintf(out, "  s%d -> s%d [label=%s]\n", i-1, i, label(moves...))
		}
		if r := t.Repeats; r != nil && r[1] == i {
			fmt.Fprintf(out, "  s%d -> s%d [label=%s, color=red, style=dashed, constraint=false]\n", i, r[0], label(" the same"))
		}
	}
}
