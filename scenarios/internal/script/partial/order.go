package partial

import (
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/internal/diagram"
)

// options returns the arguments with the given names, in that order, or reports
// that the call is wrong. Those that are not there are marked.
func options(positional []value, named []namedValue, names ...string) (values []value, ok bool) {
	if len(positional) > len(names) {
		return nil, false
	}
	values = slices.Concat(positional, slices.Repeat([]value{marker}, len(names)-len(positional)))
	for _, arg := range named {
		i := slices.Index(names, arg.name)
		if i < 0 || values[i] != marker {
			return nil, false
		}
		values[i] = arg.value
	}
	return values, true
}

// keyed returns the elements of a value, each with what it is ordered by as its entry.
func (e *Evaluator) keyed(v, key value) (items []item) {
	if key != marker {
		for _, f := range e.cases(key) {
			if !e.leaves[f].isCallable() {
				e.fail(always)
			}
		}
	}
	at := e.at
	var locked []*leaf // the interpreter compares each key before it asks for the next
	e.iterate(v, func(it item) {
		it.entry = it.value
		if key != marker {
			e.under(it.present, func() { it.entry = e.call(key, arguments{positional: []value{it.value}}) })
			e.at = at
		}
		e.checkWeight(it.entry, 0)
		locked = e.lock(locked, it.entry)
		items = append(items, it)
	})
	for _, l := range locked {
		l.iterations--
	}
	return items
}

func (l *leaf) isCallable() bool {
	_, isKnown := l.known.(starlark.Callable)
	return isKnown || l.kind == closure || l.kind == method
}

// lock keeps a value, whose weight has been checked, from changing, and appends its objects.
func (e *Evaluator) lock(locked []*leaf, v value) []*leaf {
	for _, object := range e.objectsIn(v) {
		if l := e.leaves[object]; l.known == nil {
			l.iterations++
			locked = append(locked, l)
			for _, it := range l.items {
				locked = e.lock(locked, it.value)
				locked = e.lock(locked, it.entry)
			}
		}
	}
	return locked
}

// extreme is min or max, which return the first of the best.
func (e *Evaluator) extreme(better syntax.Token, args arguments) value {
	key, ok := options(nil, args.named, "key")
	if !ok || len(args.positional) == 0 {
		return e.fail(always)
	}
	v := args.positional[0]
	if len(args.positional) > 1 {
		v = e.collection(tuple, itemsOf(args.positional...))
	}
	var best item
	for _, it := range e.keyed(v, key[0]) {
		wins := e.Diff(it.present, best.present)
		both := e.And(it.present, best.present)
		e.under(both, func() { wins = e.Or(wins, e.And(both, e.compare(better, it.entry, best.entry))) })
		sameKeys := it.value == it.entry && best.value == best.entry
		best.present = e.Or(best.present, it.present)
		best.value = e.choose(wins, it.value, best.value)
		if sameKeys {
			best.entry = best.value
		} else {
			best.entry = e.choose(wins, it.entry, best.entry)
		}
	}
	e.fail(e.Not(best.present))
	return best.value
}

// sorted puts each item at the index that is the number of those before it.
func (e *Evaluator) sorted(args arguments) value {
	given, ok := options(args.positional, args.named, "iterable", "key", "reverse")
	if !ok || given[0] == marker {
		return e.fail(always)
	}
	iterable, key, direction := given[0], given[1], given[2]
	if direction == marker {
		direction = no
	}
	items := e.keyed(iterable, key)
	return e.merge(e.cases(direction), func(reverse value) value {
		if reverse != no && reverse != yes {
			return e.fail(always)
		}
		ranks := e.ranks(items, reverse == yes)
		var result []item
		for index := range items {
			hits := make([]condition, len(items))
			for i, it := range items {
				hits[i] = e.And(it.present, e.Is(ranks[i], diagram.Node(index)))
			}
			result = append(result, e.pick(items, hits))
		}
		return e.collection(list, result)
	})
}

func (e *Evaluator) ranks(items []item, reverse bool) []diagram.Node {
	e.handle(len(items) * len(items))
	failed := e.failed
	ranks := make([]diagram.Node, len(items))
	for i, later := range items {
		for k, earlier := range items[:i] {
			both := e.And(earlier.present, later.present)
			a, b := later.entry, earlier.entry
			if reverse {
				a, b = b, a
			}
			e.under(both, func() {
				overtakes := e.compare(syntax.LT, a, b)
				ranks[k] = e.addOne(ranks[k], e.And(both, overtakes))
				ranks[i] = e.addOne(ranks[i], e.Diff(both, overtakes))
			})
		}
	}
	// Any sort meets two scalars that cannot be compared, if there are any. Of
	// other keys, the result can depend on which pairs the interpreter tries.
	for _, it := range items {
		if !e.isScalar(it.entry) && (e.failed != failed || e.holdsSet(it.entry)) {
			e.giveUp("sorting by keys that are not all in one order")
		}
	}
	return ranks
}

// holdsSet takes a value whose weight has been checked.
func (e *Evaluator) holdsSet(v value) bool {
	return slices.ContainsFunc(e.objectsIn(v), func(object value) bool {
		k := e.leaves[object].kind
		return k == set || k.isSequence() && slices.ContainsFunc(e.items(object), func(it item) bool { return e.holdsSet(it.value) })
	})
}

// compare is the standard order, which min, max and sorted go by. Sequences of
// scalars are compared a place at a time.
func (e *Evaluator) compare(op syntax.Token, a, b value) condition {
	hasObject := func(it item) bool { return !e.isScalar(it.value) }
	return e.gather(e.parts(a), func(a value) condition {
		return e.gather(e.parts(b), func(b value) condition {
			if k := e.leafOf(a).kind; !k.isSequence() || k != e.leafOf(b).kind {
				return e.interpretOrder(op, a, b)
			}
			xs, ys := e.compact(e.items(a)), e.compact(e.items(b))
			if slices.ContainsFunc(xs, hasObject) || slices.ContainsFunc(ys, hasObject) {
				return e.interpretOrder(op, a, b)
			}
			return e.compareSequences(op, xs, ys)
		})
	})
}

func (e *Evaluator) compareSequences(op syntax.Token, xs, ys []item) condition {
	holds, tied := never, always
	for i := range min(len(xs), len(ys)) {
		x, y := xs[i], ys[i]
		reached := e.And(tied, e.And(x.present, y.present))
		differ := e.Diff(reached, e.interpretOrder(syntax.EQL, x.value, y.value))
		e.under(differ, func() { holds = e.Or(holds, e.And(differ, e.interpretOrder(op, x.value, y.value))) })
		tied = e.Diff(tied, differ)
	}
	byLength := e.interpretOrder(op, e.numbered(e.length(xs), 0), e.numbered(e.length(ys), 0))
	return e.Or(holds, e.And(tied, byLength))
}

func (e *Evaluator) interpretOrder(op syntax.Token, a, b value) condition {
	return e.truth(e.interpret("standard "+op.String(), a, b, func(x, y starlark.Value) (starlark.Value, error) {
		holds, err := starlark.Compare(op, x, y)
		return starlark.Bool(holds), err
	}))
}
