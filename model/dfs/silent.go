package dfs

import (
	"slices"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/count"
)

// Silent returns the silent construction of Section 5.1: the marker runs once,
// in step with the pulses; then the verifier watches, and a node that rejects
// starts it all again.
func Silent() model.Definition {
	return model.Definition{
		Name:    "dfs",
		Summary: "Kutten and Trehan's silent DFS tree, with n known",
		Params: []model.Param{
			verifierParam, orderParam,
			{
				Name: "wait", Doc: "pulses to climb after a reset", DefaultText: "n - 1",
				Default: func(s model.Setting) int { return s.Nodes - 1 },
			},
			{Name: "reset", Doc: "how a node out of step falls back", Choices: []string{"zero", "min-plus-one"}},
		},
		Build: func(set model.Setting) (*model.Protocol, error) {
			p := &model.Protocol{}
			wait := set.Int("wait")
			last := wait + markerSteps(set.Nodes)
			s := declarePulses(p, set.Nodes, last, fixed(wait), fixed(last))
			if set.Choice("reset") == "zero" {
				p.Actions = []model.Action{s.reset(), s.climb(), s.tick(s.wait)}
			} else {
				p.Actions = []model.Action{s.drop(), s.tick(fixed(0))}
			}
			s.verify(p, set)
			return p, nil
		},
	}
}

// Counted returns [Silent] on top of package count. As in the paper, no node is
// told n: each takes it from its own total.
func Counted() model.Definition {
	lower := count.Definition()
	return model.Definition{
		Name:    "dfs-count",
		Summary: "dfs composed with count, so that only a bound on n is known",
		Params:  slices.Concat(lower.Params, []model.Param{verifierParam, orderParam}),
		Build: func(set model.Setting) (*model.Protocol, error) {
			counting, err := lower.Build(set)
			if err != nil {
				return nil, err
			}
			return model.Compose("dfs-count", counting, func(p *model.Protocol) {
				total, bound := p.Lookup("total"), set.Int("bound")
				wait := func(nodes int) int { return nodes - 1 }
				last := func(nodes int) int { return wait(nodes) + markerSteps(nodes) }
				s := declarePulses(p, bound, last(bound),
					func(v model.View) int { return wait(v.Get(total)) },
					func(v model.View) int { return last(v.Get(total)) })
				p.Actions = []model.Action{s.reset(), s.climb(), s.tick(s.wait)}
				s.verify(p, set)
			}), nil
		},
	}
}

// verify adds the action that detects a fault, and the claims of a silent construction.
func (s *pulses) verify(p *model.Protocol, set model.Setting) {
	f := verifier{
		parent: s.parent, in: s.in, out: s.out,
		repaired: set.Choice("verifier") == "repaired", first: set.Choice("order") == "first",
	}
	accepts := append([]model.Check{
		{Name: "visited", Node: func(v model.View) bool { return v.Get(s.in) != 0 }},
		{Name: "closed", Node: func(v model.View) bool { return v.Get(s.next) == model.Nil }},
	}, f.checks()...)

	p.Actions = append(p.Actions, model.Action{Name: "detect", Guard: s.finished, Unless: accepts, Apply: s.restart})

	p.Silent = true
	p.Stale = []model.Var{s.parent, s.next, s.in, s.out}
	p.Legitimate.Everywhere = append([]model.Check{{Name: "finished", Node: s.finished}}, accepts...)
	p.Legitimate.Whole = func(c *model.Config) bool {
		if f.first {
			return IsFirstTree(c, s.parent)
		}
		return isSomeTree(c, s.parent)
	}
}
