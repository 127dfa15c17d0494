package labelling

import "github.com/stabcheck/stabcheck/model"

// A condition is one node's share of one part of a predicate.
type condition struct {
	node  int
	holds func(model.View) bool
	quota *quota // nil unless the part is a count
	calm  int    // turns since it last failed at its own cell
}

// A quota says how many more nodes may satisfy a count's condition, and how many more may fail it.
type quota struct{ satisfying, failing int }

// nodeConditions splits a predicate by node.
func (s *solver) nodeConditions(p model.Predicate) [][]*condition {
	nodes := s.sys.Network().Nodes()
	byNode := make([][]*condition, nodes)
	for _, check := range p.Everywhere {
		holds := check.Holds
		if check.Edge == nil && check.Node != nil {
			holds = check.Node
		}
		for node := range nodes {
			byNode[node] = append(byNode[node], &condition{node: node, holds: holds})
		}
	}
	for _, count := range p.Counts {
		shared := &quota{satisfying: count.Exactly, failing: nodes - count.Exactly}
		for node := range nodes {
			holds := count.Of
			if holds == nil {
				holds = s.isEnabled(node)
			}
			byNode[node] = append(byNode[node], &condition{node: node, holds: holds, quota: shared})
		}
	}
	return byNode
}

// isEnabled returns a condition that fails as a protocol's own do, by a panic.
func (s *solver) isEnabled(node int) func(model.View) bool {
	return func(model.View) bool {
		moves, _, err := s.eval.Moves(s.config, node)
		if err != nil {
			panic(err)
		}
		return len(moves) > 0
	}
}

// An arc is an edge, as one of its ends sees it.
type arc struct{ from, to int }

// edgeConditions splits a predicate's checks on edges by arc.
func edgeConditions(g *model.Network, p model.Predicate) map[arc][]*condition {
	byArc := map[arc][]*condition{}
	for _, check := range p.Everywhere {
		if check.Edge == nil {
			continue
		}
		for node := range g.Nodes() {
			for port := range g.Degree(node) {
				holds := func(v model.View) bool { return check.Edge(v, v.Neighbor(port)) }
				a := arc{node, g.Neighbor(node, port)}
				byArc[a] = append(byArc[a], &condition{node: node, holds: holds})
			}
		}
	}
	return byArc
}

// noteRead is told each read of the configuration.
func (s *solver) noteRead(node int, x model.Var) {
	if s.blockedBy == noCell && int(x) < s.width {
		s.blockedBy = s.unassigned[node*s.width+int(x)]
	}
}

// try runs a condition on the partial assignment. The answer is known unless
// it read an unassigned cell, which is then s.blockedBy, or failed.
func (s *solver) try(c *condition) (holds, known bool) {
	defer func() {
		failure := recover()
		known = failure == nil && s.blockedBy == noCell
	}()
	s.blockedBy = noCell
	return c.holds(s.config.View(c.node)), true
}

// isRefuted reports whether some condition that must hold is known not to.
func (s *solver) isRefuted(conditions []*condition) bool {
	for _, c := range conditions {
		if c.quota != nil {
			continue
		}
		if holds, known := s.try(c); known && !holds {
			return true
		}
	}
	return false
}
