package source

import (
	"slices"

	"go.starlark.net/resolve"
	"go.starlark.net/syntax"
)

const (
	// Indexed follows the name of an attribute to stand for its elements.
	Indexed = "[]"
	// AnyAttribute stands for an attribute whose name is computed.
	AnyAttribute = "?"
)

// A Comparison is of some attributes' values with an operand that is made of something else.
type Comparison struct {
	At         syntax.Position
	Attributes []string
	Operand    syntax.Expr
	// Searches says that the operand is looked through: it is the right side of in, or a table.
	Searches bool
}

// Comparisons lists those made by ==, !=, in, not in and .get.
func (t *Tree) Comparisons() (found []Comparison) {
	syntax.Walk(t.File, func(n syntax.Node) bool {
		switch e := n.(type) {
		case *syntax.BinaryExpr:
			if IsEquality(e.Op) || IsMembership(e.Op) {
				found = t.appendComparisons(found, e.X, Comparison{At: e.OpPos, Operand: e.Y, Searches: IsMembership(e.Op)})
				found = t.appendComparisons(found, e.Y, Comparison{At: e.OpPos, Operand: e.X})
			}
		case *syntax.CallExpr:
			if method, ok := e.Fn.(*syntax.DotExpr); ok && method.Name.Name == "get" && len(e.Args) > 0 {
				found = t.appendComparisons(found, e.Args[0], Comparison{At: method.Dot, Operand: method.X, Searches: true})
			}
		}
		return true
	})
	return found
}

// appendComparisons completes c with the attributes that read is made of. Two tuples are compared place by place.
func (t *Tree) appendComparisons(found []Comparison, read syntax.Expr, c Comparison) []Comparison {
	reads, isTuple := Unparen(read).(*syntax.TupleExpr)
	operands, withTuple := Unparen(c.Operand).(*syntax.TupleExpr)
	if isTuple && withTuple && !c.Searches && len(reads.List) == len(operands.List) {
		for i, part := range reads.List {
			found = t.appendComparisons(found, part, Comparison{At: c.At, Operand: operands.List[i]})
		}
		return found
	}
	if l, ok := c.Operand.(*syntax.Literal); ok && l.Token != syntax.STRING {
		return found
	}
	if id, ok := Unparen(c.Operand).(*syntax.Ident); ok && ScopeOf(id) == resolve.Universal {
		return found
	}
	c.Attributes = t.attributesOf(read, 0)
	if c.Attributes == nil || t.attributesOf(c.Operand, 0) != nil {
		return found
	}
	return append(found, c)
}

// attributesOf returns the attributes whose values an expression is made of, or
// nil if it may be made of anything else.
func (t *Tree) attributesOf(n syntax.Node, depth int) (attributes []string) {
	const mostDepth, mostParts = 6, 8
	if name := attributeRead(n); name != "" {
		return []string{name}
	}
	parts := t.partsOf(n)
	if depth == mostDepth || len(parts) > mostParts {
		return nil
	}
	for _, part := range parts {
		more := t.attributesOf(part, depth+1)
		if more == nil {
			return nil
		}
		attributes = append(attributes, more...)
	}
	slices.Sort(attributes)
	return slices.Compact(attributes)
}

// attributeRead names the attribute in v.x, v.x[i] or getattr(v, "x"), and is otherwise empty.
func attributeRead(n syntax.Node) string {
	switch e := n.(type) {
	case *syntax.DotExpr:
		return e.Name.Name
	case *syntax.IndexExpr:
		if dot, ok := e.X.(*syntax.DotExpr); ok {
			return dot.Name.Name + Indexed
		}
	case *syntax.CallExpr:
		if StandardName(e.Fn) != "getattr" || len(e.Args) != 2 {
			return ""
		}
		if name, ok := StringOf(e.Args[1]); ok {
			return name
		}
		return AnyAttribute
	}
	return ""
}

// partsOf lists all that an expression's value is made of, or nothing if that is not known.
func (t *Tree) partsOf(n syntax.Node) (parts []syntax.Node) {
	var list []syntax.Expr
	switch e := n.(type) {
	case *syntax.ParenExpr:
		list = []syntax.Expr{e.X}
	case *syntax.Comprehension:
		list = []syntax.Expr{e.Body}
	case *syntax.CondExpr:
		list = []syntax.Expr{e.True, e.False}
	case *syntax.TupleExpr:
		list = e.List
	case *syntax.ListExpr:
		list = e.List
	case *syntax.CallExpr:
		_, isNamed := e.Fn.(*syntax.Ident)
		if f := FunctionOf(t.ValueOf(e.Fn)); isNamed && f != nil {
			list = Results(f)
		} else if CopiesCollection(e) {
			list = e.Args
		}
	case *syntax.Ident:
		for _, s := range t.Sites(e) {
			if _, isList := s.Value.(*syntax.ListExpr); isList { // anything may be appended to it
				return nil
			}
			parts = append(parts, s.Value)
		}
	}
	for _, e := range list {
		parts = append(parts, e)
	}
	return parts
}
