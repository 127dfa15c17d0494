package peers

import (
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/dfs"
)

// DFS is the protocol dfs with its default parameters, from one fault.
func DFS(g *model.Network) *Model {
	n, tree := g.Nodes(), dfs.FirstTree(g)
	wait, last, most := Num(n-1), Num(3*n-2), Num(2*n)
	m := newModel(g, func(s site) Node {
		pulse, parent, next, in, out := s.own("pulse"), s.own("up"), s.own("down"), s.own("lo"), s.own("hi")
		within := func(lo, hi Expr) Expr {
			return All(s.each(func(p int) Expr { return E("%s <= %s && %[2]s <= %s", lo, s.at(p, "pulse"), hi) })...)
		}
		above := E("%s + 1", pulse)
		reset := E("%s > %s && !%s", pulse, wait, within(E("%s - 1", pulse), above))
		climb := E("%s < %s && %s", pulse, wait, within(pulse, wait))
		tick := E("%s >= %s && %[1]s < %[3]s && %s", pulse, wait, last, within(pulse, above))
		detect := E("%s == %s && %s && (%s == 0 || %s != 0 || !%s)", pulse, last, within(last, last), in, next, s.accepts())

		// A tick enters the node, returns to it, or leaves the labels alone.
		const clears, keeps, enters, returns = "0", "1", "2", "3"
		calls := func(p int) Expr { return s.pointsHere(p, "down") }
		awaits := func(p int) Expr { return E("%s == %s", next, pointer(p)) }
		isDone := func(p int) Expr { return E("%s && %s != 0 && %s == 0", awaits(p), s.at(p, "lo"), s.at(p, "down")) }
		outAt := func(p int) Expr { return s.at(p, "hi") }
		called := Any(s.each(calls)...)
		caller := s.first(calls, pointer, "0")
		entry := Min(E("%s + 1", s.first(calls, outAt, "0")), most)
		if s.node == 0 {
			called, caller, entry = "true", "0", "1"
		}
		kind, clock, child := s.own("kind"), s.own("clock"), s.own("child")
		is := func(k Expr) Expr { return E("%s == %s", kind, k) }
		by := func(kept, entered, returned Expr) Expr {
			return Cond(is(clears), "0", Cond(is(keeps), kept, Cond(is(enters), entered, returned)))
		}
		closing := Cond(E("%s == 0", child), Min(E("%s + 1", clock), most), clock)
		ports := g.Degree(s.node) + 1
		ticked := Cond(E("%s == 0", in), Cond(called, enters, keeps), Cond(Any(s.each(isDone)...), returns, keeps))
		return Node{
			Guard: Any(tick, climb, reset, detect),
			Lets: []Let{
				{kind, Cond(tick, ticked, clears)},
				{clock, by("0", entry, s.first(awaits, outAt, "0"))},
				{child, s.first(func(p int) Expr { return E("%s == 0", s.at(p, "lo")) }, pointer, "0")},
			},
			Vars: []Var{
				{pulse, Cond(E("%s < %s || !%s", pulse, wait, is(clears)), above, "0"), 3*n - 1, 3*n - 2},
				{parent, by(parent, caller, parent), ports, tree.Parent[s.node] + 1},
				{next, by(next, child, child), ports, 0},
				{in, by(in, clock, in), 2*n + 1, tree.In[s.node]},
				{out, by(out, closing, closing), 2*n + 1, tree.Out[s.node]},
			},
		}
	})
	m.Legitimate, m.OneFault = m.isProper(0, 1, 2, 3, 4), true
	return m
}

// accepts is the repaired verifier, unrolled over the node's ports.
func (s site) accepts() Expr {
	const self = -1
	label := func(port int, end string) Expr {
		if port == self {
			return s.own(end)
		}
		return s.at(port, end)
	}
	includes := func(p, q int) Expr {
		if p == q {
			return "false"
		}
		return E("%s < %s && %s < %s", label(p, "lo"), label(q, "lo"), label(q, "hi"), label(p, "hi"))
	}
	isChild := func(p int) Expr {
		return E("%s && !%s", includes(self, p), Any(s.each(func(q int) Expr { return All(includes(self, q), includes(q, p)) })...))
	}
	isParent := func(p int) Expr {
		others := s.each(func(q int) Expr { return E("!%s || %s", includes(q, self), includes(q, p)) })
		others[p] = includes(p, self)
		return All(append([]Expr{E("%s == %s", s.own("up"), pointer(p))}, others...)...)
	}
	terms := []Expr{E("%s > %s", s.own("hi"), s.own("lo")), Any(s.each(isParent)...)}
	if s.node == 0 {
		terms[1] = E("%s == 0 && !%s", s.own("up"), Any(s.each(func(p int) Expr { return includes(p, self) })...))
	}
	clock := s.own("lo")
	for p := range s.Degree(s.node) {
		terms = append(terms, Any(includes(p, self), includes(self, p)),
			Cond(isChild(p), E("%s == %s + 1", s.at(p, "lo"), clock), E("!%s", s.pointsHere(p, "up"))))
		for q := range p { // no descendant at an earlier port may start later than a child
			terms = append(terms, E("!%s", All(isChild(p), includes(self, q), E("%s < %s", s.at(p, "lo"), s.at(q, "lo")))))
		}
		clock = Cond(isChild(p), s.at(p, "hi"), clock)
	}
	return All(append(terms, E("%s == %s + 1", s.own("hi"), clock))...)
}
