package figure

import (
	"math"
	"slices"
)

// A layout gives each node a point, with neighbours about 1 apart.
type layout []point

// layoutsOf lists the ways to draw a network, the more natural ones first. In
// the last, a circle, no edge passes through a node.
func layoutsOf(ports [][]int) []layout {
	round := circle(ports)
	degree := len(slices.MaxFunc(ports, func(a, b []int) int { return len(a) - len(b) }))
	edges := len(edgesOf(ports))
	isRing := edges == len(ports) && degree == 2
	isComplete := len(ports) > 2 && 2*edges == len(ports)*(len(ports)-1)
	switch {
	case isRing || isComplete:
		return []layout{round}
	case edges < len(ports) && degree <= 2:
		return []layout{straight(ports), round}
	case edges < len(ports):
		return []layout{hanging(ports), stressed(ports, round), round}
	}
	return []layout{stressed(ports, round), round}
}

func edgesOf(ports [][]int) (edges [][2]int) {
	for v, neighbors := range ports {
		for _, u := range neighbors {
			if v < u {
				edges = append(edges, [2]int{v, u})
			}
		}
	}
	return edges
}

// circle goes clockwise from the top, in the order of a depth-first search, so that a ring has no crossing.
func circle(ports [][]int) layout {
	points, seen := make(layout, len(ports)), make([]bool, len(ports))
	between := 2 * math.Pi / float64(max(len(ports), 2))
	radius := 1 / (2 * math.Sin(between/2))
	angle := 0.0
	if len(ports) == 4 {
		angle = -between / 2 // a square takes less room than a diamond
	}
	var visit func(v int)
	visit = func(v int) {
		seen[v] = true
		points[v] = point{X: radius * math.Sin(angle), Y: -radius * math.Cos(angle)}
		angle += between
		for _, u := range slices.Sorted(slices.Values(ports[v])) {
			if !seen[u] {
				visit(u)
			}
		}
	}
	visit(0)
	return points
}

// hanging draws a tree from its root down.
func hanging(ports [][]int) layout {
	points := make(layout, len(ports))
	leaves := 0.0
	var place func(v, parent int, depth float64)
	place = func(v, parent int, depth float64) {
		firstLeaf := leaves
		for _, u := range ports[v] {
			if u != parent {
				place(u, v, depth+1)
			}
		}
		leaves = max(leaves, firstLeaf+1)
		points[v] = point{X: (firstLeaf + leaves - 1) / 2, Y: depth}
	}
	place(0, 0, 0)
	return points
}

// stressed moves each node in turn to where its distances on the page best match those in the network.
func stressed(ports [][]int, start layout) layout {
	const passes = 300
	points := slices.Clone(start)
	distances := make([][]float64, len(ports))
	for v := range ports {
		distances[v] = distancesFrom(ports, v)
	}
	for range passes {
		for v := range points {
			var sum point
			total := 0.0
			for u, d := range distances[v] {
				if u != v {
					wanted := points[u].Plus(points[v].Minus(points[u]).Unit().Times(d))
					sum = sum.Plus(wanted.Times(1 / (d * d)))
					total += 1 / (d * d)
				}
			}
			points[v] = sum.Times(1 / total)
		}
	}
	return points.flattest().aligned().transposed().aligned().transposed()
}

// straight draws a path from left to right.
func straight(ports [][]int) (points layout) {
	end := slices.IndexFunc(ports, func(neighbors []int) bool { return len(neighbors) < 2 })
	for _, d := range distancesFrom(ports, end) {
		points = append(points, point{X: d})
	}
	return points
}

func distancesFrom(ports [][]int, start int) []float64 {
	distances := make([]float64, len(ports))
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, u := range ports[queue[0]] {
			if u != start && distances[u] == 0 {
				distances[u] = distances[queue[0]] + 1
				queue = append(queue, u)
			}
		}
	}
	return distances
}

// flattest turns a layout until it is lowest, with the root towards the top left.
func (l layout) flattest() (best layout) {
	const turns, rootDown, rootRight = 360, 0.05, 0.01
	least := math.Inf(1)
	for turn := range turns {
		sin, cos := math.Sincos(2 * math.Pi * float64(turn) / turns)
		turned := make(layout, len(l))
		for v, p := range l {
			turned[v] = point{X: p.X*cos - p.Y*sin, Y: p.X*sin + p.Y*cos}
		}
		low, high := corners(turned)
		root := turned[0].Minus(low)
		cost := high.Y - low.Y + rootDown*root.Y + rootRight*root.X
		if cost < least {
			best, least = turned, cost
		}
	}
	return best
}

func (l layout) transposed() (other layout) {
	for _, p := range l {
		other = append(other, point{X: p.Y, Y: p.X})
	}
	return other
}

// aligned puts nodes that are nearly one above another exactly so.
func (l layout) aligned() layout {
	const nearly = 0.15
	other := slices.Clone(l)
	for v := range other {
		u := slices.IndexFunc(other, func(p point) bool { return math.Abs(p.X-other[v].X) < nearly })
		other[v].X = other[u].X
	}
	return other
}

// closest returns the least distance between two nodes.
func (l layout) closest() float64 {
	least := 1.0
	for v, p := range l {
		for _, q := range l[:v] {
			least = min(least, p.Minus(q).Length())
		}
	}
	return least
}

// corners returns those of the least rectangle around some points.
func corners(points []point) (low, high point) {
	low, high = points[0], points[0]
	for _, p := range points {
		low = point{X: min(low.X, p.X), Y: min(low.Y, p.Y)}
		high = point{X: max(high.X, p.X), Y: max(high.Y, p.Y)}
	}
	return low, high
}

func dot(p, q point) float64 { return p.X*q.X + p.Y*q.Y }
