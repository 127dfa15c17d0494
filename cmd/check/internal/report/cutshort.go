package report

import (
	"context"
	"fmt"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
)

func statesSoFar(figures *table, kind string, r *invariants.Result) {
	if all := r.CutShort.States; all != nil {
		figures.add("states", words.Exact(all))
	}
	if r.States > 0 {
		figures.add(kind+"states visited", full(r.States, r.ExactStates))
	}
}

// cutShort says where the time went, and what to try.
func (d *document) cutShort(r *invariants.Result) {
	if r.Verdict == invariants.Violated {
		d.Conclusion = "the rest of the check is unfinished: " + r.Reason
	}
	if spent := timeSpent(r.CutShort.Phases); spent != "" {
		d.Remarks = append(d.Remarks, "The time went to: "+spent+".")
	}
	// A lack of memory comes with its own advice, and whoever interrupts needs none.
	if r.Verdict == invariants.Inconclusive && r.Reason == invariants.Why(context.DeadlineExceeded) {
		d.Remarks = append(d.Remarks, "Try "+strings.Join(remedies(r), "; or ")+".")
	} else if r.Verdict == invariants.Inconclusive && r.Reason != invariants.Why(context.Canceled) {
		d.Remarks = append(d.Remarks, "Try "+hunting+".")
	}
}

const hunting = "check hunt, which looks for a counterexample without visiting every state"

// timeSpent lists the few phases that took a share worth naming.
func timeSpent(phases []invariants.Phase) string {
	const mostShown, leastShare, leastSeconds = 4, 0.05, 0.05
	var parts []string
	for _, p := range phases[:min(len(phases), mostShown)] {
		if p.Seconds >= max(leastShare*phases[0].Seconds, leastSeconds) {
			parts = append(parts, fmt.Sprintf("%s, %.1f s", p.Name, p.Seconds))
		}
	}
	return strings.Join(parts, "; ")
}

func remedies(r *invariants.Result) []string {
	remedies := []string{"a longer --timeout, with --state-dir so that no work is lost"}
	if r.Assignments != nil {
		remedies = append(remedies, "one assignment, with --given")
	}
	if r.From == "all" && r.Abstraction == nil {
		remedies = append(remedies, "--from faults:1")
	}
	return append(remedies, "a smaller network", hunting)
}
