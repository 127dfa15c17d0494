package partial

import (
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

func (e *Evaluator) interpretBinary(op syntax.Token, a, b value) value {
	return e.interpret(op.String(), a, b, func(x, y starlark.Value) (starlark.Value, error) { return e.meter.Binary(op, x, y) })
}

func (e *Evaluator) binary(op syntax.Token, a, b value) value {
	switch {
	case e.isScalar(a) && e.isScalar(b):
		return e.interpretBinary(op, a, b)
	case op == syntax.EQL:
		return e.boolean(e.equal(a, b, 0))
	case op == syntax.NEQ:
		return e.boolean(e.Not(e.equal(a, b, 0)))
	case op == syntax.IN:
		return e.boolean(e.member(a, b))
	case op == syntax.NOT_IN:
		return e.boolean(e.Not(e.member(a, b)))
	}
	return e.merge(e.parts(a), func(a value) value {
		return e.merge(e.parts(b), func(b value) value { return e.binaryOfParts(op, a, b) })
	})
}

// setMethodFor names the method that does what an operator does to two sets, or is empty.
func setMethodFor(op syntax.Token) string {
	switch op {
	case syntax.PIPE, syntax.PIPE_EQ:
		return "union"
	case syntax.AMP:
		return "intersection"
	case syntax.MINUS:
		return "difference"
	case syntax.CIRCUMFLEX:
		return "symmetric_difference"
	case syntax.LE:
		return "issubset"
	case syntax.GE:
		return "issuperset"
	}
	return ""
}

func (e *Evaluator) binaryOfParts(op syntax.Token, a, b value) value {
	x, y := e.leafOf(a), e.leafOf(b)
	switch {
	case op == syntax.PLUS_EQ && x.kind == list:
		e.extend(a, e.elements(b))
		return a
	case op == syntax.PIPE_EQ && x.kind == dict && y.kind == dict:
		e.insertAll(e.change(a), e.items(b))
		return a
	case op == syntax.STAR && x.kind.isSequence() && y.kind == scalar:
		return e.repeat(a, b)
	case op == syntax.STAR && y.kind.isSequence() && x.kind == scalar:
		return e.repeat(b, a)
	case x.kind != y.kind || x.known != nil && y.known != nil: // which the interpreter takes as they are
	case (op == syntax.PLUS || op == syntax.PLUS_EQ) && x.kind.isSequence():
		return e.collection(x.kind, slices.Concat(e.items(a), e.items(b)))
	case op == syntax.PIPE && x.kind == dict:
		return e.table(dict, e.items(a), e.items(b))
	case x.kind == set:
		e.checkWeight(a, 0)
		if result, ok := e.combine(setMethodFor(op), a, b); ok {
			return result
		}
	case x.kind.isSequence() && source.IsOrder(op):
		e.checkWeight(a, 0)
		e.checkWeight(b, 0)
		return e.boolean(e.compare(op, a, b))
	}
	return e.interpretBinary(op, a, b)
}
