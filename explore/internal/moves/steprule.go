package moves

import (
	"cmp"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/explore/internal/trees"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// A StepRule is a model.StepRule over packed states. Few steps agree on all that a
// rule reads, so its single answers are not kept: it is called for each, until it has a diagram.
type StepRule struct {
	model.StepRule
	s             *Table
	tree          int
	function      trees.Function // which has no Compute
	both          []uint64       // the two states, end to end
	before, after *model.Config
}

// CompileRule prepares a step rule.
func (s *Table) CompileRule(rule model.StepRule) *StepRule {
	return &StepRule{
		StepRule: rule, s: s, tree: s.forest.Add(1), before: s.Sys.NewConfig(), after: s.Sys.NewConfig(),
		function: trees.YesOrNo(nil, func(l *learn.Learner) learn.Condition { return l.StepRule(diagram.True, rule) }),
	}
}

// Allows reports whether a step obeys the rule.
func (r *StepRule) Allows(state, next []uint64) bool {
	s := r.s
	r.both = append(append(r.both[:0], state...), next...)
	if leaf := s.forest.Lookup(r.tree, r.both); leaf != trees.Miss {
		return leaf.IsYes()
	}
	s.forest.Missed(r.tree, r.function)
	s.Layout.Unpack(state, r.before)
	s.Layout.Unpack(next, r.after)
	ok, err := s.eval.On(r.Name, r.before, func(c *model.Config) bool { return r.Holds(c, r.after) })
	s.forest.Err = cmp.Or(s.forest.Err, err)
	return ok
}
