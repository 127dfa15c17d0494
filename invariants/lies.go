package invariants

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants/internal/replay"
	"github.com/stabcheck/stabcheck/model"
)

// addLies marks the faulty nodes of a path's trace, and finds the lies behind its steps.
func (t *Trace) addLies(sys *model.System, path *explore.Path) error {
	t.Faulty = path.Steps[0].Config.Faulty()
	eval := sys.NewEvaluator()
	for i, step := range path.Steps {
		state := &t.States[i]
		for _, m := range state.Moves {
			lies, err := replay.LiesBehind(sys, eval, path.Steps[i-1].Config, replay.Move(m), state.Values)
			if err != nil {
				return err
			}
			state.Lies = append(state.Lies, retypeLies[Lie](lies)...)
		}
		lies, err := replay.DisablingLies(sys, eval, step.Config)
		if err != nil {
			return err
		}
		state.Disabling = retypeLies[Lie](lies)
	}
	return nil
}

func retypeLies[To, From Lie | replay.Lie](lies []From) (twins []To) {
	for _, lie := range lies {
		twins = append(twins, To(lie))
	}
	return twins
}

// explainEnd says of a deadlock that it rests on lies, if it does.
func (t *Trace) explainEnd() {
	if t.Kind == Deadlock && len(t.States[len(t.States)-1].Disabling) > 0 {
		t.Summary += " That is under the lies shown; others would let a node move, but need never be told."
	}
}

func (t *Trace) liesFit(s State, g *model.Network) bool {
	return !slices.ContainsFunc(slices.Concat(s.Lies, s.Disabling), func(lie Lie) bool {
		isVar := slices.ContainsFunc(t.Vars, func(x model.Variable) bool { return x.Name == lie.Var })
		return !isVar || !isBelow(lie.Node, g.Nodes()) || !isBelow(lie.Port, g.Degree(lie.Node))
	})
}
