package dfs

import (
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

var (
	verifierParam = model.Param{Name: "verifier", Doc: "with or without the added predicate", Choices: []string{"repaired", "published"}}
	orderParam    = model.Param{Name: "order", Doc: "the first DFS tree, or any DFS tree", Choices: []string{"first", "any"}}
)

// Verifier returns the paper's proof-labelling scheme for networks of a given
// size, with labels in 1..2n. The version is "repaired" or "published", and the
// order "first" or "any"; an empty string is the first of the two.
func Verifier(version, order string) (func(nodes int) *model.Scheme, error) {
	params := map[string]string{verifierParam.Name: version, orderParam.Name: order}
	for _, p := range []model.Param{verifierParam, orderParam} {
		if params[p.Name] == "" {
			params[p.Name] = p.Choices[0]
		} else if !slices.Contains(p.Choices, params[p.Name]) {
			return nil, words.Unknown(p.Name, params[p.Name], p.Choices...)
		}
	}
	return func(nodes int) *model.Scheme {
		s := &model.Scheme{Origin: model.Origin{Protocol: "dfs-verifier", Params: params}}
		f := verifier{
			parent: s.Labels.Port("parent"), in: s.Labels.Int("in", 1, 2*nodes), out: s.Labels.Int("out", 1, 2*nodes),
			repaired: params["verifier"] == "repaired", first: params["order"] == "first",
		}
		s.Parent, s.Interval = f.parent, []model.Var{f.in, f.out}
		s.Checks, s.Mark = f.checks(), f.mark
		s.Judge = func(c *model.Config, node int) model.Judgement {
			j := f.judge(c, node)
			if j.Edge != nil {
				j.Why += f.blindSpot(c)
			}
			return j
		}
		s.Implied = f.implied()
		return s
	}, nil
}

// implied are consequences of the predicates that are quicker to refute.
func (f verifier) implied() []model.Check {
	return []model.Check{
		// By "all 3" a leaf's width is 1. By "all 4" and "all 7" a node with k
		// children has their widths and k+1 more, so by induction all are odd.
		{Name: "odd width", Node: func(v model.View) bool { return (v.Get(f.out)-v.Get(f.in))%2 == 1 }},
		// By the same three, neighbours' intervals fill the node's, end to end.
		{Name: "filled", Node: func(v model.View) bool { return f.fills(v, v.Get(f.in)+1, v.Get(f.out)) }},
	}
}

func (f verifier) fills(v model.View, from, to int) bool {
	for port := 0; port < v.Degree() && from < to; port++ {
		if u := v.Neighbor(port); u.Get(f.in) == from && u.Get(f.out) > from && f.fills(v, u.Get(f.out)+1, to) {
			return true
		}
	}
	return from == to
}

func (f verifier) mark(c *model.Config) {
	t := FirstTree(c.Network())
	for node := range t.Parent {
		c.Set(node, f.parent, t.Parent[node])
		c.Set(node, f.in, t.In[node])
		c.Set(node, f.out, t.Out[node])
	}
}

// judge says what the labelling really is. It shares nothing with the
// predicates: it goes by the tree that the parent pointers form.
func (f verifier) judge(c *model.Config, node int) model.Judgement {
	g := c.Network()
	t, ok := pointedTree(c, f.parent)
	if !ok {
		return model.Judgement{Why: "the parent pointers do not form a spanning tree"}
	}
	if u, found := t.crossEdge(g, node); found {
		return model.Judgement{Edge: []int{node, u}, Why: fmt.Sprintf(
			"edge %s–%s is a cross edge: neither end is an ancestor of the other, so this is no DFS tree", g.Name(node), g.Name(u))}
	}
	var children []int // in port order
	inOrder := true
	for port := range g.Degree(node) {
		u := g.Neighbor(node, port)
		switch {
		case t.Parent[u] == g.Back(node, port):
			children = append(children, u)
		case !t.isAncestor(node, u) || slices.ContainsFunc(children, func(child int) bool { return t.isAncestor(child, u) }):
		case f.first:
			const why = "port %d of node %s, to %s, comes before its port to the child that %[3]s descends from, " +
				"so this is not the first DFS tree"
			return model.Judgement{Grade: model.OtherTree, Edge: []int{node, u}, Why: fmt.Sprintf(why, port, g.Name(node), g.Name(u))}
		default:
			inOrder = false
		}
	}
	tiled := func() bool {
		clock := c.Get(node, f.in)
		for _, child := range children {
			if c.Get(child, f.in) != clock+1 {
				return false
			}
			clock = c.Get(child, f.out)
		}
		return c.Get(node, f.out) == clock+1 && (node != 0 || c.Get(node, f.in) == 1)
	}
	if inOrder && tiled() {
		return model.Judgement{Grade: model.Marked}
	}
	slices.SortFunc(children, func(a, b int) int { return c.Get(a, f.in) - c.Get(b, f.in) })
	if !f.first && tiled() {
		return model.Judgement{Grade: model.ProperLabels}
	}
	return model.Judgement{Grade: model.ImproperLabels}
}

// blindSpot explains how a wrong tree got past the predicates, if it is by a
// child that its parent overlooks.
func (f verifier) blindSpot(c *model.Config) string {
	g := c.Network()
	for node := range g.Nodes() {
		v := c.View(node)
		children := f.children(v, new(intervalBuffer))
		for u := range v.Neighbors() {
			hides := func(child interval) bool { return child.includes(f.of(u)) }
			if i := slices.IndexFunc(children, hides); i >= 0 && u.PointsHere(f.parent) {
				const why = ". Node %s has %s as its parent, but %[2]s sees that interval inside %s's, and does not count %[1]s as a child"
				return fmt.Sprintf(why, g.Name(g.Neighbor(node, u.Port())), g.Name(node), g.Name(g.Neighbor(node, children[i].port)))
			}
		}
	}
	return ""
}
