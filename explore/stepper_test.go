package explore

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/model"
)

// With the smallest sizes, the caches fill and start again all the time.
func TestCachesOfAnySizeGiveThePlainMoves(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, sys := range systems(t) {
		l, err := newLayout(sys)
		if err != nil {
			t.Fatal(err)
		}
		for _, bytes := range []int64{1 << 10, 1 << 16, 1 << 24} {
			s, eval, c, out := newStepper(sys, l, model.Central, false, bytes), sys.NewEvaluator(), sys.NewConfig(), steps{}
			for i := range 5000 {
				if i%50 == 0 {
					sys.Scramble(c, sys.Vars(), random)
				}
				var want []uint64
				for node := range sys.Network().Nodes() {
					moves, _, _ := eval.Moves(c, node)
					for _, m := range moves {
						next := c.Clone()
						next.Apply(node, m)
						want = append(want, l.pack(next)...)
					}
				}
				legitimate, _ := eval.Satisfies("", c, sys.Protocol().Legitimate)
				state := l.pack(c)
				if i%2 == 0 {
					s.load(state, 1)
				} else {
					s.preload(slices.Concat(make([]uint64, l.words), state))
					s.loadAt(1, state, 1)
				}
				s.successors(state, &out)
				if s.err != nil || !slices.Equal(out.states, want) || s.legitimate.holds(state, len(s.active)) != legitimate {
					t.Fatalf("%s with %d bytes, at %s: got %x, want %x (%v)", sys.Protocol().Name, bytes, c, out.states, want, s.err)
				}
				if len(want) > 0 {
					l.unpack(want[random.IntN(len(want)/l.words)*l.words:], c)
				}
			}
		}
	}
}
