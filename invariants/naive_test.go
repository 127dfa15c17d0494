package invariants_test

import (
	"math/bits"
	"slices"
)

// naive is the definitions, written out with maps and recursion. It shares no
// code with the product, not even the semantics of a step.
type naive struct {
	*spec
	daemon, fairness string
	arcs             graph[config]
	enabled          map[config]int // a set of nodes
	legitimate       map[config]bool
}

type arc[V comparable] struct {
	to             V
	movers, weight int
}

type graph[V comparable] map[V][]arc[V]

// An answer is what the engine and the naive checker must agree on.
type answer struct {
	States, Transitions, Legitimate int
	Holds                           map[string]bool
	// Nearest is the length of the shortest counterexample that is no lasso.
	Nearest map[string]int
	// The worst cases are -1 if they are unbounded, or convergence fails.
	Steps, Moves, Rounds int
}

func (n *naive) sight(c config, node int) sight {
	return sight{len(n.ports[node]), node == 0, func(port, x int) int {
		if port < 0 {
			return c[node][x]
		}
		return c[n.ports[node][port]][x]
	}}
}

// moves returns the values that a node can take.
func (n *naive) moves(c config, node int) (results [][2]int) {
	top := 0
	for i, r := range n.rules {
		if !n.guard(i, n.sight(c, node)) || r.priority < top {
			continue
		}
		if r.priority > top {
			top, results = r.priority, nil
		}
		values := c[node]
		n.effect(i, n.sight(c, node), func(x, value int) { values[x] = value })
		results = append(results, values)
	}
	return results
}

func (n *naive) visit(c config) {
	if _, seen := n.enabled[c]; seen {
		return
	}
	n.enabled[c], n.arcs[c] = 0, nil
	steps := []arc[config]{{to: c}}
	for node := range n.ports {
		before := steps
		for _, values := range n.moves(c, node) {
			n.enabled[c] |= 1 << node
			for _, step := range before {
				step.to[node], step.movers = values, step.movers|1<<node
				steps = append(steps, step)
			}
		}
	}
	for _, step := range steps[1:] {
		if n.daemon == "distributed" || n.daemon == "central" && bits.OnesCount(uint(step.movers)) == 1 || n.daemon == "synchronous" && step.movers == n.enabled[c] {
			n.arcs[c] = append(n.arcs[c], step)
			n.visit(step.to)
		}
	}
	n.legitimate[c] = n.isLegitimate(func(node int) sight { return n.sight(c, node) }, bits.OnesCount(uint(n.enabled[c])))
}

func (n *naive) all(c config, node int) (configs []config) {
	if node == len(n.ports) {
		return []config{c}
	}
	for c[node][level] = range n.sizes[level] {
		for c[node][spin] = range n.sizes[spin] {
			configs = append(configs, n.all(c, node+1)...)
		}
	}
	return configs
}

// newNaive builds the graph of all configurations.
func newNaive(s *spec, daemon string) *naive {
	n := &naive{spec: s, daemon: daemon, arcs: graph[config]{}, enabled: map[config]int{}, legitimate: map[config]bool{}}
	for _, c := range n.all(config{}, 0) {
		n.visit(c)
	}
	for changed := s.forever; changed; {
		changed = false
		for c, out := range n.arcs {
			if n.legitimate[c] && slices.ContainsFunc(out, func(a arc[config]) bool { return !n.legitimate[a.to] }) {
				n.legitimate[c], changed = false, true
			}
		}
	}
	return n
}

func (n *naive) starts(from string) (starts []config) {
	if from == "initial" {
		return []config{n.start}
	}
	for c := range n.arcs {
		if from == "all" {
			starts = append(starts, c)
		} else if n.legitimate[c] {
			for node := range n.ports {
				struck := c
				for struck[node][level] = range n.sizes[level] {
					for struck[node][spin] = range n.sizes[spin] {
						starts = append(starts, struck)
					}
				}
			}
		}
	}
	return starts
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
// nodes as the ones that are enabled infinitely often.
func (n *naive) hasFairCycle(reached map[config]int, inside func(config) bool) bool {
	everyone := 1<<len(n.ports) - 1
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

// worst measures the executions up to their first legitimate configuration.
func (n *naive) worst(starts []config, measure string) int {
	type vertex struct {
		config
		awaited int
	}
	g := graph[vertex]{}
	var build func(vertex)
	build = func(v vertex) {
		if _, seen := g[v]; seen || n.legitimate[v.config] {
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
	a := answer{States: len(reached), Holds: map[string]bool{}, Nearest: map[string]int{}, Steps: -1, Moves: -1, Rounds: -1}
	a.Holds["convergence"] = len(starts) > 0 && !n.hasFairCycle(before, outside)
	if !n.forever {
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
		}
	}
	for c, depth := range reached {
		if a.Transitions += len(n.arcs[c]); n.legitimate[c] {
			a.Legitimate++
		}
		for node := range n.ports {
			if n.claims && (n.legitimate[c] || n.seed%2 == 0) && !n.invariant(n.sight(c, node)) {
				fail("invariant", depth)
			}
		}
		for _, step := range n.arcs[c] {
			if n.legitimate[c] && outside(step.to) {
				fail("closure", depth+1)
			}
			if n.claims && (n.legitimate[c] || n.seed%3 > 0) && !n.obeys(n.sight(c, 0), n.sight(step.to, 0)) {
				fail("rule", depth+1)
			}
		}
	}
	if a.Holds["convergence"] {
		if a.Steps = n.worst(starts, "steps"); rounds {
			a.Moves, a.Rounds = n.worst(starts, "moves"), n.worst(starts, "rounds")
		}
	}
	return a
}

func (n *naive) recurs(reached map[config]int) bool {
	for node := range n.ports {
		misses := func(c config) bool { return !n.wanted(n.sight(c, node)) }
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
