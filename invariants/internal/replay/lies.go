package replay

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// Lie is the twin of invariants.Lie.
type Lie struct {
	Node  int
	Port  int
	Var   string
	Value int
}

func liesOf(sys *model.System, node int, told []model.Lie) (lies []Lie) {
	for _, lie := range told {
		lies = append(lies, Lie{node, lie.Port, sys.Variable(lie.Var).Name, lie.Value})
	}
	return lies
}

// toldTo returns those of some lies that are told to a node.
func (r *replay) toldTo(node int, lies []Lie) (told []model.Lie) {
	for _, lie := range lies {
		if lie.Node == node {
			vars := r.sys.Vars()
			at := slices.IndexFunc(vars, func(x model.Var) bool { return r.sys.Variable(x).Name == lie.Var })
			told = append(told, model.Lie{Port: lie.Port, Var: vars[at], Value: lie.Value})
		}
	}
	return told
}

// LiesBehind returns lies under which a node makes a move, and so gets its row.
func LiesBehind(sys *model.System, eval *model.Evaluator, before *model.Config, mover Move, rows [][]int) ([]Lie, error) {
	isMeant := func(m model.Move) bool {
		next := before.Clone()
		next.Apply(mover.Node, m)
		return MoveOf(sys, mover.Node, m).equal(mover) && slices.Equal(rowOf(sys, sys.Vars(), next, mover.Node), rows[mover.Node])
	}
	told, _, err := eval.FindLies(before, mover.Node, func(moves []model.Move) bool { return slices.ContainsFunc(moves, isMeant) })
	return liesOf(sys, mover.Node, told), err // if none was found, the replay will say so
}

// DisablingLies returns, for each node that has a move and is not surely enabled, lies under which it has none.
func DisablingLies(sys *model.System, eval *model.Evaluator, c *model.Config) (lies []Lie, err error) {
	for node := range sys.Network().Nodes() {
		moves, isSure, err := eval.Moves(c, node)
		if err != nil {
			return nil, err
		}
		if len(moves) == 0 || isSure {
			continue
		}
		told, _, err := eval.FindLies(c, node, func(moves []model.Move) bool { return len(moves) == 0 })
		if err != nil {
			return nil, err
		}
		lies = append(lies, liesOf(sys, node, told)...)
	}
	return lies, nil
}

// sure returns the enabled moves of the nodes that no lie of the state disables. Only those can be forced.
func (s State) sure() []Move {
	if len(s.Disabling) == 0 {
		return s.Enabled
	}
	return slices.DeleteFunc(slices.Clone(s.Enabled), func(m Move) bool {
		return slices.ContainsFunc(s.Disabling, func(lie Lie) bool { return lie.Node == m.Node })
	})
}

// checkLies checks what a state says of the faulty nodes, but for the lies behind its moves.
func (r *replay) checkLies(s State, c *model.Config) error {
	if !slices.Equal(r.Faulty, c.Faulty()) {
		return fmt.Errorf("the faulty nodes are %v, and the trace says %v", c.Faulty(), r.Faulty)
	}
	for _, lie := range s.Lies {
		if !slices.ContainsFunc(s.Moves, func(m Move) bool { return m.Node == lie.Node }) {
			return fmt.Errorf("the step has a lie to node %s, which does not move", r.name(lie.Node))
		}
	}
	for node := 0; node < len(s.Values) && (len(r.Faulty) > 0 || len(s.Disabling) > 0); node++ {
		if err := r.checkDisabling(c, node, r.toldTo(node, s.Disabling)); err != nil {
			return err
		}
	}
	return nil
}

func (r *replay) checkDisabling(c *model.Config, node int, told []model.Lie) error {
	if len(told) > 0 {
		moves, err := r.eval.MovesTold(c, node, told)
		return cmp.Or(err, require(len(moves) == 0, "node "+r.name(node)+" is enabled under the lies that should disable it"))
	}
	moves, isSure, err := r.eval.Moves(c, node)
	return cmp.Or(err, require(isSure || len(moves) == 0, "some lie disables node "+r.name(node)+", and the trace has none"))
}
