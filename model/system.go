package model

import (
	"errors"
	"fmt"
	"maps"
	"math/big"
	"slices"
)

const (
	maxActions = 64      // a Move names its actions in one word
	maxValue   = 1 << 30 // sums and products of two values cannot overflow
	maxSlots   = 1 << 26 // nodes times variables
)

// A System is a protocol on one network. It never changes, so goroutines may share it.
type System struct {
	proto     Protocol
	net       *Network
	domains   []Values // by node, then variable
	declared  []Values // likewise, before any node was faulty; nil without Byzantine nodes
	memory    *memory  // nil without those too
	distances []int    // by node, from the root
	origin    Origin
	unpinned  *System // the one that this is an assignment of, if any
	stale     []bool  // by variable
	// forgotten is the variable that says whether a node's stale variables are
	// unknown. Only an abstraction has it; elsewhere it is -1.
	forgotten Var
	isPlain   bool // no variable has a value, or a copy, for each port, and nobody lies
	// firstAtPort has, where each port is a process, that of each node's port 0.
	firstAtPort []int
}

// Bind checks a protocol and places it on a network.
func Bind(p *Protocol, g *Network) (*System, error) {
	s := &System{proto: *p, net: g, distances: g.Distances(), origin: Origin{Protocol: p.Name}, forgotten: -1}
	if err := attempt(s.bind); err != nil {
		return nil, fmt.Errorf("protocol %s: %w", p.Name, err)
	}
	return s, nil
}

// bind panics with its errors, as the protocol's own domain functions may.
func (s *System) bind() {
	if err := s.proto.bindInteractions(); err != nil {
		panic(err)
	}
	if err := s.proto.validate(); err != nil {
		panic(err)
	}
	if err := s.proto.bindByzantine(); err != nil {
		panic(err)
	}
	s.bindPorts()
	vars, n := s.proto.vars, s.net.Nodes()
	s.stale = make([]bool, len(vars))
	for _, x := range s.proto.Stale {
		if x < 0 || int(x) >= len(vars) || vars[x].input != nil || vars[x].Role.IsConstant() {
			panic(errors.New("a stale variable is undeclared or read-only"))
		}
		s.stale[x] = true
	}
	s.domains = make([]Values, n*len(vars))
	for x, d := range vars {
		var fixed []int
		if d.input != nil {
			var err error
			if fixed, err = d.input(s.net); err != nil {
				panic(err)
			}
		}
		for node := range n {
			if fixed != nil {
				s.domains[node*len(vars)+x] = only(fixed[node])
			} else {
				s.domains[node*len(vars)+x] = s.declaredValues(node, Var(x))
			}
		}
	}
	if s.proto.Byzantine != nil {
		s.declared, s.memory = slices.Clone(s.domains), &memory{trees: map[question]*branch{}}
	}
	s.proto.given = maps.Clone(s.proto.given)
	s.bindConstants()
}

func (s *System) bindPorts() {
	p, ports := &s.proto, s.net.maxDegree()
	width, hasPorts := len(p.vars), p.copies != nil
	for _, d := range p.vars {
		hasPorts = hasPorts || d.isSpread()
		if d.isSpread() && !p.isBound {
			width += ports
		}
	}
	switch n := s.net.Nodes(); {
	case n*width > maxSlots:
		panic(fmt.Errorf("%d nodes with %d variables each are past the limit of %d values", n, width, maxSlots))
	case !p.isBound || !hasPorts:
		p.spread(ports)
	case ports != p.ports:
		panic(errors.New("it has been placed on a network of another degree; bind the protocol as it was declared"))
	}
	s.isPlain = !hasPorts && p.Byzantine == nil
	if p.copies != nil {
		s.numberPorts(s.net.Nodes())
	} else if p.interacts() {
		s.numberPorts(0)
	}
}

func (s *System) declaredValues(node int, x Var) Values {
	if from, ok := s.Original(node, x); ok {
		return s.Values(from.Node, from.Var)
	}
	d := &s.proto.vars[x]
	lo, hi := d.bounds(Site{s.net.Degree(node), node == 0, s.distances[node]})
	if lo > hi || lo < -maxValue || hi > maxValue {
		const bad = "variable %s has the domain %d..%d at node %s; it must not be empty, nor pass ±%d"
		panic(fmt.Errorf(bad, d.Name, lo, hi, s.net.Name(node), maxValue))
	}
	if home, _ := s.Home(node, x); home != node || !s.exists(node, x) {
		return only(lo)
	}
	return Values{lo, hi, d.listed}
}

// Protocol returns the protocol, which the caller must not change.
func (s *System) Protocol() *Protocol { return &s.proto }

// Network returns the network.
func (s *System) Network() *Network { return s.net }

// Origin says which protocol this is, with which parameters.
func (s *System) Origin() Origin {
	o := s.origin
	o.Params = maps.Clone(o.Params)
	return o
}

// Vars lists the variables that make up a configuration, constants included. The
// read-only ones of [Protocol.OrientedRing] and [Protocol.RootedTree] are not
// among them. What has a value at each port is there once for each port.
func (s *System) Vars() []Var {
	var vars []Var
	for x, d := range s.proto.vars {
		if d.input == nil && !d.isSpread() {
			vars = append(vars, Var(x))
		}
	}
	return vars
}

// Variable describes x.
func (s *System) Variable(x Var) Variable {
	v := s.proto.vars[x].Variable
	v.Symbols = slices.Clone(v.Symbols)
	if v.Port != nil {
		v.Port = new(*v.Port)
	}
	return v
}

// Layer returns the layer of a composition that x belongs to, from 0.
func (s *System) Layer(x Var) int { return s.proto.vars[x].layer }

// Values returns the domain of x at a node.
func (s *System) Values(node int, x Var) Values { return s.domains[node*len(s.proto.vars)+int(x)] }

// Domain returns the least and the greatest value of x at a node. Some in between
// may be left out; see [System.Values].
func (s *System) Domain(node int, x Var) (lo, hi int) {
	d := s.Values(node, x)
	return d.lo, d.hi
}

// Size returns the number of configurations, over all assignments of the constants.
func (s *System) Size() *big.Int {
	if s.hasFreeLiars() {
		return s.sizeWithFreeLiars()
	}
	size := s.CountAssignments()
	for i, d := range s.domains {
		if !s.proto.vars[i%len(s.proto.vars)].Role.IsConstant() {
			size.Mul(size, big.NewInt(int64(d.Len())))
		}
	}
	return size
}

// Initial returns the protocol's clean start. Its constants must be pinned.
func (s *System) Initial() (*Config, error) {
	if s.proto.Initial == nil {
		return nil, fmt.Errorf("protocol %s declares no initial configuration", s.proto.Name)
	}
	c := s.NewConfig()
	if err := attempt(func() { s.proto.Initial(c) }); err != nil {
		return nil, fmt.Errorf("protocol %s: the initial configuration: %w", s.proto.Name, err)
	}
	c.clearFaulty()
	for i, d := range s.domains {
		if _, inside := d.Index(c.values[i]); !inside {
			return nil, fmt.Errorf("protocol %s: the initial configuration gives node %s %s = %d, outside %s",
				s.proto.Name, s.net.Name(i/c.width), s.proto.vars[i%c.width].Name, c.values[i], d.Format(Variable{}))
		}
	}
	return c, nil
}
