package explore

import "github.com/stabcheck/stabcheck/model"

// A predicate is a model.Predicate with its parts cached in a stepper's forest.
type predicate struct {
	model.Predicate
	what  string
	s     *stepper
	trees int // one for each node and count, one for each node, and one more
}

func (s *stepper) compile(what string, p model.Predicate) *predicate {
	return &predicate{p, what, s, s.plant((len(p.Counts)+1)*len(s.views) + 1)}
}

// holds evaluates the predicate on a state in which so many nodes are enabled.
func (p *predicate) holds(state []uint64, enabled int) bool {
	s, tree := p.s, p.trees
	for _, count := range p.Counts {
		n := enabled
		if count.Of != nil {
			n = 0
			for node := 0; node < len(s.views) && n <= count.Exactly; node++ {
				if s.test(tree+node, state, func(c *model.Config) (bool, error) { return s.eval.At(p.what, c, node, count.Of) }) {
					n++
				}
			}
		}
		if n != count.Exactly {
			return false
		}
		tree += len(s.views)
	}
	for node := 0; node < len(s.views) && len(p.Everywhere) > 0; node++ {
		if !s.test(tree+node, state, func(c *model.Config) (bool, error) { return s.eval.At(p.what, c, node, p.passes) }) {
			return false
		}
	}
	return p.Whole == nil ||
		s.test(tree+len(s.views), state, func(c *model.Config) (bool, error) { return s.eval.On(p.what, c, p.Whole) })
}

func (p *predicate) passes(v model.View) bool {
	for _, check := range p.Everywhere {
		if !check.Holds(v) {
			return false
		}
	}
	return true
}
