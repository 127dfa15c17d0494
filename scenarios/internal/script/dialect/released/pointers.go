package released

import (
	"slices"

	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// comparesPointerWithNode finds u.p == v, where v is sure to be a node since it is asked for its neighbours.
func comparesPointerWithNode(t *source.Tree, words Vocabulary) bool {
	isNode := map[*syntax.Ident]bool{}
	for _, dot := range source.All[*syntax.DotExpr](t.File) {
		isOfNodes := dot.Name.Name == "neighbors" || dot.Name.Name == "follow"
		if id, ok := dot.X.(*syntax.Ident); ok && isOfNodes && len(t.Sites(id)) == 1 {
			isNode[source.VariableOf(id)] = true
		}
	}
	return slices.ContainsFunc(t.Comparisons(), func(c source.Comparison) bool {
		id, ok := source.Unparen(c.Operand).(*syntax.Ident)
		return ok && isNode[source.VariableOf(id)] && slices.ContainsFunc(c.Attributes, words.IsPointer)
	})
}
