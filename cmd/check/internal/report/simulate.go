package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

// mostRuns is how many runs are listed one by one.
const mostRuns = 20

func (d *document) simulate(r *scenarios.SimulateResult) {
	if r.Schedule != "" {
		d.played(r)
		return
	}
	runs := words.Plural(len(r.Runs), "simulated run")
	d.Title = fmt.Sprintf("%s under the %s daemon%s, from %s", runs, r.Daemon, under(r.Atomicity), r.From)
	d.input(r.Input)
	d.header(r.Header)
	d.Warnings = r.Warnings
	drawn := map[string][]int{}
	for _, s := range r.Runs {
		maps.Copy(drawn, s.Drawn)
	}
	if len(drawn) > 0 {
		names := strings.Join(slices.Sorted(maps.Keys(drawn)), ", ")
		d.Lines = append(d.Lines, "drawn by each run's seed: "+names+" (--json has the values)")
	}
	if r.Converged {
		d.Conclusion = "every run reached a legitimate configuration, but " + d.Conclusion
	}
	t := table{Header: []string{"protocol", "network", "seed", "ending", "steps", "moves", "rounds", "bits per node"}}
	list := func(s scenarios.Simulated, seed, ending string) {
		t.add(s.Protocol, s.Network, seed, ending, words.Count(s.Steps), words.Count(s.Moves), words.Count(s.Rounds), words.Count(s.Bits))
	}
	if len(r.Runs) > mostRuns {
		for _, g := range groups(r.Runs) {
			list(g.most, "", fmt.Sprintf("worst of %s, %d converged", words.Plural(g.runs, "run"), g.converged))
		}
	}
	listed := 0
	for _, s := range r.Runs {
		if listed < mostRuns && (len(r.Runs) <= mostRuns || s.Ending != explore.Converged) {
			list(s, fmt.Sprint(s.Seed), string(s.Ending))
			listed++
		}
	}
	d.Tables = append(d.Tables, t, means(r))
	if r.Trace != nil {
		d.properties([]invariants.Property{{Name: r.Trace.Property, Verdict: invariants.Violated, Detail: r.Trace.Summary, Trace: r.Trace}})
	}
	if len(r.Runs) == 1 {
		d.Lines = append(d.Lines, fmt.Sprintf("%s on %s", protocolName(r.Runs[0].Origin), abridged(r.Runs[0].Graph)))
	}
}

func abridged(graph string) string {
	const most = 120
	if len(graph) <= most {
		return graph
	}
	return graph[:most] + "… (--json has all of it)"
}

// A group is the runs of one protocol on networks of one name.
type group struct {
	most            scenarios.Simulated // the greatest of each figure
	runs, converged int
}

func groups(runs []scenarios.Simulated) (all []group) {
	for i, s := range runs {
		if i == 0 || s.Protocol != runs[i-1].Protocol || s.Network != runs[i-1].Network {
			all = append(all, group{most: s})
		}
		g := &all[len(all)-1]
		m := &g.most
		m.Steps = max(m.Steps, s.Steps)
		m.Moves = max(m.Moves, s.Moves)
		m.Rounds = max(m.Rounds, s.Rounds)
		m.Bits = max(m.Bits, s.Bits)
		g.runs++
		if s.Ending == explore.Converged {
			g.converged++
		}
	}
	return all
}

// CSV returns a row for each run.
func CSV(r *scenarios.SimulateResult) string {
	var out strings.Builder
	out.WriteString("protocol,network,nodes,seed,ending,steps,moves,rounds,bits_per_node\n")
	for _, s := range r.Runs {
		fmt.Fprintf(&out, "%s,%s,%d,%d,%s,%d,%d,%d,%d\n",
			textfile.Cell(s.Protocol), textfile.Cell(s.Network), s.Nodes, s.Seed, s.Ending, s.Steps, s.Moves, s.Rounds, s.Bits)
	}
	return out.String()
}
