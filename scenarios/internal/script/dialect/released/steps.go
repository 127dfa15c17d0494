package released

import (
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/resolve"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// Sides are the configurations of a step whose nodes a value may be, hold or return.
type sides uint8

const (
	before sides = 1 << iota
	after
	bothSides = before | after
)

// A mixing follows the two arguments of the step rules through a script, in no order.
// No global can hold a node, since the globals are frozen before there are any.
type mixing struct {
	*source.Tree
	words          Vocabulary
	detachesMethod bool

	frames []*frame
	calls  map[helperCall]*frame
	passed sides // to a function that is not known by name
	stored sides // in a collection that was made earlier, and may go by any name
	grew   bool
	mixes  bool
}

// A frame is the whole script, or a helper with the sides of its arguments.
type frame struct {
	*mixing
	code      syntax.Node
	variables map[*syntax.Ident]sides
	result    sides
}

type helperCall struct {
	helper    syntax.Node
	arguments string
}

// mostFrames bounds the work. A script that needs more is taken to mix.
const mostFrames = 1000

// mixesConfigurations reports whether a step rule might compare a node before the step with one after it.
func mixesConfigurations(t *source.Tree, words Vocabulary) bool {
	if !strings.Contains(t.Text, "step_rule") {
		return false
	}
	m := &mixing{Tree: t, words: words, detachesMethod: detachesMethod(t), calls: map[helperCall]*frame{}}
	m.newFrame(t.File).enterRules()
	for m.grew && !m.mixes {
		m.grew = false
		for _, f := range m.frames {
			syntax.Walk(f.code, f.visit)
			if helper := source.FunctionOf(f.code); helper != nil {
				m.add(&f.result, f.ofAll(source.Results(helper)...))
			}
		}
	}
	return m.mixes
}

// detachesMethod reports whether a method of a collection may be called by another name, as after add = l.append.
func detachesMethod(t *source.Tree) (detaches bool) {
	source.Walk(t.File, func(n syntax.Node, ancestors []syntax.Node) bool {
		switch e := n.(type) {
		case *syntax.Ident:
			detaches = detaches || source.StandardName(e) == "getattr"
		case *syntax.DotExpr:
			call, inCall := ancestors[len(ancestors)-1].(*syntax.CallExpr)
			isCalled := inCall && call.Fn == e
			detaches = detaches || !isCalled && slices.Contains(collectionMethods, e.Name.Name)
		}
		return true
	})
	return detaches
}

func (m *mixing) newFrame(code syntax.Node) *frame {
	f := &frame{mixing: m, code: code, variables: map[*syntax.Ident]sides{}}
	m.frames = append(m.frames, f)
	m.grew = true
	return f
}

// enterRules gives each step rule its arguments.
func (f *frame) enterRules() {
	mentions, entered := mentionsOf(f.Tree, "step_rule"), 0
	for _, call := range source.All[*syntax.CallExpr](f.File) {
		if source.CallOf(call, "step_rule") == nil {
			continue
		}
		condition := source.Argument(call, 1, "condition")
		rule := source.FunctionOf(condition)
		if rule == nil {
			rule = source.FunctionOf(f.ValueOf(condition))
		}
		if rule != nil && !rule.HasVarargs && len(rule.Params) >= 2 {
			f.bind(source.ParameterName(rule.Params[0]), before)
			f.bind(source.ParameterName(rule.Params[1]), after)
			entered++
		}
	}
	if entered < mentions {
		f.passed = bothSides
	}
}

func (m *mixing) add(to *sides, more sides) {
	if *to|more != *to {
		*to |= more
		m.grew = true
	}
}

func (f *frame) bind(target syntax.Expr, s sides) {
	switch target := source.Unparen(target).(type) {
	case *syntax.Ident:
		if target != nil {
			own := f.variables[source.VariableOf(target)]
			f.add(&own, s)
			f.variables[source.VariableOf(target)] = own
		}
	case *syntax.IndexExpr:
		f.add(&f.stored, s)
	}
	parts, _ := source.Listed(target)
	for _, part := range parts {
		f.bind(part, s)
	}
}

// bindEach keeps apart the columns of zip and enumerate.
func (f *frame) bindEach(targets, collection syntax.Expr) {
	parts, _ := source.Listed(targets)
	zip, enumerate := source.CallOf(collection, "zip"), source.CallOf(collection, "enumerate")
	switch {
	case zip != nil && len(parts) == len(zip.Args) && isPositional(zip):
		for i, part := range parts {
			f.bindEach(part, zip.Args[i])
		}
	case enumerate != nil && len(parts) == 2 && len(enumerate.Args) > 0 && isPositional(enumerate):
		f.bindEach(parts[1], enumerate.Args[0])
	default:
		f.bind(targets, f.of(collection))
	}
}

func isPositional(call *syntax.CallExpr) bool {
	return !slices.ContainsFunc(call.Args, func(argument syntax.Expr) bool {
		_, _, isKeyword := source.Keyword(argument)
		spread, isUnary := argument.(*syntax.UnaryExpr)
		return isKeyword || isUnary && (spread.Op == syntax.STAR || spread.Op == syntax.STARSTAR)
	})
}

func (m *mixing) compare(a, b sides) {
	if a != 0 && b != 0 && a|b == bothSides {
		m.mixes = true
	}
}

func (f *frame) visit(n syntax.Node) bool {
	switch n := n.(type) {
	case *syntax.BinaryExpr:
		if source.IsEquality(n.Op) || source.IsMembership(n.Op) {
			f.compare(f.of(n.X), f.of(n.Y))
		}
	case *syntax.CallExpr:
		f.call(n)
	case *syntax.AssignStmt:
		f.bind(n.LHS, f.of(n.RHS))
		if n.Op != syntax.EQ {
			f.add(&f.stored, f.of(n.RHS))
		}
	case *syntax.ForStmt:
		f.bindEach(n.Vars, n.X)
	case *syntax.ForClause:
		f.bindEach(n.Vars, n.X)
	case *syntax.DefStmt:
		if source.ScopeOf(n.Name) != resolve.Global {
			f.bind(n.Name, f.ofAll(source.Results(source.FunctionOf(n))...))
		}
	}
	if function := source.FunctionOf(n); function != nil && n != f.code {
		for _, parameter := range function.Params {
			_, fallback, _ := source.Keyword(parameter)
			f.bind(source.ParameterName(parameter), f.passed|f.of(fallback))
		}
	}
	return true
}

// call notes where a call's arguments go, and returns the sides of its result.
func (f *frame) call(e *syntax.CallExpr) sides {
	if helper := f.helperFrame(e); helper != nil {
		return helper.result
	}
	callee, given := f.of(e.Fn), f.ofAll(e.Args...)
	method, isMethod := e.Fn.(*syntax.DotExpr)
	switch name := source.StandardName(e.Fn); {
	case slices.Contains([]string{"len", "int", "str", "repr", "type", "bool", "any", "all", "range", "hasattr"}, name):
		return 0
	case name == "getattr" && len(e.Args) == 2 && f.isVariable(e.Args[1]):
		return 0
	case name == "min" || name == "max" || name == "sorted": // which call their key
		if len(e.Args) > 1 || !isPositional(e) {
			f.add(&f.passed, given)
		}
	case name != "":
	case isMethod:
		switch method.Name.Name {
		case "index", "remove":
			f.compare(callee, given)
			return 0
		case "append", "extend", "insert", "setdefault", "update":
			f.add(&f.stored, given)
		}
	default: // any function, or a method that has been given a name
		f.add(&f.passed, given)
		if f.detachesMethod {
			f.compare(callee, given)
			f.add(&f.stored, given)
		}
	}
	return callee | given | f.stored
}

func (m *mixing) isVariable(name syntax.Expr) bool {
	attribute, _ := source.StringOf(name)
	_, known := m.words.Symbols(attribute)
	return known
}

// helperFrame returns the frame for a plain call of a global function, or nil.
func (f *frame) helperFrame(e *syntax.CallExpr) *frame {
	name, ok := e.Fn.(*syntax.Ident)
	if !ok || source.ScopeOf(name) != resolve.Global || !isPositional(e) {
		return nil
	}
	code := f.ValueOf(name)
	function := source.FunctionOf(code)
	if function == nil || function.HasVarargs || len(e.Args) > len(function.Params) {
		return nil
	}
	var given []sides
	for _, argument := range e.Args {
		given = append(given, f.of(argument))
	}
	key := helperCall{code, fmt.Sprint(given)}
	if len(f.frames) == mostFrames {
		f.mixes = true
		return f
	}
	if f.calls[key] == nil {
		helper := f.newFrame(code)
		for i, s := range given {
			helper.bind(source.ParameterName(function.Params[i]), s)
		}
		f.calls[key] = helper
	}
	return f.calls[key]
}

func (f *frame) ofAll(list ...syntax.Expr) (s sides) {
	for _, e := range list {
		s |= f.of(e)
	}
	return s
}

func (f *frame) of(e syntax.Expr) sides {
	switch e := source.Unparen(e).(type) {
	case *syntax.Ident:
		return f.variables[source.VariableOf(e)]
	case *syntax.DotExpr:
		owner := f.of(e.X)
		if slices.Contains(collectionMethods, e.Name.Name) || owner != 0 && f.words.IsLink(e.Name.Name) {
			return owner | f.stored
		}
	case *syntax.CallExpr:
		return f.call(e)
	case *syntax.BinaryExpr:
		if !isComparison(e.Op) {
			return f.ofAll(e.X, e.Y)
		}
	case *syntax.UnaryExpr:
		if e.Op != syntax.NOT {
			return f.of(e.X)
		}
	case *syntax.CondExpr:
		return f.ofAll(e.True, e.False)
	case *syntax.IndexExpr:
		return f.of(e.X)
	case *syntax.LambdaExpr:
		return f.of(e.Body)
	case *syntax.DictEntry:
		return f.of(e.Value) // no node is a key
	case *syntax.TupleExpr:
		return f.ofAll(e.List...)
	case *syntax.SliceExpr:
		return f.of(e.X) | f.stored
	case *syntax.Comprehension:
		return f.of(e.Body) | f.stored
	case *syntax.DictExpr:
		return f.ofAll(e.List...) | f.stored
	case *syntax.ListExpr:
		return f.ofAll(e.List...) | f.stored
	}
	return 0
}
