package partial

import (
	"iter"
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
)

// under runs f with the running condition narrowed, unless nothing is left of it.
func (e *Evaluator) under(where condition, f func()) {
	outer := e.running
	e.running = e.And(outer, where)
	if e.running != never {
		f()
	}
	e.running = outer
}

// simplify returns never or always, if a condition is that within the running one.
func (e *Evaluator) simplify(where condition) condition {
	if where.IsLeaf() {
		return where
	}
	switch e.And(e.running, where) {
	case never:
		return never
	case e.running:
		return always
	}
	return where
}

// either returns the value that is a within a condition, and b elsewhere.
func (e *Evaluator) either(where condition, a, b value) value {
	switch {
	case where == never || a == undefined:
		return b
	case where == always || b == undefined:
		return a
	}
	return e.If(where, a, b)
}

// choose is either, except that two tuples of one length become one tuple of
// choices. Nothing can tell a tuple from an equal one, and one is cheaper than two.
func (e *Evaluator) choose(where condition, a, b value) value {
	x, y := e.leafOf(a), e.leafOf(b)
	areTuples := x.kind == tuple && y.kind == tuple && (x.known == nil || y.known == nil)
	if areTuples && a != b && !where.IsLeaf() {
		xs, ys := slices.Clone(e.allItems(a)), e.allItems(b)
		if len(xs) == len(ys) && isDense(xs) && isDense(ys) {
			for i := range xs {
				xs[i].value = e.either(where, xs[i].value, ys[i].value)
			}
			return e.collection(tuple, xs)
		}
	}
	v := e.either(where, a, b)
	if !v.IsLeaf() && e.isScalar(a) && e.isScalar(b) {
		e.objects[v] = nil
	}
	return v
}

// parts yields each object that a value may be, and all its scalars as one part,
// each with the condition for it, to which the running one is meanwhile narrowed.
func (e *Evaluator) parts(v value) iter.Seq2[condition, value] {
	return e.partsBy(v, e.objectsIn(v))
}

// cases is parts with each scalar by itself.
func (e *Evaluator) cases(v value) iter.Seq2[condition, value] {
	if v.IsLeaf() {
		return e.partsBy(v, nil)
	}
	return e.partsBy(v, e.Leaves(v))
}

func (e *Evaluator) partsBy(v value, apart []value) iter.Seq2[condition, value] {
	return func(yield func(condition, value) bool) {
		if v.IsLeaf() || len(apart) == 0 {
			if v != undefined {
				yield(always, v)
			}
			return
		}
		more := true
		for _, part := range e.split(v, apart) {
			e.under(part.present, func() { more = yield(part.present, part.value) })
			if !more {
				return
			}
		}
	}
}

// split takes some leaves out of a value, and leaves the rest as one part. It drops those that cannot be.
func (e *Evaluator) split(v value, apart []value) (parts []item) {
	add := func(where condition, part value) {
		if part != undefined && e.And(e.running, where) != never {
			parts = append(parts, item{present: where, value: part})
		}
	}
	rest := v
	for _, l := range apart {
		where := e.Is(v, l)
		rest = e.Diff(rest, where)
		add(where, l)
	}
	add(e.Not(e.Is(rest, undefined)), rest)
	if len(parts) == 1 {
		parts[0].present = always
	}
	return parts
}

// merge evaluates f on each part, and puts the results together.
func (e *Evaluator) merge(parts iter.Seq2[condition, value], f func(part value) value) value {
	result := undefined
	for where, part := range parts {
		result = e.choose(where, f(part), result)
	}
	return result
}

// gather is merge for conditions.
func (e *Evaluator) gather(parts iter.Seq2[condition, value], f func(part value) condition) condition {
	result := never
	for where, part := range parts {
		result = e.Or(result, e.And(where, f(part)))
	}
	return result
}

// truth returns where a value is true.
func (e *Evaluator) truth(v value) condition {
	if holds, ok := e.truths[v]; ok {
		return holds
	}
	if e.isScalar(v) {
		e.truths[v] = e.Map(v, func(l value) condition { return diagram.Bool(l != undefined && bool(e.leaves[l].known.Truth())) })
		return e.truths[v]
	}
	return e.gather(e.parts(v), func(part value) condition {
		switch l := e.leafOf(part); {
		case l.kind == scalar:
			return e.truth(part)
		case l.known != nil:
			return diagram.Bool(bool(l.known.Truth()))
		case l.kind.isCollection():
			return e.anyPresent(e.items(part))
		}
		return always
	})
}

// boolean is the inverse of truth.
func (e *Evaluator) boolean(holds condition) value {
	v := e.Map(holds, func(l condition) value {
		if l == always {
			return yes
		}
		return no
	})
	e.truths[v] = holds
	e.objects[v] = nil
	return v
}
