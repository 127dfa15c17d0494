package viewer

import (
	"fmt"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
)

// marksOf words what a trace shows at each of its states, for every format to use.
func marksOf(t *invariants.Trace, roundEnds []int) [][]string {
	marks := make([][]string, len(t.States))
	add := func(step int, format string, args ...any) {
		if 0 <= step && step < len(marks) {
			marks[step] = append(marks[step], fmt.Sprintf(format, args...))
		}
	}
	last := len(t.States) - 1
	if t.GivenAt > 0 {
		add(t.GivenAt, "the lemma's given holds here, and the count begins")
	}
	for i, step := range roundEnds {
		if i < len(roundEnds)-1 {
			add(step, "round %d ends", i+1)
		} else {
			add(step, "round %d ends, still short of the goal", i+1)
		}
	}
	if r := t.Repeats; r != nil {
		add(r[0], "a loop starts here")
		add(r[1], "the same configuration as at step %d, so the loop can be made any number of times", r[0])
	}
	if t.Kind == invariants.Relapse && (t.Property == "convergence" || strings.HasSuffix(t.Property, "-bound")) {
		add(last, "the predicate of legitimacy fails here")
	} else if t.Kind == invariants.Relapse {
		add(last, "the lemma's goal fails here")
	}
	if p := t.Probability; p != nil {
		add(last, "from here the least probability is about %s", words.Real(p[0]+(p[1]-p[0])/2))
	}
	return marks
}
