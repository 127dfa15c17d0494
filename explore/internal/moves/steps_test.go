package moves_test

import (
	"cmp"
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// Nodes have no move, one, a choice, a coin, or a choice of coins. The padding takes a configuration past one word.
const mixed = `
var("x", range(5))
var("padding", range(param("padding", 1)))
def effect(v):
    coin = weighted([(1, dict(x = 0)), (3, dict(x = v.x))])
    return [None, dict(x = 0), [dict(x = 1), dict(x = 3)], coin, [coin, dict(x = v.neighbors[0].x)]][v.x]
action("a", lambda v: v.x > 0, effect)
legitimate(terminal())
`

// A step is one outcome of one choice of the daemon.
type step struct {
	state  string
	movers uint64
	chance float64
}

func sorted(steps []step) []step {
	return slices.SortedFunc(slices.Values(steps), func(a, b step) int {
		return cmp.Or(cmp.Compare(a.state, b.state), cmp.Compare(a.movers, b.movers), cmp.Compare(a.chance, b.chance))
	})
}

// everyStep combines all moves, and keeps what the daemon's fields allow.
func everyStep(shape moves.Shape, c *model.Config) (steps []step, choices uint64) {
	type partial struct {
		config  *model.Config
		movers  uint64
		chance  float64
		isFirst bool // outcome of its choice
	}
	g, d, eval := shape.Sys.Network(), shape.Daemon, shape.Sys.NewEvaluator()
	all, enabled := []partial{{c, 0, 1, true}}, uint64(0)
	for node := range g.Nodes() {
		before := all
		plain, _, _ := eval.Moves(c, node)
		for _, m := range plain {
			enabled |= 1 << node
			for _, p := range before {
				next, chance := p.config.Clone(), float64(max(m.Weight, 1))/float64(max(m.Total, 1))
				next.Apply(node, m)
				all = append(all, partial{next, p.movers | 1<<node, p.chance * chance, p.isFirst && m.Outcome == 0})
			}
		}
	}
	for _, p := range all[1:] {
		touches := false
		for node := range g.Nodes() {
			for port := range g.Degree(node) {
				touches = touches || p.movers>>node&(p.movers>>g.Neighbor(node, port))&1 == 1
			}
		}
		if d.Apart && touches || d.Most > 0 && bits.OnesCount64(p.movers) > d.Most || d.Forces && p.movers != enabled {
			continue
		}
		steps = append(steps, step{fmt.Sprint(shape.Layout.Pack(p.config)), p.movers, p.chance})
		if p.isFirst {
			choices++
		}
	}
	return sorted(steps), choices
}

func TestEveryListOfStepsIsTheDaemons(t *testing.T) {
	daemons := []schedule.Daemon{{Most: 2}, {Most: 3}, {Most: 2, Apart: true}}
	for _, name := range schedule.Names() {
		daemons = append(daemons, checktest.Must(schedule.Named(name)))
	}
	script, random := checktest.File(t, "mixed.star", mixed), rand.New(rand.NewPCG(3, 3))
	for _, padding := range []string{"padding=1", "padding=1000000"} {
		sys := checktest.System(script, "ports:1,2/0,2,3/0,1,4/1,4/2,3", padding)
		for _, daemon := range daemons {
			shape, c := shapeOf(sys, daemon), sys.NewConfig()
			plain, ranked := moves.NewTable(shape, false, 1<<20), moves.NewTable(shape, true, 1<<20)
			for range 60 {
				sys.Scramble(c, sys.Vars(), random)
				compareLists(t, plain, c)
				if shape.Layout.Words == 1 {
					compareRanks(t, ranked, c)
				}
			}
		}
	}
}

func compareLists(t *testing.T, s *moves.Table, c *model.Config) {
	t.Helper()
	want, choices := everyStep(s.Shape, c)
	state, words := s.Layout.Pack(c), s.Layout.Words
	s.Load(state, 0)
	var distributed, listed []step
	d := s.Distribute(state, 0, true)
	for _, choice := range d.Choices {
		for i := choice.From; i < choice.To; i++ {
			distributed = append(distributed, step{fmt.Sprint(d.Targets[i*words:][:words]), choice.Movers, d.Chances[i]})
		}
	}
	if !slices.Equal(sorted(distributed), want) || uint64(len(d.Choices)) != choices || s.Choices() != choices {
		t.Fatalf("%+v at %s: %d choices, distributed as %v; want %d, as %v", s.Daemon, c, s.Choices(), distributed, choices, want)
	}
	steps := s.Successors(state, moves.Detail{Movers: true})
	for i, movers := range steps.Movers {
		listed = append(listed, step{state: fmt.Sprint(steps.States[i*words:][:words]), movers: movers})
	}
	for i := range want {
		want[i].chance = 0
	}
	staysPut := slices.ContainsFunc(want, func(s step) bool { return s.state == fmt.Sprint(state) })
	if !slices.Equal(sorted(listed), want) || s.StaysPut(state) != staysPut || s.Err() != nil {
		t.Fatalf("%+v at %s: listed %v, want %v (%v)", s.Daemon, c, listed, want, s.Err())
	}
}

func compareRanks(t *testing.T, s *moves.Table, c *model.Config) {
	t.Helper()
	state := s.Layout.Pack(c)
	s.Load(state, 0)
	var want []moves.Ranked
	for _, next := range s.Successors(state, moves.Detail{}).States {
		want = append(want, moves.Ranked{Rank: s.Layout.Rank([]uint64{next}), State: next})
	}
	if got := s.RankedSuccessors(moves.Ranked{Rank: s.Layout.Rank(state), State: state[0]}); !slices.Equal(got, want) {
		t.Fatalf("%+v at %s: ranked %v, want %v", s.Daemon, c, got, want)
	}
}

// Each of 13 nodes rests or tosses, which gives 3¹³ − 1 steps.
func TestALongListIsChargedToTheBudget(t *testing.T) {
	const steps = 1_594_322
	sys := checktest.System("random-independent-set", "ring:13")
	for _, limit := range []int64{8 << 20, 16 << 20} {
		shape := shapeOf(sys, schedule.Daemon{})
		shape.Budget = mem.NewBudget(limit)
		s, state := moves.NewTable(shape, false, 1<<20), []uint64{0}
		s.Load(state, 0)
		listed := len(s.Successors(state, moves.Detail{}).States)
		_, isExceeded := errors.AsType[*mem.Exceeded](s.Err())
		if fits := limit > 8*steps; isExceeded == fits || (listed == steps) != fits {
			t.Errorf("within %d bytes it lists %d steps, with the error %v", limit, listed, s.Err())
		}
		s.Free()
		if shape.Budget.Reserve(limit) != nil {
			t.Error("memory is still charged")
		}
	}
}
