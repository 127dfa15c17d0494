package partial

import (
	"errors"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/rewrite"
)

var errNoAttribute = errors.New("no such attribute")

func attributeOf(v starlark.Value, name string) (starlark.Value, error) {
	if owner, ok := v.(starlark.HasAttrs); ok {
		if attribute, err := owner.Attr(name); attribute != nil || err != nil {
			return attribute, err
		}
	}
	return nil, errNoAttribute
}

// attribute takes a leaf.
func (e *Evaluator) attribute(owner value, name string) value {
	k := e.leaves[owner].kind
	if k == scalar {
		return e.interpretOne("."+name, owner, func(v starlark.Value) (starlark.Value, error) { return attributeOf(v, name) })
	}
	example, _ := assemble(k, nil)
	if _, err := attributeOf(example, name); err != nil {
		return e.fail(always)
	}
	return e.add(&leaf{kind: method, receiver: owner, name: name})
}

// operationOf takes apart any binary operator but and and or.
func operationOf(x syntax.Expr) (operation syntax.BinaryExpr, ok bool) {
	switch x := x.(type) {
	case *syntax.BinaryExpr:
		return *x, x.Op != syntax.AND && x.Op != syntax.OR
	case *syntax.CallExpr:
		if f, isName := x.Fn.(*syntax.Ident); isName {
			if op, ok := rewrite.Operators[f.Name]; ok {
				return syntax.BinaryExpr{X: x.Args[0], OpPos: x.Lparen, Op: op, Y: x.Args[1]}, true
			}
		}
	}
	return operation, false
}

// alternatives evaluates an expression to values with conditions that exclude each
// other. The diagram of u.x, where u varies, may have to tell apart all values of
// every neighbour's x. That of u.x == 0 need not, so operators are applied first.
func (e *Evaluator) alternatives(f *frame, x syntax.Expr) (all []item) {
	if dot, ok := x.(*syntax.DotExpr); ok {
		owners := e.expression(f, dot.X)
		e.at = dot.Dot
		for where, owner := range e.cases(owners) {
			all = append(all, item{present: where, value: e.attribute(owner, dot.Name.Name)})
		}
		return all
	}
	operation, ok := operationOf(x)
	if !ok {
		return itemsOf(e.expression(f, x))
	}
	left, right := e.alternatives(f, operation.X), e.alternatives(f, operation.Y)
	e.at = operation.OpPos
	for _, a := range left {
		for _, b := range right {
			both := e.And(a.present, b.present)
			e.under(both, func() { all = append(all, item{present: both, value: e.binary(operation.Op, a.value, b.value)}) })
		}
	}
	if len(left) > 1 && len(right) > 1 {
		return itemsOf(e.join(all))
	}
	return all
}

func (e *Evaluator) join(alternatives []item) value {
	result := undefined
	for _, it := range alternatives {
		result = e.choose(it.present, it.value, result)
	}
	return result
}
