// Package report shows results: on a terminal, and as the files that --out writes.
package report

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/exact"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
)

// A document is what there is to say about a result. Text, Markdown and HTML
// are three ways to print it.
type document struct {
	Title   string
	Lines   []string // under the title
	Tables  []table
	Remarks []string // under the tables
	// Appendix has the tables that only the files of --out have room for.
	Appendix []table
	// Shown are the traces that a terminal prints in full.
	Shown    []*invariants.Trace
	Warnings []string
	Verdict  invariants.Verdict
	// Conclusion follows the verdict.
	Conclusion string
	Command    string
	Shard      scenarios.Shard
	// LeftOut names the properties that were not decided, and were not meant to be.
	LeftOut []string
}

type table struct {
	Header []string // may be nil
	Rows   []row
}

type row struct {
	Cells []string
	// Traces are the evidence for the row.
	Traces []*invariants.Trace
}

func (t *table) add(cells ...string) *row {
	t.Rows = append(t.Rows, row{Cells: cells})
	return &t.Rows[len(t.Rows)-1]
}

func describe(result scenarios.Result) *document {
	d := &document{Verdict: result.Outcome()}
	switch r := result.(type) {
	case *scenarios.RunResult:
		d.run(r)
	case *scenarios.SweepResult:
		d.sweep(r)
	case *scenarios.ProofResult:
		d.proof(r)
	case *scenarios.VerifyResult:
		d.verify(r)
	case *scenarios.LabelsResult:
		d.labels(r)
	case *scenarios.SuiteResult:
		d.suite(r)
	case *scenarios.HuntResult:
		d.hunt(r)
	case *scenarios.SimulateResult:
		d.simulate(r)
	}
	return d
}

// Warnings returns what a result has for the standard error.
func Warnings(result scenarios.Result) []string { return describe(result).Warnings }

func (d *document) header(h scenarios.Header) {
	d.Lines = append(d.Lines, h.Notes...)
	d.Conclusion, d.Command = h.Reason, h.Command
	if h.Shard.Count > 0 {
		d.Lines = append(d.Lines, fmt.Sprintf("only shard %s; check merge joins the shards", h.Shard))
		d.Command += " --shard " + h.Shard.String()
		d.Shard = h.Shard
	}
}

// idleShard says why a shard holds that checked nothing.
func (d *document) idleShard(h scenarios.Header, empty bool) {
	if empty && h.Verdict == invariants.Holds {
		d.Conclusion = "this shard has nothing to check"
	}
}

func (d *document) properties(properties []invariants.Property) {
	var t table
	for _, p := range properties {
		if p.Trace == nil {
			t.add(p.Name, string(p.Verdict), p.Detail)
			continue
		}
		if !d.show(p.Trace) {
			p.Detail += " The execution is the same."
		}
		r := t.add(p.Name, string(p.Verdict), p.Detail)
		r.Traces = append(r.Traces, p.Trace)
	}
	d.Tables = append(d.Tables, t)
}

// show adds a trace to those that are printed, and reports whether it is new. One
// loop often breaks convergence and silence alike.
func (d *document) show(trace *invariants.Trace) (isNew bool) {
	if slices.ContainsFunc(d.Shown, func(t *invariants.Trace) bool { return sameExecution(t, trace) }) {
		return false
	}
	d.Shown = append(d.Shown, trace)
	return true
}

func (d *document) leftOut(names []string) {
	d.LeftOut = names
	if len(names) > 0 {
		d.Remarks = append(d.Remarks, "Left out, and no part of the verdict: "+strings.Join(names, ", ")+".")
	}
}

func sameExecution(a, b *invariants.Trace) bool {
	return a.Graph == b.Graph && a.GivenAt == b.GivenAt && slices.EqualFunc(a.States, b.States, func(s, t invariants.State) bool {
		return slices.EqualFunc(s.Values, t.Values, slices.Equal)
	})
}

func protocolName(o model.Origin) string {
	var params []string
	for _, name := range slices.Sorted(maps.Keys(o.Params)) {
		params = append(params, name+"="+o.Params[name])
	}
	if params == nil {
		return o.Protocol
	}
	return o.Protocol + " (" + strings.Join(params, ", ") + ")"
}

// under is the clause for an atomicity, which is empty for the default.
func under(atomicity model.Atomicity) string {
	if atomicity == "" {
		return ""
	}
	return ", " + string(atomicity) + " atomicity"
}

// fromStarts words --from for a check in which not every configuration is a start.
func fromStarts(from string, hasStarts bool) string {
	switch {
	case !hasStarts || from == "initial":
		return from
	case from == "all":
		return "all starts; the counts and verdicts are of what those reach"
	}
	return "the starts among " + from
}

func schedule(daemon model.Daemon, fairness model.Fairness, atomicity model.Atomicity, from string, abstract bool) string {
	text := fmt.Sprintf("%s daemon, %s fairness%s, from ", daemon, strings.Replace(string(fairness), "none", "no", 1), under(atomicity))
	switch {
	case abstract:
		return text + "all configurations, by abstraction"
	case from == "all":
		return text + "all configurations"
	case from == "initial":
		return text + "the initial configuration"
	}
	return text + from
}

// worst writes a worst case. An abstraction gives only an upper bound, so its
// lack of one says nothing about the real protocol.
func worst(value *int, isBound bool) string {
	switch {
	case value == nil && isBound:
		return "no bound found"
	case value == nil:
		return "unbounded"
	case isBound:
		return "≤ " + words.Count(*value)
	}
	return words.Count(*value)
}

func count(n scenarios.Count) string { return words.Exact(n.Int()) }

// full writes a count that has a saturated and an exact form.
func full(saturated uint64, n *big.Int) string {
	n = exact.Of(saturated, n)
	if n == nil {
		return "too many to count"
	}
	return words.Exact(n)
}

func firings(coverage []invariants.Firing) string {
	var parts []string
	for _, f := range coverage {
		parts = append(parts, f.Action+" "+full(f.Count, f.ExactCount))
	}
	return strings.Join(parts, "; ")
}
