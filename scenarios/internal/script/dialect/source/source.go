// Package source parses a script, and answers questions about its text: where a
// variable is bound, what an expression may stand for, and what a function in a loop uses.
package source

import (
	"fmt"
	"slices"

	"go.starlark.net/resolve"
	"go.starlark.net/syntax"
)

// maxDepth bounds what the parser does not: chains such as a + b + c + ….
const maxDepth = 2000

var options = &syntax.FileOptions{Set: true, While: true, TopLevelControl: true, GlobalReassign: true, Recursion: true}

// A Tree is a parsed script whose names are resolved.
type Tree struct {
	Text string
	File *syntax.File
	Captures

	sites map[*syntax.Ident][]Site             // by variable
	calls map[*syntax.Ident][]*syntax.CallExpr // by the variable that is called
}

// Parse reads a script that may use the predeclared names and the universal ones.
func Parse(name, text string, isPredeclared, isUniversal func(string) bool) (*Tree, error) {
	file, err := options.Parse(name, text, 0)
	if err != nil {
		return nil, err
	}
	if err := checkDepth(file); err != nil {
		return nil, err
	}
	if err := resolve.File(file, isPredeclared, isUniversal); err != nil {
		return nil, err
	}
	t := &Tree{Text: text, File: file, sites: map[*syntax.Ident][]Site{}, calls: map[*syntax.Ident][]*syntax.CallExpr{}}
	t.findSites()
	t.findCaptures()
	return t, nil
}

// Copy returns the syntax afresh, with no name resolved, for a caller who will change it.
func (t *Tree) Copy() *syntax.File {
	file, _ := options.Parse(t.File.Path, t.Text, 0) // as it has once
	return file
}

// A Place is a position in the one file, which is the same in a copy.
type Place struct{ line, column int32 }

// PlaceOf returns the place of a position.
func PlaceOf(p syntax.Position) Place { return Place{p.Line, p.Col} }

func checkDepth(file *syntax.File) (err error) {
	Walk(file, func(n syntax.Node, ancestors []syntax.Node) bool {
		depth := len(ancestors)
		if c, ok := n.(*syntax.Comprehension); ok {
			depth = max(depth, len(c.Clauses))
		}
		if err == nil && depth > maxDepth {
			err = fmt.Errorf("%s: the code is nested more than %d deep; split it up", syntax.Start(n), maxDepth)
		}
		return err == nil
	})
	return err
}

// Walk visits every node of a tree with its ancestors, outermost first.
func Walk(root syntax.Node, visit func(n syntax.Node, ancestors []syntax.Node) bool) {
	var ancestors []syntax.Node
	syntax.Walk(root, func(n syntax.Node) bool {
		if n == nil {
			ancestors = ancestors[:len(ancestors)-1]
			return true
		}
		if !visit(n, ancestors) {
			return false
		}
		ancestors = append(ancestors, n)
		return true
	})
}

// All lists the nodes of one type, in the order of the text.
func All[N syntax.Node](root syntax.Node) (found []N) {
	syntax.Walk(root, func(n syntax.Node) bool {
		if n, ok := n.(N); ok {
			found = append(found, n)
		}
		return true
	})
	return found
}

// FunctionOf returns the function that a def or a lambda makes, and nil for any other node.
func FunctionOf(n syntax.Node) *resolve.Function {
	var f *resolve.Function
	switch n := n.(type) {
	case *syntax.DefStmt:
		f, _ = n.Function.(*resolve.Function)
	case *syntax.LambdaExpr:
		f, _ = n.Function.(*resolve.Function)
	}
	return f
}

// Enclosing returns the indices of the ancestors that are functions with n in
// their body, and not in their name or a parameter's default.
func Enclosing(n syntax.Node, ancestors []syntax.Node) (indices []int) {
	for i, outer := range ancestors {
		child := n
		if i+1 < len(ancestors) {
			child = ancestors[i+1]
		}
		switch outer := outer.(type) {
		case *syntax.LambdaExpr:
			if child == outer.Body {
				indices = append(indices, i)
			}
		case *syntax.DefStmt:
			if _, inBody := child.(syntax.Stmt); inBody {
				indices = append(indices, i)
			}
		}
	}
	return indices
}

// Results lists what a function's own return statements return. A bare one gives nil.
func Results(f *resolve.Function) (results []syntax.Expr) {
	for _, s := range f.Body {
		syntax.Walk(s, func(n syntax.Node) bool {
			if s, ok := n.(*syntax.ReturnStmt); ok {
				results = append(results, s.Result)
			}
			return FunctionOf(n) == nil
		})
	}
	return results
}

func bindingOf(id *syntax.Ident) *resolve.Binding {
	if b, ok := id.Binding.(*resolve.Binding); ok {
		return b
	}
	return &resolve.Binding{} // the name of an attribute or of an argument
}

// ScopeOf says where a name is bound.
func ScopeOf(id *syntax.Ident) resolve.Scope { return bindingOf(id).Scope }

// VariableOf identifies a variable by its first binding. It is nil for a name that the script does not bind.
func VariableOf(id *syntax.Ident) *syntax.Ident { return bindingOf(id).First }

// StandardName returns the name of a built-in or a predeclared value, or "".
func StandardName(e syntax.Expr) string {
	id, ok := e.(*syntax.Ident)
	if !ok || ScopeOf(id) != resolve.Universal && ScopeOf(id) != resolve.Predeclared {
		return ""
	}
	return id.Name
}

// CallOf returns e if it is a call of one of some built-ins, and otherwise nil.
func CallOf(e syntax.Expr, names ...string) *syntax.CallExpr {
	call, ok := e.(*syntax.CallExpr)
	if !ok || !slices.Contains(names, StandardName(call.Fn)) {
		return nil
	}
	return call
}

// Unparen takes the parentheses off an expression.
func Unparen(e syntax.Expr) syntax.Expr {
	for {
		inner, ok := e.(*syntax.ParenExpr)
		if !ok {
			return e
		}
		e = inner.X
	}
}

// Listed returns the elements of a list or a tuple that is written out.
func Listed(e syntax.Expr) (elements []syntax.Expr, ok bool) {
	switch e := Unparen(e).(type) {
	case *syntax.TupleExpr:
		return e.List, true
	case *syntax.ListExpr:
		return e.List, true
	}
	return nil, false
}

// StringOf reads a literal string.
func StringOf(e syntax.Expr) (text string, ok bool) {
	if l, isLiteral := e.(*syntax.Literal); isLiteral {
		text, ok = l.Value.(string)
	}
	return text, ok
}

// Keyword takes apart an argument or a parameter of the form name = value.
func Keyword(n syntax.Node) (name string, value syntax.Expr, ok bool) {
	e, isBinary := n.(*syntax.BinaryExpr)
	if !isBinary || e.Op != syntax.EQ {
		return "", nil, false
	}
	return e.X.(*syntax.Ident).Name, e.Y, true
}

// Argument returns what a call gives by position or by keyword, or nil.
func Argument(call *syntax.CallExpr, position int, keyword string) syntax.Expr {
	for i, argument := range call.Args {
		name, value, isNamed := Keyword(argument)
		switch {
		case isNamed && name == keyword:
			return value
		case !isNamed && i == position:
			return argument
		}
	}
	return nil
}

// IsEquality reports whether an operator is == or !=.
func IsEquality(op syntax.Token) bool { return op == syntax.EQL || op == syntax.NEQ }

// IsMembership reports whether an operator is in or not in.
func IsMembership(op syntax.Token) bool { return op == syntax.IN || op == syntax.NOT_IN }

// IsOrder reports whether an operator is <, <=, > or >=.
func IsOrder(op syntax.Token) bool {
	return op == syntax.LT || op == syntax.LE || op == syntax.GT || op == syntax.GE
}
