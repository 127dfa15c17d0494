package moves_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

var singly = schedule.Daemon{Most: 1}

func shapeOf(sys *model.System, daemon schedule.Daemon) moves.Shape {
	return moves.Shape{Sys: sys, Layout: checktest.Must(packed.NewLayout(sys)), Daemon: daemon, Budget: mem.NewBudget(1 << 26)}
}

func plainSuccessors(shape moves.Shape, eval *model.Evaluator, c *model.Config) (states []uint64) {
	for node := range shape.Sys.Network().Nodes() {
		plain, _, _ := eval.Moves(c, node)
		for _, m := range plain {
			next := c.Clone()
			next.Apply(node, m)
			states = append(states, shape.Layout.Pack(next)...)
		}
	}
	return states
}

// With the smallest sizes, the caches fill and start again all the time.
func TestCachesOfAnySizeGiveThePlainMoves(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, sys := range checktest.GoSystems() {
		for _, bytes := range []int64{1 << 10, 1 << 16, 1 << 24} {
			s, eval, c := moves.NewTable(shapeOf(sys, singly), false, bytes), sys.NewEvaluator(), sys.NewConfig()
			l := s.Layout
			for i := range 5000 {
				if i%50 == 0 {
					sys.Scramble(c, sys.Vars(), random)
				}
				want := plainSuccessors(s.Shape, eval, c)
				legitimate, _ := eval.Satisfies("", c, sys.Protocol().Legitimate)
				state := l.Pack(c)
				if i%2 == 0 {
					s.Load(state, 1)
				} else {
					s.Preload(slices.Concat(make([]uint64, l.Words), state))
					s.LoadAt(1, state, 1)
				}
				got := s.Successors(state, moves.Detail{}).States
				if s.Err() != nil || !slices.Equal(got, want) || s.Legitimacy.Holds(state, len(s.Active)) != legitimate {
					t.Fatalf("%s with %d bytes, at %s: got %x, want %x (%v)", sys.Protocol().Name, bytes, c, got, want, s.Err())
				}
				if len(want) > 0 {
					l.Unpack(want[random.IntN(len(want)/l.Words)*l.Words:], c)
				}
			}
		}
	}
}

// On these networks each node sees all of a state, so the table draws a chart.
func TestAChartGivesThePlainMoves(t *testing.T) {
	for _, sys := range []*model.System{
		checktest.System("matching", "complete:5"),
		checktest.System("hsu-huang", "complete:5"),
		checktest.System("manne", "complete:3"),
		checktest.System(checktest.File(t, "wide.star", wide), "path:2"),
	} {
		for _, bytes := range []int64{1 << 18, 1 << 24} {
			shape := shapeOf(sys, singly)
			shape.Shared = learn.NewShared(1 << 24).Of(sys)
			s, eval, c := moves.NewTable(shape, true, bytes), sys.NewEvaluator(), sys.NewConfig()
			for rank := range sys.Size().Uint64() {
				state := []uint64{s.Layout.Unrank(rank)}
				s.LoadRanked(rank, state, 1)
				got, want := s.Successors(state, moves.Detail{}).States, plainSuccessors(shape, eval, s.Layout.Unpack(state, c))
				if s.Err() != nil || !slices.Equal(got, want) {
					t.Fatalf("%s with %d bytes, at %s: got %x, want %x (%v)", sys.Protocol().Name, bytes, c, got, want, s.Err())
				}
			}
			if !s.IsWide() {
				t.Errorf("%s with %d bytes: the view caches served, so no chart was tested", sys.Protocol().Name, bytes)
			}
		}
	}
}
