package model

import (
	"errors"
	"fmt"
	"slices"
)

// Byzantine says which nodes may be faulty. A faulty node has no state and makes no move. In each step,
// each correct neighbour reads in its variables whatever the daemon likes. Its constants are true.
//
// [Bind] transforms the protocol. The set of faulty nodes becomes the constant "faulty". An action is
// enabled if some lie lets it fire, and offers as choices all that the lies can make of it. Predicates range
// over the correct nodes, and may ask [View.IsFaulty] and [View.FaultDistance].
type Byzantine struct {
	// Faults is the greatest number of faulty nodes.
	Faults int
	// SparesRoot says that the root is never one.
	SparesRoot bool
}

// faultyName is that of the constant.
const faultyName = "faulty"

// bindByzantine transforms a protocol that has not been bound before.
func (p *Protocol) bindByzantine() error {
	switch {
	case p.Byzantine == nil || p.isBound:
		return nil
	case p.Byzantine.Faults < 0:
		return fmt.Errorf("it has %d Byzantine nodes, and that number cannot be negative", p.Byzantine.Faults)
	case p.interacts():
		return errors.New("it has interactions, and Byzantine nodes lie only to actions")
	case p.layer > 0:
		return errors.New("it has Byzantine nodes, which a composition cannot have; state the layers as one protocol")
	case slices.ContainsFunc(p.vars, func(d declaration) bool { return d.Name == faultyName }):
		return fmt.Errorf("it has Byzantine nodes, so the variable name %q is taken", faultyName)
	}
	p.Byzantine, p.vars = new(*p.Byzantine), slices.Clone(p.vars)
	sparesRoot := p.Byzantine.SparesRoot
	p.faulty = p.declare(declaration{
		Variable: Variable{Name: faultyName, Kind: BoolKind, Role: ConstantRole},
		bounds: func(at Site) (lo, hi int) {
			if at.Root && sparesRoot {
				return 0, 0
			}
			return 0, 1
		},
	})
	// A lie is no variable, so no function that may hear one has a diagram over the variables alone.
	p.Compiles, p.Stale = false, nil
	p.honest, p.Actions = p.Actions, nil
	for i := range p.honest {
		p.Actions = append(p.Actions, p.honest.amongLiars(i))
	}
	p.judgeCorrectNodes()
	return nil
}

// judgeCorrectNodes makes every claim one about the correct nodes.
func (p *Protocol) judgeCorrectNodes() {
	p.Legitimate, p.Starts = ofCorrectNodes(p.Legitimate), ofCorrectNodes(p.Starts)
	p.Invariants, p.Recurrences = slices.Clone(p.Invariants), slices.Clone(p.Recurrences)
	p.StepRules, p.Lemmas = slices.Clone(p.StepRules), slices.Clone(p.Lemmas)
	for i, claim := range p.Invariants {
		p.Invariants[i].Holds = ofCorrectNodes(claim.Holds)
	}
	for i, claim := range p.Recurrences {
		p.Recurrences[i].Holds, p.Recurrences[i].EachNode = ofCorrectNodes(claim.Holds), atCorrectNode(claim.EachNode, true)
	}
	for i, claim := range p.StepRules {
		p.StepRules[i].Holds = func(before, after *Config) bool { return claim.Holds(before.judged(), after.judged()) }
	}
	for i, claim := range p.Lemmas {
		p.Lemmas[i].Given, p.Lemmas[i].Then = ofCorrectNodes(claim.Given), ofCorrectNodes(claim.Then)
	}
}

func ofCorrectNodes(q Predicate) (correct Predicate) {
	for _, count := range q.Counts {
		correct.Counts = append(correct.Counts, Count{atCorrectNode(count.Of, false), count.Exactly})
	}
	for _, check := range q.Everywhere {
		check.Node = atCorrectNode(check.Node, true)
		if edge := check.Edge; edge != nil {
			check.Edge = func(v View, u Neighbor) bool {
				seen := v.c.judged().View(v.node)
				return v.c.isFaulty(v.node) || edge(seen, seen.Neighbor(u.port))
			}
		}
		correct.Everywhere = append(correct.Everywhere, check)
	}
	if q.Whole != nil {
		correct.Whole = func(c *Config) bool { return q.Whole(c.judged()) }
	}
	return correct
}

// atCorrectNode gives a condition, which may be nil, a fixed answer at faulty nodes.
func atCorrectNode(f func(View) bool, ifFaulty bool) func(View) bool {
	if f == nil {
		return nil
	}
	return func(v View) bool {
		if v.c.isFaulty(v.node) {
			return ifFaulty
		}
		return f(v.c.judged().View(v.node))
	}
}

// judged returns the configuration as predicates see it: to read a faulty node's variable is an error.
func (c *Config) judged() *Config {
	seen := *c
	seen.lifted = nil
	seen.watch = func(node int, x Var) {
		if c.sys.isState(x) && c.isFaulty(node) {
			const hasNone = "it reads %s of node %s, which is faulty and so has no state; test .faulty first"
			panic(fmt.Errorf(hasNone, c.sys.proto.vars[x].Name, c.sys.net.Name(node)))
		}
		if c.watch != nil {
			c.watch(node, x)
		}
	}
	return &seen
}

// isState reports whether x is what a faulty node lacks, and lies about.
func (s *System) isState(x Var) bool {
	d := &s.proto.vars[x]
	return d.input == nil && !d.Role.IsConstant()
}

func (c *Config) isFaulty(node int) bool {
	return c.sys.proto.Byzantine != nil && c.Get(node, c.sys.proto.faulty) != 0
}

// Faulty lists the nodes that are [Byzantine] in the configuration.
func (c *Config) Faulty() (nodes []int) {
	for node := range c.sys.net.Nodes() {
		if c.isFaulty(node) {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

var errKnowsFaults = errors.New("only a predicate may ask which nodes are faulty; the rules are written as if nobody lied")

// IsFaulty reports whether the node is [Byzantine]. It is for predicates: in a guard or an effect it is a protocol error.
func (v View) IsFaulty() bool {
	if v.c.isActing {
		panic(errKnowsFaults)
	}
	return v.c.isFaulty(v.node)
}

// FaultDistance returns the number of hops to the nearest faulty node or, if there is none, the
// number of nodes. Like [View.IsFaulty], it is for predicates.
func (v View) FaultDistance() int {
	isSeen := map[int]bool{v.node: true}
	for hops, level := 0, []int{v.node}; len(level) > 0; hops++ {
		var next []int
		for _, node := range level {
			if v.c.View(node).IsFaulty() {
				return hops
			}
			for _, u := range v.c.sys.net.ports[node] {
				if !isSeen[u] {
					isSeen[u] = true
					next = append(next, u)
				}
			}
		}
		level = next
	}
	return v.c.sys.net.Nodes()
}

// IsFaulty is as [View.IsFaulty] says.
func (u Neighbor) IsFaulty() bool { return u.c.View(u.node).IsFaulty() }

// FaultDistance is as [View.FaultDistance] says.
func (u Neighbor) FaultDistance() int { return u.c.View(u.node).FaultDistance() }
