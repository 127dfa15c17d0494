package partial

import (
	"slices"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

var changingMethods = []string{"add", "append", "clear", "discard", "extend", "insert", "pop", "popitem", "remove", "setdefault", "update"}

func (e *Evaluator) callMethod(self value, name string, args arguments) value {
	l := e.leaves[self]
	changes := slices.Contains(changingMethods, name)
	var result value
	var ok bool
	switch {
	case name == "clear" && args.are(0):
		e.remove(e.change(self), slices.Repeat([]condition{always}, len(l.items)))
		return none
	case l.kind == dict && name == "update":
		items := e.elements(e.newDict(args))
		e.insertAll(e.change(self), items)
		return none
	case len(args.named) > 0:
	case l.kind == list:
		result, ok = e.listMethod(self, name, args.positional)
	case l.kind == dict && (changes || l.known == nil):
		result, ok = e.dictMethod(self, name, args.positional)
	case l.kind == set:
		result, ok = e.setMethod(self, name, args.positional)
	}
	if ok {
		return result
	}
	if changes {
		e.giveUp("this use of ." + name)
	}
	known := e.interpretOne("", self, func(v starlark.Value) (starlark.Value, error) {
		f, err := attributeOf(v, name)
		return meter.Method(f), err
	})
	return e.interpretCall(known, args)
}

// first narrows each hit to where no earlier item is hit, and fails where none is.
func (e *Evaluator) first(hits []condition) []condition {
	found := never
	for i, hit := range hits {
		hits[i] = e.Diff(hit, found)
		found = e.Or(found, hit)
	}
	e.fail(e.Not(found))
	return hits
}

func (e *Evaluator) listMethod(self value, name string, args []value) (result value, ok bool) {
	switch n := len(args); {
	case name == "append" && n == 1:
		e.extend(self, itemsOf(args...))
	case name == "extend" && n == 1:
		e.extend(self, e.elements(args[0]))
	case name == "insert" && n == 2:
		e.insertAt(e.change(self), args[0], args[1])
	case name == "pop" && n <= 1:
		l := e.change(self)
		index := e.integer(-1)
		if n == 1 {
			index = args[0]
		}
		hits := e.locate(l.items, index)
		result = e.pick(l.items, hits).value
		e.remove(l, hits)
		return result, true
	case name == "remove" && n == 1:
		e.checkSearch(self, args[0])
		l := e.change(self)
		e.remove(l, e.first(e.matches(l.items, args[0])))
	case name == "index" && n == 1:
		e.checkSearch(self, args[0])
		items := e.items(self)
		hits := e.first(e.matches(items, args[0]))
		for i := range items {
			items[i].value = e.numbered(e.length(items[:i]), 0)
		}
		return e.pick(items, hits).value, true
	default:
		return undefined, false
	}
	return none, true
}

func (e *Evaluator) checkSearch(sequence, wanted value) {
	e.checkWeight(sequence, 0)
	e.checkWeight(wanted, 0)
}

func (e *Evaluator) insertAt(l *leaf, index, v value) {
	for _, part := range e.cases(index) {
		i, ok := e.smallInteger(part)
		if !ok {
			e.giveUp("this use of .insert")
		}
		hits := e.atIndex(l.items, i)
		outside := item{present: e.Diff(e.running, e.union(hits)), value: v}
		var items []item
		for k, it := range l.items {
			items = append(items, item{present: e.And(e.running, hits[k]), value: v}, it)
		}
		if i < 0 {
			items = slices.Insert(items, 0, outside)
		} else {
			items = append(items, outside)
		}
		e.handle(len(items))
		l.items = slices.DeleteFunc(items, func(it item) bool { return it.present == never })
	}
}

func (e *Evaluator) dictMethod(self value, name string, args []value) (result value, ok bool) {
	if len(args) == 0 {
		items := e.items(self)
		for i, it := range items {
			switch name {
			case "values":
				items[i].value = it.entry
			case "items":
				items[i].value = e.collection(tuple, itemsOf(it.value, it.entry))
			}
		}
		return e.collection(list, items), name == "keys" || name == "values" || name == "items"
	}
	if len(args) > 2 || name != "get" && name != "setdefault" && name != "pop" {
		return undefined, false
	}
	key, fallback := args[0], none
	if len(args) == 2 {
		fallback = args[1]
	}
	e.requireHashable(key)
	found := e.lookUp(e.items(self), key)
	switch name {
	case "setdefault":
		e.under(e.Not(found.present), func() { e.insert(e.change(self), key, fallback) })
	case "pop":
		if len(args) == 1 {
			e.fail(e.Not(found.present))
		}
		l := e.change(self)
		e.remove(l, e.matches(l.items, key))
	}
	return e.choose(found.present, found.entry, fallback), true
}

func (e *Evaluator) setMethod(self value, name string, args []value) (result value, ok bool) {
	if len(args) != 1 {
		return undefined, false
	}
	e.checkWeight(self, 0)
	switch name {
	case "add":
		e.insert(e.change(self), args[0], undefined)
	case "update":
		items := e.keysOf(args[0])
		e.insertAll(e.change(self), items)
	case "discard", "remove":
		e.requireHashable(args[0])
		l := e.change(self)
		hits := e.matches(l.items, args[0])
		if name == "remove" {
			e.first(hits)
		}
		e.remove(l, hits)
	default:
		return e.combine(name, self, args[0])
	}
	return none, true
}
