package learn

import (
	"fmt"
	"iter"
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/model"
)

// An Order numbers the variables that have more than one value. In the diagrams,
// variable i is level 2i, and after a step level 2i+1.
type Order struct {
	Variables []Variable
	// Nodes lists the nodes, so that neighbours are close.
	Nodes    []int
	pointers map[pointer]int // their flags; see AddPointers
	lead     int             // how many variables the first group has
	width    int
	index    []int // by node and then Var: the variable, or noVariable
}

// A Variable is one node's copy of a Var.
type Variable struct {
	model.Place
	Values []int // by digit
}

// flagVar is the Var of a flag.
const flagVar model.Var = -1

func newFlag(node int) Variable { return Variable{model.Place{Node: node, Var: flagVar}, []int{0, 1}} }

// IsFlag reports whether the variable is a search's own, and no part of a configuration.
func (v Variable) IsFlag() bool { return v.Var == flagVar }

// These stand for a variable that has one value, and so no number and no level.
const (
	noVariable = -1
	noLevel    = -1
)

// A moment says which of a variable's two levels is meant.
type moment int

const (
	beforeStep moment = iota
	afterStep
)

func levelOf(variable int, when moment) int { return 2*variable + int(when) }

func momentOf(level int) moment { return moment(level % 2) }

func (o *Order) variableAt(level int) *Variable { return &o.Variables[level/2] }

// maxVariables keeps the recursion of the diagrams' operations shallow.
const maxVariables = 1 << 12

// NewOrder lists the variables by group, and within a group node by node. The
// error says why a system has no diagrams.
func NewOrder(sys *model.System) (*Order, error) {
	if err := Refusal(sys); err != nil {
		return nil, err
	}
	reads := sampleReads(sys)
	o := &Order{Nodes: reads.nodeOrder()}
	groups := map[model.Var]int{}
	for _, x := range sys.Vars() {
		groups[x] = reads.group(x)
		o.width = max(o.width, int(x)+1)
	}
	o.listVariables(sys)
	// A copy goes just after its original, which it equals most of the time.
	rank := func(v Variable) []int {
		at, isCopy := sys.Original(v.Node, v.Var)
		if !isCopy {
			at = v.Place
		}
		return []int{groups[at.Var], slices.Index(o.Nodes, at.Node), int(at.Var), int(v.Var)}
	}
	slices.SortStableFunc(o.Variables, func(a, b Variable) int { return slices.Compare(rank(a), rank(b)) })
	for o.lead < len(o.Variables) && rank(o.Variables[o.lead])[0] == rank(o.Variables[0])[0] {
		o.lead++
	}
	o.makeIndex()
	return o, nil
}

// AddFlags adds a Boolean for each of some nodes, which may repeat, and returns their variables. Each goes
// after that node's variables in the first group, since those steer the guards. It may be called once.
func (o *Order) AddFlags(sys *model.System, nodes []int) (flags []int) {
	home := func(v Variable) int {
		if original, isCopy := sys.Original(v.Node, v.Var); isCopy {
			return original.Node
		}
		return v.Node
	}
	lead, rest := o.Variables[:o.lead], o.Variables[o.lead:]
	o.Variables, flags = nil, make([]int, len(nodes))
	for _, node := range o.Nodes {
		for ; len(lead) > 0 && home(lead[0]) == node; lead = lead[1:] {
			o.Variables = append(o.Variables, lead[0])
		}
		for flag, owner := range nodes {
			if owner == node {
				flags[flag] = len(o.Variables)
				o.Variables = append(o.Variables, newFlag(node))
			}
		}
	}
	o.Variables = slices.Concat(o.Variables, lead, rest)
	o.makeIndex()
	return flags
}

// Own yields the variables of a configuration, with their numbers.
func (o *Order) Own() iter.Seq2[int, Variable] {
	return func(yield func(int, Variable) bool) {
		for i, v := range o.Variables {
			if !v.IsFlag() && !yield(i, v) {
				return
			}
		}
	}
}

func (o *Order) listVariables(sys *model.System) {
	vars := sys.Vars()
	for _, node := range o.Nodes {
		for _, x := range vars {
			if sys.Values(node, x).Len() > 1 {
				o.Variables = append(o.Variables, variableAt(sys, model.Place{Node: node, Var: x}))
			}
		}
	}
}

func variableAt(sys *model.System, at model.Place) Variable {
	v, domain := Variable{Place: at}, sys.Values(at.Node, at.Var)
	for digit := range domain.Len() {
		v.Values = append(v.Values, domain.At(digit))
	}
	return v
}

// Refusal says why a system has no diagrams, or is nil.
func Refusal(sys *model.System) error {
	nodes, vars := sys.Network().Nodes(), sys.Vars()
	if count := nodes * len(vars); count > maxVariables {
		const why = "the nodes have %d variables in all, and the symbolic store takes at most %d"
		return fmt.Errorf("%w: "+why, fault.ErrTooLarge, count, maxVariables)
	}
	for node := range nodes {
		for _, x := range vars {
			if size := sys.Values(node, x).Len(); size > diagram.MaxDigits {
				const why = "%s has %d values, and the symbolic store takes at most %d"
				return fmt.Errorf("%w: "+why, fault.ErrTooLarge, sys.Variable(x).Name, size, diagram.MaxDigits)
			}
		}
	}
	return nil
}

func (o *Order) makeIndex() {
	o.index = slices.Repeat([]int{noVariable}, len(o.Nodes)*o.width)
	for i, v := range o.Own() {
		o.index[v.Node*o.width+int(v.Var)] = i
	}
}

// Index returns the number of a node's x, or -1 if it has one value.
func (o *Order) Index(node int, x model.Var) int {
	if int(x) >= o.width {
		return noVariable
	}
	return o.index[node*o.width+int(x)]
}

// Sizes returns the number of digits of each level.
func (o *Order) Sizes() (sizes []int) {
	for _, v := range o.Variables {
		sizes = append(sizes, len(v.Values), len(v.Values))
	}
	return sizes
}

// Digit returns the digit of variable i for a value.
func (o *Order) Digit(i, value int) int {
	digit, _ := slices.BinarySearch(o.Variables[i].Values, value)
	return digit
}

// Digits gives the digit that a configuration has at each level, and 0 for a flag.
func (o *Order) Digits(c *model.Config) func(level int) int {
	return func(level int) int {
		v := o.variableAt(level)
		if v.IsFlag() {
			return 0
		}
		return o.Digit(level/2, c.Get(v.Node, v.Var))
	}
}

// Fill gives a configuration the values of digits[0], digits[2], and so on.
func (o *Order) Fill(c *model.Config, digits []int) *model.Config {
	for i, v := range o.Own() {
		c.Set(v.Node, v.Var, v.Values[digits[levelOf(i, beforeStep)]])
	}
	return c
}
