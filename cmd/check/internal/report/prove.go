package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

// mostTerms is the longest potential that a terminal shows.
const mostTerms = 40

func (d *document) proof(r *scenarios.ProofResult) {
	d.Title = fmt.Sprintf("%s on every network with degrees up to %d", protocolName(r.Origin), r.Degree)
	d.Lines = []string{
		fmt.Sprintf("%s daemon, from all configurations; every size, root, port order and assignment of the constants", r.Daemon),
	}
	if r.InExpectation {
		d.Lines = append(d.Lines, "with coins: convergence and silence are with probability 1")
	}
	d.Lines = append(d.Lines, r.Notes...)
	d.Command, d.Warnings = r.Command, r.Warnings
	d.properties(r.Properties)
	d.obstacles(r)
	d.potentials(r)
	if r.Moves != "" {
		d.Remarks = append(d.Remarks, "Every execution ends within "+provedMoves(r)+".")
	}
	isOpen := slices.ContainsFunc(r.Properties, func(p invariants.Property) bool { return p.Verdict == invariants.Inconclusive })
	if r.Failure == nil && isOpen && r.SweptNodes > 0 {
		const swept = "A sweep up to %s found no counterexample to what is not proved; --nodes takes it further."
		d.Remarks = append(d.Remarks, fmt.Sprintf(swept, words.Plural(r.SweptNodes, "node")))
	}
	if r.Unfinished != "" && r.Moves == "" && r.Degree > 2 {
		d.Remarks = append(d.Remarks, "The work grows steeply with the degree, so a smaller --degree may finish.")
	}
	d.concludeProof(r)
}

// addProof skips a bound that a proof leaves open, which is no part of its verdict.
func (s *junitSuite) addProof(r *scenarios.ProofResult) {
	for _, p := range r.Properties {
		if r.Verdict == invariants.Holds && p.Verdict != invariants.Holds {
			s.skip(p.Name)
		} else {
			s.addProperties([]invariants.Property{p}, r.Reason)
		}
	}
}

// provedMoves words the bound.
func provedMoves(r *scenarios.ProofResult) string {
	text := r.Moves + " moves"
	if r.InExpectation {
		text += " in expectation"
	}
	if !strings.Contains(r.Moves, "m") {
		return text + ", on n nodes"
	}
	return fmt.Sprintf("%s, on n nodes and m edges; that is at most %s for each node", text, r.MovesPerNode)
}

func (d *document) concludeProof(r *scenarios.ProofResult) {
	var open []string
	for _, p := range r.Properties {
		if p.Verdict == invariants.Inconclusive {
			open = append(open, p.Name)
		}
	}
	switch {
	case r.Failure != nil:
		d.Conclusion = "the smallest network that fails is " + r.Failure.Result.Graph
		d.Remarks = append(d.Remarks, "To check that network alone: "+r.Failure.Result.Command)
	case r.Verdict != invariants.Holds:
		d.Conclusion = r.Reason
	case open != nil:
		d.Conclusion = "proved for every size, except " + strings.Join(open, " and ")
	default:
		d.Conclusion = "proved for every size"
	}
}

// obstacles lists the stars that defeat a proof. Properties that fail for the same share a table.
func (d *document) obstacles(r *scenarios.ProofResult) {
	var shown [][]string
	for _, p := range r.Properties {
		stars := r.Obstacles[p.Name]
		if len(stars) == 0 || slices.ContainsFunc(shown, func(other []string) bool { return slices.Equal(other, stars) }) {
			continue
		}
		shown = append(shown, stars)
		t := table{Header: []string{"stars that defeat the proof of " + p.Name}}
		for _, star := range stars {
			t.add(star)
		}
		d.Tables = append(d.Tables, t)
	}
}

func termsOf(p scenarios.Potential) int { return len(p.Nodes) + len(p.Edges) + len(p.Stars) }

// potentials shows the shortest one for the greatest degree, and leaves the others to the files.
func (d *document) potentials(r *scenarios.ProofResult) {
	all := slices.SortedStableFunc(slices.Values(r.Certificate), func(a, b scenarios.Potential) int {
		return cmp.Or(b.MaxDegrees[1]-a.MaxDegrees[1], termsOf(a)-termsOf(b))
	})
	if r.Moves == "" {
		return
	}
	for i, p := range all {
		if i == 0 && termsOf(p) <= mostTerms {
			d.Tables = append(d.Tables, potentialTable(p, r.InExpectation))
			continue
		}
		d.Appendix = append(d.Appendix, potentialTable(p, r.InExpectation))
		if i == 0 || i == 1 && p.MaxDegrees == all[0].MaxDegrees {
			_, moves := p.Bounds()
			const longer = "A potential of %s gives %s moves; the pages that --out writes have it."
			d.Remarks = append(d.Remarks, fmt.Sprintf(longer, words.Plural(termsOf(p), "term"), moves))
		}
	}
}

func potentialTable(p scenarios.Potential, inExpectation bool) table {
	degrees := fmt.Sprint(p.MaxDegrees[1])
	if p.MaxDegrees[0] != p.MaxDegrees[1] {
		degrees = fmt.Sprintf("%d to %d", p.MaxDegrees[0], p.MaxDegrees[1])
	}
	most, _ := p.Bounds()
	title := fmt.Sprintf("a potential for max_degree %s: at most %s, and each move lowers it by %d", degrees, most, p.Drop)
	if inExpectation {
		title += " in expectation"
	}
	t := table{Header: []string{"for each", "add", title}}
	add := func(kind string, terms map[string]int64) {
		for _, name := range slices.Sorted(maps.Keys(terms)) {
			t.add(kind, fmt.Sprint(terms[name]), name)
		}
	}
	add("node", p.Nodes)
	add("edge", p.Edges)
	add("star", p.Stars)
	return t
}
