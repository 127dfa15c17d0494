package partial

import (
	"slices"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/internal/diagram"
)

// A prefixTree numbers sequences of leaves, so that each can be a leaf itself.
type prefixTree struct {
	numbers map[extension]diagram.Node
	last    []extension // by number
}

type extension struct{ prefix, leaf diagram.Node }

const emptyPrefix diagram.Node = marker + 1

func newPrefixTree() prefixTree {
	return prefixTree{map[extension]diagram.Node{}, make([]extension, emptyPrefix+1)}
}

func (e *Evaluator) extendPrefix(prefix, next diagram.Node) diagram.Node {
	switch {
	case prefix == undefined || next == undefined:
		return undefined
	case next == marker:
		return prefix
	}
	t, key := &e.prefixes, extension{prefix, next}
	number, ok := t.numbers[key]
	if !ok {
		e.Spend(leafWork)
		if len(t.last) == maxPrefixes {
			e.giveUp(tooLarge)
		}
		number = diagram.Node(len(t.last))
		t.numbers[key] = number
		t.last = append(t.last, key)
	}
	return number
}

// A snapshot is one value that a collection can have.
type snapshot struct {
	kind   kind
	prefix diagram.Node
}

// flatten returns the same value with only known leaves: one for each value that
// a collection can have. They may be very many, so it is put off for as long as can be.
func (e *Evaluator) flatten(v value) value { return e.flattenAt(v, 0) }

func (e *Evaluator) flattenAt(v value, depth int) value {
	if !slices.ContainsFunc(e.objectsIn(v), func(object value) bool { return e.leaves[object].known == nil }) {
		return v
	}
	result := undefined
	for where, part := range e.parts(v) {
		result = e.either(where, e.flattenPart(part, depth), result)
	}
	return result
}

func (e *Evaluator) flattenPart(part value, depth int) value {
	l := e.leafOf(part)
	switch {
	case l.kind == scalar || l.known != nil:
		return part
	case !l.kind.isCollection():
		e.giveUp("a function that is used as data")
	case depth > maxNesting:
		e.giveUp("a deeply nested value")
	}
	e.flattened = append(e.flattened, l)
	prefixes := e.Where(e.running, emptyPrefix)
	for _, it := range e.items(part) {
		fields := []value{it.value}
		if l.kind == dict {
			fields = append(fields, it.entry)
		}
		for _, field := range fields {
			e.under(it.present, func() { field = e.flattenAt(field, depth+1) })
			prefixes = e.Apply(prefixes, e.If(it.present, field, marker), e.extendPrefix)
		}
	}
	return e.Map(prefixes, func(prefix diagram.Node) value { return e.snapshot(snapshot{l.kind, prefix}) })
}

func (e *Evaluator) snapshot(s snapshot) value {
	if v, ok := e.snapshots[s]; ok || s.prefix == undefined {
		return v
	}
	var fields starlark.Tuple
	for p := s.prefix; p != emptyPrefix; p = e.prefixes.last[p].prefix {
		fields = append(fields, e.leaves[e.prefixes.last[p].leaf].known)
	}
	slices.Reverse(fields)
	const overhead = 4 // of a collection, in fields
	e.Spend(leafWork * (overhead + len(fields)))
	known, err := assemble(s.kind, fields)
	if err == nil { // else a key cannot be hashed, and that has failed already
		known.Freeze()
		e.snapshots[s] = e.constant(known)
	}
	return e.snapshots[s]
}

func assemble(k kind, fields starlark.Tuple) (starlark.Value, error) {
	switch k {
	case list:
		return starlark.NewList(fields), nil
	case set:
		s := new(starlark.Set)
		return s, s.InsertAll(fields.Iterate())
	case dict:
		d := new(starlark.Dict)
		for pair := range slices.Chunk(fields, 2) {
			if err := d.SetKey(pair[0], pair[1]); err != nil {
				return nil, err
			}
		}
		return d, nil
	}
	return fields, nil
}
