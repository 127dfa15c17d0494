package invariants_test

import (
	"math/bits"
	"slices"
	"strconv"
)

// naive is the definitions, written out with maps and recursion. It shares no
// code with the product, not even the semantics of a step.
type naive struct {
	*spec
	daemon, fairness string
	arcs             graph[config]
	enabled          map[config]int      // a set of processes, which are surely enabled
	mayMove          map[config]int      // how many nodes or pairs have a move
	fired            map[config][]string // for each node, the actions that it could fire
	assignments      []config            // of the constants, with all else zero
	legitimate       map[config]bool
}

type arc[V comparable] struct {
	to             V
	movers, weight int
	// further marks all but the first outcome of a choice of the daemon.
	further bool
}

type graph[V comparable] map[V][]arc[V]

// sight has the true values. With copied, look has those that a node has read.
func (n *naive) sight(c config, node int) sight { return n.look(c, node, false) }

func (n *naive) sights(c config) func(node int) sight {
	return func(node int) sight { return n.sight(c, node) }
}

func (n *naive) look(c config, node int, copied bool) sight {
	return sight{degree: len(n.ports[node]), root: node == 0, isFaulty: c[node][faulty] == 1, read: func(port, x int) int {
		if port < 0 {
			return int(c[node][x])
		}
		u := n.ports[node][port]
		value := c[u][x]
		if copied && x < id {
			value = c[node][copies+port*id+x]
		}
		if x == marks || x == weights {
			value = value >> slices.Index(n.ports[u], node) & 1
		}
		return int(value)
	}}
}

// process numbers the nodes, and after them the reads; or else the ordered pairs.
func (n *naive) process(node, port int) int {
	number := port
	if !n.meets {
		number += len(n.ports)
	}
	for _, row := range n.ports[:node] {
		number += len(row)
	}
	return number
}

func (n *naive) everyone() int {
	if n.readWrite || n.meets {
		return 1<<n.process(len(n.ports), 0) - 1
	}
	return 1<<len(n.ports) - 1
}

func (n *naive) afterRead(c config, node, port int) local {
	copy(c[node][copies+port*id:], c[n.ports[node][port]][:id])
	return c[node]
}

type option struct {
	values  local
	action  string
	process int
	further bool
}

// actions returns what a node's actions can make of it.
func (n *naive) actions(c config, node int, copied bool) (results []option) {
	top, v := 0, n.look(c, node, copied)
	for i, r := range n.rules {
		if !n.guard(i, v) || r.priority < top {
			continue
		}
		if r.priority > top {
			top, results = r.priority, nil
		}
		for choice := range n.offers(i, v) {
			for side := range n.sides(i, choice) {
				values := c[node]
				n.outcome(i, choice, side, v, func(x, value int) { values[x] = int8(value) })
				results = append(results, option{values, "a" + strconv.Itoa(i), node, side > 0})
			}
		}
	}
	return results
}

func (n *naive) moves(c config, node int) []option {
	if n.byzantine != nil {
		results, _ := n.amongLiars(c, node)
		return results
	}
	results := n.actions(c, node, n.readWrite)
	for port := 0; n.readWrite && port < len(n.ports[node]); port++ {
		if values := n.afterRead(c, node, port); values != c[node] {
			results = append(results, option{values, "read", n.process(node, port), false})
		}
	}
	return results
}

// allows is given the nodes that move, and those that are surely enabled.
func (n *naive) allows(moving, enabled int) bool {
	switch n.daemon {
	case "distributed":
		return true
	case "central", "uniform":
		return bits.OnesCount(uint(moving)) == 1
	case "synchronous":
		return enabled&^moving == 0
	case "locally-central":
		for node, row := range n.ports {
			if moving>>node&1 == 1 && slices.ContainsFunc(row, func(u int) bool { return moving>>u&1 == 1 }) {
				return false
			}
		}
		return true
	}
	panic("the naive checker does not know the daemon " + n.daemon)
}

func (n *naive) visit(c config) {
	if _, seen := n.enabled[c]; seen {
		return
	}
	if n.meets {
		n.visitMeetings(c)
		return
	}
	type step struct {
		arc[config]
		nodes int
	}
	steps, processes, nodes, truly := []step{{arc: arc[config]{to: c}}}, 0, 0, 0
	var fired []string
	for node := range n.ports {
		before, first, isSure := steps, len(fired), n.isSure(c, node)
		for _, m := range n.moves(c, node) {
			if isSure {
				processes, nodes = processes|1<<m.process, nodes|1<<node
			}
			if !slices.Contains(fired[first:], m.action) {
				fired = append(fired, m.action)
			}
			for _, s := range before {
				s.to[node], s.movers, s.nodes, s.further = m.values, s.movers|1<<m.process, s.nodes|1<<node, s.further || m.further
				steps = append(steps, s)
			}
		}
		if n.readWrite {
			truly += min(len(n.actions(c, node, false)), 1)
		} else {
			truly += min(len(fired)-first, 1)
		}
	}
	n.enabled[c], n.mayMove[c], n.fired[c], n.arcs[c] = processes, truly, fired, nil
	for _, s := range steps[1:] {
		if n.allows(s.nodes, nodes) {
			n.arcs[c] = append(n.arcs[c], s.arc)
			n.visit(s.to)
		}
	}
	n.legitimate[c] = n.isLegitimate(n.sights(c), truly)
}

// vary returns each configuration with each of so many changes.
func vary(configs []config, count int, change func(c *config, value int8)) (varied []config) {
	for _, c := range configs {
		for value := range int8(count) {
			changed := c
			change(&changed, value)
			varied = append(varied, changed)
		}
	}
	return varied
}

// counts returns how many values a node's level, spin and marks have.
func (s *spec) counts(node int) []int {
	if s.marks {
		return []int{s.sizes[level], s.sizes[spin], 1 << len(s.ports[node])}
	}
	return s.sizes[:]
}

// strike gives a node's variables and copies all their values.
func (n *naive) strike(configs []config, node int) []config {
	isCorrect := func(c config) bool { return c[node][faulty] == 0 }
	stateless := slices.DeleteFunc(slices.Clone(configs), isCorrect)
	correct := slices.DeleteFunc(slices.Clone(configs), func(c config) bool { return !isCorrect(c) })
	return append(n.varyNode(correct, node), stateless...)
}

func (n *naive) varyNode(configs []config, node int) []config {
	for x, count := range n.counts(node) {
		configs = vary(configs, count, func(c *config, value int8) { c[node][x] = value })
	}
	for port := 0; n.readWrite && port < len(n.ports[node]); port++ {
		for x, count := range n.counts(n.ports[node][port]) {
			configs = vary(configs, count, func(c *config, value int8) { c[node][copies+port*id+x] = value })
		}
	}
	return configs
}

func (s *spec) assign() []config {
	all := []config{{}}
	for node, row := range s.ports {
		all = vary(all, max(s.ids, 1), func(c *config, value int8) { c[node][id] = value })
		all = slices.DeleteFunc(all, func(c config) bool {
			taken := slices.ContainsFunc(c[:node], func(other local) bool { return other[id] == c[node][id] })
			return s.distinct && taken || s.given && int(c[node][id]) != node%s.ids
		})
		for port, u := range row {
			if s.weights && u > node {
				all = vary(all, 2, func(c *config, value int8) {
					c[node][weights] |= value << port
					c[u][weights] |= value << slices.Index(s.ports[u], node)
				})
			}
		}
	}
	return s.withLiars(all)
}

func (n *naive) all() []config {
	all := n.assignments
	for node := range n.ports {
		all = n.strike(all, node)
	}
	return all
}

// newNaive builds the graph of all configurations.
func newNaive(s *spec, daemon string) *naive {
	n := &naive{spec: s, daemon: daemon, arcs: graph[config]{}, enabled: map[config]int{}, legitimate: map[config]bool{}, fired: map[config][]string{}, assignments: s.assign()}
	n.mayMove = map[config]int{}
	for _, c := range n.all() {
		n.visit(c)
	}
	if s.forever || s.readWrite {
		n.close(n.legitimate)
	}
	return n
}

// close narrows a set to the largest one within it that no step leaves.
func (n *naive) close(set map[config]bool) {
	for changed := true; changed; {
		changed = false
		for c, out := range n.arcs {
			if set[c] && slices.ContainsFunc(out, func(a arc[config]) bool { return !set[a.to] }) {
				set[c], changed = false, true
			}
		}
	}
}

func (n *naive) starts(from string) []config {
	return slices.DeleteFunc(n.offered(from), func(c config) bool { return !n.satisfies(n.starting, c) })
}

// isUnstruck reports whether some assignment has no legitimate configuration for faults to strike, though it could have a start.
func (n *naive) isUnstruck(from string) bool {
	assignment := func(c config) config {
		for node := range c {
			c[node] = local{id: c[node][id], weights: c[node][weights], faulty: c[node][faulty]}
		}
		return c
	}
	isOffered := map[config]bool{}
	for _, c := range n.offered(from) {
		isOffered[assignment(c)] = true
	}
	return slices.ContainsFunc(n.starts("all"), func(c config) bool { return !isOffered[assignment(c)] })
}

// offered returns the starts, before the protocol narrows them.
func (n *naive) offered(from string) (starts []config) {
	if from == "initial" {
		for _, c := range n.assignments {
			for node := range n.ports {
				if c[node][faulty] == 0 {
					copy(c[node][:], n.start[node][:id])
				}
			}
			for node, row := range n.ports {
				for port := 0; n.readWrite && port < len(row); port++ {
					c[node] = n.afterRead(c, node, port)
				}
			}
			starts = append(starts, c)
		}
		return starts
	}
	for c := range n.arcs {
		if from == "all" {
			starts = append(starts, c)
		} else if n.legitimate[c] {
			for node := range n.ports {
				starts = append(starts, n.strike([]config{c}, node)...)
			}
		}
	}
	return starts
}
