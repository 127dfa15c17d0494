package model

import (
	"fmt"
	"slices"
	"strconv"
)

// A Var stands for a variable that every node has. Declaring one on a
// [Protocol] returns it; variables are numbered from 0 in that order.
type Var int

// Nil is the value of a port variable that points at no neighbour.
const Nil = -1

// A Kind says how the values of a variable are to be read.
type Kind string

// The kinds of variable. Every value is an int.
const (
	IntKind  Kind = "int"
	BoolKind Kind = "bool" // 0 is false and 1 is true
	EnumKind Kind = "enum" // value i is Symbols[i]
	PortKind Kind = "port" // a port from 0 up; value -1-i is Symbols[i]
)

// A Variable describes a declared variable to reports.
type Variable struct {
	Name    string   `json:"name"`
	Kind    Kind     `json:"kind"`
	Symbols []string `json:"symbols,omitempty"`
	Role    Role     `json:"role,omitempty"`
	// What has a value at each port is one Variable for each port, up to the
	// greatest degree. Of is then the name of what it is a part or a copy of. At a
	// node that lacks the port it has one value, which means nothing.
	Of   string `json:"of,omitempty"`
	Port *int   `json:"port,omitempty"`
}

// A Role says what a Variable is, if it is not a plain variable of a node.
type Role string

// The roles.
const (
	ConstantRole Role = "constant" // of the node
	EdgeRole     Role = "edge"     // a constant of the edge at Port, named as in "w[0]"
	PortRole     Role = "port"     // the node's register at Port, named likewise
	CopyRole     Role = "copy"     // of a variable of the neighbour at Port, named as in "x@0"
)

// IsConstant reports whether neither moves nor faults change such a variable.
func (r Role) IsConstant() bool { return r == ConstantRole || r == EdgeRole }

// Format returns a value as a person would write it. A port is its number.
func (x Variable) Format(value int) string {
	switch {
	case x.Kind == BoolKind:
		return strconv.FormatBool(value != 0)
	case x.Kind == EnumKind && 0 <= value && value < len(x.Symbols):
		return x.Symbols[value]
	case x.Kind == PortKind && value < 0 && -1-value < len(x.Symbols):
		return x.Symbols[-1-value]
	}
	return strconv.Itoa(value)
}

// A Site is all that a node's domains may depend on.
type Site struct {
	Degree int
	Root   bool
	// Distance is the number of hops from the root.
	Distance int
}

type declaration struct {
	Variable
	bounds func(Site) (lo, hi int)
	// input, if set, replaces bounds: it gives each node a value that neither
	// actions nor faults change, or says why the network has none.
	input func(*Network) ([]int, error)
	layer int

	listed   *[]int // the values, if some between the bounds are left out
	distinct bool
	first    Var // of the Vars that it is spread over
	original Var // of a copy
}

func (p *Protocol) declare(d declaration) Var {
	d.layer = p.layer
	p.vars = append(p.vars, d)
	return Var(len(p.vars) - 1)
}

func between(lo, hi int) func(Site) (int, int) {
	return func(Site) (int, int) { return lo, hi }
}

// Int declares a variable in lo..hi.
func (p *Protocol) Int(name string, lo, hi int) Var { return p.IntAt(name, between(lo, hi)) }

// IntAt declares an integer variable whose bounds differ from node to node.
func (p *Protocol) IntAt(name string, bounds func(Site) (lo, hi int)) Var {
	return p.declare(declaration{Variable: Variable{Name: name, Kind: IntKind}, bounds: bounds})
}

// IntOf declares a variable that holds one of the given integers.
func (p *Protocol) IntOf(name string, values ...int) Var {
	listed := slices.Compact(slices.Sorted(slices.Values(values)))
	if len(listed) == 0 {
		return p.Int(name, 0, -1) // which Bind refuses
	}
	lo, hi := listed[0], listed[len(listed)-1]
	x := p.Int(name, lo, hi)
	if hi-lo+1 != len(listed) {
		p.vars[x].listed = &listed
	}
	return x
}

// Bool declares a variable that is 0 (false) or 1 (true).
func (p *Protocol) Bool(name string) Var {
	return p.declare(declaration{Variable: Variable{Name: name, Kind: BoolKind}, bounds: between(0, 1)})
}

// Enum declares a variable whose values 0, 1, … have the given names.
func (p *Protocol) Enum(name string, symbols ...string) Var {
	v := Variable{Name: name, Kind: EnumKind, Symbols: symbols}
	return p.declare(declaration{Variable: v, bounds: between(0, len(symbols)-1)})
}

// Port declares a variable that is [Nil] or one of the node's ports.
func (p *Protocol) Port(name string) Var { return p.PortOr(name, "nil") }

// PortOr declares a variable that is one of the node's ports or one of the
// symbols, whose values are -1, -2, and so on.
func (p *Protocol) PortOr(name string, symbols ...string) Var {
	return p.declare(declaration{
		Variable: Variable{Name: name, Kind: PortKind, Symbols: symbols},
		bounds:   func(s Site) (int, int) { return -len(symbols), s.Degree - 1 },
	})
}

// Variables describes the variables that have been declared, by [Var].
func (p *Protocol) Variables() []Variable {
	all := make([]Variable, len(p.vars))
	for x, d := range p.vars {
		all[x] = d.Variable
		all[x].Symbols = slices.Clone(d.Symbols)
	}
	return all
}

// Lookup returns the variable of that name, which must have been declared. It
// is how the upper layer of a composition finds the lower one's variables.
func (p *Protocol) Lookup(name string) Var {
	x := slices.IndexFunc(p.vars, func(d declaration) bool { return d.Name == name })
	if x < 0 {
		panic(fmt.Errorf("there is no variable %s", name))
	}
	return Var(x)
}
