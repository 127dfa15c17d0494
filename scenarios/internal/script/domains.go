package script

import (
	"fmt"
	"regexp"
	"slices"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

// ports is what port(...) returns.
type ports struct {
	opaque
	symbols []string
}

func (*ports) String() string { return "port()" }
func (*ports) Type() string   { return "domain" }

// noPort is the symbol that a script sees as None.
const noPort = "nil"

func portDomain(a arguments) (starlark.Value, error) {
	symbols, ok := stringsOf(a.positional)
	if len(a.positional) == 0 {
		symbols, ok = []string{noPort}, true
	}
	if !ok || len(a.named) > 0 {
		return nil, fmt.Errorf(`port takes nothing, or the names of the values besides the ports, as in port("idle", "done")`)
	}
	return &ports{symbols: symbols}, nil
}

// A declaration is a variable being declared.
type declaration struct {
	variable
	domain starlark.Value
	size   int // of the domain, or 0 if that differs from node to node
}

func (b *body) declareVar(a arguments) error {
	_, err := b.declare(a, "")
	return err
}

func (b *body) declarePortVar(a arguments) error {
	x, err := b.declare(a, model.PortRole)
	if err == nil {
		b.proto.PerPort(x.Var)
	}
	return err
}

func (b *body) declareConst(a arguments) error {
	var distinct bool
	x, err := b.declare(a, model.ConstantRole, "distinct?", &distinct)
	switch {
	case err != nil:
		return err
	case !distinct:
		b.proto.Constant(x.Var)
	case x.size == 0:
		return fmt.Errorf("%s is distinct, so its domain must be the same at every node", x.Name)
	case x.size < b.setting.Nodes && !b.rehearsal:
		return fmt.Errorf("the constant %s has %s, which is too few for %s to be distinct",
			x.Name, words.Plural(x.size, "value"), words.Plural(b.setting.Nodes, "node"))
	default:
		b.proto.Distinct(x.Var)
	}
	return nil
}

func (b *body) declareEdgeConst(a arguments) error {
	x, err := b.declare(a, model.EdgeRole)
	if err != nil {
		return err
	}
	if x.size == 0 {
		return fmt.Errorf("%s belongs to an edge, so its domain cannot depend on a node", x.Name)
	}
	b.proto.EdgeConstant(x.Var)
	return nil
}

var identifier = regexp.MustCompile(`^[\pL_][\pL\pN_]*$`)

// objectionTo says why a new variable cannot have a name, or is empty if it can.
func (b *body) objectionTo(name string) string {
	_, isLink := b.links[name]
	switch {
	case !identifier.MatchString(name):
		return "a name has letters, digits and underscores, and does not start with a digit"
	case name == "id":
		return `that name is reserved for a node's position; call an identifier "uid"`
	case isLink || slices.Contains(reserved, name):
		return "that name is reserved for what a node sees of the network"
	case b.isAboutFaults(name):
		return "byzantine gives each node an attribute of that name"
	case b.lookup(name) == nil:
		return ""
	case b.isBeneath(b.lookup(name).Var):
		return "the protocol beneath has one of that name"
	}
	return "it is declared already"
}

// declare adds a plain variable, which the caller then gives its role in the model.
func (b *body) declare(a arguments, role model.Role, options ...any) (x declaration, err error) {
	if err := a.unpack(append([]any{"name", &x.Name, "domain", &x.domain}, options...)...); err != nil {
		return x, err
	}
	if why := b.objectionTo(x.Name); why != "" {
		return x, fmt.Errorf("a variable cannot be called %.200q: %s", x.Name, why)
	}
	if err := a.meter.Hold(max(starlark.Len(x.domain), 0)/rangeDiscount + len(b.variables)); err != nil {
		return x, err
	}
	x.Role, x.Kind = role, model.IntKind
	err = b.declareDomain(&x)
	b.variables = append(b.variables, x.variable)
	return x, err
}

// rangeDiscount is how much cheaper it is to read a domain than to make one.
const rangeDiscount = 4

func (b *body) declareDomain(x *declaration) error {
	switch domain := x.domain.(type) {
	case *ports:
		x.Kind, x.Symbols = model.PortKind, domain.symbols
		x.Var = b.proto.PortOr(x.Name, x.Symbols...)
		return nil
	case *starlark.Function:
		x.Var = b.proto.IntAt(x.Name, boundsBy(domain, x.Name))
		return b.keep(domain, "a domain function", 1)
	case *starlark.Builtin:
		if domain.Name() == "bool" {
			x.Kind, x.size = model.BoolKind, 2
			x.Var = b.proto.Bool(x.Name)
			return nil
		}
	case starlark.Iterable:
		if lo, hi, ok := boundsOf(domain); ok {
			x.Var, x.size = b.proto.Int(x.Name, lo, hi), hi-lo+1
			return nil
		}
		if values, ok := integersOf(domain); ok {
			x.Var, x.size = b.proto.IntOf(x.Name, values...), len(values)
			return nil
		}
		if names, ok := stringsOf(domain); ok {
			x.Kind, x.Symbols, x.size = model.EnumKind, names, len(names)
			x.Var = b.proto.Enum(x.Name, names...)
			return nil
		}
	}
	return fmt.Errorf("the domain of %s must be a range that is not empty, a list of different integers or of different names, "+
		"bool, port(), or a function that returns a range; not %s", x.Name, meter.Describe(x.domain))
}

// boundsBy asks a script's function for a variable's domain at each node.
func boundsBy(f *starlark.Function, name string) func(model.Site) (lo, hi int) {
	return func(s model.Site) (int, int) {
		result := call(f, site{Site: s})
		lo, hi, ok := boundsOf(result)
		if !ok {
			panic(fmt.Errorf("%s: the domain of %s must be a range that is not empty, not %s", f.Position(), name, meter.Describe(result)))
		}
		return lo, hi
	}
}

func integerOf(v starlark.Value) (value int, ok bool) {
	err := starlark.AsInt(v, &value)
	return value, err == nil
}

// boundsOf reads a range, or a list, of consecutive integers.
func boundsOf(domain starlark.Value) (lo, hi int, ok bool) {
	items, ok := domain.(starlark.Indexable)
	if !ok || items.Len() == 0 {
		return 0, 0, false
	}
	lo, _ = integerOf(items.Index(0))
	for i := range items.Len() {
		if value, ok := integerOf(items.Index(i)); !ok || value != lo+i {
			return 0, 0, false
		}
	}
	return lo, lo + items.Len() - 1, true
}

// integersOf reads integers, of which there is at least one and no two are equal.
func integersOf(items starlark.Iterable) (values []int, ok bool) {
	for item := range starlark.Elements(items) {
		value, ok := integerOf(item)
		if !ok {
			return nil, false
		}
		values = append(values, value)
	}
	slices.Sort(values)
	different := slices.Compact(values)
	return different, len(values) > 0 && len(different) == len(values)
}

// stringsOf is integersOf for strings, and keeps their order.
func stringsOf(items starlark.Iterable) (texts []string, ok bool) {
	seen := map[string]bool{}
	for item := range starlark.Elements(items) {
		text, ok := starlark.AsString(item)
		if !ok || seen[text] {
			return nil, false
		}
		texts = append(texts, text)
		seen[text] = true
	}
	return texts, len(texts) > 0
}
