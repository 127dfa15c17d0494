package invariants_test

import (
	"maps"
	"math/bits"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/model"
)

// This is the naive checker's part on hunts: the fewest steps of a counterexample to each property.

// deepest is as far as it looks, and tooDeep stands for anything farther.
const (
	deepest = 5
	tooDeep = deepest + 1
)

// distances searches from some vertices, each of which is reached after so many steps.
func distances[V comparable](sources map[V]int, next func(V) []V) map[V]int {
	found := maps.Clone(sources)
	for depth := range deepest {
		for v, d := range maps.Clone(found) {
			if d != depth {
				continue
			}
			for _, to := range next(v) {
				if old, ok := found[to]; !ok || old > depth+1 {
					found[to] = depth + 1
				}
			}
		}
	}
	return found
}

// A chase is the executions from some configurations that have not met a goal.
type chase struct {
	*naive
	begins map[config]int // with the steps from a start
	fails  func(config) bool
	// stays says that the goal is met only where the predicate cannot fail again.
	stays bool
}

// steps lists those that keep a chase going.
func (c chase) steps(from config) []arc[config] {
	if !c.stays && !c.fails(from) {
		return nil
	}
	return c.arcs[from]
}

func (c chase) successors(from config) (all []config) {
	for _, a := range c.steps(from) {
		all = append(all, a.to)
	}
	return all
}

// nearest returns the fewest steps from some configurations to one that fails the predicate, and passes a test.
func (c chase) nearest(sources map[config]int, passes func(config) bool) int {
	least := tooDeep
	for end, depth := range distances(sources, c.successors) {
		if c.fails(end) && passes(end) {
			least = min(least, depth)
		}
	}
	return least
}

func (c chase) deadlock() int {
	return c.nearest(c.begins, func(end config) bool { return c.enabled[end] == 0 })
}

// lasso counts the steps to a failure of the predicate too, if there is none on the loop.
func (c chase) lasso(fairness string) int {
	type turn struct {
		config
		moved, everEnabled, everDisabled int
		hasFailed                        bool
	}
	next := func(t turn) (all []turn) {
		for _, a := range c.steps(t.config) {
			enabled, hasFailed := c.enabled[t.config], t.hasFailed || c.fails(t.config)
			all = append(all, turn{a.to, t.moved | a.movers, t.everEnabled | enabled, t.everDisabled | c.everyone()&^enabled, hasFailed})
		}
		return all
	}
	least := tooDeep
	for entry, stem := range distances(c.begins, c.successors) {
		for t, depth := range distances(map[turn]int{{config: entry}: stem}, next) {
			isUnfair := fairness == "weak" && t.moved|t.everDisabled != c.everyone() || fairness == "strong" && t.everEnabled&^t.moved != 0
			switch {
			case t.config != entry || t.moved == 0 || isUnfair:
			case t.hasFailed:
				least = min(least, depth)
			default:
				least = min(least, c.nearest(map[config]int{entry: depth}, func(config) bool { return true }))
			}
		}
	}
	return least
}

// overrun leaves out the step that passes the bound.
func (c chase) overrun(measure string, bound int) int {
	type progress struct {
		config
		awaited, length int
	}
	next := func(p progress) (all []progress) {
		for _, a := range c.steps(p.config) {
			after := progress{config: a.to, length: p.length + 1}
			switch {
			case measure == "moves":
				after.length = p.length + bits.OnesCount(uint(a.movers))
			case measure == "rounds" && p.awaited == 0:
				after.awaited = c.enabled[p.config] &^ a.movers & c.enabled[a.to]
			case measure == "rounds":
				after.awaited, after.length = p.awaited&^a.movers&c.enabled[a.to], p.length
			}
			all = append(all, after)
		}
		return all
	}
	sources := map[progress]int{}
	for from, depth := range c.begins {
		sources[progress{config: from}] = depth
	}
	least := tooDeep
	for p, depth := range distances(sources, next) {
		if c.fails(p.config) && slices.ContainsFunc(next(p), func(after progress) bool { return after.length > bound }) {
			least = min(least, depth)
		}
	}
	return least
}

func (c chase) neverArrives(fairness string) int { return min(c.deadlock(), c.lasso(fairness)) }

func (c chase) breaks(measure string, bound int) int {
	endless := "none"
	if measure == "rounds" {
		endless = "weak"
	}
	return min(c.neverArrives(endless), c.overrun(measure, bound))
}

// meetsPredicate is legitimacy, before that is narrowed to a closed set.
func (n *naive) meetsPredicate(c config) bool {
	enabled := n.enabled[c]
	if !n.meets {
		enabled = 0
		for node := range n.ports {
			enabled += min(len(n.actions(c, node, false)), 1)
		}
	}
	return n.isLegitimate(func(node int) sight { return n.sight(c, node) }, enabled)
}

// shortest returns the fewest steps of a counterexample to a property, or tooDeep.
func (n *naive) shortest(property, fairness string) int {
	covered := n.reach(n.starts("all"), func(config) bool { return true })
	where := func(passes func(config) bool) map[config]int {
		some := maps.Clone(covered)
		maps.DeleteFunc(some, func(c config, _ int) bool { return !passes(c) })
		return some
	}
	fails := map[config]bool{}
	for c := range covered {
		fails[c] = !n.meetsPredicate(c)
	}
	starts := where(func(c config) bool { return covered[c] == 0 })
	converging := chase{n, starts, func(c config) bool { return fails[c] }, n.forever || n.readWrite}
	if measure, ok := strings.CutSuffix(property, "-bound"); ok {
		return converging.breaks(measure, n.bounds[measure])
	}
	for i, l := range n.lemmas {
		if property == lemmaName(i) {
			given := where(func(c config) bool { return n.satisfies(l.given, c) })
			return chase{n, given, func(c config) bool { return !n.satisfies(l.then, c) }, l.stays}.refutes(l.bounds, fairness)
		}
	}
	least := tooDeep
	switch property {
	case "convergence":
		return converging.neverArrives(fairness)
	case "silence":
		return chase{n, covered, func(c config) bool { return n.enabled[c] != 0 }, false}.lasso(fairness)
	case "recurrence":
		for node := range n.ports {
			least = min(least, chase{n, covered, func(c config) bool { return !n.wanted(n.sight(c, node)) }, false}.neverArrives(fairness))
		}
		return least
	}
	for c, depth := range covered {
		least = min(least, depth+n.stepsToBreak(property, c))
	}
	return least
}

func (c chase) refutes(b model.Bounds, fairness string) int {
	least := c.neverArrives(fairness)
	for measure, bound := range map[string]*int{"steps": b.Steps, "moves": b.Moves, "rounds": b.Rounds} {
		if bound != nil {
			least = min(least, c.breaks(measure, *bound))
		}
	}
	return least
}

// stepsToBreak is 0 if a configuration breaks a safety property, 1 if a step from it does, and else tooDeep.
func (n *naive) stepsToBreak(property string, c config) int {
	for node := range n.ports {
		if property == "invariant" && (n.legitimate[c] || n.seed%2 == 0) && !n.invariant(n.sight(c, node)) {
			return 0
		}
	}
	for _, a := range n.arcs[c] {
		leaves := property == "closure" && n.legitimate[c] && !n.legitimate[a.to]
		disobeys := property == "rule" && (n.legitimate[c] || n.seed%3 > 0) && !n.obeys(n.sights(c), n.sights(a.to))
		if leaves || disobeys {
			return 1
		}
	}
	return tooDeep
}
