package scenarios

import (
	"cmp"
	"slices"

	"github.com/stabcheck/stabcheck/invariants"
)

// A PropertyFailure is one property's verdict on the smallest network that breaks it.
type PropertyFailure struct {
	invariants.Property
	Rank  Rank   `json:"rank"`
	Graph string `json:"graph"`
	// Command checks that network alone.
	Command string `json:"command"`
}

func byProperty(a, b PropertyFailure) int { return cmp.Compare(a.Name, b.Name) }

// failuresOf lists the properties that one network breaks.
func failuresOf(c *Case) (failures []PropertyFailure) {
	for _, p := range c.Result.Properties {
		if p.Verdict == invariants.Violated {
			failures = append(failures, PropertyFailure{p, c.Rank, c.Result.Graph, c.Result.Command})
		}
	}
	slices.SortFunc(failures, byProperty)
	return failures
}

func (r *SweepResult) addFailures(other *SweepResult) {
	for _, f := range other.Failures {
		kept := entry(&r.Failures, f, byProperty)
		if f.Rank.before(kept.Rank) {
			*kept = f
		}
	}
	r.FailuresIncomplete = r.FailuresIncomplete || other.FailuresIncomplete
}
