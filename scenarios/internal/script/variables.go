package script

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// A variable converts between a script's values and the model's integers.
type variable struct {
	model.Var
	model.Variable
}

// opaque gives a Go type what it needs to be a Starlark value that cannot change.
type opaque struct{}

func (opaque) Freeze()               {}
func (opaque) Truth() starlark.Bool  { return true }
func (opaque) Hash() (uint32, error) { return 0, errors.New("this value cannot be a key") }

// lookup returns the variable of that name, or nil.
func (b *body) lookup(name string) *variable {
	for i := range b.variables {
		if b.variables[i].Name == name {
			return &b.variables[i]
		}
	}
	return nil
}

func (b *body) variable(name string) (*variable, error) {
	if x := b.lookup(name); x != nil {
		return x, nil
	}
	return nil, words.Unknown("variable", name, b.attributes()...)
}

// Symbols, IsSymbol, IsPointer and IsLink make a body the vocabulary of its script.
func (b *body) Symbols(name string) (symbols []string, known bool) {
	name, indexed := strings.CutSuffix(name, source.Indexed)
	if x := b.lookup(name); x != nil && (!indexed || x.Role == model.PortRole) {
		return x.strings(), true
	}
	return nil, false
}

func (b *body) IsSymbol(text string) bool {
	return slices.ContainsFunc(b.variables, func(x variable) bool { return slices.Contains(x.strings(), text) })
}

func (b *body) IsPointer(name string) bool {
	x := b.lookup(name)
	return x != nil && x.Kind == model.PortKind
}

// IsLink reports whether an attribute may lead from a node to others, on any network.
func (b *body) IsLink(name string) bool {
	switch name {
	case "neighbors", "follow":
		return true
	case "pred", "succ":
		return b.program.Mentions("ring") || b.program.Mentions("path") || b.base.mayLink(name)
	case "parent", "children":
		return b.program.Mentions("tree") || b.base.mayLink(name)
	}
	return false
}

// strings lists those that the variable can read as.
func (x *variable) strings() []string {
	if i := slices.Index(x.Symbols, noPort); i >= 0 && x.Kind == model.PortKind {
		return slices.Concat(x.Symbols[:i], x.Symbols[i+1:])
	}
	return x.Symbols
}

func boolValue(b starlark.Bool) int {
	if b {
		return 1
	}
	return 0
}

func (x *variable) decode(value int) starlark.Value {
	switch {
	case x.Kind == model.BoolKind:
		return starlark.Bool(value != 0)
	case x.Kind == model.IntKind || x.Kind == model.PortKind && value >= 0:
		return starlark.MakeInt(value)
	case x.Kind == model.PortKind && x.Format(value) == noPort:
		return starlark.None
	}
	return starlark.String(x.Format(value))
}

// encode panics if the value is of the wrong kind. The model checks the bounds.
func (x *variable) encode(value starlark.Value) int {
	symbol, isPort := -1, x.Kind == model.PortKind
	switch v := value.(type) {
	case starlark.Bool:
		if x.Kind == model.BoolKind {
			return boolValue(v)
		}
	case starlark.Int:
		if n, ok := v.Int64(); ok && (x.Kind == model.IntKind || isPort && n >= 0) {
			return int(n)
		}
	case *neighbor:
		if isPort {
			return v.Port()
		}
	case starlark.String:
		symbol = slices.Index(x.Symbols, string(v))
	case starlark.NoneType:
		if isPort {
			symbol = slices.Index(x.Symbols, noPort)
		}
	}
	switch {
	case symbol >= 0 && isPort:
		return model.Nil - symbol // a pointer's names count down from below the ports
	case symbol >= 0:
		return symbol
	}
	panic(fmt.Errorf("it sets %s to %s, outside its domain: it must be %s", x.Name, meter.Describe(value), x.wanted()))
}

func (x *variable) wanted() string {
	switch x.Kind {
	case model.BoolKind:
		return "True or False"
	case model.EnumKind:
		return fmt.Sprintf("one of %q", x.Symbols)
	case model.PortKind:
		return fmt.Sprintf("a neighbour, a port number or %s", x.decode(model.Nil))
	}
	return "an integer"
}
