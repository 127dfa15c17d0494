package model

import (
	"fmt"
	"slices"
)

// PerPort gives x, which has just been declared, a value for each port: a link
// register. Read it with [View.GetAt] and [Neighbor.GetAt], and write it with
// [Update.SetAt]. It returns x.
func (p *Protocol) PerPort(x Var) Var { return p.recast(x, PortRole) }

func (p *Protocol) recast(x Var, role Role) Var {
	if d := &p.vars[x]; d.input != nil || d.Role != "" || d.layer != p.layer {
		panic(fmt.Errorf("%s is not a plain variable of this layer", d.Name))
	}
	p.vars[x].Role = role
	return x
}

// isSpread reports whether a declaration only stands for one Var at each port.
func (d *declaration) isSpread() bool {
	return (d.Role == PortRole || d.Role == EdgeRole) && d.Port == nil
}

// spread adds a Var for each port to every declaration that needs them, so that
// the searches know only variables with one value at each node.
func (p *Protocol) spread(ports int) {
	p.vars, p.Stale, p.ports, p.isBound = slices.Clone(p.vars), slices.Clone(p.Stale), ports, true
	for x, d := range p.vars {
		if !d.isSpread() {
			continue
		}
		p.vars[x].first = Var(len(p.vars))
		wasStale := slices.Contains(p.Stale, Var(x))
		p.Stale = slices.DeleteFunc(p.Stale, func(y Var) bool { return y == Var(x) })
		for port := range ports {
			slot := d
			slot.Name, slot.Of, slot.Port = fmt.Sprintf("%s[%d]", d.Name, port), d.Name, &port
			p.vars = append(p.vars, slot)
			if wasStale {
				p.Stale = append(p.Stale, Var(len(p.vars)-1))
			}
		}
	}
}

// AtPort returns the Var that holds one port's value of a variable declared with
// [Protocol.PerPort] or [Protocol.EdgeConstant].
func (s *System) AtPort(x Var, port int) Var {
	d := &s.proto.vars[x]
	if !d.isSpread() {
		panic(fmt.Errorf("%s does not have a value for each port", d.Name))
	}
	return d.first + Var(port)
}

// single returns x, which must have one value at each node.
func (s *System) single(x Var) Var {
	if d := &s.proto.vars[x]; d.isSpread() {
		panic(fmt.Errorf("it reads %s, which has a value for each port, as one value", d.Name))
	}
	return x
}

func (s *System) atPortOf(node int, x Var, port int) Var {
	if uint(port) >= uint(s.net.Degree(node)) {
		panic(noSuchPort(port))
	}
	return s.AtPort(x, port)
}

// Home returns where one of [System.Vars] is kept. That is the node and the Var
// themselves, except that an edge's constant is kept only at its lower end. At
// the other end that Var has one value, which means nothing.
func (s *System) Home(node int, x Var) (int, Var) {
	d := &s.proto.vars[x]
	if d.Role != EdgeRole || d.Port == nil || *d.Port >= s.net.Degree(node) || s.net.Neighbor(node, *d.Port) > node {
		return node, x
	}
	return s.net.Neighbor(node, *d.Port), x + Var(s.net.Back(node, *d.Port)-*d.Port)
}

// exists reports whether a node has a use for x.
func (s *System) exists(node int, x Var) bool {
	d := &s.proto.vars[x]
	if d.Port == nil {
		return !d.isSpread()
	}
	if d.Role == CopyRole && *d.Port < s.net.Degree(node) {
		return s.exists(s.net.Neighbor(node, *d.Port), d.original)
	}
	return *d.Port < s.net.Degree(node)
}
