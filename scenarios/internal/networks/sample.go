package networks

import (
	"context"
	"fmt"
	"iter"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/stabcheck/stabcheck/model"
)

// untilFound is the number of tries for a sample that is known to exist.
const untilFound = math.MaxInt

// triesFor is the number of tries for a sample of k that may not exist.
func triesFor(k int) int {
	const perNetwork, spare = 20, 100
	return perNetwork*k + spare
}

// sample yields up to k networks on the graph, no two of them isomorphic: the
// graph as it is, and then random orders.
func (r Rooted) sample(ctx context.Context, k, tries int, random *rand.Rand) iter.Seq[*model.Network] {
	shuffle := func(_ int, ports []int) {
		random.Shuffle(len(ports), func(i, j int) { ports[i], ports[j] = ports[j], ports[i] })
	}
	return func(yield func(*model.Network) bool) {
		g, values := r.Network, r.values()
		seen := map[uint64]bool{} // a collision only passes over a candidate
		for try := 0; len(seen) < k && try < tries && ctx.Err() == nil; try++ {
			key := xxhash.Sum64String(traversal(g, values))
			if !seen[key] {
				seen[key] = true
				if !yield(g) {
					return
				}
			}
			g = must(g.Reordered(shuffle))
		}
	}
}

// leastOrders is a lower bound on the graph's networks, and exact for a small
// one. An automorphism that fixes the nodes that a breadth-first search has
// found can only permute the next node's new neighbours among themselves.
func (r Rooted) leastOrders() *big.Int {
	g := r.Network
	if g.Nodes() <= MaxEnumerated {
		return r.countOrders()
	}
	n, order := big.NewInt(1), []int{0}
	for i := 0; i < len(order); i++ {
		v, newNeighbors := order[i], 0
		for port := range g.Degree(v) {
			u := g.Neighbor(v, port)
			if !slices.Contains(order, u) {
				order = append(order, u)
				newNeighbors++
			}
		}
		n.Mul(n, new(big.Int).MulRange(int64(newNeighbors+1), int64(g.Degree(v))))
	}
	return n
}

// traversal describes a network and its values in the order of a search by ports
// from the root. Two networks are isomorphic exactly if they have the same.
func traversal(g *model.Network, pinned values) string {
	var text []byte
	order := []int{0}
	for i := 0; i < len(order); i++ {
		for port := range g.Degree(order[i]) {
			u := g.Neighbor(order[i], port)
			if !slices.Contains(order, u) {
				order = append(order, u)
			}
			text = fmt.Append(text, slices.Index(order, u), ",")
		}
		text = append(text, '/')
	}
	return string(text) + inOrder(pinned, order)
}
