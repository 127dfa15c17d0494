package chance

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/model"
)

const precision = 1e-9

func anyStart(uint32) bool { return true }

// worstTimes iterates the equations as they stand, until floats no longer change.
func (g *listed) worstTimes() []float64 {
	times := make([]float64, g.Len())
	for {
		before := slices.Clone(times)
		for id, s := range g.steps {
			for _, c := range s.Choices {
				mean := 0.0
				for i := c.From; i < c.To; i++ {
					mean += s.Chances[i] * before[s.To[i]]
				}
				times[id] = max(times[id], 1+mean)
			}
		}
		if slices.Equal(times, before) {
			return times
		}
	}
}

// encloses allows for the rounding of a time that was worked out plainly.
func (e Expectation) encloses(time float64) bool {
	const slack = 1e-12
	return e.Lower <= time*(1+slack) && time*(1-slack) <= e.Upper && e.Upper-e.Lower <= precision*time
}

func TestTheBoundsEncloseThePlainIteration(t *testing.T) {
	isStart := func(id uint32) bool { return id < 3 }
	compared := 0
	for seed := range uint64(3000) {
		g := randomGraph(rand.New(rand.NewPCG(seed, 2)), 5)
		if g.nearestTrap(model.Unfair) != 0 {
			continue
		}
		compared++
		times := g.worstTimes()
		e, err := split(t, g, 1<<20).Expect(t.Context(), isStart, precision)
		if err != nil || !e.encloses(slices.Max(times[:3])) || !isStart(e.Start) || !e.encloses(times[e.Start]) {
			t.Fatalf("seed %d: got %+v (%v), want the worst of %v", seed, e, err, times[:3])
		}
	}
	if compared < 100 {
		t.Errorf("only %d graphs had no trap", compared)
	}
}

// gambler is a fair random walk that ends at 0 and at n. From k it takes k(n-k) steps; k is vertex k-1.
func gambler(n uint32) *listed {
	g := newListed(int(n - 1))
	g.add(0, 1, g.outside(), 1)
	for id := uint32(1); id < g.outside(); id++ {
		g.add(id, 1, id-1, id+1)
	}
	return g
}

// The small budget leaves room to cache only some of the equations, and makes the batches short.
func TestTheFiguresAreTheSameForAnyMemoryAndWorkers(t *testing.T) {
	const n = 100
	want, err := split(t, gambler(n), 1<<20).Expect(t.Context(), anyStart, precision)
	if err != nil || !want.encloses(n*n/4) || want.Start != n/2-1 {
		t.Fatalf("got %+v (%v)", want, err)
	}
	for _, workers := range []int{1, 3} {
		g := gambler(n)
		g.workers = workers
		if got, err := split(t, g, 8<<10).Expect(t.Context(), anyStart, precision); err != nil || got != want {
			t.Errorf("%d workers: got %+v (%v), want %+v", workers, got, err, want)
		}
	}
}

func TestSweepsStopWithTheirContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := split(t, gambler(100), 1<<20).Expect(ctx, anyStart, precision); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
