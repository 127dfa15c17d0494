package dfs

import "github.com/stabcheck/stabcheck/model"

// Resync returns the construction of Corollary 1, which has no verifier and is
// not silent. It runs the marker again and again, and each time copies the
// parent pointers to an output.
func Resync() model.Definition {
	return model.Definition{
		Name:    "dfs-resync",
		Summary: "the DFS tree by running the marker for ever (Corollary 1); not silent",
		Params: []model.Param{{
			Name: "linger", Doc: "pulses between the marker's end and the wrap", DefaultText: "max(n - 1, 1)", Min: 1,
			Default: func(s model.Setting) int { return max(s.Nodes-1, 1) },
		}},
		Build: func(set model.Setting) (*model.Protocol, error) {
			p := &model.Protocol{Eventually: true}
			wait := set.Nodes - 1
			marked := wait + markerSteps(set.Nodes)
			last := marked + set.Int("linger")
			s := declarePulses(p, set.Nodes, last, fixed(wait), fixed(last))
			output := p.Port("output")

			tick := s.tick(s.wait)
			tick.Apply = func(v model.View, u *model.Update) {
				pulse := v.Get(s.pulse)
				u.Set(s.pulse, pulse+1)
				if pulse < marked {
					s.markerStep(v, u)
				} else if pulse == marked {
					u.Set(output, v.Get(s.parent))
				}
			}
			p.Actions = []model.Action{s.reset(), s.climb(), tick, {Name: "wrap", Guard: s.finished, Apply: s.restart}}
			p.Legitimate.Whole = func(c *model.Config) bool { return IsFirstTree(c, output) }
			return p, nil
		},
	}
}
