package invariants_test

import (
	"math/bits"
	"slices"
)

// This is what the naive checker makes of its graph.

// An answer is what the engine and the naive checker must agree on.
type answer struct {
	States, Transitions, Legitimate int
	Holds                           map[string]bool
	// Nearest is the length of the shortest counterexample that is no lasso.
	Nearest map[string]int
	// The worst cases are -1 if they are unbounded, or convergence fails.
	Steps, Moves, Rounds int
	Fired                map[string]int
	// Bounds has the worst case for each bound that is attained, or broken by a finite one.
	Bounds map[string]int
}

// reach returns the distance of what the starts lead to, going on only from
// the configurations that pass.
func (n *naive) reach(starts []config, passes func(config) bool) map[config]int {
	depth := map[config]int{}
	for d := 0; len(starts) > 0; d++ {
		var next []config
		for _, c := range starts {
			if _, seen := depth[c]; !seen {
				depth[c] = d
				for _, a := range n.arcs[c] {
					if passes(c) {
						next = append(next, a.to)
					}
				}
			}
		}
		starts = next
	}
	return depth
}

// components maps each vertex to one that stands for its strongly connected component.
func components[V comparable](g graph[V]) map[V]V {
	back, seen, leader := map[V][]V{}, map[V]bool{}, map[V]V{}
	var order []V
	var forward func(V)
	forward = func(v V) {
		if !seen[v] {
			seen[v] = true
			for _, a := range g[v] {
				back[a.to] = append(back[a.to], v)
				forward(a.to)
			}
			order = append(order, v)
		}
	}
	var backward func(v, first V)
	backward = func(v, first V) {
		if _, done := leader[v]; !done {
			leader[v] = first
			for _, u := range back[v] {
				backward(u, first)
			}
		}
	}
	for v := range g {
		forward(v)
	}
	for _, v := range slices.Backward(order) {
		backward(v, v)
	}
	return leader
}

// hasFairCycle looks within a region. For strong fairness it tries every set of
// processes as the ones that are enabled infinitely often.
func (n *naive) hasFairCycle(reached map[config]int, inside func(config) bool) bool {
	if n.fairness == "global" {
		return len(n.closedSets(reached, inside)) > 0
	}
	everyone := n.everyone()
	for allowed := everyone; allowed == everyone || allowed > 0 && n.fairness == "strong"; allowed-- {
		g := graph[config]{}
		for c := range reached {
			if inside(c) && n.enabled[c]&^allowed == 0 {
				g[c] = n.arcs[c]
			}
		}
		leader, moved, rested := components(g), map[config]int{}, map[config]int{}
		for c, out := range g {
			rested[leader[c]] |= everyone &^ n.enabled[c]
			for _, a := range out {
				if leader[a.to] == leader[c] {
					moved[leader[c]] |= a.movers
				}
			}
		}
		for first, movers := range moved {
			if n.fairness == "none" || n.fairness == "weak" && movers|rested[first] == everyone || n.fairness == "strong" && movers == allowed {
				return true
			}
		}
	}
	return false
}

// closedSets returns the size of the set around each configuration of a region that occurs infinitely often in
// some globally fair execution within it. Such a set has all that can follow its members, and they all lead to each other.
func (n *naive) closedSets(reached map[config]int, inside func(config) bool) map[config]int {
	leader, size, isOpen := components(n.arcs), map[config]int{}, map[config]bool{}
	for c, out := range n.arcs {
		_, isReached := reached[c]
		leaves := slices.ContainsFunc(out, func(a arc[config]) bool { return leader[a.to] != leader[c] })
		isOpen[leader[c]] = isOpen[leader[c]] || leaves || len(out) == 0 || !isReached || !inside(c)
		size[leader[c]]++
	}
	sizes := map[config]int{}
	for c := range n.arcs {
		if !isOpen[leader[c]] {
			sizes[c] = size[leader[c]]
		}
	}
	return sizes
}

// worst measures the executions up to their first legitimate configuration.
func (n *naive) worst(starts []config, measure string) int {
	return n.worstTo(n.legitimate, starts, measure)
}

func (n *naive) worstTo(goal map[config]bool, starts []config, measure string) int {
	type vertex struct {
		config
		awaited int
	}
	g := graph[vertex]{}
	var build func(vertex)
	build = func(v vertex) {
		if _, seen := g[v]; seen || goal[v.config] {
			return
		}
		g[v] = nil
		for _, a := range n.arcs[v.config] {
			next := arc[vertex]{to: vertex{config: a.to}, weight: 1}
			switch {
			case measure == "moves":
				next.weight = bits.OnesCount(uint(a.movers))
			case measure == "rounds" && v.awaited == 0:
				next.to.awaited = n.enabled[v.config] &^ a.movers & n.enabled[a.to]
			case measure == "rounds":
				next.to.awaited, next.weight = v.awaited&^a.movers&n.enabled[a.to], 0
			}
			g[v] = append(g[v], next)
			build(next.to)
		}
	}
	for _, c := range starts {
		build(vertex{config: c})
	}
	leader, length := components(g), map[vertex]int{}
	for changed := true; changed; {
		changed = false
		for v, out := range g {
			for _, a := range out {
				if a.weight > 0 && leader[v] == leader[a.to] {
					return -1
				}
				if length[v] < a.weight+length[a.to] {
					length[v], changed = a.weight+length[a.to], true
				}
			}
		}
	}
	most := 0
	for _, c := range starts {
		most = max(most, length[vertex{config: c}])
	}
	return most
}

func (n *naive) check(from, fairness string, rounds bool) answer {
	n.fairness = fairness
	always := func(config) bool { return true }
	outside := func(c config) bool { return !n.legitimate[c] }
	starts := n.starts(from)
	reached, before := n.reach(starts, always), n.reach(starts, outside)
	a := answer{States: len(reached), Holds: map[string]bool{}, Nearest: map[string]int{}, Steps: -1, Moves: -1, Rounds: -1, Fired: map[string]int{}, Bounds: map[string]int{}}
	stuck := n.isUnstruck(from)
	a.Holds["convergence"] = !stuck && !n.hasFairCycle(before, outside)
	if !n.forever && !n.readWrite {
		a.Holds["closure"] = true
	}
	if n.silent {
		a.Holds["silence"] = !n.hasFairCycle(reached, always)
	}
	if n.claims {
		a.Holds["invariant"], a.Holds["rule"], a.Holds["recurrence"] = true, true, n.recurs(reached)
	}
	fail := func(name string, length int) {
		if old, ok := a.Nearest[name]; !ok || length < old {
			a.Holds[name], a.Nearest[name] = false, length
		}
	}
	for c, depth := range before {
		if outside(c) && n.enabled[c] == 0 {
			fail("convergence", depth)
			stuck = true
		}
	}
	for c, depth := range reached {
		if n.legitimate[c] {
			a.Legitimate++
		}
		for _, action := range n.fired[c] {
			a.Fired[action]++
		}
		for node := range n.ports {
			if n.claims && (n.legitimate[c] || n.seed%2 == 0) && c[node][faulty] == 0 && !n.invariant(n.sight(c, node)) {
				fail("invariant", depth)
			}
		}
		for _, step := range n.arcs[c] {
			if !step.further {
				a.Transitions++
			}
			if n.legitimate[c] && outside(step.to) {
				fail("closure", depth+1)
			}
			if n.claims && (n.legitimate[c] || n.seed%3 > 0) && !n.obeys(n.sights(c), n.sights(step.to)) {
				fail("rule", depth+1)
			}
		}
	}
	for measure, into := range map[string]*int{"steps": &a.Steps, "moves": &a.Moves, "rounds": &a.Rounds} {
		most, bounded := n.bounds[measure]
		worst := -1
		if !stuck && (bounded || a.Holds["convergence"] && (rounds || measure == "steps")) {
			worst = n.worst(starts, measure)
		}
		if a.Holds["convergence"] {
			*into = worst
		}
		if bounded {
			a.Holds[measure+"-bound"] = 0 <= worst && worst <= most
			if worst >= most {
				a.Bounds[measure+"-bound"] = worst
			}
		}
	}
	return a
}

// misses is the test for where the recurrence does not hold at a node or, in a blind spec, at all of them together.
func (n *naive) misses(node int) func(config) bool {
	if n.blind {
		return func(c config) bool { return !n.satisfies(&condition{allAtMost, 0}, c) }
	}
	return func(c config) bool { return !n.wanted(n.sight(c, node)) }
}

func (n *naive) recurs(reached map[config]int) bool {
	for node := range n.ports {
		misses := n.misses(node)
		for c := range reached {
			if misses(c) && n.enabled[c] == 0 {
				return false
			}
		}
		if n.hasFairCycle(reached, misses) {
			return false
		}
	}
	return true
}
