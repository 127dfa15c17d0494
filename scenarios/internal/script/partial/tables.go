package partial

import (
	"slices"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/internal/diagram"
)

// matches returns, for each item, where it is present and equals v.
func (e *Evaluator) matches(items []item, v value) []condition {
	e.handle(len(items))
	hits := make([]condition, len(items))
	for i, it := range items {
		e.under(it.present, func() { hits[i] = e.And(it.present, e.equal(v, it.value, 0)) })
	}
	return hits
}

func (e *Evaluator) union(conditions []condition) condition {
	some := never
	for _, where := range conditions {
		some = e.Or(some, where)
	}
	return some
}

// lookUp returns the item of a table whose key equals the given one.
func (e *Evaluator) lookUp(items []item, key value) item {
	e.checkWeight(key, 0)
	return e.pick(items, e.matches(items, key))
}

// unhashable returns where a value, whose weight has been checked, cannot be a key.
func (e *Evaluator) unhashable(key value) condition {
	return e.gather(e.parts(key), func(part value) condition {
		switch l := e.leafOf(part); {
		case l.kind == scalar || l.known != nil:
			return e.Map(part, func(v value) condition {
				if v == undefined {
					return never
				}
				_, err := e.leaves[v].known.Hash()
				return diagram.Bool(err != nil)
			})
		case l.kind == tuple:
			where := never
			for _, it := range e.items(part) {
				where = e.Or(where, e.And(it.present, e.unhashable(it.value)))
			}
			return where
		default:
			return diagram.Bool(l.kind.isCollection())
		}
	})
}

// requireHashable is for the methods that fail on such a key only at times.
func (e *Evaluator) requireHashable(key value) {
	e.checkWeight(key, 0)
	if e.matters(e.unhashable(key)) {
		e.giveUp("a key that cannot be hashed")
	}
}

// insert gives a key its entry, within the running condition.
func (e *Evaluator) insert(table *leaf, key, entry value) {
	e.checkWeight(key, 0)
	hits := e.matches(table.items, key)
	for i, hit := range hits {
		if hit != never && table.kind == dict {
			table.items[i].entry = e.either(e.And(e.running, hit), entry, table.items[i].entry)
		}
	}
	found := e.union(hits)
	e.fail(e.Diff(e.unhashable(key), found))
	if isNew := e.Diff(e.running, found); isNew != never {
		table.items = append(table.items, item{isNew, key, entry})
	}
}

func (e *Evaluator) insertAll(table *leaf, items []item) {
	for _, it := range items {
		e.under(it.present, func() { e.insert(table, it.value, it.entry) })
	}
}

// table returns a new dict or set with some items, whose keys need not differ.
func (e *Evaluator) table(k kind, items ...[]item) value {
	v := e.collection(k, nil)
	e.insertAll(e.leaves[v], slices.Concat(items...))
	return v
}

// pairs returns the items that dict(v) would insert.
func (e *Evaluator) pairs(v value) (items []item) {
	for where, part := range e.parts(v) {
		isDict := e.leafOf(part).kind == dict
		for _, it := range e.elements(part) {
			if !isDict {
				e.under(it.present, func() { it.value, it.entry = e.pair(it.value) })
			}
			it.present = e.And(where, it.present)
			items = append(items, it)
		}
	}
	return items
}

func (e *Evaluator) pair(v value) (key, entry value) {
	for _, part := range e.cases(v) {
		if l := e.leaves[part]; l.kind == scalar && starlark.Len(l.known) < 0 {
			e.fail(always)
		}
	}
	items := e.padded(v, 3)
	first, second, third := items[0], items[1], items[2]
	e.fail(e.Or(e.Not(second.present), third.present))
	return first.value, second.value
}

// dictLiteral is dict(pairs), except that it fails where a key has two values.
func (e *Evaluator) dictLiteral(pairs value) value {
	v := e.collection(dict, nil)
	for _, it := range e.pairs(pairs) {
		old := e.lookUp(e.leaves[v].items, it.value)
		e.under(old.present, func() { e.fail(e.Not(e.equal(old.entry, it.entry, 0))) })
		e.insert(e.leaves[v], it.value, it.entry)
	}
	return v
}

// filter keeps the items that are, or are not, among some others. Those that are
// kept for being there are spelt as the others are, since 1 equals True.
func (e *Evaluator) filter(items, others []item, among bool) (kept []item) {
	for _, it := range items {
		e.under(it.present, func() {
			found := e.lookUp(others, it.value)
			if among {
				kept = append(kept, item{present: e.And(it.present, found.present), value: found.value})
			} else {
				kept = append(kept, item{present: e.Diff(it.present, found.present), value: it.value})
			}
		})
	}
	return kept
}

func (e *Evaluator) isSubset(items, others []item) condition {
	return e.Not(e.anyPresent(e.filter(items, others, false)))
}

// keysOf returns the different elements of an operand of a set's method.
func (e *Evaluator) keysOf(v value) []item {
	items := e.elements(v)
	if e.leafOf(v).kind.isTable() {
		return items
	}
	for _, it := range items {
		e.under(it.present, func() { e.requireHashable(it.value) })
	}
	return e.items(e.table(set, items))
}

// combine applies the method of a set that has that name, and reports whether there is one that it knows.
func (e *Evaluator) combine(name string, self, operand value) (result value, ok bool) {
	if !slices.Contains([]string{"union", "intersection", "difference", "symmetric_difference", "issubset", "issuperset"}, name) {
		return undefined, false
	}
	own, others := e.items(self), e.keysOf(operand)
	switch name {
	case "union":
		own = append(own, e.filter(others, own, false)...)
	case "intersection":
		own = e.filter(others, own, true)
	case "difference":
		own = e.filter(own, others, false)
	case "symmetric_difference":
		own = append(e.filter(own, others, false), e.filter(others, own, false)...)
	case "issubset":
		return e.boolean(e.isSubset(own, others)), true
	case "issuperset":
		return e.boolean(e.isSubset(others, own)), true
	}
	return e.collection(set, own), true
}
