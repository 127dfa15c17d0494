package chance

import (
	"errors"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/model"
)

// A set has a bit for each vertex.
type set uint64

func (s set) members() (ids []uint32) {
	for id := range uint32(bits.Len64(uint64(s))) {
		if s>>id&1 == 1 {
			ids = append(ids, id)
		}
	}
	return ids
}

func (g *listed) outcomesOf(id uint32, c moves.Choice) (outcomes set) {
	for _, to := range g.steps[id].To[c.From:c.To] {
		outcomes |= 1 << to
	}
	return outcomes
}

// within returns the outcomes and the movers of those choices at some vertices that keep to a set.
func (g *listed) within(s, from set) (outcomes set, movers uint64) {
	for _, id := range from.members() {
		for _, c := range g.steps[id].Choices {
			if to := g.outcomesOf(id, c); to&^s == 0 {
				outcomes |= to
				movers |= c.Movers
			}
		}
	}
	return outcomes, movers
}

// isTrap is the definition of a fair end component.
func (g *listed) isTrap(s set, fairness model.Fairness) bool {
	somewhere, everywhere := uint64(0), ^uint64(0)
	for _, id := range s.members() {
		var reached set
		for range s.members() {
			reached, _ = g.within(s, reached|1<<id)
		}
		if reached != s {
			return false
		}
		somewhere |= g.steps[id].Enabled
		everywhere &= g.steps[id].Enabled
	}
	_, moved := g.within(s, s)
	switch fairness {
	case model.Weak:
		return everywhere&^moved == 0
	case model.Strong:
		return somewhere&^moved == 0
	}
	return true
}

// nearestTrap tries all sets. Traps that overlap make a trap, so the answer is the greatest as a number.
func (g *listed) nearestTrap(fairness model.Fairness) set {
	s := set(1)<<g.outside() - 1
	for s != 0 && !g.isTrap(s, fairness) {
		s--
	}
	return s
}

func TestTheTrapIsTheNearestOfAllFairSets(t *testing.T) {
	for seed := range uint64(1000) {
		g := randomGraph(rand.New(rand.NewPCG(seed, 1)), 6)
		r := split(t, g, 1<<20)
		for _, fairness := range []model.Fairness{model.Unfair, model.Weak, model.Strong} {
			want := g.nearestTrap(fairness)
			trap, unfair, err := r.Trap(fairness)
			if err != nil || (trap != nil) != (want != 0) || unfair != (g.nearestTrap(model.Unfair) != 0) {
				t.Fatalf("seed %d, fairness %s: got %+v, %v, %v; want %v", seed, fairness, trap, unfair, err, want.members())
			}
			if trap == nil {
				continue
			}
			members := want.members()
			if trap.Size != len(members) || trap.Entry != members[len(members)-1] {
				t.Fatalf("seed %d, fairness %s: got %+v, want %v", seed, fairness, trap, members)
			}
			for id := range g.outside() {
				for _, c := range g.steps[id].Choices {
					if trap.Keeps(&g.steps[id], c) != (g.outcomesOf(id, c)&^want == 0) {
						t.Fatalf("seed %d, fairness %s: Keeps is wrong at %d for %v", seed, fairness, id, members)
					}
				}
			}
			trap.Free()
		}
	}
}

// A counted graph counts how often it is asked for steps.
type counted struct {
	*listed
	asked int
}

func (g *counted) Steps(worker int, id uint32, weighted bool) (*Steps, error) {
	g.asked++
	return g.listed.Steps(worker, id, weighted)
}

// The only way out of this random walk is at the vertex that is last in postorder.
func TestALongChainFallsInAFewPasses(t *testing.T) {
	const length = 500
	g := &counted{listed: newListed(length)}
	g.add(0, 1, g.outside(), 1)
	for id := uint32(1); id < length; id++ {
		g.add(id, 1, id-1, min(id+1, length-1))
	}
	r := split(t, g.listed, 1<<20)
	r.graph = g
	if trap, _, err := r.Trap(model.Unfair); trap != nil || err != nil || g.asked > 3*length {
		t.Errorf("got %v (%v) after asking %d times", trap, err, g.asked)
	}
}

func TestTheOutcomesOfOneVertexAreCharged(t *testing.T) {
	const outcomes = 100_000
	g := newListed(1)
	g.add(0, 1, make([]uint32, outcomes)...)
	var exceeded *mem.Exceeded
	if _, _, err := split(t, g, outcomes).Trap(model.Unfair); !errors.As(err, &exceeded) {
		t.Errorf("got %v", err)
	}
}
