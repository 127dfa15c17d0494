package dfs

import (
	"cmp"
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// A verifier reads the parent pointers and the intervals. Its methods are the
// macros of the paper's Section 3.1 and the predicates of its Section 3.2.
type verifier struct {
	parent, in, out model.Var
	repaired        bool
	first           bool // it demands the first DFS tree, and not just some DFS tree
}

func (f verifier) checks() []model.Check {
	atRoot := func(p func(model.View) bool) func(model.View) bool {
		return func(v model.View) bool { return !v.IsRoot() || p(v) }
	}
	offRoot := func(p func(model.View) bool) func(model.View) bool {
		return func(v model.View) bool { return v.IsRoot() || p(v) }
	}
	// Ties between children fall to the port order. But "all 7" then fails, or
	// the first of them fails "all 1", so no tie is accepted in any order.
	checks := []model.Check{
		{Name: "root 1", Node: atRoot(f.hasNoParent), AnyOrder: true,
			Says: "the root has no parent"},
		{Name: "root 2", Edge: f.isNoAncestorOfRoot, AnyOrder: true,
			Says: "no neighbour's interval includes the root's"},
		{Name: "non-root 1", Node: offRoot(f.hasParent), AnyOrder: true,
			Says: "the node has a parent"},
		{Name: "non-root 2", Node: offRoot(f.hasAncestor), AnyOrder: true,
			Says: "some neighbour's interval includes the node's"},
		{Name: "non-root 3", Node: offRoot(f.parentIsPerceived), AnyOrder: true,
			Says: "the parent is the neighbour with the narrowest interval around the node's"},
		{Name: "non-root 4", Node: offRoot(f.isInsideParent), AnyOrder: true,
			Says: "the parent's interval includes the node's"},
		{Name: "non-root 5", Node: offRoot(f.parentIsInsideAncestors), AnyOrder: true,
			Says: "every other interval around the node's includes the parent's"},
		{Name: "all 1", Node: f.isAnInterval, AnyOrder: true,
			Says: "out is greater than in"},
		{Name: "all 2", Edge: f.isNested, AnyOrder: true,
			Says: "each neighbour's interval includes the node's or lies inside it"},
		{Name: "all 3", Node: f.leafIsTight, AnyOrder: true,
			Says: "a node with no children has out = in + 1"},
		{Name: "all 4", Node: f.childrenFill, AnyOrder: true,
			Says: "the first child starts at in + 1, and the last ends at out - 1"},
	}
	if f.first {
		checks = append(checks,
			model.Check{Name: "all 5", Node: f.childrenFollowPorts,
				Says: "the children come in the order of their ports"},
			model.Check{Name: "all 6", Node: f.childPortsComeFirst,
				Says: "a child's port comes before those of the deeper descendants found after it"})
	}
	checks = append(checks, model.Check{Name: "all 7", Node: f.childrenAbut, AnyOrder: true,
		Says: "each child starts just after the one before it ends"})
	if f.repaired {
		checks = append(checks, model.Check{Name: "repair", Node: f.claimantsAreChildren, AnyOrder: true,
			Says: "each neighbour that has the node as its parent is among its children by the intervals"})
	}
	return checks
}

// An interval is a node's label, with the port at which it was seen.
type interval struct{ in, out, port int }

// includes is strict at both ends.
func (a interval) includes(b interval) bool { return a.in < b.in && b.out < a.out }

func (f verifier) own(v model.View) interval { return interval{v.Get(f.in), v.Get(f.out), model.Nil} }

func (f verifier) of(u model.Neighbor) interval { return interval{u.Get(f.in), u.Get(f.out), u.Port()} }

// An intervalBuffer lets the macros work on the stack for all but the largest degrees.
type intervalBuffer [8]interval

// ancestors is anc_l: the neighbours whose interval includes the node's.
func (f verifier) ancestors(v model.View, buffer *intervalBuffer) []interval {
	found, own := buffer[:0], f.own(v)
	for u := range v.Neighbors() {
		if label := f.of(u); label.includes(own) {
			found = append(found, label)
		}
	}
	return found
}

// perceivedParent is parent_l: the ancestor that all the others include.
func (f verifier) perceivedParent(v model.View) (port int, exists bool) {
	ancestors := f.ancestors(v, new(intervalBuffer))
	if len(ancestors) == 0 {
		return model.Nil, false
	}
	narrowest := slices.MaxFunc(ancestors, byIn)
	return narrowest.port, allInclude(ancestors, narrowest)
}

// descendants is desc_l, the neighbours whose interval the node's includes,
// sorted by in and then by port.
func (f verifier) descendants(v model.View, buffer *intervalBuffer) []interval {
	found, own := buffer[:0], f.own(v)
	for u := range v.Neighbors() {
		if label := f.of(u); own.includes(label) {
			found = append(found, label)
		}
	}
	slices.SortFunc(found, byIn)
	return found
}

// children is childrenD_l: the descendants that no other descendant includes.
func (f verifier) children(v model.View, buffer *intervalBuffer) []interval {
	descendants := f.descendants(v, buffer)
	children := descendants[:0]
	in, reach, reachBefore := math.MinInt, math.MinInt, math.MinInt
	for _, u := range descendants {
		if u.in > in {
			in, reachBefore = u.in, reach // the greatest out among those with a smaller in
		}
		reach = max(reach, u.out)
		if u.out >= reachBefore {
			children = append(children, u)
		}
	}
	return children
}

func byIn(a, b interval) int {
	if a.in != b.in {
		return cmp.Compare(a.in, b.in)
	}
	return byPort(a, b)
}

func byPort(a, b interval) int { return cmp.Compare(a.port, b.port) }

func allInclude(others []interval, inner interval) bool {
	return !slices.ContainsFunc(others, func(u interval) bool { return u.port != inner.port && !u.includes(inner) })
}

func (f verifier) hasNoParent(v model.View) bool { return v.Get(f.parent) == model.Nil }

func (f verifier) isNoAncestorOfRoot(v model.View, u model.Neighbor) bool {
	return !v.IsRoot() || !f.of(u).includes(f.own(v))
}

func (f verifier) hasParent(v model.View) bool { return v.Get(f.parent) != model.Nil }

func (f verifier) hasAncestor(v model.View) bool { return len(f.ancestors(v, new(intervalBuffer))) > 0 }

func (f verifier) parentIsPerceived(v model.View) bool {
	port, exists := f.perceivedParent(v)
	return exists && port == v.Get(f.parent)
}

func (f verifier) isInsideParent(v model.View) bool {
	parent, ok := v.Follow(f.parent)
	return ok && f.of(parent).includes(f.own(v))
}

func (f verifier) parentIsInsideAncestors(v model.View) bool {
	parent, ok := v.Follow(f.parent)
	return ok && allInclude(f.ancestors(v, new(intervalBuffer)), f.of(parent))
}

func (f verifier) isAnInterval(v model.View) bool { return v.Get(f.out) > v.Get(f.in) }

func (f verifier) isNested(v model.View, u model.Neighbor) bool {
	own, other := f.own(v), f.of(u)
	return own.includes(other) || other.includes(own)
}

func (f verifier) leafIsTight(v model.View) bool {
	return v.Get(f.out) == v.Get(f.in)+1 || len(f.children(v, new(intervalBuffer))) > 0
}

func (f verifier) childrenFill(v model.View) bool {
	children, own := f.children(v, new(intervalBuffer)), f.own(v)
	return len(children) == 0 || children[0].in == own.in+1 && own.out == children[len(children)-1].out+1
}

func (f verifier) childrenFollowPorts(v model.View) bool {
	return slices.IsSortedFunc(f.children(v, new(intervalBuffer)), byPort)
}

func (f verifier) childPortsComeFirst(v model.View) bool {
	children := f.children(v, new(intervalBuffer))
	earlier, highest := 0, model.Nil // the children with a smaller in, and their highest port
	next := 0                        // both lists have one order, so a child is met here
	for _, w := range f.descendants(v, new(intervalBuffer)) {
		for ; earlier < len(children) && children[earlier].in < w.in; earlier++ {
			highest = max(highest, children[earlier].port)
		}
		if next < len(children) && children[next] == w {
			next++
		} else if highest > w.port {
			return false
		}
	}
	return true
}

// childrenAbut also binds children with the same in, which the paper exempts. The repair needs that.
func (f verifier) childrenAbut(v model.View) bool {
	children := f.children(v, new(intervalBuffer))
	for i := 1; i < len(children); i++ {
		if children[i].in != children[i-1].out+1 {
			return false
		}
	}
	return true
}

// claimantsAreChildren is the predicate that the repair adds. Without it a node can take v
// as its parent while v sees that node's interval inside another child's.
func (f verifier) claimantsAreChildren(v model.View) bool {
	children := f.children(v, new(intervalBuffer))
	return v.All(func(u model.Neighbor) bool {
		if !u.PointsHere(f.parent) {
			return true
		}
		_, isChild := slices.BinarySearchFunc(children, f.of(u), byIn)
		return isChild
	})
}
