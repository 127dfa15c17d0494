package hunt

import (
	"fmt"
	"slices"
	"time"

	"github.com/stabcheck/stabcheck/explore/internal/hunt/execution"
	"github.com/stabcheck/stabcheck/model"
)

// A shape is a way in which an execution can break a claim.
type shape int

// The shapes, from the cheapest to ask about.
const (
	// failure ends where the rules, or legitimacy, end in an error. It belongs to no property.
	failure shape = iota
	deadlock
	badState
	badStep
	// overrun is still short of its goal when a bound has run out.
	overrun
	lasso
	// longer is an overrun of the longest execution so far, and so breaks nothing.
	longer
)

// A question asks for an execution of one shape. Its depth is the number of steps, without
// the one by which an overrun passes its bound.
type question struct {
	property string
	shape    shape

	*pursuit                  // of a deadlock, an overrun, a lasso or a longer execution
	fairness   model.Fairness // of a lasso
	lacksToss  bool           // a lasso counts only if no coin falls on its loop
	measure    execution.Measure
	bound      int
	hasBound   bool             // it is about a bound, whatever its shape
	where      *model.Predicate // a bad state is in this, or a bad step begins there
	settledIn  *closedSet       // and in this, unless it is nil
	holds      *model.Predicate // fails in a bad state, or after a bad step
	rule       *model.StepRule  // takes the place of holds
	cleared    int              // there is no such execution of this depth or less
	isSettled  bool             // nor of any depth
	wasRelaxed bool             // it has been asked without regard to the starts
	stride     int              // how far past cleared to ask next
	patience   time.Duration    // for the next attempt
	givenUp    string           // why it is no longer asked
}

func (q *question) isOpen() bool { return !q.isSettled && q.givenUp == "" }

// A pursuit is the executions from some configurations, for as long as they are short of a goal.
type pursuit struct {
	name string
	// isFromStart says that they begin at the starts, and not in each covered configuration.
	isFromStart bool
	given       *model.Predicate
	// An execution must reach each of the goals.
	goals []goal
	// stays, if set, takes the place of the one goal.
	stays *closedSet

	// horizon is a number of steps after which none is still short, or unknown.
	horizon int
	// longest has the greatest lengths that were seen, and slowest the execution of most steps.
	longest map[execution.Measure]int
	slowest execution.Execution
	// hasLoop says that one was seen to go round in a circle.
	hasLoop bool
}

// unknown stands for a depth that has not been found.
const unknown = -1

type goal struct {
	*model.Predicate
	node int // whose goal it is, or everyNode
}

const everyNode = -1

// A closedSet is the largest closed set within a predicate.
type closedSet struct {
	name   string
	within *model.Predicate
	// isAll says that no step leaves the predicate, so that the two are one.
	isAll, wasAsked bool
	// outside has some configurations that satisfy the predicate, and can leave it.
	outside []*model.Config
}

// The properties that need no declaring.
const (
	closure     = "closure"
	convergence = "convergence"
	silence     = "silence"
)

// A plan is the questions that some of a protocol's claims come to.
type plan struct {
	protocol   *model.Protocol
	nodes      int
	isWanted   func(property string) bool
	fairness   model.Fairness
	everything *model.Predicate
	legitimate *closedSet // nil unless the protocol is Eventually
	converging *pursuit
	questions  []*question
}

func newPlan(sys *model.System, fairness model.Fairness, only []string) *plan {
	p := sys.Protocol()
	pl := &plan{protocol: p, nodes: sys.Network().Nodes(), fairness: fairness, everything: &model.Predicate{}}
	pl.isWanted = func(property string) bool { return len(only) == 0 || slices.Contains(only, property) }
	if p.Eventually {
		pl.legitimate = &closedSet{name: "legitimacy", within: &p.Legitimate}
	}
	pl.add(question{shape: failure})
	pl.addConvergence()
	pl.addSafety()
	pl.addLiveness()
	for i := range p.Lemmas {
		pl.addLemma(&p.Lemmas[i])
	}
	slices.SortStableFunc(pl.questions, func(a, b *question) int { return int(a.shape - b.shape) })
	return pl
}

func (pl *plan) add(q question) {
	if q.shape != failure && !pl.isWanted(q.property) {
		return
	}
	q.cleared, q.stride, q.patience = q.clearedAtFirst(pl.nodes), 1, firstPatience
	isAsked := func(other *question) bool { return other.shape == longer && other.pursuit == q.pursuit }
	if q.shape != longer || !slices.ContainsFunc(pl.questions, isAsked) {
		pl.questions = append(pl.questions, &q)
	}
}

func (pl *plan) pursue(name string, given *model.Predicate, goals ...goal) *pursuit {
	return &pursuit{name: name, given: given, goals: goals, horizon: unknown, longest: map[execution.Measure]int{}}
}

// addReaching adds the claim that every fair execution reaches a goal.
func (pl *plan) addReaching(property string, p *pursuit) {
	pl.add(question{property: property, shape: deadlock, pursuit: p})
	pl.add(question{property: property, shape: lasso, pursuit: p, fairness: pl.fairness, lacksToss: pl.protocol.Randomized})
	pl.add(question{property: property, shape: longer, pursuit: p, measure: execution.Steps})
}

// addBounds adds the claims of some bounds. They are about every execution, however
// unfair or unlucky, but only a loop that is weakly fair completes rounds.
func (pl *plan) addBounds(bounds model.Bounds, p *pursuit, propertyOf func(execution.Measure) string) {
	add := func(measure execution.Measure, bound *int, endless model.Fairness) {
		if bound == nil {
			return
		}
		q := question{property: propertyOf(measure), pursuit: p, measure: measure, bound: *bound, hasBound: true, fairness: endless}
		for _, q.shape = range []shape{deadlock, overrun, lasso} {
			pl.add(q)
		}
		pl.add(question{property: q.property, shape: longer, pursuit: p, measure: execution.Steps})
	}
	add(execution.Steps, bounds.Steps, model.Unfair)
	add(execution.Moves, bounds.Moves, model.Unfair)
	add(execution.Rounds, bounds.Rounds, model.Weak)
}

func (pl *plan) addConvergence() {
	pl.converging = pl.pursue("legitimacy", pl.everything, goal{&pl.protocol.Legitimate, everyNode})
	pl.converging.isFromStart, pl.converging.stays = true, pl.legitimate
	pl.addReaching(convergence, pl.converging)
	pl.addBounds(pl.protocol.Bounds, pl.converging, func(m execution.Measure) string { return fmt.Sprint(m, "-bound") })
}

func (pl *plan) addSafety() {
	p := pl.protocol
	if !p.Eventually {
		pl.add(question{property: closure, shape: badStep, where: &p.Legitimate, holds: &p.Legitimate})
	}
	for _, layer := range p.LayerClosures() {
		q := question{property: closure, shape: badStep, where: &layer.Holds, holds: &layer.Holds}
		if layer.Below != nil {
			q.settledIn = &closedSet{name: "legitimacy", within: layer.Below}
		}
		pl.add(q)
	}
	addClaim := func(q question, isFromStart bool) {
		q.where = pl.everything
		if !isFromStart {
			q.where, q.settledIn = &p.Legitimate, pl.legitimate
		}
		pl.add(q)
	}
	for i, claim := range p.Invariants {
		addClaim(question{property: claim.Name, shape: badState, holds: &p.Invariants[i].Holds}, claim.FromStart)
	}
	for i, claim := range p.StepRules {
		addClaim(question{property: claim.Name, shape: badStep, rule: &p.StepRules[i]}, claim.FromStart)
	}
}

func (pl *plan) addLiveness() {
	if pl.protocol.Silent {
		ending := pl.pursue(silence, pl.everything, goal{new(model.Enabled(0)), everyNode})
		pl.add(question{property: silence, shape: lasso, pursuit: ending, fairness: pl.fairness, lacksToss: pl.protocol.Randomized})
		pl.add(question{property: silence, shape: longer, pursuit: ending, measure: execution.Steps})
	}
	for _, claim := range pl.protocol.Recurrences {
		goals := []goal{{&claim.Holds, everyNode}}
		if claim.EachNode != nil {
			goals = make([]goal, pl.nodes)
			for node := range goals {
				goals[node] = goal{&model.Predicate{Whole: func(c *model.Config) bool { return claim.EachNode(c.View(node)) }}, node}
			}
		}
		pl.addReaching(claim.Name, pl.pursue(claim.Name, pl.everything, goals...))
	}
}

// addLemma leaves out one that claims a probability, which no single execution refutes.
func (pl *plan) addLemma(l *model.Lemma) {
	if l.Probability != nil {
		return
	}
	p := pl.pursue(l.Name, &l.Given, goal{&l.Then, everyNode})
	if l.Stays {
		p.stays = &closedSet{name: l.Name, within: &l.Then}
	}
	pl.addReaching(l.Name, p)
	pl.addBounds(l.Bounds, p, func(execution.Measure) string { return l.Name })
}
