package partial

import (
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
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

var setOperators = map[syntax.Token]string{
	syntax.PIPE: "union", syntax.PIPE_EQ: "union", syntax.AMP: "intersection", syntax.MINUS: "difference",
	syntax.CIRCUMFLEX: "symmetric_difference", syntax.LE: "issubset", syntax.GE: "issuperset",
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
	case x.kind != y.kind || x.known != nil && y.known != nil:
	case (op == syntax.PLUS || op == syntax.PLUS_EQ) && x.kind.isSequence():
		return e.collection(x.kind, slices.Concat(e.items(a), e.items(b)))
	case op == syntax.PIPE && x.kind == dict:
		return e.table(dict, e.items(a), e.items(b))
	case x.kind == set:
		e.checkWeight(a, 0)
		if result, ok := e.combine(setOperators[op], a, b); ok {
			return result
		}
	case x.kind.isSequence() && slices.Contains([]syntax.Token{syntax.LT, syntax.LE, syntax.GT, syntax.GE}, op):
		e.checkWeight(a, 0)
		e.checkWeight(b, 0)
		return e.boolean(e.compare(op, a, b))
	}
	return e.interpretBinary(op, a, b)
}

func (e *Evaluator) member(v, collection value) condition {
	return e.gather(e.parts(collection), func(part value) condition {
		switch l := e.leafOf(part); {
		case !l.kind.isCollection() || l.known != nil && (l.kind.isTable() || e.isScalar(v)):
			return e.truth(e.interpretBinary(syntax.IN, v, part))
		case l.kind.isTable():
			e.checkWeight(v, 0)
		}
		return e.union(e.matches(e.items(part), v))
	})
}

// equal is == within collections. It compares more pairs than the interpreter, which
// stops at the first that settles the matter, so it gives up where a pair can fail.
func (e *Evaluator) equal(a, b value, depth int) condition {
	if e.isScalar(a) && e.isScalar(b) {
		return e.interpretEqual(a, b)
	}
	if depth > maxNesting {
		e.giveUp("a comparison of deeply nested values")
	}
	return e.gather(e.parts(a), func(a value) condition {
		return e.gather(e.parts(b), func(b value) condition {
			switch x, y := e.leafOf(a), e.leafOf(b); {
			case x.kind == method || y.kind == method:
				e.giveUp("a comparison of methods")
			case x.kind != y.kind:
				if x.kind.isSequence() && y.kind.isSequence() && e.holdsNode(a) && e.holdsNode(b) {
					return e.interpretEqual(a, b)
				}
				return never
			case x.kind == scalar:
				return e.equal(a, b, depth)
			case x.kind.isSequence():
				return e.equalSequences(e.compact(e.items(a)), e.compact(e.items(b)), depth+1)
			case x.kind.isTable():
				return e.equalTables(x.kind, e.items(a), e.items(b), depth+1)
			}
			return diagram.Bool(a == b)
		})
	})
}

func (e *Evaluator) interpretEqual(a, b value) condition {
	failed := e.failed
	same := e.interpretBinary(syntax.EQL, a, b)
	if e.failed != failed {
		e.giveUp("a comparison of a node with a number, or with a node across the step")
	}
	return e.truth(same)
}

// holdsNode reports whether some item of a collection may be a node or a neighbour.
func (e *Evaluator) holdsNode(collection value) bool {
	isNode := func(l value) bool {
		_, ok := e.leaves[l].known.(meter.Identified)
		return ok
	}
	return slices.ContainsFunc(e.items(collection), func(it item) bool { return slices.ContainsFunc(e.Leaves(it.value), isNode) })
}

func (e *Evaluator) sameLength(xs, ys []item) condition {
	return e.Apply(e.length(xs), e.length(ys), func(m, n diagram.Node) condition { return diagram.Bool(m == n) })
}

func (e *Evaluator) equalSequences(xs, ys []item, depth int) condition {
	same := e.sameLength(xs, ys)
	for i := range min(len(xs), len(ys)) {
		e.under(e.And(same, xs[i].present), func() { same = e.Diff(same, e.Diff(xs[i].present, e.equal(xs[i].value, ys[i].value, depth))) })
	}
	return same
}

func (e *Evaluator) equalTables(k kind, xs, ys []item, depth int) condition {
	same := e.sameLength(xs, ys)
	for _, x := range xs {
		e.under(e.And(same, x.present), func() {
			y := e.lookUp(ys, x.value)
			if k == dict {
				e.under(y.present, func() { y.present = e.And(y.present, e.equal(x.entry, y.entry, depth)) })
			}
			same = e.Diff(same, e.Diff(x.present, y.present))
		})
	}
	return same
}

// compare is the standard order, which min, max and sorted go by. Sequences of
// scalars are compared a place at a time.
func (e *Evaluator) compare(op syntax.Token, a, b value) condition {
	standard := func(op syntax.Token, a, b value) condition {
		return e.truth(e.interpret("standard "+op.String(), a, b, func(x, y starlark.Value) (starlark.Value, error) {
			holds, err := starlark.Compare(op, x, y)
			return starlark.Bool(holds), err
		}))
	}
	return e.gather(e.parts(a), func(a value) condition {
		return e.gather(e.parts(b), func(b value) condition {
			if k := e.leafOf(a).kind; !k.isSequence() || k != e.leafOf(b).kind {
				return standard(op, a, b)
			}
			xs, ys := e.compact(e.items(a)), e.compact(e.items(b))
			if slices.ContainsFunc(slices.Concat(xs, ys), func(it item) bool { return !e.isScalar(it.value) }) {
				return standard(op, a, b)
			}
			holds, tied := never, always
			for i := range min(len(xs), len(ys)) {
				differ := e.Diff(e.And(tied, e.And(xs[i].present, ys[i].present)), standard(syntax.EQL, xs[i].value, ys[i].value))
				e.under(differ, func() { holds = e.Or(holds, e.And(differ, standard(op, xs[i].value, ys[i].value))) })
				tied = e.Diff(tied, differ)
			}
			return e.Or(holds, e.And(tied, standard(op, e.numbered(e.length(xs), 0), e.numbered(e.length(ys), 0))))
		})
	})
}
