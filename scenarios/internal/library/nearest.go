package library

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xrash/smetrics"
)

// notBuiltIn is the error for a name that the library lacks.
func notBuiltIn(name string) error {
	const advice = "check list shows the built-in protocols"
	near := nearest(name, names())
	if len(near) == 0 {
		return fmt.Errorf("unknown protocol %q; %s", name, advice)
	}
	return fmt.Errorf("unknown protocol %q; did you mean %s? %s", name, strings.Join(near, " or "), advice)
}

// nearest returns a few of the names that are some slips away from one, or that have it as a part, the nearest first.
func nearest(name string, names []string) []string {
	const mostNames, lettersPerSlip, shortestPart, longest = 4, 3, 3, 100
	if len(name) > longest {
		return nil
	}
	name = strings.ToLower(name)
	slips := func(other string) int { return smetrics.WagnerFischer(name, other, 1, 1, 1) }
	near := slices.DeleteFunc(slices.Clone(names), func(other string) bool {
		sharesPart := len(name) >= shortestPart && strings.Contains(other, name) || strings.Contains(name, other)
		return !sharesPart && slips(other) > (len(name)+lettersPerSlip-1)/lettersPerSlip
	})
	slices.SortStableFunc(near, func(a, b string) int { return slips(a) - slips(b) })
	return near[:min(len(near), mostNames)]
}
