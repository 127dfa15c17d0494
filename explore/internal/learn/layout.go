package learn

import (
	"math/rand/v2"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// The order of the variables can change the size of a set a hundredfold. It is
// chosen by what the guards read in some seeded random configurations.

// A readSample says what the guards read in those.
type readSample struct {
	sys       *model.System
	views     map[model.Var]int // in how many the guards of its own layer read it
	mostViews map[int]int       // by layer, the greatest of those
	nodeReads map[nodeRead]bool
}

type nodeRead struct{ reader, read int }

func sampleReads(sys *model.System) *readSample {
	s := &readSample{sys: sys, views: map[model.Var]int{}, mostViews: map[int]int{}, nodeReads: map[nodeRead]bool{}}
	vars, nodes := sys.Vars(), sys.Network().Nodes()
	random, eval, c := rand.New(rand.NewPCG(1, 1)), sys.NewEvaluator(), sys.NewConfig()

	var reader, layer int // of the running guard
	readInView := map[model.Var]bool{}
	c.Watch(func(node int, x model.Var) {
		s.nodeReads[nodeRead{reader, node}] = true
		if sys.Layer(x) == layer && slices.Contains(vars, x) && !sys.Variable(x).Role.IsConstant() {
			readInView[x] = true
		}
	})
	for i := range viewsToSample(nodes, len(vars)) {
		sys.Scramble(c, vars, random)
		clear(readInView)
		for _, a := range sys.Protocol().Actions {
			reader, layer = i%nodes, a.Layer()
			_, _ = eval.At("", c, reader, a.Guard) // a failure is found later, if it is real
		}
		for x := range readInView {
			s.views[x]++
			s.mostViews[sys.Layer(x)] = max(s.mostViews[sys.Layer(x)], s.views[x])
		}
	}
	return s
}

// viewsToSample allows each node one at least. With no variables to tell apart, two each are plenty.
func viewsToSample(nodes, vars int) int {
	const enough = 48
	return max(nodes, min(enough, enough*(vars-1)+2*nodes))
}

// group puts the variables that steer a protocol above those that it only carries
// along: lower layers first, and in each layer last those that the guards seldom
// read. The sets then share what they say about the lower groups, from one value of
// the upper ones to the next.
func (s *readSample) group(x model.Var) int {
	const seldom = 8 // times less often than the layer's favourite
	layer := s.sys.Layer(x)
	steering, carried := 2*layer, 2*layer+1
	if s.sys.Variable(x).Role == "" && seldom*s.views[x] < s.mostViews[layer] {
		return carried
	}
	return steering
}

// nodeOrder keeps few edges open between the nodes above and those below, since a
// diagram must remember what crosses them. Among such orders, it has nodes read
// those above them.
func (s *readSample) nodeOrder() (best []int) {
	const mostStarts = 64
	g := s.sys.Network()
	var leastCost []int
	for start := range min(g.Nodes(), mostStarts) {
		for _, ties := range []tieBreak{lowestFirst, highestFirst} {
			order, cuts := greedyOrder(g, start, ties)
			cost := []int{cuts, s.downwardReads(order)}
			if best == nil || slices.Compare(cost, leastCost) < 0 {
				best, leastCost = order, cost
			}
		}
	}
	return best
}

// downwardReads counts the reads of a neighbour that is later in an order. The
// samples tell that only of nodes with few neighbours.
func (s *readSample) downwardReads(order []int) (count int) {
	const fewNeighbors = 2
	g := s.sys.Network()
	for i, node := range order {
		if g.Degree(node) > fewNeighbors {
			continue
		}
		for port := range g.Degree(node) {
			u := g.Neighbor(node, port)
			if s.nodeReads[nodeRead{node, u}] && slices.Contains(order[i:], u) {
				count++
			}
		}
	}
	return count
}

// A tieBreak is the sign that a node's number has in its rank.
type tieBreak int

const (
	lowestFirst  tieBreak = 1
	highestFirst tieBreak = -1
)

// greedyOrder adds the node that opens the fewest edges. Ties go to a neighbour of the
// latest node, and then by number. The cost sums the squares of the numbers of open edges.
func greedyOrder(g *model.Network, start int, ties tieBreak) (order []int, cost int) {
	const none = -1
	isPlaced, placedNeighbors := make([]bool, g.Nodes()), make([]int, g.Nodes())
	// A node opens its edges to those not yet placed, and closes the others.
	growth := func(node int) int { return g.Degree(node) - 2*placedNeighbors[node] }
	choose := func() int {
		best, bestRank := none, [3]int{}
		for at, node := range order {
			for port := range g.Degree(node) {
				u := g.Neighbor(node, port)
				rank := [3]int{growth(u), -at, int(ties) * u}
				if !isPlaced[u] && (best == none || slices.Compare(rank[:], bestRank[:]) < 0) {
					best, bestRank = u, rank
				}
			}
		}
		return best
	}
	open := 0
	for next := start; next != none; next = choose() {
		order = append(order, next)
		isPlaced[next] = true
		open += growth(next)
		cost += open * open
		for port := range g.Degree(next) {
			placedNeighbors[g.Neighbor(next, port)]++
		}
	}
	return order, cost
}
