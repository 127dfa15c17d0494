package labelling

import (
	"cmp"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// neighborhood returns a node, and then its neighbours.
func neighborhood(g *model.Network, node int) []int {
	nodes := append(make([]int, 0, 1+g.Degree(node)), node)
	for port := range g.Degree(node) {
		nodes = append(nodes, g.Neighbor(node, port))
	}
	return nodes
}

// solvingOrder completes whole neighbourhoods as early as it can, since that is
// when most conditions can run.
func solvingOrder(g *model.Network) (order []int) {
	isPlaced := func(node int) bool { return slices.Contains(order, node) }
	missing := func(node int) []int { return slices.DeleteFunc(neighborhood(g, node), isPlaced) }
	placedNear := func(node int) int { return 1 + g.Degree(node) - len(missing(node)) }
	for len(order) < g.Nodes() {
		var fewest []int // what is missing from the neighbourhood that is nearest to complete
		for node := range g.Nodes() {
			rest := missing(node)
			isBegun := len(order) == 0 || placedNear(node) > 0
			if isBegun && len(rest) > 0 && (fewest == nil || len(rest) < len(fewest)) {
				fewest = rest
			}
		}
		next := slices.MaxFunc(fewest, func(a, b int) int { return cmp.Compare(placedNear(a), placedNear(b)) })
		order = append(order, next)
	}
	return order
}
