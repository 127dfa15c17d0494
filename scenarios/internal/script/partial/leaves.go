package partial

import (
	"math"
	"slices"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

// A kind says what a leaf is. All but scalars are called objects.
type kind uint8

const (
	scalar kind = iota // anything that is never taken apart: a number, a range, a neighbour
	tuple
	list
	dict
	set
	closure // a function made during the call
	method  // of a list, a dict or a set
)

func (k kind) isSequence() bool   { return k == tuple || k == list }
func (k kind) isTable() bool      { return k == dict || k == set }
func (k kind) isCollection() bool { return k.isSequence() || k.isTable() }

// An item is an element of a collection, within the condition that it is present.
// No two keys of a table are equal where both are present.
type item struct {
	present condition
	value   value // or a dict's key
	entry   value // for that key
}

type leaf struct {
	kind kind
	// known is the leaf as the interpreter has it, if it is the same everywhere and cannot change.
	known starlark.Value
	items []item // of a known collection, listed on first use

	// A collection must not change while it is iterated over, nor once the
	// interpreter has been given a copy that may be in use in its place.
	iterations int
	copied     bool

	function *function
	receiver value
	name     string // of a method
}

// Three constants have the same leaves in every table.
const (
	no value = marker + 1 + iota
	yes
	none
)

type leafTable struct {
	leaves    []*leaf
	scalars   map[starlark.Value]value // and frozen collections, by identity
	floats    map[uint64]value
	tuples    map[tupleIdentity]value
	objects   map[value][]value // the objects among a diagram's leaves
	hasHeavy  bool              // whether some scalar is costly to hash or to compare
	prefixes  prefixTree
	snapshots map[snapshot]value
	flattened []*leaf
}

type tupleIdentity struct {
	first  *starlark.Value
	length int
}

func newLeafTable() leafTable {
	t := leafTable{
		leaves:    []*leaf{undefined: {}, marker: {}},
		scalars:   map[starlark.Value]value{},
		floats:    map[uint64]value{},
		tuples:    map[tupleIdentity]value{},
		objects:   map[value][]value{},
		prefixes:  newPrefixTree(),
		snapshots: map[snapshot]value{},
	}
	for _, v := range []starlark.Value{starlark.False, starlark.True, starlark.None} {
		t.scalars[v] = value(len(t.leaves))
		t.leaves = append(t.leaves, &leaf{known: v})
	}
	return t
}

func (e *Evaluator) add(l *leaf) value {
	if len(e.leaves) == maxLeaves {
		e.giveUp(tooLarge)
	}
	e.leaves = append(e.leaves, l)
	return value(len(e.leaves) - 1)
}

func (e *Evaluator) collection(k kind, items []item) value {
	e.handle(len(items))
	return e.add(&leaf{kind: k, items: items})
}

func itemsOf(values ...value) []item {
	items := make([]item, len(values))
	for i, v := range values {
		items[i] = item{present: always, value: v}
	}
	return items
}

// leafOf returns a blank scalar for a diagram that is not a leaf.
func (e *Evaluator) leafOf(v value) *leaf {
	if !v.IsLeaf() {
		return e.leaves[undefined]
	}
	return e.leaves[v]
}

func intern[K comparable](e *Evaluator, table map[K]value, key K, k kind, known starlark.Value) value {
	v, ok := table[key]
	if !ok {
		v = e.add(&leaf{kind: k, known: known})
		table[key] = v
		e.hasHeavy = e.hasHeavy || k == scalar && isHeavy(known)
	}
	return v
}

func (e *Evaluator) integer(i int) value { return e.constant(starlark.MakeInt(i)) }

// constant takes in a value of the interpreter's. A collection that is not frozen
// must be new, with nothing else leading to it.
func (e *Evaluator) constant(v starlark.Value) value {
	k := scalar
	switch v := v.(type) {
	case *Unknown:
		return e.variable(v)
	case starlark.Float:
		return intern(e, e.floats, math.Float64bits(float64(v)), scalar, v)
	case starlark.Tuple:
		if len(v) == 0 {
			return intern(e, e.tuples, tupleIdentity{}, tuple, v)
		}
		return intern(e, e.tuples, tupleIdentity{&v[0], len(v)}, tuple, v)
	case *starlark.List:
		k = list
	case *starlark.Dict:
		k = dict
	case *starlark.Set:
		k = set
	}
	if k != scalar && e.scalars[v] == undefined && !isFrozen(v) {
		return e.collection(k, e.takeApart(v))
	}
	return intern(e, e.scalars, v, k, v)
}

// absentKey is in no table.
var absentKey = starlark.NewBuiltin("", nil)

// isFrozen tries a change that changes nothing.
func isFrozen(collection starlark.Value) bool {
	var err error
	switch c := collection.(type) {
	case *starlark.List:
		if c.Len() == 0 {
			err = c.Clear()
		} else {
			err = c.SetIndex(0, c.Index(0))
		}
	case *starlark.Dict:
		_, _, err = c.Delete(absentKey)
	case *starlark.Set:
		_, err = c.Delete(absentKey)
	}
	return err != nil
}

func (e *Evaluator) takeApart(collection starlark.Value) (items []item) {
	e.handle(max(starlark.Len(collection), 0))
	if d, ok := collection.(*starlark.Dict); ok {
		for _, pair := range d.Items() {
			items = append(items, item{always, e.constant(pair[0]), e.constant(pair[1])})
		}
		return items
	}
	for v := range starlark.Elements(collection.(starlark.Iterable)) {
		items = append(items, item{present: always, value: e.constant(v)})
	}
	return items
}

func (e *Evaluator) variable(u *Unknown) value {
	x := e.Locate(func() { u.Read() })
	meanings := make([]value, len(x.Values))
	for digit, v := range x.Values {
		meanings[digit] = e.constant(u.Meaning(v))
	}
	if x.Level < 0 {
		return meanings[0]
	}
	return e.Select(x.Level, meanings)
}

// objectsIn lists the objects that a value may be.
func (e *Evaluator) objectsIn(v value) []value {
	if v.IsLeaf() {
		if e.leaves[v].kind == scalar {
			return nil
		}
		return []value{v}
	}
	objects, ok := e.objects[v]
	if !ok {
		objects = slices.DeleteFunc(e.Leaves(v), func(l value) bool { return e.leaves[l].kind == scalar })
		e.objects[v] = objects
	}
	return objects
}

func (e *Evaluator) isScalar(v value) bool { return len(e.objectsIn(v)) == 0 }

// allItems returns a collection's own.
func (e *Evaluator) allItems(collection value) []item {
	l := e.leaves[collection]
	if l.known != nil && l.items == nil {
		l.items = e.takeApart(l.known)
	}
	e.handle(len(l.items))
	return l.items
}

// items returns a copy of a collection's, without those that are absent from the
// running condition, and with no condition on those that are there throughout.
func (e *Evaluator) items(collection value) []item {
	all := e.allItems(collection)
	items := make([]item, 0, len(all))
	for _, it := range all {
		it.present = e.simplify(it.present)
		if it.present != never {
			items = append(items, it)
		}
	}
	return items
}

// change returns a collection that is about to be changed.
func (e *Evaluator) change(collection value) *leaf {
	switch l := e.leaves[collection]; {
	case l.known != nil:
		e.giveUp("a change to a frozen value, or to one that a built-in has passed on")
	case l.copied:
		e.giveUp("a change to a value that a built-in has kept")
	case l.iterations > 0:
		e.giveUp("a change to a collection inside a loop over it")
	}
	return e.leaves[collection]
}

// mostWeight is below the interpreter's limits on both the size and the nesting of a value.
const mostWeight = 900

func isHeavy(v starlark.Value) bool {
	weight, err := new(meter.Meter).Weigh(v)
	return err != nil || weight > mostWeight
}

// checkWeight gives up on a value that the interpreter might refuse to hash or to order.
func (e *Evaluator) checkWeight(v value, depth int) {
	leaves := e.objectsIn(v)
	if e.hasHeavy {
		leaves = e.Leaves(v)
	}
	const weighings = 4 // of a key, by the interpreter
	e.pay(mostWeight * weighings)
	for _, n := range leaves {
		l := e.leaves[n]
		if depth > maxNesting || l.known != nil && isHeavy(l.known) {
			e.giveUp("a comparison of values that are large or deeply nested")
		}
		if l.known == nil {
			for _, it := range l.items {
				e.checkWeight(it.value, depth+1)
				e.checkWeight(it.entry, depth+1)
			}
		}
	}
}

// numbered turns a diagram of counts into one of integers.
func (e *Evaluator) numbered(counts diagram.Node, from int) value {
	return e.Map(counts, func(n diagram.Node) value { return e.integer(from + int(n)) })
}
