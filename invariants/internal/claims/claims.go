// Package claims lists what a protocol claims, under the names that a check decides
// and a replay confirms.
package claims

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// The properties that need no declaring.
const (
	Closure     = "closure"
	Convergence = "convergence"
	Silence     = "silence"
)

// The measures of a bound. The first three are those of package explore.
const (
	Steps         = "steps"
	Moves         = "moves"
	Rounds        = "rounds"
	ExpectedSteps = "expected_steps"
)

// These are relative widths of the bounds on an expectation.
const (
	// Promised is what a result promises, and Usual what a search aims at.
	Promised, Usual = 1e-6, 4e-7
	// A claim that lies within the bounds has them narrowed to Finest. If it still
	// does, and rounding has left them within Tie, it counts as attained.
	Finest, Tie = 1e-12, 1e-9
)

// Names lists a protocol's properties, in the order of a report.
func Names(p *model.Protocol) (names []string) {
	if HasClosure(p) {
		names = append(names, Closure)
	}
	names = append(names, Convergence)
	if p.Silent {
		names = append(names, Silence)
	}
	names = append(names, declared(p)...)
	for _, b := range Bounds(p) {
		names = append(names, b.Property())
	}
	return names
}

// HasClosure reports whether closure can fail. The legitimate set of an Eventually
// protocol is closed by definition.
func HasClosure(p *model.Protocol) bool { return !p.Eventually || len(p.LayerClosures()) > 0 }

func declared(p *model.Protocol) (names []string) {
	for _, claim := range p.Invariants {
		names = append(names, claim.Name)
	}
	for _, claim := range p.StepRules {
		names = append(names, claim.Name)
	}
	for _, claim := range p.Recurrences {
		names = append(names, claim.Name)
	}
	for _, claim := range p.Lemmas {
		names = append(names, claim.Name)
	}
	return names
}

// Refusal says why a protocol's claims make no sense, or is nil. Tosses says that chance has a say.
func Refusal(p *model.Protocol, tosses bool) error {
	const noChance = "bounds the expected steps, and tosses no coin; bound the steps instead, or try --daemon uniform"
	if p.Bounds.ExpectedSteps != nil && !tosses {
		return fmt.Errorf("protocol %s %s", p.Name, noChance)
	}
	for _, l := range p.Lemmas {
		if l.Bounds.ExpectedSteps != nil && !tosses {
			return fmt.Errorf("protocol %s: lemma %s %s", p.Name, l.Name, noChance)
		}
	}
	for _, b := range Bounds(p) {
		if slices.Contains(declared(p), b.Property()) {
			return fmt.Errorf("protocol %s: the property name %q is taken by its bound", p.Name, b.Property())
		}
	}
	return nil
}

// A Bound is broken by an execution that takes longer to its goal, or that stops short
// of it. Fairness plays no part, since any beginning of an execution can be continued fairly.
type Bound struct {
	Measure string
	AtMost  float64
}

// Bounds lists the bounds on a protocol's convergence.
func Bounds(p *model.Protocol) []Bound { return listed(p.Bounds) }

func listed(claimed model.Bounds) (bounds []Bound) {
	add := func(measure string, claim *int) {
		if claim != nil {
			bounds = append(bounds, Bound{measure, float64(*claim)})
		}
	}
	add(Steps, claimed.Steps)
	add(Moves, claimed.Moves)
	add(Rounds, claimed.Rounds)
	if claim := claimed.ExpectedSteps; claim != nil {
		bounds = append(bounds, Bound{ExpectedSteps, *claim})
	}
	return bounds
}

// LemmaBounds lists a lemma's bounds. The steps of one with a probability are none.
func LemmaBounds(l model.Lemma) []Bound {
	if l.Probability != nil {
		return nil
	}
	return listed(l.Bounds)
}

// QuestionOf returns the question that decides a lemma.
func QuestionOf(l model.Lemma) explore.Question {
	q := explore.Question{Name: l.Name, Then: &l.Then, Stays: l.Stays}
	if !l.Given.IsEmpty() {
		q.Given = &l.Given
	}
	return q
}

// AnyBound reports whether the bounds on convergence, or those of some lemma, pass a test.
func AnyBound(p *model.Protocol, test func(model.Bounds) bool) bool {
	return test(p.Bounds) || slices.ContainsFunc(p.Lemmas, func(l model.Lemma) bool { return test(l.Bounds) })
}

// Property returns the name of a bound on convergence.
func (b Bound) Property() string { return b.Measure + "-bound" }

// Endless returns the fairness of the loops that add to the measure for ever. Those
// that complete a round are just the weakly fair ones.
func (b Bound) Endless() model.Fairness {
	if b.Measure == Rounds {
		return model.Weak
	}
	return model.Unfair
}

// Broken returns the summary of a counterexample.
func (b Bound) Broken(why string) string {
	unit := strings.ReplaceAll(b.Measure, "_", " ")
	if b.AtMost == 1 {
		unit = strings.TrimSuffix(unit, "s")
	}
	return fmt.Sprintf("The bound of %s %s is broken. %s", words.Real(b.AtMost), unit, why)
}

// A Goal is one thing that a recurrence wants infinitely often.
type Goal struct {
	model.Predicate
	// Missed says in words that it does not come again.
	Missed string
}

// Goals lists those of a recurrence.
func Goals(sys *model.System, claim model.Recurrence) []Goal {
	if claim.EachNode == nil {
		return []Goal{{claim.Holds, claim.Name + " never holds again"}}
	}
	goals := make([]Goal, sys.Network().Nodes())
	for node := range goals {
		goals[node].Whole = func(c *model.Config) bool { return claim.EachNode(c.View(node)) }
		goals[node].Missed = fmt.Sprintf("%s never again holds at node %s", claim.Name, sys.Network().Name(node))
	}
	return goals
}

// Between returns the shortest decimal within some bounds.
func Between(lower, upper float64) float64 {
	middle := lower + (upper-lower)/2
	for digits := 1; ; digits++ {
		value, _ := strconv.ParseFloat(strconv.FormatFloat(middle, 'g', digits, 64), 64)
		if lower <= value && value <= upper {
			return value
		}
	}
}
