package report

import (
	"fmt"
	"strings"

	"github.com/stabcheck/stabcheck/cmd/check/internal/viewer"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

func (d *document) run(r *scenarios.RunResult) {
	d.Title = protocolName(r.Origin) + " on " + r.Graph
	if strings.HasPrefix(r.Network, "complete:") && len(r.Graph) > viewer.LongGraph {
		d.Title = protocolName(r.Origin) + " on " + r.Network
	} else if r.Network != r.Graph {
		d.Title = fmt.Sprintf("%s on %s, which is %s", protocolName(r.Origin), r.Network, r.Graph)
	}
	d.input(r.Input)
	if r.Names != nil {
		d.Lines = append(d.Lines, "nodes, from the root: "+strings.Join(r.Names, ", "))
	}
	d.Lines = append(d.Lines, r.Notes...)
	d.Lines = append(d.Lines, schedule(r.Daemon, r.Fairness, r.Atomicity, fromStarts(r.From, r.HasStarts), r.Abstraction != nil))
	if r.Scope != "" {
		d.Lines = append(d.Lines, r.Scope)
	}
	d.properties(withBounds(r.Properties, r.Bounds))
	d.lemmas(&r.Result)
	d.leftOut(r.LeftOut)
	d.Warnings, d.Conclusion, d.Command = r.Warnings, r.Reason, r.Command
	if a := r.Abstraction; a != nil {
		var steps table
		for i, step := range a.Steps {
			steps.add(fmt.Sprintf("%d. %s", i+1, step.Name), string(step.Verdict), step.Detail)
		}
		d.Tables = append(d.Tables, steps)
	}
	d.Tables = append(d.Tables, d.figures(&r.Result))
	if r.CutShort != nil {
		d.cutShort(&r.Result)
	}
}

func (d *document) input(in *scenarios.Input) {
	if in != nil {
		d.Lines = append(d.Lines, fmt.Sprintf("read as %s: %s, %s", in.Format, words.Plural(in.Nodes, "node"), words.Plural(in.Edges, "edge")))
	}
}

// figures has only what is known.
func (d *document) figures(r *invariants.Result) (figures table) {
	kind, isCounted := "", r.CutShort == nil || r.CutShort.Counted
	if r.Abstraction != nil {
		kind = "abstract "
		figures.add("real configurations", words.Decimal(r.Abstraction.Covers))
	}
	if r.Assignments != nil {
		figures.add("assignments", words.Exact(r.Assignments))
	}
	hasAllCounts := isCounted && r.ExactLegitimate != nil
	if isCounted {
		figures.add(kind+"states", full(r.States, r.ExactStates))
	} else {
		statesSoFar(&figures, kind, r)
	}
	if hasAllCounts {
		figures.add(kind+"transitions", full(r.Transitions, r.ExactTransitions))
		figures.add("legitimate", full(r.Legitimate, r.ExactLegitimate))
	}
	worstCases(&figures, r)
	d.expectation(r, &figures)
	if hasAllCounts {
		figures.add("firings", firings(r.Coverage))
	}
	if r.Store != "" {
		figures.add("store", r.Store)
	}
	return figures
}

func worstCases(figures *table, r *invariants.Result) {
	add := func(measure string, value *int) {
		if value == nil {
			return
		}
		line := figures.add("worst "+measure, worst(value, r.Abstraction != nil))
		for _, t := range r.Worst {
			if t.Property == measure {
				line.Traces = append(line.Traces, t)
			}
		}
	}
	add("steps", r.WorstSteps)
	add("moves", r.WorstMoves)
	add("rounds", r.WorstRounds)
}
