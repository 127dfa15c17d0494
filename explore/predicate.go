package explore

import "github.com/stabcheck/stabcheck/model"

// A predicate is a model.Predicate with its parts cached in a stepper's forest.
type predicate struct {
	model.Predicate
	what    string
	s       *stepper
	trees   int // one for each node and count, one for each node, and one more
	enabled int // how many nodes it wants enabled, or -1
}

func (s *stepper) compile(what string, p model.Predicate) *predicate {
	compiled := &predicate{p, what, s, s.plant((len(p.Counts)+1)*len(s.nodes) + 1), -1}
	for _, count := range p.Counts {
		if count.Of == nil {
			compiled.enabled = count.Exactly
		}
	}
	return compiled
}

// holds evaluates the predicate on a state in which so many nodes are enabled.
func (p *predicate) holds(state []uint64, enabled int) bool {
	return (p.enabled < 0 || p.enabled == enabled) && p.allParts(state, enabled)
}

func (p *predicate) allParts(state []uint64, enabled int) bool {
	s, tree := p.s, p.trees
	for _, count := range p.Counts {
		n := enabled
		if count.Of != nil {
			n = 0
			for node := 0; node < len(s.nodes) && n <= count.Exactly; node++ {
				if s.test(tree+node, state, func(c *model.Config) (bool, error) { return s.eval.At(p.what, c, node, count.Of) }) {
					n++
				}
			}
		}
		if n != count.Exactly {
			return false
		}
		tree += len(s.nodes)
	}
	for node := 0; node < len(s.nodes) && len(p.Everywhere) > 0; node++ {
		if !s.test(tree+node, state, func(c *model.Config) (bool, error) { return s.eval.At(p.what, c, node, p.passes) }) {
			return false
		}
	}
	return p.Whole == nil ||
		s.test(tree+len(s.nodes), state, func(c *model.Config) (bool, error) { return s.eval.On(p.what, c, p.Whole) })
}

func (p *predicate) passes(v model.View) bool {
	for _, check := range p.Everywhere {
		if !check.Holds(v) {
			return false
		}
	}
	return true
}
