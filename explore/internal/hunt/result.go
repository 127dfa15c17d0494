package hunt

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/execution"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// Result is the twin of explore.Hunted, which says what the fields mean.
type Result struct {
	Catch      *Catch
	Cleared    []Cleared
	Longest    []Longest
	Slowest    *engine.Path
	Runs       int
	Limits     []string
	IsFinished bool
	LacksStart bool
}

// Cleared is the twin of explore.Cleared.
type Cleared struct {
	Property string `json:"property"`
	RuledOut string `json:"ruled_out,omitempty"`
	Depth    *int   `json:"depth"`
	AnyDepth bool   `json:"any_depth"`
}

// Longest is the twin of explore.Longest.
type Longest struct {
	Property string `json:"property"`
	Measure  string `json:"measure"`
	Length   int    `json:"length"`
	Bound    *int   `json:"bound"`
	IsWorst  bool   `json:"is_worst"`
}

func (h *hunter) conclude(ctx context.Context) (*Result, error) {
	h.infer()
	var properties []string
	for _, q := range h.questions {
		if q.shape != failure && !slices.Contains(properties, q.property) {
			properties = append(properties, q.property)
		}
	}
	for _, property := range properties {
		h.Cleared = append(h.Cleared, h.clearedOf(property))
	}
	h.noteLongest()
	h.noteLimits()
	if e := h.converging.slowest; e != nil && h.Catch == nil {
		brief, cancel := context.WithTimeout(context.WithoutCancel(ctx), forMarking)
		defer cancel()
		path, err := h.pathOf(brief, e)
		if err != nil {
			return nil, err
		}
		h.Slowest = path
	}
	return &h.Result, nil
}

// anyDepth is greater than all others.
const anyDepth = 1 << 30

func (q *question) depthCleared() int {
	if q.isSettled {
		return anyDepth
	}
	return q.cleared
}

func (h *hunter) clearedOf(property string) Cleared {
	var nouns []string
	least := map[string]*question{} // by noun, the one of which least is known
	depth := anyDepth
	for _, q := range h.questions {
		if q.property != property || q.shape == longer {
			continue
		}
		depth = min(depth, q.depthCleared())
		other := least[q.noun()]
		if other == nil {
			nouns = append(nouns, q.noun())
		}
		if other == nil || q.depthCleared() < other.depthCleared() {
			least[q.noun()] = q
		}
	}
	var phrases []string
	for _, noun := range nouns {
		phrases = append(phrases, least[noun].ruledOut(h.nodes)...)
	}
	c := Cleared{Property: property, RuledOut: listed(phrases), AnyDepth: depth == anyDepth}
	if depth != unknown && depth != anyDepth {
		c.Depth = &depth
	}
	return c
}

func listed(phrases []string) string {
	if last := len(phrases) - 1; last > 0 {
		return strings.Join(phrases[:last], ", ") + ", and " + phrases[last]
	}
	return strings.Join(phrases, "")
}

// noun says what the question asks for.
func (q *question) noun() string {
	switch q.shape {
	case failure:
		return "error"
	case deadlock:
		return "deadlock"
	case badState:
		return "configuration that breaks it"
	case badStep:
		return "step that breaks it"
	case overrun:
		return "execution past " + q.amount(q.bound)
	}
	noun := "lasso"
	if !q.isUnfair() {
		noun = fmt.Sprint(q.fairness, "ly fair lasso")
	}
	if q.lacksToss {
		noun += " without a toss"
	}
	return noun
}

// subject names the question in a line of progress.
func (q *question) subject() string { return cmp.Or(q.property, "errors") }

// ruledOut puts what is known into words, unless that goes without saying.
func (q *question) ruledOut(nodes int) []string {
	switch steps := words.Plural(q.cleared, "step"); {
	case q.isSettled:
		return []string{"no " + q.noun()}
	case q.cleared == q.clearedAtFirst(nodes):
		return nil
	case q.shape == lasso:
		return []string{"no " + q.noun() + " of up to " + steps}
	case q.cleared == 0:
		return []string{"no " + q.noun() + " at a start"}
	default:
		return []string{"no " + q.noun() + " within " + steps + " of a start"}
	}
}

func (h *hunter) noteLongest() {
	note := func(property string, p *pursuit, measure execution.Measure, bound *int) {
		isWorst := measure == execution.Steps && p.horizon == p.longest[measure] && h.endsWell(p)
		h.Longest = append(h.Longest, Longest{property, string(measure), p.longest[measure], bound, isWorst})
	}
	if h.isWanted(convergence) && (h.protocol.Bounds.Steps == nil || !h.isWanted("steps-bound")) {
		note(convergence, h.converging, execution.Steps, nil)
	}
	for _, q := range h.questions {
		if q.shape == overrun {
			note(q.property, q.pursuit, q.measure, &q.bound)
		}
	}
}

// endsWell reports whether a pursuit is known to have no deadlock.
func (h *hunter) endsWell(p *pursuit) bool {
	return slices.ContainsFunc(h.questions, func(q *question) bool { return q.pursuit == p && q.shape == deadlock && q.isSettled })
}

func (h *hunter) noteLimits() {
	if h.Catch != nil {
		h.Limits = nil
		return
	}
	switch {
	case h.wasAsked && !h.wasProbed:
		h.Limits = append(h.Limits, fmt.Sprintf("the SAT solver %s had not answered even a trivial question, so it may hang", h.solver))
	case h.wasProbed && h.solver != nil && !h.isCompiled:
		h.Limits = append(h.Limits, "the rules were not compiled for the solver in time; a function that reads many values is slow to compile")
	}
	if h.Runs == 0 && !h.startsAnywhere && !h.SolverOnly {
		h.Limits = append(h.Limits, "no start was found by chance, so no run was made; --start gives one")
	}
	for _, q := range h.questions {
		limit := fmt.Sprintf("%s: the search for any %s was given up: %s", q.subject(), q.noun(), q.givenUp)
		if q.givenUp != "" && !q.isSettled && q.shape != longer && q.shape != failure && !slices.Contains(h.Limits, limit) {
			h.Limits = append(h.Limits, limit)
		}
	}
	if h.protocol.Randomized {
		h.Limits = append(h.Limits, "with coins, a hunt takes every outcome as possible, and shows a loop only if no coin falls on it; "+
			"it does not look for other traps, nor judge an expectation or a probability, as check run does")
	}
}

// clearedAtFirst is the depth up to which the question can have no answer in any protocol.
func (q *question) clearedAtFirst(nodes int) int {
	switch {
	case q.shape == badStep || q.shape == lasso:
		return 0
	case q.shape == overrun && q.measure == execution.Moves:
		return q.bound/nodes - 1
	case q.shape == overrun:
		return q.bound - 1
	}
	return unknown
}

// isUnfair reports whether every loop counts.
func (q *question) isUnfair() bool { return q.fairness == model.Unfair }
