package released

import (
	"slices"

	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// links are the attributes that lead from a node to others, unless a variable has the name.
var links = []string{"neighbors", "follow", "pred", "succ", "parent", "children"}

func isLink(attribute string, words Vocabulary) bool {
	_, isVariable := words.Symbols(attribute)
	return !isVariable && slices.Contains(links, attribute)
}

// comparesPointerWithNode finds u.p == v, where v is sure to be a node since its links are followed.
func comparesPointerWithNode(t *source.Tree, words Vocabulary) bool {
	isNode := map[*syntax.Ident]bool{}
	for _, dot := range source.All[*syntax.DotExpr](t.File) {
		if id, ok := dot.X.(*syntax.Ident); ok && isLink(dot.Name.Name, words) && len(t.Sites(id)) == 1 {
			isNode[source.VariableOf(id)] = true
		}
	}
	return slices.ContainsFunc(t.Comparisons(), func(c source.Comparison) bool {
		id, ok := source.Unparen(c.Operand).(*syntax.Ident)
		return ok && isNode[source.VariableOf(id)] && slices.ContainsFunc(c.Attributes, words.IsPointer)
	})
}
