package report

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/cmd/check/internal/viewer"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
)

// played shows each configuration of a schedule on a line, with who is enabled there.
func (d *document) played(r *scenarios.SimulateResult) {
	t := viewer.New(r.Trace)
	d.Title = fmt.Sprintf("%s on %s, by a schedule, under the %s daemon%s",
		protocolName(t.Origin), abridged(t.Graph), r.Daemon, under(r.Atomicity))
	d.input(r.Input)
	d.header(r.Header)
	d.Warnings, d.Remarks = r.Warnings, []string{t.Summary}
	var nodes []string
	for node := range t.Ports {
		nodes = append(nodes, t.Name(node))
	}
	d.Lines = append(d.Lines, "values are by node: "+strings.Join(nodes, ", "))

	d.Lines = append(d.Lines, faultyNodes(t)...)
	names := namesOf(t.Variables(0, 0))
	steps := table{Header: slices.Concat([]string{"step", "moved"}, names, []string{"legitimate", "enabled"})}
	for i, state := range t.States {
		verdict := "no"
		if state.Legitimate {
			verdict = "yes"
		}
		before := []string{strconv.Itoa(i), listMoves(t, state.Moves, t.Told[i], " + ")}
		steps.add(slices.Concat(before, byVariable(t, names, state), []string{verdict, listMoves(t, state.Enabled, nil, ", ")})...)
	}
	steps.Rows[0].Traces = r.Traces()
	d.Tables = append(d.Tables, constants(t), weights(t), steps)
	if t.Has(model.CopyRole) {
		for i := range t.States {
			d.Tables = append(d.Tables, copies(t, i))
		}
	}
}

// byVariable writes a configuration, with each variable's values at all nodes in one cell.
func byVariable(t viewer.Trace, names []string, state invariants.State) []string {
	values := make([][]string, len(names))
	for node, row := range state.Values {
		for i, cell := range cells(t, names, t.Variables(node, node), row) {
			values[i] = append(values[i], cell)
		}
	}
	texts := make([]string, len(names))
	for i := range names {
		texts[i] = strings.Join(values[i], ", ")
	}
	return texts
}

func listMoves(t viewer.Trace, moves []invariants.Move, told []viewer.Story, separator string) string {
	var names []string
	for _, m := range moves {
		name := t.Name(m.Node) + " " + t.Action(m)
		if m.Probability != "" {
			name += " (" + m.Probability + ")"
		}
		if heard := t.Heard(told, m.Node); heard != "" {
			name += " (" + heard + ")"
		}
		names = append(names, name)
	}
	return strings.Join(names, separator)
}
