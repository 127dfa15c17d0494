// Package token circulates one token in depth-first order: on a tree, after the
// snap-stabilizing protocol of Petit and Villain (JPDC 67(1), 2007), and on any
// network by composing that with package dfs, as in Section 7 of Kutten and Trehan.
// The rules are our reconstruction: of Petit and Villain we read only the abstract.
package token

import (
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/dfs"
)

// OnTree returns the circulation on a network that is a tree.
func OnTree() model.Definition {
	return model.Definition{
		Name:    "token-tree",
		Summary: "snap-stabilizing depth-first token circulation on a tree",
		Build: func(model.Setting) (*model.Protocol, error) {
			p := &model.Protocol{}
			t := circulate(p, p.RootedTree())
			// The root's idleness is a place on the tour, so if every step from
			// anywhere keeps to the tour, so does every circulation that it starts.
			p.StepRules = []model.StepRule{{Name: "snap-stabilization", Holds: t.keepsToTour, FromStart: true}}
			return p, nil
		},
	}
}

// OnNetwork returns the circulation on the tree that [dfs.Silent] builds.
func OnNetwork() model.Definition {
	lower := dfs.Silent()
	return model.Definition{
		Name:    "token",
		Summary: "token-tree composed with dfs (Section 7)",
		Params:  lower.Params,
		Build: func(s model.Setting) (*model.Protocol, error) {
			tree, err := lower.Build(s)
			if err != nil {
				return nil, err
			}
			return model.Compose("token", tree, func(p *model.Protocol) {
				t := circulate(p, p.Lookup("parent"))
				p.StepRules = []model.StepRule{{Name: "dfs-order", Holds: t.keepsToTour}}
			}), nil
		},
	}
}

// A node's state is one of these, or the port of the child that it has called.
const (
	idle = -1
	done = -2
)

type circulation struct{ parent, state model.Var }

func circulate(p *model.Protocol, parent model.Var) circulation {
	t := circulation{parent, p.PortOr("state", "idle", "done")}
	p.Actions = []model.Action{{
		Name:  "clean",
		Guard: func(v model.View) bool { return v.Get(t.state) != idle && !(t.isCalled(v) && t.isWellFormed(v)) },
		Apply: func(_ model.View, u *model.Update) { u.Set(t.state, idle) },
	}, {
		Name: "call",
		Guard: func(v model.View) bool {
			child, ok := t.nextChild(v)
			return t.hasToken(v) && ok && child.Get(t.state) == idle
		},
		Apply: func(v model.View, u *model.Update) {
			child, _ := t.nextChild(v)
			u.Set(t.state, child.Port())
		},
	}, {
		Name: "finish",
		Guard: func(v model.View) bool {
			_, more := t.nextChild(v)
			return t.hasToken(v) && !more
		},
		Apply: func(v model.View, u *model.Update) {
			u.Set(t.state, done)
			if v.IsRoot() {
				u.Set(t.state, idle)
			}
		},
	}}
	// This is what the all-idle configuration reaches.
	p.Legitimate = model.AllNodes(func(v model.View) bool { return t.isWellFormed(v) && (v.Get(t.state) < 0 || t.isCalled(v)) })
	p.Initial = func(c *model.Config) {
		for node := range c.Network().Nodes() {
			c.Set(node, t.state, idle)
		}
	}
	p.Invariants = []model.Invariant{{Name: "one-token", Holds: model.Exactly(1, t.hasToken)}}
	p.Recurrences = []model.Recurrence{{Name: "visits-every-node", EachNode: t.hasToken}}
	return t
}

func (t circulation) isChild(u model.Neighbor) bool { return !u.IsRoot() && u.PointsHere(t.parent) }

func (t circulation) isCalled(v model.View) bool {
	if v.IsRoot() {
		return true
	}
	parent, ok := v.Follow(t.parent)
	return ok && parent.PointsHere(t.state)
}

// isWellFormed rules out what only a fault, or a change of tree, can leave.
func (t circulation) isWellFormed(v model.View) bool {
	if callee, ok := v.Follow(t.state); ok {
		return t.isChild(callee)
	}
	return !v.IsRoot() || v.Get(t.state) != done
}

func (t circulation) hasToken(v model.View) bool {
	if callee, ok := v.Follow(t.state); ok {
		return t.isCalled(v) && t.isChild(callee) && callee.Get(t.state) == done
	}
	return v.Get(t.state) == idle && t.isCalled(v)
}

func (t circulation) nextChild(v model.View) (model.Neighbor, bool) {
	return v.First(func(u model.Neighbor) bool { return u.Port() > v.Get(t.state) && t.isChild(u) })
}

// place follows the calls from the root, and returns the time at which a
// sequential search is where they end. It returns 0 if they leave its tree.
func (t circulation) place(c *model.Config, tour dfs.Tree) int {
	g := c.Network()
	for node := 0; ; {
		state := c.Get(node, t.state)
		switch {
		case state == idle:
			return tour.In[node]
		case state == done && node != 0:
			return tour.Out[node]
		case state == done || tour.Parent[g.Neighbor(node, state)] != g.Back(node, state):
			return 0
		default:
			node = g.Neighbor(node, state)
		}
	}
}

// keepsToTour holds if a step leaves the token where it is, or takes it to the
// next place of the first depth-first search.
func (t circulation) keepsToTour(before, after *model.Config) bool {
	tour := dfs.FirstTree(before.Network())
	from, to := t.place(before, tour), t.place(after, tour)
	places := tour.Out[0] - 1 // the root's end is its next start
	return from == 0 || to == from || to == from%places+1
}
