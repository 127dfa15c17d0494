package model

import (
	"errors"
	"fmt"
	"slices"
)

// Atomicity says how much a node does in one move.
type Atomicity string

// The atomicities.
const (
	// Composite moves read all neighbours and write, as one.
	Composite Atomicity = "composite"
	// ReadWrite moves copy one neighbour's variables, or fire an action that
	// sees only the copies.
	ReadWrite Atomicity = "read-write"
)

// ParseAtomicity reads the name of an atomicity. The empty name is [Composite].
func ParseAtomicity(name string) (Atomicity, error) {
	return choose("atomicity", name, Composite, ReadWrite)
}

// Atomicity returns the system's atomicity.
func (s *System) Atomicity() Atomicity {
	if s.proto.copies != nil {
		return ReadWrite
	}
	return Composite
}

// Under returns the system under an atomicity, which is the system itself if it
// has that one, or if the name is empty.
//
// Under [ReadWrite], each node has further Vars: a copy of each neighbour's
// variables. Constants are read directly. The protocol gains a last action,
// "read", and is Eventually. Its predicates see the true values.
func (s *System) Under(atomicity Atomicity) (*System, error) {
	wanted, err := ParseAtomicity(string(atomicity))
	switch {
	case err != nil:
		return nil, err
	case atomicity == "" || wanted == s.Atomicity():
		return s, nil
	case s.proto.interacts():
		return nil, fmt.Errorf("protocol %s has interactions, which are atomic, so it does not go with %s atomicity", s.proto.Name, wanted)
	case s.proto.Byzantine != nil:
		return nil, fmt.Errorf("protocol %s has Byzantine nodes, which lie anew in each step, so it does not go with %s atomicity",
			s.proto.Name, wanted)
	case wanted == Composite || s.forgotten >= 0:
		return nil, errors.New("only a plain system can be given another atomicity")
	}
	p := s.proto
	p.Eventually, p.Stale, p.closures = true, nil, nil
	p.Legitimate, p.Starts = s.proto.own(p.Legitimate), s.proto.own(p.Starts)
	p.Invariants, p.Recurrences, p.Lemmas = nil, nil, nil
	p.addClaims(&s.proto)

	read := Action{Name: "read", Guard: func(View) bool { return false }, Apply: func(View, *Update) {}, layer: p.layer}
	for slices.ContainsFunc(p.Actions, func(a Action) bool { return a.Name == read.Name }) {
		read.Name += "-port"
	}
	p.Actions = append(slices.Clip(p.Actions), read)

	originals := slices.DeleteFunc(s.Vars(), func(x Var) bool { return p.vars[x].Role.IsConstant() })
	if s.net.Nodes()*p.ports*len(originals) > maxSlots {
		return nil, fmt.Errorf("protocol %s: the copies of the neighbours' variables are past the limit of %d values", p.Name, maxSlots)
	}
	p.vars, p.copies = slices.Clone(p.vars), make([][]Var, p.ports)
	for port := range p.copies {
		p.copies[port] = slices.Repeat([]Var{-1}, len(s.proto.vars))
		for _, x := range originals {
			d := p.vars[x]
			d.Name, d.Of = fmt.Sprintf("%s@%d", d.Name, port), d.Name
			d.Role, d.Port, d.original = CopyRole, &port, x
			p.copies[port][x] = Var(len(p.vars))
			p.vars = append(p.vars, d)
		}
	}
	if initial := p.Initial; initial != nil {
		p.Initial = func(c *Config) {
			initial(c)
			c.refreshCopies()
		}
	}
	t, err := Bind(&p, s.net)
	if err != nil {
		return nil, err
	}
	t.origin = s.origin
	return t, nil
}

// Original returns the place that a node's x is a copy of, if it is one.
func (s *System) Original(node int, x Var) (Place, bool) {
	d := &s.proto.vars[x]
	if d.Role != CopyRole || !s.exists(node, x) {
		return Place{}, false
	}
	return Place{s.net.Neighbor(node, *d.Port), d.original}, true
}

func (c *Config) refreshCopies() {
	for node := range c.sys.net.Nodes() {
		for x := range Var(c.width) {
			if from, ok := c.sys.Original(node, x); ok {
				c.Set(node, x, c.Get(from.Node, from.Var))
			}
		}
	}
}

// addReads appends a move for each port whose copies are out of date.
func (e *Evaluator) addReads(c *Config, node int) {
	u := &e.update
	for port, neighbor := range e.sys.net.ports[node] {
		from, differs := len(u.writes), false
		for original, x := range e.sys.proto.copies[port] {
			if x >= 0 && e.sys.exists(neighbor, Var(original)) {
				value := c.Get(neighbor, Var(original))
				u.writes = append(u.writes, Write{x, value})
				differs = differs || value != c.Get(node, x)
			}
		}
		if differs {
			e.moves = append(e.moves, Move{Actions: 1 << (len(e.sys.proto.Actions) - 1), Writes: slices.Clip(u.writes[from:]), Read: port + 1})
		}
	}
}
