package partial

import (
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/internal/diagram"
)

func isDense(items []item) bool {
	return !slices.ContainsFunc(items, func(it item) bool { return it.present != always })
}

func (e *Evaluator) anyPresent(items []item) condition {
	some := never
	for _, it := range items {
		some = e.Or(some, it.present)
	}
	return some
}

// addOne adds 1 to a diagram of counts, within a condition.
func (e *Evaluator) addOne(counts diagram.Node, where condition) diagram.Node {
	return e.Apply(counts, where, func(n, one diagram.Node) diagram.Node { return n + one })
}

// length returns a diagram of counts.
func (e *Evaluator) length(items []item) (counts diagram.Node) {
	for _, it := range items {
		counts = e.addOne(counts, it.present)
	}
	return counts
}

// elements returns what iterating over a value gives.
func (e *Evaluator) elements(v value) (all []item) {
	for where, part := range e.cases(v) {
		var items []item
		if l := e.leaves[part]; l.kind.isCollection() {
			items = e.items(part)
		} else if _, ok := l.known.(starlark.Iterable); ok {
			items = e.takeApart(l.known)
		} else {
			e.fail(always)
		}
		if where == always {
			return items
		}
		// The cases exclude each other, so their items can share places.
		all = append(all, make([]item, max(len(items)-len(all), 0))...)
		for i, it := range items {
			all[i].present = e.Or(all[i].present, e.And(where, it.present))
			all[i].value = e.either(where, it.value, all[i].value)
			all[i].entry = e.either(where, it.entry, all[i].entry)
		}
	}
	for i := range all {
		all[i].present = e.simplify(all[i].present)
	}
	return all
}

// iterate calls f with each element, while the collection cannot change.
func (e *Evaluator) iterate(v value, f func(item)) {
	objects := e.objectsIn(v)
	for _, object := range objects {
		e.leaves[object].iterations++
	}
	for _, it := range e.elements(v) {
		if e.running == never {
			break
		}
		f(it)
	}
	for _, object := range objects {
		e.leaves[object].iterations--
	}
}

// places returns, for each item and each index below a limit, where the item has that index.
func (e *Evaluator) places(items []item, limit int) [][]condition {
	places := make([][]condition, len(items))
	before := []condition{always} // by number: where so many of the earlier items are present
	for i, it := range items {
		e.handle(len(before))
		next := make([]condition, len(before)+1)
		for n, where := range before {
			at := e.And(where, it.present)
			places[i] = append(places[i], at)
			next[n] = e.Or(next[n], e.Diff(where, it.present))
			next[n+1] = at
		}
		before = next[:min(len(next), limit)]
	}
	return places
}

// compact returns the same sequence with item i at index i.
func (e *Evaluator) compact(items []item) []item {
	if isDense(items) {
		return items
	}
	result := make([]item, len(items))
	for i, places := range e.places(items, len(items)) {
		for index, where := range places {
			result[index] = e.overlay(where, items[i], result[index])
		}
	}
	for i := range result {
		result[i].present = e.simplify(result[i].present)
	}
	return slices.DeleteFunc(result, func(it item) bool { return it.present == never })
}

// overlay returns the item that is top within a condition, where it is present, and is otherwise bottom.
func (e *Evaluator) overlay(where condition, top, bottom item) item {
	return item{
		present: e.Or(bottom.present, where),
		value:   e.choose(where, top.value, bottom.value),
		entry:   e.choose(where, top.entry, bottom.entry),
	}
}

// padded returns a value's elements by index, and after them so many that are absent.
func (e *Evaluator) padded(v value, absent int) []item {
	return append(e.compact(e.elements(v)), make([]item, absent)...)
}

// atIndex returns, for each item, where it has an index, which counts from the end if it is negative.
func (e *Evaluator) atIndex(items []item, index int) []condition {
	if index < 0 {
		hits := e.atIndex(reversed(items), -1-index)
		slices.Reverse(hits)
		return hits
	}
	hits := make([]condition, len(items))
	switch {
	case index >= len(items):
	case isDense(items):
		hits[index] = always
	default:
		for i, places := range e.places(items, index+1) {
			if index < len(places) {
				hits[i] = places[index]
			}
		}
	}
	return hits
}

func reversed(items []item) []item {
	items = slices.Clone(items)
	slices.Reverse(items)
	return items
}

// locate is atIndex for any index. It fails where no item has it.
func (e *Evaluator) locate(items []item, index value) []condition {
	hits, found := make([]condition, len(items)), never
	for where, l := range e.cases(index) {
		if i, ok := e.smallInteger(l); ok {
			for k, hit := range e.atIndex(items, i) {
				hit = e.And(where, hit)
				hits[k] = e.Or(hits[k], hit)
				found = e.Or(found, hit)
			}
		}
	}
	e.fail(e.Not(found))
	return hits
}

func (e *Evaluator) smallInteger(v value) (int, bool) {
	known, ok := e.leafOf(v).known.(starlark.Int)
	if !ok {
		return 0, false
	}
	i, err := starlark.AsInt32(known)
	return i, err == nil
}

// pick returns the item that is hit. No two are at once.
func (e *Evaluator) pick(items []item, hits []condition) (picked item) {
	for i, hit := range hits {
		if hit != never {
			picked = e.overlay(hit, items[i], picked)
		}
	}
	return picked
}

func (e *Evaluator) index(whole, index value) value {
	return e.merge(e.parts(whole), func(part value) value {
		switch l := e.leafOf(part); {
		case l.kind == scalar || l.known != nil:
			return e.interpretForm("index", part, index)
		case l.kind.isSequence():
			items := e.items(part)
			return e.pick(items, e.locate(items, index)).value
		case l.kind == dict:
			found := e.lookUp(e.items(part), index)
			e.fail(e.Not(found.present))
			return found.entry
		}
		return e.fail(always)
	})
}

func (e *Evaluator) setIndex(whole, index, v value) {
	for _, part := range e.parts(whole) {
		switch e.leafOf(part).kind {
		case list:
			items := e.change(part).items
			e.handle(len(items))
			for i, hit := range e.locate(items, index) {
				items[i].value = e.either(e.And(e.running, hit), v, items[i].value)
			}
		case dict:
			e.insert(e.change(part), index, v)
		default:
			e.fail(always)
		}
	}
}

// slice takes the start, the end and the step as one tuple.
func (e *Evaluator) slice(whole, bounds value) value {
	return e.merge(e.parts(whole), func(part value) value {
		l := e.leafOf(part)
		if !l.kind.isSequence() || l.known != nil {
			return e.interpretForm("slice", part, bounds)
		}
		items := e.compact(e.items(part))
		indices := e.interpretStandard("range", e.numbered(e.length(items), 0))
		result := e.elements(e.interpretForm("slice", indices, bounds))
		for i, index := range result {
			result[i].value = undefined
			e.under(index.present, func() { result[i].value = e.pick(items, e.locate(items, index.value)).value })
		}
		return e.collection(l.kind, result)
	})
}

// extend appends items to a list, within the running condition.
func (e *Evaluator) extend(sequence value, items []item) {
	l := e.change(sequence)
	e.handle(len(items))
	for _, it := range items {
		l.items = append(l.items, item{present: e.And(e.running, it.present), value: it.value})
	}
}

// remove takes out the items that are hit, within the running condition.
func (e *Evaluator) remove(l *leaf, hits []condition) {
	e.handle(len(hits))
	for i, hit := range hits {
		l.items[i].present = e.Diff(l.items[i].present, e.And(e.running, hit))
	}
}

func (e *Evaluator) repeat(sequence, times value) value {
	return e.merge(e.cases(times), func(l value) value {
		n, ok := e.smallInteger(l)
		if !ok {
			return e.interpretBinary(syntax.STAR, sequence, l)
		}
		items := e.items(sequence)
		e.handle(len(items) * max(n, 0))
		return e.collection(e.leaves[sequence].kind, slices.Repeat(items, max(n, 0)))
	})
}
