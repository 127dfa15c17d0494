package sizeless

import (
	"slices"
	"strings"

	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// A shape says where a value holds identifiers: "uid" is one, "[uid]" a list of them, "(,uid)" a
// pair that ends in one, and "->uid" a function that returns one. The empty shape holds none.
//
// Every expression that has a shape must go into one that keeps track of it, or be compared with
// another of the same shape. So a map of the identifiers that keeps their order changes no result.
type shape string

const (
	returning = "->"
	// maxShape keeps tuples of tuples from doubling without end. What is longer loses its shape, and so is refused.
	maxShape = 1 << 10
)

func (s shape) list() shape {
	if s == "" {
		return ""
	}
	return "[" + s + "]"
}

func (s shape) element() shape {
	if !strings.HasPrefix(string(s), "[") {
		return ""
	}
	return s[1 : len(s)-1]
}

func (s shape) function() shape {
	if s == "" {
		return ""
	}
	return returning + s
}

func (s shape) result() shape {
	if !strings.HasPrefix(string(s), returning) {
		return ""
	}
	return s[len(returning):]
}

type shapes struct {
	identifiers []string
	variables   map[*syntax.Ident]shape // as their first binding has it
}

func (r *reader) checkIdentifiers() (err error) {
	s := shapes{r.Identifiers, map[*syntax.Ident]shape{}}
	s.infer(r.tree.File)
	source.Walk(r.tree.File, func(n syntax.Node, ancestors []syntax.Node) bool {
		if err == nil && !s.isSound(n, ancestors) {
			err = refuse(n, "an identifier may only be compared with another, or be the key of min, max or sorted")
		}
		return err == nil
	})
	return err
}

// infer guesses the variables' shapes. A wrong guess can only lead to a refusal, since every binding is then checked.
func (s shapes) infer(file *syntax.File) {
	const passes = 3 // a helper may be defined after its use
	for range passes {
		source.Walk(file, func(n syntax.Node, _ []syntax.Node) bool {
			switch n := n.(type) {
			case *syntax.AssignStmt:
				if id, ok := n.LHS.(*syntax.Ident); ok && source.VariableOf(id) == id {
					s.variables[id] = s.of(n.RHS)
				}
			case *syntax.DefStmt:
				if source.VariableOf(n.Name) == n.Name {
					s.variables[n.Name] = s.common(source.Results(source.FunctionOf(n))).function()
				}
			}
			return true
		})
	}
}

// common returns the shape that all have, and otherwise the empty one.
func (s shapes) common(all []syntax.Expr) (shared shape) {
	for i, e := range all {
		own := s.of(e)
		if i > 0 && own != shared {
			return ""
		}
		shared = own
	}
	return shared
}

func (s shapes) of(n syntax.Node) shape {
	if name, _ := attributeOf(n); name != "" && slices.Contains(s.identifiers, name) {
		return shape(name)
	}
	switch e := n.(type) {
	case *syntax.Ident:
		return s.variables[source.VariableOf(e)]
	case *syntax.ParenExpr:
		return s.of(e.X)
	case *syntax.LambdaExpr:
		return s.of(e.Body).function()
	case *syntax.ListExpr:
		return s.common(e.List).list()
	case *syntax.TupleExpr:
		return s.ofTuple(e)
	case *syntax.Comprehension:
		return s.of(e.Body).list() // that of a dict is an entry, which has no shape
	case *syntax.BinaryExpr:
		if e.Op == syntax.PLUS {
			return s.common([]syntax.Expr{e.X, e.Y}).element().list()
		}
	case *syntax.CallExpr:
		return s.ofCall(e)
	}
	return ""
}

func (s shapes) ofTuple(e *syntax.TupleExpr) shape {
	var parts []string
	for _, part := range e.List {
		parts = append(parts, string(s.of(part)))
	}
	joined := strings.Join(parts, ",")
	if strings.Trim(joined, ",") == "" || len(joined) > maxShape {
		return ""
	}
	return shape("(" + joined + ")")
}

func (s shapes) ofCall(call *syntax.CallExpr) shape {
	switch {
	case source.CallOf(call, "min", "max") == nil:
		return s.of(call.Fn).result()
	case len(call.Args) == 1:
		return s.of(call.Args[0]).element()
	}
	return s.common(call.Args)
}

// isSound reports whether a binding gives its variable the right shape, and whether a value with a shape is put to a safe use.
func (s shapes) isSound(n syntax.Node, ancestors []syntax.Node) bool {
	own := s.of(n)
	if def, ok := n.(*syntax.DefStmt); ok {
		return s.of(def.Name) == s.common(source.Results(source.FunctionOf(def))).function()
	}
	if own == "" {
		return true
	}
	switch parent := ancestors[len(ancestors)-1].(type) {
	case *syntax.ParenExpr, *syntax.ListExpr, *syntax.TupleExpr:
		return s.of(parent) != ""
	case *syntax.LambdaExpr:
		return n == parent.Body
	case *syntax.Comprehension:
		return n == parent.Body
	case *syntax.DefStmt:
		return n == parent.Name
	case *syntax.ReturnStmt:
		def, ok := ancestors[slices.Max(source.Enclosing(n, ancestors))].(*syntax.DefStmt)
		return ok && s.of(def.Name) == own.function()
	case *syntax.AssignStmt:
		_, isName := parent.LHS.(*syntax.Ident)
		return isName && parent.Op == syntax.EQ && s.of(parent.LHS) == s.of(parent.RHS)
	case *syntax.CallExpr:
		isExtreme := source.CallOf(parent, "min", "max") != nil && s.of(parent) != ""
		return isExtreme || source.CallOf(parent, "len") != nil || n == parent.Fn && own.result() != ""
	case *syntax.BinaryExpr:
		return s.isSafeOperation(parent, ancestors[len(ancestors)-2])
	}
	return false
}

func (s shapes) isSafeOperation(e *syntax.BinaryExpr, outer syntax.Node) bool {
	switch {
	case source.IsEquality(e.Op) || source.IsOrder(e.Op):
		return s.of(e.X) == s.of(e.Y)
	case source.IsMembership(e.Op):
		return s.of(e.X).list() == s.of(e.Y)
	case e.Op == syntax.EQ:
		keyword, key, _ := source.Keyword(e)
		call, isArgument := outer.(*syntax.CallExpr)
		return isArgument && keyword == "key" && source.CallOf(call, "min", "max", "sorted") != nil && s.of(key).result() != ""
	}
	return s.of(e) != ""
}
