package partial

import (
	"slices"

	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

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
		e.under(e.And(same, xs[i].present), func() {
			differ := e.Diff(xs[i].present, e.equal(xs[i].value, ys[i].value, depth))
			same = e.Diff(same, differ)
		})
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
