package chance

import (
	"math/rand/v2"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// A listed graph stores its steps. Its last vertex is the outside. The vertex of the
// greater number is the nearer, so that no search meets them in that order.
type listed struct {
	steps   []Steps
	workers int
}

func newListed(inside int) *listed { return &listed{steps: make([]Steps, inside+1), workers: 1} }

func (g *listed) outside() uint32                                { return g.Len() - 1 }
func (g *listed) Len() uint32                                    { return uint32(len(g.steps)) }
func (g *listed) Sorted(i uint32) uint32                         { return i }
func (g *listed) Nearer(a, b uint32) bool                        { return a > b }
func (g *listed) Steps(_ int, id uint32, _ bool) (*Steps, error) { return &g.steps[id], nil }

func (g *listed) Enter(id uint32) (*Steps, error) {
	if id == g.outside() {
		return nil, nil
	}
	return &g.steps[id], nil
}

func (g *listed) Together(_ uint64, work func(worker int) error) error {
	var group errgroup.Group
	for worker := range g.workers {
		group.Go(func() error { return work(worker) })
	}
	return group.Wait()
}

// add gives a vertex a choice whose outcomes are equally likely.
func (g *listed) add(from uint32, movers uint64, outcomes ...uint32) {
	s := &g.steps[from]
	s.Choices = append(s.Choices, moves.Choice{From: len(s.To), To: len(s.To) + len(outcomes), Movers: movers})
	s.Enabled |= movers
	for _, to := range outcomes {
		s.To = append(s.To, uint64(to))
		s.Chances = append(s.Chances, 1/float64(len(outcomes)))
	}
}

const processes = 3

func randomGraph(random *rand.Rand, inside int) *listed {
	g := newListed(inside)
	for from := range g.outside() {
		for range 1 + random.IntN(3) {
			outcomes := make([]uint32, 1+random.IntN(2))
			for i := range outcomes {
				outcomes[i] = random.Uint32N(g.Len())
			}
			g.add(from, 1<<random.IntN(processes), outcomes...)
		}
	}
	return g
}

// split returns the region, which must have left nothing in use when the test ends.
func split(t *testing.T, g *listed, memory int64) *Region {
	budget := mem.NewBudget(memory)
	r, err := Split(g, budget, engine.Resources{Workers: g.workers, Progress: func(engine.Progress) {}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		r.Free()
		if budget.Reserve(memory) != nil || budget.Reserve(1) == nil {
			t.Error("what was freed is not what was taken")
		}
	})
	return r
}
