package cycles

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
)

// A position is a vertex, and the processes that the round still waits for.
type position struct {
	id      uint32
	awaited uint64
}

// follow returns where an edge leads, and what it adds to a measure.
func (g *listed) follow(at position, e Edge, measure engine.Measure) (position, int) {
	switch measure {
	case engine.Steps:
		return position{id: e.To}, 1
	case engine.Moves:
		return position{id: e.To}, bits.OnesCount64(e.Movers)
	}
	begun := 0
	if at.awaited == 0 {
		at.awaited, begun = g.enabled[at.id], 1
	}
	return position{e.To, at.awaited & ^e.Movers & g.enabled[e.To]}, begun
}

const worstVertices = 6

// longestWithin returns, by vertex and awaited processes, the greatest measure of at most so many edges.
func (g *listed) longestWithin(edges int, measure engine.Measure) (lengths [worstVertices][1 << processes]int) {
	for range edges {
		shorter := lengths
		for id := range g.Len() {
			for awaited := range uint64(1 << processes) {
				for _, e := range g.out[id] {
					to, weight := g.follow(position{id, awaited}, e, measure)
					lengths[id][awaited] = max(lengths[id][awaited], weight+shorter[to.id][to.awaited])
				}
			}
		}
	}
	return lengths
}

// measure returns that of a walk, or -1 if it is none or stops before an end.
func (g *listed) measure(w Walk, measure engine.Measure) (length int) {
	at := position{id: w.Start}
	for _, e := range w.Edges {
		if !g.has(at.id, e) {
			return -1
		}
		next, weight := g.follow(at, e, measure)
		at = next
		length += weight
	}
	if len(g.out[at.id]) > 0 {
		return -1
	}
	return length
}

// endingGraph has few cycles, and a way from every vertex to the last, which has no edge.
func endingGraph(random *rand.Rand) *listed {
	const last = worstVertices - 1
	g := newListed(worstVertices)
	for from := range last {
		for range 1 + random.IntN(2) {
			g.add(from, from+1+random.IntN(last-from), someProcesses(random))
		}
	}
	for range random.IntN(3) {
		g.add(random.IntN(last), random.IntN(last), 1<<random.IntN(processes))
	}
	return g
}

func TestLongestAgreesWithTryingAllWalks(t *testing.T) {
	const positions = worstVertices << processes
	budget := checkedBudget(t, 1<<20)
	starts := []uint32{0, 2}
	isStart := func(id uint32) bool { return id == starts[0] || id == starts[1] }
	for seed := range uint64(400) {
		g := endingGraph(rand.New(rand.NewPCG(seed, 3)))
		for _, measure := range []engine.Measure{engine.Steps, engine.Moves, engine.Rounds} {
			lengths, later := g.longestWithin(positions, measure), g.longestWithin(3*positions, measure)
			var want Walk
			for _, id := range starts {
				if later[id][0] > lengths[id][0] {
					want = Walk{Length: engine.Unbounded, Start: None}
					break
				}
				if lengths[id][0] >= want.Length {
					want = Walk{Length: lengths[id][0], Start: id}
				}
			}
			got, err := Longest(t.Context(), budget, g, Measuring{Measure: measure, IsStart: isStart, WithEdges: true})
			if err != nil || got.Length != want.Length || got.Start != want.Start {
				t.Fatalf("seed %d, %s: got %+v (%v), want %+v", seed, measure, got, err, want)
			}
			if got.Start != None && g.measure(got, measure) != want.Length {
				t.Fatalf("seed %d, %s: %+v is no such walk", seed, measure, got)
			}
		}
	}
}
