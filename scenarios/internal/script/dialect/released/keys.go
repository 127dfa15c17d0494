package released

import (
	"slices"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// An aliasing follows aliases, the values that equal a number and are none,
// through a script's variables, in no order.
type aliasing struct {
	variables  map[*syntax.Ident]bool // that may hold one, or a function that returns one
	attributes map[string]bool
	harmless   map[syntax.Node]bool // the uses of keys that are not to count

	isAnyAttribute bool // a variable with a computed name may be boolean
	isPassed       bool // some function may be given an alias
	hasTable       bool // some table's keys may be numbers
	isKey          bool // an alias may be used as a key
}

// mixesKeys reports whether a boolean or a neighbour might meet a number among the keys of a table.
func mixesKeys(t *source.Tree, harmless map[syntax.Node]bool) bool {
	a := &aliasing{variables: map[*syntax.Ident]bool{}, attributes: map[string]bool{}, harmless: harmless}
	for name := range strings.FieldsSeq("is_root points_here neighbors follow pred succ parent children startswith endswith") {
		a.attributes[name] = true
	}
	const mostPasses = 32
	for range mostPasses {
		before := a.facts()
		syntax.Walk(t.File, a.visit)
		if !a.hasTable || a.isKey {
			return a.hasTable
		}
		if a.facts() == before {
			return false
		}
	}
	return true
}

// facts counts what a further pass could build on.
func (a *aliasing) facts() int {
	facts := len(a.variables) + len(a.attributes)
	for _, isKnown := range []bool{a.isPassed, a.isAnyAttribute} {
		if isKnown {
			facts++
		}
	}
	return facts
}

var collectionMethods = slices.Concat(new(starlark.List).AttrNames(), new(starlark.Dict).AttrNames(), new(starlark.Set).AttrNames())

// noteKey takes an expression that uses a key, and the key.
func (a *aliasing) noteKey(use syntax.Node, key syntax.Expr) {
	if !a.harmless[use] && a.may(key) {
		a.isKey = true
	}
}

func (a *aliasing) visit(n syntax.Node) bool {
	switch n := n.(type) {
	case *syntax.Ident:
		a.hasTable = a.hasTable || source.StandardName(n) == "set"
	case *syntax.DotExpr:
		a.hasTable = a.hasTable || n.Name.Name == "setdefault" || n.Name.Name == "update"
	case *syntax.DictEntry:
		_, isString := source.StringOf(n.Key)
		a.hasTable = a.hasTable || !isString
		a.noteKey(n, n.Key)
	case *syntax.IndexExpr:
		a.noteKey(n, n.Y)
	case *syntax.BinaryExpr:
		if source.IsMembership(n.Op) {
			a.noteKey(n, n.X)
		}
	case *syntax.CallExpr:
		a.call(n)
	case *syntax.AssignStmt:
		a.bind(n.LHS, a.may(n.RHS))
		if n.Op != syntax.EQ { // other names may share the list
			a.noteKey(n, n.RHS)
		}
	case *syntax.ForStmt:
		a.bind(n.Vars, a.may(n.X))
	case *syntax.ForClause:
		a.bind(n.Vars, a.may(n.X))
	case *syntax.DefStmt:
		a.bind(n.Name, a.some(source.Results(source.FunctionOf(n))...))
	}
	if f := source.FunctionOf(n); f != nil {
		for _, param := range f.Params {
			a.bind(param, a.isPassed || a.may(param))
		}
	}
	return true
}

func (a *aliasing) bind(target syntax.Expr, isAlias bool) {
	syntax.Walk(target, func(n syntax.Node) bool {
		switch n := n.(type) {
		case *syntax.IndexExpr:
			a.hasTable = true
			a.isKey = a.isKey || isAlias
			return false
		case *syntax.Ident:
			if isAlias && source.VariableOf(n) != nil {
				a.variables[source.VariableOf(n)] = true
			}
		}
		return true
	})
}

func (a *aliasing) call(e *syntax.CallExpr) {
	_, ofValue := e.Fn.(*syntax.DotExpr)
	for _, argument := range e.Args {
		isAlias := a.may(argument)
		_, _, isKeyword := source.Keyword(argument)
		switch name := source.StandardName(e.Fn); {
		case ofValue || name == "set":
			a.noteKey(e, argument)
		case name == "dict" && !isKeyword:
			a.hasTable = true
			a.noteKey(e, argument)
		case name == "var" && isAlias:
			text, ok := source.StringOf(e.Args[0])
			a.attributes[text] = true
			a.isAnyAttribute = a.isAnyAttribute || !ok
		case name == "" || slices.Contains([]string{"min", "max", "sorted"}, name): // which call their key
			a.isPassed = a.isPassed || isAlias
		}
	}
}

func (a *aliasing) some(parts ...syntax.Expr) bool { return slices.ContainsFunc(parts, a.may) }

var (
	givesBoolean = []string{"True", "False", "bool", "any", "all", "hasattr", "getattr"}
	givesNoAlias = []string{"len", "int", "range", "str"}
)

// may reports whether a value may be an alias, hold one, or return one.
func (a *aliasing) may(n syntax.Expr) bool {
	switch e := n.(type) {
	case *syntax.Ident:
		return a.variables[source.VariableOf(e)] || slices.Contains(givesBoolean, source.StandardName(e))
	case *syntax.DotExpr:
		name := e.Name.Name
		if a.attributes[name] || a.isAnyAttribute || strings.HasPrefix(name, "is") {
			return true
		}
		return slices.Contains(collectionMethods, name) && a.may(e.X)
	case *syntax.CallExpr:
		name := source.StandardName(e.Fn)
		return a.may(e.Fn) || name != "" && !slices.Contains(givesNoAlias, name) && a.some(e.Args...)
	case *syntax.BinaryExpr:
		return isComparison(e.Op) || a.some(e.X, e.Y)
	case *syntax.UnaryExpr:
		return e.Op == syntax.NOT || a.may(e.X)
	case *syntax.ParenExpr:
		return a.may(e.X)
	case *syntax.IndexExpr:
		return a.may(e.X)
	case *syntax.SliceExpr:
		return a.may(e.X)
	case *syntax.LambdaExpr:
		return a.may(e.Body)
	case *syntax.Comprehension:
		return a.may(e.Body)
	case *syntax.CondExpr:
		return a.some(e.True, e.False)
	case *syntax.DictEntry:
		return a.some(e.Key, e.Value)
	case *syntax.DictExpr:
		return a.some(e.List...)
	case *syntax.ListExpr:
		return a.some(e.List...)
	case *syntax.TupleExpr:
		return a.some(e.List...)
	}
	return false
}

func isComparison(op syntax.Token) bool {
	return source.IsEquality(op) || source.IsOrder(op) || source.IsMembership(op)
}
