package peers

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/model"
)

// These protocols are benchmarked on complete graphs, where a node sees everything.

// Matching is examples/matching.star.
func Matching(g *model.Network) *Model {
	m := newModel(g, func(s site) Node {
		mate := s.own("mate")
		suitor := func(p int) Expr { return s.pointsHere(p, "mate") }
		free := func(p int) Expr { return E("%s == 0", s.at(p, "mate")) }
		jilted := func(p int) Expr { return E("%s == %s && !%s && !%s", mate, pointer(p), suitor(p), free(p)) }
		single := E("%s == 0", mate)
		choice := s.first(suitor, pointer, s.first(free, pointer, "0"))
		return Node{
			Guard: Any(All(single, Any(slices.Concat(s.each(suitor), s.each(free))...)), Any(s.each(jilted)...)),
			Vars:  []Var{{Name: mate, Size: g.Degree(s.node) + 1, Next: Cond(single, choice, "0")}},
		}
	})
	m.Legitimate = E("!%s", Any(m.guards()...))
	return m
}

// Unison is examples/unison.star with its defaults. A clock is stored with the tail added.
func Unison(g *model.Network) *Model {
	tail, period := max(g.Nodes()-2, 1), g.Nodes()+1
	zero := Num(tail)
	after := func(c Expr) Expr { return Cond(E("%s == %s", c, Num(tail+period-1)), zero, E("%s + 1", c)) }
	var inStep []Expr
	m := newModel(g, func(s site) Node {
		c := s.own("clock")
		every := func(f func(u Expr) Expr) Expr {
			return All(s.each(func(p int) Expr { return f(s.at(p, "clock")) })...)
		}
		ahead := func(u Expr) Expr { return E("%s == %s || %[1]s == %[3]s", u, c, after(c)) }
		isNear := func(u Expr) Expr { return E("%s >= %s && (%s || %s == %s)", u, zero, ahead(u), after(u), c) }
		near := All(E("%s >= %s", c, zero), every(isNear))
		tick := All(E("%s >= %s", c, zero), every(ahead))
		reset := E("%s > %s && !%s", c, zero, near)
		climb := All(E("%s < %s", c, zero), every(func(u Expr) Expr { return E("%s <= %s && %[2]s <= %s", c, u, zero) }))
		inStep = append(inStep, near)
		// An enabled node above zero that cannot tick resets.
		next := Cond(E("%s > %s && !%s", c, zero, every(ahead)), "0", after(c))
		return Node{Guard: Any(tick, reset, climb), Vars: []Var{{Name: c, Size: tail + period, Next: next}}}
	})
	m.Legitimate = All(inStep...)
	return m
}

// Election is bench/election.star. A pair of a leader and a distance is compared as one number.
func Election(g *model.Network) *Model {
	const noOffer = Expr("255") // the greatest byte
	n := g.Nodes()
	pair := func(leader, dist Expr) Expr { return E("%s * %s + %s", leader, Num(n+1), dist) }
	var agreed []Expr
	m := newModel(g, func(s site) Node {
		own, alone, best := pair(s.own("leader"), s.own("dist")), pair(s.own("uid"), "0"), s.own("best")
		offers := append(s.each(func(p int) Expr {
			return Cond(E("%s < %s", s.at(p, "dist"), Num(n)), pair(s.at(p, "leader"), E("%s + 1", s.at(p, "dist"))), noOffer)
		}), alone)
		node := Node{Vars: []Var{
			{Name: s.own("leader"), Size: n, Next: E("%s / %s", best, Num(n+1))},
			{Name: s.own("dist"), Size: n + 1, Next: E("%s %% %s", best, Num(n+1))},
		}}
		var beaten, met []Expr
		least := noOffer
		for i, offer := range offers {
			beaten = append(beaten, E("%s < %s", offer, own))
			met = append(met, E("%s == %s", offer, own))
			name := At(string(best), i)
			if i == len(offers)-1 {
				name = best
			}
			node.Lets = append(node.Lets, Let{name, Min(least, offer)})
			least = name
		}
		node.Guard = E("%s || !%s", Any(beaten...), Any(met...))
		agreed = append(agreed, E("%s == 0 && (%s == 0) == (%s == 0)", s.own("leader"), s.own("dist"), s.own("uid")))
		return node
	})
	m.Legitimate = All(append(agreed, E("!%s", Any(m.guards()...)))...)
	for uids, more := permute.Identity(n), true; more; more = permute.Next(uids) {
		var assignment []Let
		for node, uid := range uids {
			assignment = append(assignment, Let{At("uid", node), Num(uid)})
		}
		m.Assignments = append(m.Assignments, assignment)
	}
	return m
}
