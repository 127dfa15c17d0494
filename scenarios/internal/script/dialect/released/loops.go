package released

import (
	"slices"

	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// A keeper is a function that keeps some values of its loop's turn.
type keeper struct {
	function  syntax.Node
	ancestors []syntax.Node
}

// keepers leaves out the key of min, max or sorted, which is called at once.
func keepers(t *source.Tree) (found []keeper) {
	source.Walk(t.File, func(n syntax.Node, ancestors []syntax.Node) bool {
		if len(t.Kept[n]) > 0 && !isKey(ancestors[len(ancestors)-1]) {
			found = append(found, keeper{n, slices.Clone(ancestors)})
		}
		return true
	})
	return found
}

func isKey(argument syntax.Node) bool {
	name, _, _ := source.Keyword(argument)
	return name == "key"
}

// outlivesItsTurn reports whether some keeper may be called once its variables have
// changed. Until then, the values that it keeps are those that it would see anyway.
func outlivesItsTurn(t *source.Tree) bool {
	return slices.ContainsFunc(keepers(t), func(k keeper) bool { return !k.isCalledAtOnce(t) })
}

func (k keeper) isCalledAtOnce(t *source.Tree) bool {
	switch parent := k.ancestors[len(k.ancestors)-1].(type) {
	case *syntax.CallExpr:
		helper := source.FunctionOf(t.ValueOf(parent.Fn))
		position := slices.IndexFunc(parent.Args, func(e syntax.Expr) bool { return e == k.function })
		if helper == nil || position < 0 || position >= len(helper.Params) {
			return false
		}
		parameter, isPlain := helper.Params[position].(*syntax.Ident)
		return isPlain && directCalls(helper.Body, parameter) == usesOf(t, parameter)
	case *syntax.ForStmt:
		def, isDef := k.function.(*syntax.DefStmt)
		if !isDef {
			return false
		}
		// No variable that a def keeps is set further down in its loop.
		rest := parent.Body[slices.Index(parent.Body, syntax.Stmt(def))+1:]
		return directCalls(rest, def.Name) == usesOf(t, def.Name)
	}
	return false
}

// usesOf counts the mentions of a variable besides its first binding.
func usesOf(t *source.Tree, variable *syntax.Ident) (uses int) {
	for _, id := range source.All[*syntax.Ident](t.File) {
		if id != variable && source.VariableOf(id) == source.VariableOf(variable) {
			uses++
		}
	}
	return uses
}

// directCalls counts the calls of a variable that some statements make themselves, outside any function that they make.
func directCalls(statements []syntax.Stmt, variable *syntax.Ident) (calls int) {
	for _, s := range statements {
		syntax.Walk(s, func(n syntax.Node) bool {
			if call, ok := n.(*syntax.CallExpr); ok {
				if f, ok := call.Fn.(*syntax.Ident); ok && source.VariableOf(f) == source.VariableOf(variable) {
					calls++
				}
			}
			return source.FunctionOf(n) == nil
		})
	}
	return calls
}
