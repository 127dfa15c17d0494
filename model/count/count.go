// Package count has a silent protocol by which every node learns the number of
// nodes, given only a bound on it: a BFS tree by distances, subtree sizes summed
// upward, and the root's total copied downward. Kutten and Trehan call for
// such a protocol, and the rules are ours.
package count

import "github.com/stabcheck/stabcheck/model"

// Definition returns the protocol. Each node's variable "total" ends as n.
func Definition() model.Definition {
	return model.Definition{
		Name:    "count",
		Summary: "every node learns n, from a bound on it",
		Params: []model.Param{{
			Name: "bound", Doc: "the known bound on n", DefaultText: "n", Min: 1,
			Default: func(s model.Setting) int { return s.Nodes },
		}},
		Build: func(s model.Setting) (*model.Protocol, error) { return build(s.Int("bound")), nil },
	}
}

func build(bound int) *model.Protocol {
	p := &model.Protocol{Silent: true}
	dist, up := p.Int("dist", 0, bound-1), p.Port("up")
	size, total := p.Int("size", 1, bound), p.Int("total", 1, bound)

	// A node that sees no way to the root within the bound has no parent. Were it
	// to keep one, such nodes could form a cycle and pass totals round it.
	attachment := func(v model.View) (distance, port int) {
		if v.IsRoot() {
			return 0, model.Nil
		}
		distance, port = bound, model.Nil
		for u := range v.Neighbors() {
			if d := u.Get(dist) + 1; d < distance {
				distance, port = d, u.Port()
			}
		}
		return min(distance, bound-1), port
	}
	subtree := func(v model.View) int {
		sum := 1
		for u := range v.Neighbors() {
			if u.PointsHere(up) {
				sum += u.Get(size)
			}
		}
		return min(sum, bound)
	}
	announced := func(v model.View) int {
		if parent, ok := v.Follow(up); ok {
			return parent.Get(total)
		}
		return v.Get(size)
	}

	p.Actions = []model.Action{{
		Name: "attach", Priority: 2,
		Guard: func(v model.View) bool {
			d, port := attachment(v)
			return v.Get(dist) != d || v.Get(up) != port
		},
		Apply: func(v model.View, u *model.Update) {
			d, port := attachment(v)
			u.Set(dist, d)
			u.Set(up, port)
		},
	}, {
		Name: "sum", Priority: 1,
		Guard: func(v model.View) bool { return v.Get(size) != subtree(v) },
		Apply: func(v model.View, u *model.Update) { u.Set(size, subtree(v)) },
	}, {
		Name:  "announce",
		Guard: func(v model.View) bool { return v.Get(total) != announced(v) },
		Apply: func(v model.View, u *model.Update) { u.Set(total, announced(v)) },
	}}

	p.Legitimate = model.Enabled(0)
	p.Legitimate.Whole = func(c *model.Config) bool {
		for node, distance := range c.Network().Distances() {
			if c.Get(node, total) != c.Network().Nodes() || c.Get(node, dist) != distance {
				return false
			}
		}
		return true
	}
	return p
}
