package simulate

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/model"
)

// A record keeps a run, from one step on.
type record struct {
	first  int
	steps  []engine.Step
	movers []engine.Mover // of the step that is being made
}

func (r *record) move(node int, m *model.Move) {
	if len(r.steps) > 0 {
		r.movers = append(r.movers, engine.MoverOf(node, *m))
	}
}

func (r *record) arrive(step int, c *model.Config) {
	if step < r.first {
		return
	}
	slices.SortFunc(r.movers, func(a, b engine.Mover) int { return a.Node - b.Node })
	r.steps = append(r.steps, engine.Step{Movers: r.movers, Config: c.Clone()})
	r.movers = nil
}

// path returns what was kept. The loop, if there is one, has gone round for a while before it was noticed.
func (r *record) path(loopSteps int) *engine.Path {
	if loopSteps == 0 || len(r.steps) <= loopSteps {
		return &engine.Path{Steps: r.steps, Loop: engine.NoLoop}
	}
	loop := len(r.steps) - 1 - loopSteps
	for loop > 0 && r.repeats(loop-1, loopSteps) {
		loop--
	}
	return &engine.Path{Steps: r.steps[:loop+loopSteps+1], Loop: loop}
}

// repeats reports whether the step from one position is made again so many steps later.
func (r *record) repeats(at, later int) bool {
	return r.steps[at].Config.Equal(r.steps[at+later].Config) && slices.Equal(r.steps[at+1].Movers, r.steps[at+later+1].Movers)
}
