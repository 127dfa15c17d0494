package symbolic

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// A diagram that knows all identifiers to differ must remember which are taken, and so
// doubles with each node. But no step changes a constant. So the sets may also have
// configurations in which only the neighbours' identifiers differ: the plausible ones. What a
// set says of those that are no assignment means nothing, and never reaches a real one.
//
// Hence whoever asks if a set has a member, picks one or counts them, must do so in this file.

// relaxesFrom is the number of nodes from which the plausible configurations gain more than they cost. Tests change it.
var relaxesFrom = 6

// admit finds the configurations whose constants are an assignment, and the plausible ones.
func (s *Search) admit() {
	s.assigned = s.withRealLiars(s.distinct(func(a, b int) bool { return true })).Lasting()
	s.plausible = s.assigned
	// A function of the whole configuration may have to be called on each one that is plausible.
	p := s.sys.Protocol()
	isWhole := func(q model.Predicate) bool { return q.Whole != nil }
	isLocal := len(p.StepRules) == 0 && !slices.ContainsFunc(learn.Predicates(p), isWhole)
	if isLocal && s.sys.Network().Nodes() >= relaxesFrom {
		s.plausible = s.withRealLiars(s.distinct(func(a, b int) bool { return s.neighbors[a]>>b&1 == 1 })).Lasting()
	}
}

// distinct returns the configurations in which some pairs of nodes have different identifiers.
func (s *Search) distinct(mustDiffer func(a, b int) bool) set {
	valid, scope := s.all, s.m.NewScope()
	for _, c := range s.sys.Constants() {
		if !c.Distinct || c.Given != nil {
			continue
		}
		variables := s.variablesWhere(func(at model.Place) bool { return slices.Contains(c.Places, at) })
		for k, upper := range slices.Backward(variables) {
			for _, lower := range variables[k+1:] {
				if mustDiffer(s.order.Variables[upper].Node, s.order.Variables[lower].Node) {
					valid = valid.Diff(s.agree(2*upper, 2*lower))
					scope.Retain(valid)
				}
			}
		}
	}
	return valid
}

// pick returns the digits of a real member of a set, or of a set of pairs, or nil if it has none.
func (s *Search) pick(x set, choose func(n int) int) []int {
	return s.m.PickCommon(x.Node(), s.assigned.Node(), choose)
}

// isVacant reports whether a set has no real member.
func (s *Search) isVacant(x set) bool { return x.IsEmpty() || s.pick(x, diagram.First) == nil }

// orNone returns a set as it is, unless it is vacant. So the result is empty if it has no real member.
func (s *Search) orNone(x set) set {
	if s.isVacant(x) {
		return s.none
	}
	return x
}

// leastDigits returns the first real member of a set. There must be one.
func (s *Search) leastDigits(x set) []int {
	digits := s.pick(x, diagram.First)
	if digits == nil {
		fail(engine.ErrNoPath)
	}
	return digits
}

func (s *Search) least(x set) *model.Config { return s.order.Fill(s.sys.NewConfig(), s.leastDigits(x)) }

// covered returns the real members of the universe.
func (s *Search) covered() set {
	if s.universe.Equal(s.plausible) {
		return s.assigned
	}
	return s.universe.And(s.assigned)
}
