package model

import (
	"errors"
	"fmt"
	"slices"
)

// ErrNotApplicable is wrapped by the error for a network that a protocol is not
// meant for. A sweep counts such a network as skipped.
var ErrNotApplicable = errors.New("the protocol does not apply to this network")

// OrientedRing restricts the protocol to rings, and declares two read-only port
// variables that lead to the predecessor and to the successor. Port 0 of the
// root leads to its predecessor; the other nodes' port orders do not matter.
func (p *Protocol) OrientedRing() (pred, succ Var) {
	return p.declareInput("pred", func(g *Network) ([]int, error) { return walkRing(g, 0) }),
		p.declareInput("succ", func(g *Network) ([]int, error) { return walkRing(g, 1) })
}

// RootedTree restricts the protocol to trees, and declares a read-only port
// variable that leads to the parent, and is [Nil] at the root.
func (p *Protocol) RootedTree() (parent Var) { return p.declareInput("parent", treeParents) }

// OrientedPath restricts the protocol to paths with the root at one end, and
// declares two read-only port variables that lead towards the root and away from
// it. Each is [Nil] at one end.
func (p *Protocol) OrientedPath() (pred, succ Var) {
	return p.declareInput("pred", treeParents), p.declareInput("succ", func(g *Network) ([]int, error) {
		ports, err := treeParents(g)
		for v, parent := range ports {
			switch children := g.Degree(v) - min(v, 1); {
			case children > 1:
				const needs = "%w: it needs a path with the root at one end, such as path:4, and node %s has degree %d"
				return nil, fmt.Errorf(needs, ErrNotApplicable, g.Name(v), g.Degree(v))
			case children == 0:
				ports[v] = Nil
			case parent == 0:
				ports[v] = 1
			default:
				ports[v] = 0
			}
		}
		return ports, err
	})
}

// IsInput reports whether x is one of those read-only port variables.
func (p *Protocol) IsInput(x Var) bool { return p.vars[x].input != nil }

func (p *Protocol) declareInput(name string, input func(*Network) ([]int, error)) Var {
	// Each layer of a composition may ask for its own.
	for slices.ContainsFunc(p.vars, func(d declaration) bool { return d.Name == name && d.input != nil && d.layer < p.layer }) {
		name += "'"
	}
	return p.declare(declaration{Variable: Variable{Name: name, Kind: PortKind, Symbols: []string{"nil"}}, input: input})
}

// walkRing returns the port by which each node is left on the walk that leaves
// the root by the given one.
func walkRing(g *Network, port int) ([]int, error) {
	for v := range g.Nodes() {
		if g.Degree(v) != 2 {
			return nil, fmt.Errorf("%w: it needs a ring, such as ring:5, and node %s has degree %d", ErrNotApplicable, g.Name(v), g.Degree(v))
		}
	}
	exits := make([]int, g.Nodes())
	v := 0
	for range exits {
		exits[v] = port
		v, port = g.Neighbor(v, port), 1-g.Back(v, port)
	}
	return exits, nil
}

func treeParents(g *Network) ([]int, error) {
	dist := g.Distances()
	parents := make([]int, g.Nodes())
	arcs := 0
	for v := range parents {
		parents[v] = Nil
		arcs += g.Degree(v)
		for p := range g.Degree(v) {
			if dist[g.Neighbor(v, p)] < dist[v] {
				parents[v] = p
			}
		}
	}
	if arcs != 2*(g.Nodes()-1) {
		return nil, fmt.Errorf("%w: it needs a tree, such as path:4 or star:4, and this network has a cycle", ErrNotApplicable)
	}
	return parents, nil
}
