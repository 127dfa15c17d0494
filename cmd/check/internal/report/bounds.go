package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
)

// withBounds gives the property of each bound that holds its figure.
func withBounds(properties []invariants.Property, bounds []invariants.Bound) []invariants.Property {
	properties = slices.Clone(properties)
	for i, p := range properties {
		for _, b := range bounds {
			if p.Name == b.Measure+"-bound" && p.Detail == "" && p.Verdict == invariants.Holds {
				properties[i].Detail = "At most " + words.Real(b.AtMost) + "."
				if b.Attained {
					properties[i].Detail += " Some execution takes that many."
				}
			}
		}
	}
	return properties
}

var boundColumns = []string{"measure", "bound", "attained", "closest", "on"}

// sweptBounds has a row for each size and each bound that the protocol claims.
func sweptBounds(r *scenarios.SweepResult) table {
	t := table{Header: append([]string{"nodes"}, boundColumns...)}
	for _, s := range r.Sizes {
		for _, b := range s.Bounds.All() {
			t.add(append([]string{strconv.Itoa(s.Nodes)}, boundCells(b, r.Abstract)...)...)
		}
	}
	return t
}

// boundCells has one for each of the boundColumns.
func boundCells(b scenarios.SweepBound, isAbstract bool) []string {
	claim, closest, graph := words.Real(b.Least), "", ""
	if b.Greatest > b.Least {
		claim += ".." + words.Real(b.Greatest)
	}
	if c := b.Closest; c != nil && b.Violated.Sign() == 0 {
		graph = c.Graph
		closest = fmt.Sprintf("%s of %s", words.Real(c.Worst), words.Real(c.AtMost))
		if isAbstract {
			closest = "≤ " + closest
		}
	}
	return []string{b.Measure, claim, attainment(b), closest, graph}
}

func attainment(b scenarios.SweepBound) string {
	switch {
	case b.Violated.Sign() > 0:
		return "broken on " + words.ExactPlural(b.Violated, "network")
	case b.Attained == nil:
		return "not known"
	case *b.Attained:
		return "yes"
	}
	return "no"
}
