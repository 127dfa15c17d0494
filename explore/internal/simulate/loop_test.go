package simulate

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/model"
)

// byTable returns a protocol that never converges, in which a node's next value is a random function of its own and a neighbour's.
func byTable(seed uint64) *model.Protocol {
	const values = 5
	random, table := rand.New(rand.NewPCG(seed, 1)), make([]int, values*values)
	for i := range table {
		table[i] = random.IntN(values)
	}
	p := &model.Protocol{Legitimate: model.AllNodes(func(model.View) bool { return false })}
	x := p.Int("x", 0, values-1)
	p.Actions = []model.Action{{
		Name:  "next",
		Guard: func(model.View) bool { return true },
		Apply: func(v model.View, u *model.Update) { u.Set(x, table[values*v.Get(x)+v.Neighbor(0).Get(x)]) },
	}}
	return p
}

func TestALoopIsNoticedAndCutWhereItFirstCloses(t *testing.T) {
	longest := 0
	for seed := range uint64(100) {
		sys := bind(t, byTable(seed), network(t, "ports:3,1/0,2/1,3/2,0"))
		o := Simulation{Daemon: "synchronous", Seed: seed, MaxMoves: 10_000}
		run, err := Simulate(t.Context(), sys, o)
		if err != nil || run.Ending != Looped {
			t.Fatalf("seed %d: got %+v, %v", seed, run, err)
		}
		path, _, err := Retrace(t.Context(), sys, o, 0)
		if err != nil {
			t.Fatal(err)
		}
		last := len(path.Steps) - 1
		for i, step := range path.Steps {
			want := i
			if i == last {
				want = last - run.LoopSteps
			}
			first := slices.IndexFunc(path.Steps, func(s engine.Step) bool { return s.Config.Equal(step.Config) })
			if first != want || i == last && path.Loop != want {
				t.Fatalf("seed %d: step %d is first met at %d, want %d; the loop is at %d", seed, i, first, want, path.Loop)
			}
		}
		longest = max(longest, run.LoopSteps)
	}
	if longest < 8 {
		t.Errorf("the longest loop has only %d steps", longest)
	}
}

func TestALoopThatACoinCanEndIsNone(t *testing.T) {
	p, x := raisingFlags()
	p.Randomized = true
	p.Actions[0].Apply = func(_ model.View, u *model.Update) { u.Toss([]int{50, 1}, func(side int) { u.Set(x, side) }) }
	run, err := Simulate(t.Context(), bind(t, p, network(t, pathOfFour)), Simulation{Daemon: "synchronous", From: "initial", MaxMoves: 1e6})
	if err != nil || run.Ending != Converged {
		t.Errorf("got %+v, %v", run, err)
	}
}
