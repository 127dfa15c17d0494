package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/cmd/check/internal/viewer"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
)

// Steps returns a valid trace as text: its constants, the first configuration,
// and for each step who moved, by which action, and what changed.
func Steps(trace *invariants.Trace) string {
	var out page
	out.head(describeTrace(trace))
	return out.String()
}

// describeTrace fills in a title, lines and tables.
func describeTrace(trace *invariants.Trace) *document {
	t := viewer.New(trace)
	d := &document{Title: t.Heading() + " on " + t.GraphName(), Lines: []string{t.Summary}}
	if t.Has(model.PortRole) {
		d.Lines = append(d.Lines, "@v is the port that leads to node v, and r[@v] a node's register r at that port.")
	} else if slices.ContainsFunc(t.Vars, func(x model.Variable) bool { return x.Kind == model.PortKind }) {
		d.Lines = append(d.Lines, "A value @v is the port that leads to node v.")
	}
	if t.Has(model.CopyRole) {
		d.Lines = append(d.Lines, "u.x is a node's copy of its neighbour u's x, which the move read @u refreshes.")
	}
	d.Lines = append(d.Lines, faultyNodes(t)...)
	d.Tables = []table{constants(t), weights(t)}
	if t.Flaw != nil {
		d.Tables = append(d.Tables, labelling(t))
		return d
	}
	d.Tables = append(d.Tables, configuration(t, 0), copies(t, 0))
	if len(t.States) == 1 {
		for _, text := range t.Marks[0] {
			d.Lines = append(d.Lines, "Step 0: "+text+".")
		}
	}
	if last := len(t.States) - 1; last > 0 {
		d.Tables = append(d.Tables, moves(t))
		if t.Loop == nil {
			d.Tables = append(d.Tables, configuration(t, last), copies(t, last))
		}
	}
	return d
}

// faultyNodes has a line that names them, if there are any.
func faultyNodes(t viewer.Trace) []string {
	var names []string
	for _, node := range t.Faulty {
		names = append(names, t.Name(node))
	}
	if names == nil {
		return nil
	}
	return []string{"Faulty, and so with no state: " + strings.Join(names, ", ") + "."}
}

// namesOf lists the slots' variables, each once. Every node that has a port has them all.
func namesOf(slots []viewer.Slot) (names []string) {
	for _, s := range slots {
		if !slices.Contains(names, s.Variable) {
			names = append(names, s.Variable)
		}
	}
	return names
}

// cells writes the named variables, with all of a register's ports in one cell.
func cells(t viewer.Trace, names []string, slots []viewer.Slot, row []int) (texts []string) {
	for _, name := range names {
		var parts []string
		for _, s := range slots {
			if s.Variable == name && s.Role == model.PortRole {
				parts = append(parts, "[@"+t.Name(s.Toward)+"]="+t.Value(s, row))
			} else if s.Variable == name {
				parts = append(parts, t.Value(s, row))
			}
		}
		texts = append(texts, strings.Join(parts, " "))
	}
	return texts
}

func constants(t viewer.Trace) table {
	names := namesOf(t.Constants(0))
	result := table{Header: append([]string{"constants of node"}, names...)}
	for node, row := range t.States[0].Values {
		if names != nil {
			result.add(append([]string{t.Name(node)}, cells(t, names, t.Constants(node), row)...)...)
		}
	}
	return result
}

// weights lists the edges in the order of --given.
func weights(t viewer.Trace) (result table) {
	var names []string
	for node, row := range t.States[0].Values {
		for _, u := range slices.Sorted(slices.Values(t.Ports[node])) {
			if slots := t.Weights(node, u); node < u && len(slots) > 0 {
				if names == nil {
					names = namesOf(slots)
				}
				result.add(append([]string{t.Name(node) + " – " + t.Name(u)}, cells(t, names, slots, row)...)...)
			}
		}
	}
	result.Header = append([]string{"constants of edge"}, names...)
	return result
}

func configuration(t viewer.Trace, step int) table {
	state, names := t.States[step], namesOf(t.Variables(0, 0))
	result := table{Header: slices.Concat([]string{fmt.Sprintf("node, at step %d", step)}, names, []string{"enabled"})}
	enabled := make([][]invariants.Move, len(state.Values)) // by node
	for _, m := range state.Enabled {
		enabled[m.Node] = append(enabled[m.Node], m)
	}
	for node, row := range state.Values {
		values, can := cells(t, names, t.Variables(node, node), row), abilities(t, enabled[node])
		if heard := t.Heard(t.Disabling[step], node); heard != "" {
			can += ", but not if " + heard
		}
		result.add(slices.Concat([]string{t.Name(node)}, values, []string{can})...)
	}
	return result
}

// abilities words one node's enabled moves. An interaction is named once, with all its responders.
func abilities(t viewer.Trace, moves []invariants.Move) string {
	const mostNamed = 8
	var actions []string
	responders := map[string][]string{}
	for _, m := range moves {
		action := t.Action(m)
		if m.Meets != nil {
			action = m.Action
			responders[action] = append(responders[action], t.Name(t.Responder(m)))
		}
		if !slices.Contains(actions, action) {
			actions = append(actions, action)
		}
	}
	for i, action := range actions {
		if others := responders[action]; len(others) > mostNamed {
			actions[i] += " with " + words.Plural(len(others), "node")
		} else if others != nil {
			actions[i] += " with " + strings.Join(others, " or ")
		}
	}
	return strings.Join(actions, ", ")
}

// copies shows each neighbour as each node last read it.
func copies(t viewer.Trace, step int) table {
	values, names := t.States[step].Values, namesOf(t.Variables(0, 0))
	result := table{Header: slices.Concat([]string{fmt.Sprintf("node, at step %d", step), "its copy of"}, names, []string{"is"})}
	for node, row := range values {
		for _, u := range t.Ports[node] {
			if slots := t.Variables(node, u); len(slots) > 0 {
				age := "up to date"
				if viewer.IsStale(node, slots, values) {
					age = "out of date"
				}
				result.add(slices.Concat([]string{t.Name(node), t.Name(u)}, cells(t, names, slots, row), []string{age})...)
			}
		}
	}
	return result
}

func moves(t viewer.Trace) table {
	tosses := t.HasTosses()
	columns := func(step, node, action, told, probability, change string) []string {
		cells := []string{step, node, action}
		if len(t.Faulty) > 0 {
			cells = append(cells, told)
		}
		if tosses {
			cells = append(cells, probability)
		}
		return append(cells, change)
	}
	result := table{Header: columns("step", "node", "action", "is told", "probability", "change")}
	mark := func(text string) { result.add(columns("", "", "", "", "", "── "+text+" ──")...) }
	for i, state := range t.States {
		step := strconv.Itoa(i)
		for _, m := range state.Moves {
			result.add(columns(step, t.Name(m.Node), t.Action(m), t.Heard(t.Told[i], m.Node), m.Probability, t.Change(i, m))...)
			step = ""
		}
		for _, node := range t.KeptAtRest(i) {
			result.add(columns("", t.Name(node), "(rests)", t.Heard(t.Told[i], node), "", "nothing")...)
		}
		if state.Legitimate && (i == 0 || !t.States[i-1].Legitimate) {
			mark("legitimate")
		} else if i > 0 && !state.Legitimate && t.States[i-1].Legitimate {
			mark("no longer legitimate")
		}
		if t.Loop != nil && *t.Loop == i {
			mark("the loop starts here")
		}
		for _, text := range t.Marks[i] {
			mark(text)
		}
	}
	if t.Loop != nil {
		mark(fmt.Sprintf("the same configuration as at step %d", *t.Loop))
	}
	return result
}

// labelling sets the labels that were judged beside the proper ones.
func labelling(t viewer.Trace) table {
	result, names := table{Header: []string{"node"}}, namesOf(t.Variables(0, 0))
	for _, side := range []string{"", "proper "} {
		for _, name := range names {
			result.Header = append(result.Header, side+name)
		}
	}
	result.Header = append(result.Header, "neighbours, in port order")
	for node, values := range t.States[0].Values {
		var neighbors []string
		for _, u := range t.Ports[node] {
			neighbors = append(neighbors, t.Name(u))
		}
		slots := t.Variables(node, node)
		judged := cells(t, names, slots, values)
		proper := cells(t, names, slots, t.Flaw.Proper[node])
		result.add(slices.Concat([]string{t.Name(node)}, judged, proper, []string{strings.Join(neighbors, " ")})...)
	}
	return result
}
