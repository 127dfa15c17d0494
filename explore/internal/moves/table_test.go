package moves_test

import (
	"math/rand/v2"
	"slices"
	"testing"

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
				var want []uint64
				for node := range sys.Network().Nodes() {
					plain, _, _ := eval.Moves(c, node)
					for _, m := range plain {
						next := c.Clone()
						next.Apply(node, m)
						want = append(want, l.Pack(next)...)
					}
				}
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
