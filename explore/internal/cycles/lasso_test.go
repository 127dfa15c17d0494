package cycles

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stabcheck/stabcheck/model"
)

// isFair is the definition, for an execution that passes some vertices and makes some moves for ever.
func (g *listed) isFair(fairness model.Fairness, vertices, moved uint64) bool {
	for process := range uint32(processes) {
		enabledAt := 0
		for id := range g.Len() {
			if contains(vertices, id) && contains(g.enabled[id], process) {
				enabledAt++
			}
		}
		mustMove := fairness == model.Strong && enabledAt > 0 || fairness == model.Weak && enabledAt == bits.OnesCount64(vertices)
		if mustMove && !contains(moved, process) {
			return false
		}
	}
	return true
}

// isFairCycle reports whether some fair execution passes exactly these vertices for ever.
func (g *listed) isFairCycle(fairness model.Fairness, set uint64) bool {
	var moved uint64
	for id := range g.Len() {
		if !contains(set, id) {
			continue
		}
		if g.reached(id, set) != set {
			return false
		}
		for _, e := range g.out[id] {
			if contains(set, e.To) {
				moved |= e.Movers
			}
		}
	}
	return g.isFair(fairness, set, moved)
}

func (g *listed) isFairLoop(fairness model.Fairness, entry uint32, loop []Edge) bool {
	var vertices, moved uint64
	at := entry
	for _, e := range loop {
		if !g.has(at, e) {
			return false
		}
		at = e.To
		vertices |= 1 << at
		moved |= e.Movers
	}
	return len(loop) > 0 && at == entry && g.isFair(fairness, vertices, moved)
}

func TestFairLoopFindsTheNearestOfAllFairCycles(t *testing.T) {
	budget := checkedBudget(t, 1<<20)
	for seed := range uint64(1500) {
		g := randomGraph(rand.New(rand.NewPCG(seed, 2)), 6, 3)
		fromRoot := 1 | g.reached(0, math.MaxUint64)
		for _, fairness := range []model.Fairness{model.Unfair, model.Weak, model.Strong} {
			var onCycles uint64
			for set := uint64(1); set < 1<<g.Len(); set++ {
				if set&fromRoot != 0 && g.isFairCycle(fairness, set) {
					onCycles |= set
				}
			}
			want := uint32(None)
			if onCycles != 0 {
				want = uint32(bits.Len64(onCycles) - 1)
			}
			entry, loop, err := FairLoop(t.Context(), budget, g, fairness, func(id uint32) bool { return id == 0 })
			if err != nil || entry != want || g.isFairLoop(fairness, entry, loop) != (want != None) {
				t.Fatalf("seed %d, fairness %s: got %v from %d (%v), want a loop from %d", seed, fairness, loop, entry, err, want)
			}
		}
	}
}

func TestALoopTakesOnlyTheDetoursThatFairnessNeeds(t *testing.T) {
	// Process 0 can stay at vertex 0. Process 1 is enabled everywhere but at vertex 1.
	g := newListed(4)
	g.add(0, 0, 1)
	g.add(0, 1, 1)
	g.add(1, 0, 1)
	g.add(0, 2, 2)
	g.add(2, 3, 2)
	g.add(3, 0, 2)
	for fairness, want := range map[model.Fairness]int{model.Unfair: 1, model.Weak: 2, model.Strong: 4} {
		loop, err := LoopFrom(t.Context(), checkedBudget(t, 1<<20), g, fairness, 0)
		if err != nil || len(loop) != want || !g.isFairLoop(fairness, 0, loop) {
			t.Errorf("fairness %s: got %v (%v), want %d edges", fairness, loop, err, want)
		}
	}
}
