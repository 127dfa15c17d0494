package released

import (
	"slices"

	"go.starlark.net/resolve"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/advice"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// mayMisspell is the second release's guess at whether a variable meets a string that it cannot hold.
// It goes by the value of a global, and for any other operand by the strings that the script hands on.
func (s Script) mayMisspell() bool {
	hasStray := slices.ContainsFunc(stringsHandedOn(s.Tree.File), func(text string) bool {
		_, isAttribute := s.Words.Symbols(text)
		return !isAttribute && !s.Words.IsSymbol(text)
	})
	return slices.ContainsFunc(s.Tree.Comparisons(), func(c source.Comparison) bool {
		id, isName := source.Unparen(c.Operand).(*syntax.Ident)
		if isName && source.ScopeOf(id) == resolve.Global && !s.Tree.IsKept[id] && s.Globals[id.Name] != nil {
			return s.holdsStray(c, id)
		}
		_, isLiteral := c.Operand.(*syntax.Literal)
		return !isLiteral && hasStray && slices.ContainsFunc(c.Attributes, s.holdsStrings)
	})
}

func (s Script) holdsStray(c source.Comparison, global *syntax.Ident) bool {
	value := s.Globals[global.Name]
	_, isString := value.(starlark.String)
	if isString && c.Searches {
		return false
	}
	strays, _ := advice.Strays(c, advice.StringsIn(value), s.Words, isString && s.Tree.IsConstant(global))
	return len(strays) > 0
}

func (s Script) holdsStrings(attribute string) bool {
	symbols, _ := s.Words.Symbols(attribute)
	return len(symbols) > 0
}

// stringsHandedOn lists the strings that a script writes, other than as arguments of built-ins.
func stringsHandedOn(file *syntax.File) (texts []string) {
	source.Walk(file, func(n syntax.Node, ancestors []syntax.Node) bool {
		if l, ok := n.(*syntax.Literal); ok && l.Token == syntax.STRING && isHandedOn(ancestors) {
			texts = append(texts, l.Value.(string))
		}
		return true
	})
	return texts
}

func isHandedOn(ancestors []syntax.Node) bool {
	for _, outer := range slices.Backward(ancestors) {
		switch outer := outer.(type) {
		case *syntax.ExprStmt:
			return false
		case *syntax.CallExpr:
			name := source.StandardName(outer.Fn)
			return name == "" || name == "dict"
		case *syntax.DefStmt, *syntax.LambdaExpr:
			return true
		}
	}
	return true
}
