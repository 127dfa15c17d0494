package dfs

import "github.com/stabcheck/stabcheck/model"

// A marker walks the first DFS tree once. In is 0 at a node not yet visited,
// next points at the child being explored, and out is the clock while a node is open.
type marker struct {
	parent, next, in, out model.Var
	most                  int // sums stop here
}

func declareMarker(p *model.Protocol, nodes int) marker {
	most := 2 * nodes
	return marker{parent: p.Port("parent"), next: p.Port("next"), in: p.Int("in", 0, most), out: p.Int("out", 0, most), most: most}
}

// markerSteps counts the start, and one step down and one up each edge of the tree.
func markerSteps(nodes int) int { return 1 + 2*(nodes-1) }

// rules never overlap.
func (m marker) rules() []model.Action {
	callsMe := func(u model.Neighbor) bool { return u.PointsHere(m.next) }
	return []model.Action{{
		Name:  "start",
		Guard: func(v model.View) bool { return v.IsRoot() && v.Get(m.in) == 0 },
		Apply: func(v model.View, u *model.Update) { m.enter(v, u, model.Nil, 1) },
	}, {
		Name:  "enter",
		Guard: func(v model.View) bool { return !v.IsRoot() && v.Get(m.in) == 0 && v.Any(callsMe) },
		Apply: func(v model.View, u *model.Update) {
			caller, _ := v.First(callsMe)
			m.enter(v, u, caller.Port(), min(caller.Get(m.out)+1, m.most))
		},
	}, {
		Name: "return",
		Guard: func(v model.View) bool {
			child, open := v.Follow(m.next)
			return open && v.Get(m.in) != 0 && child.Get(m.next) == model.Nil && child.Get(m.in) != 0
		},
		Apply: func(v model.View, u *model.Update) {
			child, _ := v.Follow(m.next)
			m.advance(v, u, child.Get(m.out))
		},
	}}
}

func (m marker) enter(v model.View, u *model.Update, parent, clock int) {
	u.Set(m.parent, parent)
	u.Set(m.in, clock)
	m.advance(v, u, clock)
}

// advance calls the first unvisited neighbour, or closes the node.
func (m marker) advance(v model.View, u *model.Update, clock int) {
	if child, ok := v.First(func(w model.Neighbor) bool { return w.Get(m.in) == 0 }); ok {
		u.Set(m.next, child.Port())
		u.Set(m.out, clock)
	} else {
		u.Set(m.next, model.Nil)
		u.Set(m.out, min(clock+1, m.most))
	}
}

func (m marker) clear(u *model.Update) {
	u.Set(m.parent, model.Nil)
	u.Set(m.next, model.Nil)
	u.Set(m.in, 0)
	u.Set(m.out, 0)
}

// allClear is the initial configuration: every variable at its least value.
func allClear(*model.Config) {}

// Marker returns the marker alone. It is not self-stabilizing: it writes the
// proper labels, in 2n - 1 moves, only from its initial configuration.
func Marker() model.Definition {
	return model.Definition{
		Name:    "marker",
		Summary: "the DFS marker alone; right only --from initial",
		Build: func(s model.Setting) (*model.Protocol, error) {
			p := &model.Protocol{Silent: true, Initial: allClear}
			m := declareMarker(p, s.Nodes)
			p.Actions = m.rules()
			p.Legitimate = model.AllNodes(func(v model.View) bool { return v.Get(m.next) == model.Nil && v.Get(m.in) != 0 })
			p.Legitimate.Whole = func(c *model.Config) bool {
				t := FirstTree(c.Network())
				return holdsEverywhere(c, m.in, t.In) && holdsEverywhere(c, m.out, t.Out) && holdsEverywhere(c, m.parent, t.Parent)
			}
			return p, nil
		},
	}
}
