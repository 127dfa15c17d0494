package symbolic

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/model"
)

// With Byzantine nodes, the faulty ones are a constant and their lies are choices. Two things are left to
// know here: which configurations are real, and that a node which has a move need not be surely enabled.

// withRealLiars returns the members of a set that have few enough faulty nodes, each with its variables at their first digit.
func (s *Search) withRealLiars(x set) set {
	byzantine := s.sys.Protocol().Byzantine
	if byzantine == nil {
		return x
	}
	scope := s.m.NewScope()
	within := slices.Repeat([]set{x}, 1+min(byzantine.Faults, len(s.order.Nodes))) // by the most faulty nodes so far
	for _, node := range slices.Backward(s.order.Nodes) {
		faulty, _ := s.condition(func() learn.Condition { return s.learner.Local(node, model.View.IsFaulty) })
		stateless := faulty
		for _, i := range s.variablesWhere(func(at model.Place) bool { return at.Node == node }) {
			if !s.isConstant(2 * i) {
				stateless = stateless.And(s.isZero(2 * i))
			}
		}
		for k := len(within) - 1; k >= 0; k-- {
			within[k] = within[k].Diff(faulty)
			if k > 0 {
				within[k] = within[k].Or(within[k-1].And(stateless))
			}
		}
		scope.Retain(handlesOf(slices.Values(within))...)
	}
	return within[len(within)-1]
}

// whereSure returns the part of where a node is enabled in which it can be forced to move.
func (s *Search) whereSure(node int, enabled set) set {
	if s.table.IsAlwaysSure() {
		return enabled
	}
	sure, fails := s.condition(func() learn.Condition { return s.learner.Local(node, model.View.IsSure) })
	s.noteFailure(node, fails.And(enabled))
	return enabled.And(sure)
}

// movesEveryone reports whether the daemon moves each node that has a move, so that nobody rests by choice.
func (s steps) movesEveryone() bool { return !s.daemon.MayRest(true) && s.table.IsAlwaysSure() }
