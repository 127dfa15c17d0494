package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

// mostTallies is how many of its findings are shown for each property of a hunt over many networks.
const mostTallies = 5

func (d *document) hunt(r *scenarios.HuntResult) {
	d.Title = fmt.Sprintf("A hunt in %s on %s", protocolName(r.Origin), abridged(cmp.Or(r.Network, r.Among)))
	d.input(r.Input)
	d.Lines = append(d.Lines, r.Notes...)
	if r.Among != "" {
		d.Lines = append(d.Lines, fmt.Sprintf("%s tried, among %s", words.Plural(r.Networks, "network"), r.Among))
	}
	if r.Daemon != "" {
		d.Lines = append(d.Lines, schedule(r.Daemon, r.Fairness, r.Atomicity, "the starts", false))
	}
	if r.LeftOut != nil {
		d.Lines = append(d.Lines, "left out: "+strings.Join(r.LeftOut, ", "))
	}
	if r.Network == "" {
		d.Tables = append(d.Tables, tallies(r))
	} else {
		d.properties(r.Properties)
	}
	d.Tables = append(d.Tables, longest(r))
	d.Warnings, d.Conclusion, d.Command = r.Warnings, r.Reason, r.Command
	if r.Verdict != invariants.Violated {
		d.Remarks = append(d.Remarks, "The hunt made "+words.Plural(r.Runs, "random run")+".")
	}
	for _, limit := range r.Limits {
		d.Remarks = append(d.Remarks, "Note: "+limit+".")
	}
}

func tallies(r *scenarios.HuntResult) table {
	t := table{Header: []string{"property", "networks", "there is"}}
	for _, p := range r.Properties {
		own := slices.DeleteFunc(slices.Clone(r.Tallies), func(tally scenarios.HuntTally) bool { return tally.Property != p.Name })
		rest := r.Networks
		for _, tally := range own[:min(len(own), mostTallies)] {
			t.add(p.Name, words.Count(tally.Networks), tally.RuledOut)
			rest -= tally.Networks
		}
		if len(own) > mostTallies {
			t.add(p.Name, words.Count(rest), "(--json has the rest)")
		} else if rest > 0 {
			t.add(p.Name, words.Count(rest), "(nothing was ruled out)")
		}
	}
	return t
}

// longest sets the longest executions that were found beside their bounds.
func longest(r *scenarios.HuntResult) table {
	t := table{Header: []string{"property", "measure", "longest found", "claimed bound", ""}}
	for i, l := range r.Longest {
		if r.Verdict == invariants.Violated && l.Bound == nil {
			continue
		}
		bound, remark := "", ""
		if l.Bound != nil {
			bound = words.Count(*l.Bound)
		}
		if i < len(r.LongestOn) {
			remark = "on " + r.LongestOn[i]
		} else if l.IsWorst {
			remark = "the solver finds none longer"
		}
		line := t.add(l.Property, l.Measure, words.Count(l.Length), bound, remark)
		if i == 0 && r.Slowest != nil {
			line.Traces = append(line.Traces, r.Slowest)
		}
	}
	return t
}
