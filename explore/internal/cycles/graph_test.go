package cycles

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// A listed graph stores its edges. The vertex of the greater number is the nearer,
// so that no search meets them in that order.
type listed struct {
	out     [][]Edge
	enabled []uint64
	last    []Edge
}

func (g *listed) Len() uint32                        { return uint32(len(g.out)) }
func (g *listed) Enabled(id uint32) (uint64, error)  { return g.enabled[id], nil }
func (g *listed) EnabledAfter(i int) (uint64, error) { return g.enabled[g.last[i].To], nil }
func (g *listed) Nearer(a, b uint32) bool            { return a > b }

func (g *listed) Edges(id uint32) ([]Edge, uint64, error) {
	g.last = slices.Clone(g.out[id])
	return slices.Clone(g.last), g.enabled[id], nil
}

func (g *listed) add(from, to int, movers uint64) {
	g.out[from] = append(g.out[from], Edge{To: uint32(to), Movers: movers})
	g.enabled[from] |= movers
}

func (g *listed) has(from uint32, e Edge) bool {
	return slices.Contains(g.out[from], Edge{To: e.To, Movers: e.Movers})
}

func newListed(vertices int) *listed {
	return &listed{out: make([][]Edge, vertices), enabled: make([]uint64, vertices)}
}

const processes = 3

func someProcesses(random *rand.Rand) uint64 {
	one, another := random.IntN(processes), random.IntN(processes)
	return 1<<one | 1<<another
}

func randomGraph(random *rand.Rand, vertices, mostEdges int) *listed {
	g := newListed(vertices)
	for from := range vertices {
		for range random.IntN(mostEdges + 1) {
			g.add(from, random.IntN(vertices), someProcesses(random))
		}
	}
	return g
}

// reached returns the set at the ends of the walks of at least one edge that keep within a set.
func (g *listed) reached(from uint32, within uint64) (set uint64) {
	for queue := []uint32{from}; len(queue) > 0; queue = queue[1:] {
		for _, e := range g.out[queue[0]] {
			if contains(within&^set, e.To) {
				set |= 1 << e.To
				queue = append(queue, e.To)
			}
		}
	}
	return set
}

func contains(set uint64, id uint32) bool { return set>>id&1 == 1 }

func always(uint32) bool { return true }

// checkedBudget returns a budget of which nothing may be in use when the test ends.
func checkedBudget(t *testing.T, limit int64) *mem.Budget {
	budget := mem.NewBudget(limit)
	t.Cleanup(func() {
		if budget.Reserve(limit) != nil || budget.Reserve(1) == nil {
			t.Error("what was freed is not what was taken")
		}
	})
	return budget
}
