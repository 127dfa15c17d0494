package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// A target is a figure with a bound on it.
type target struct {
	name    string
	value   float64
	bound   float64
	isUpper bool
}

// knownMisses names the targets that long profiling has not reached. They are shown, and do not fail the run.
// docs/benchmarks.md has the profile of each.
var knownMisses = []string{"dfs: SPIN's time over ours"}

func (b *bench) atLeast(name string, value, bound float64) {
	b.targets = append(b.targets, target{name, value, bound, false})
}

func (b *bench) atMost(name string, value, bound float64) {
	b.targets = append(b.targets, target{name, value, bound, true})
}

// judge writes a table of the targets. Its error names those that are missed, and not known to be.
func judge(w io.Writer, targets []target) error {
	fmt.Fprintln(w, "\n| figure | measured | target | |\n|---|--:|--:|---|")
	var missed []string
	for _, t := range targets {
		sign, met := "≥", t.value >= t.bound
		if t.isUpper {
			sign, met = "≤", t.value <= t.bound
		}
		var outcome string
		switch {
		case met:
			outcome = "met"
		case slices.Contains(knownMisses, t.name):
			outcome = "a known miss"
		default:
			outcome = "missed"
			missed = append(missed, t.name)
		}
		fmt.Fprintf(w, "| %s | %.3g | %s %g | %s |\n", t.name, t.value, sign, t.bound, outcome)
	}
	if len(missed) > 0 {
		return fmt.Errorf("these targets were missed:\n  %s", strings.Join(missed, "\n  "))
	}
	return nil
}
