package meter

import (
	"errors"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// In Starlark, values of different types are unequal. A predicate that compares
// a boolean with 1, or a port with a neighbour, would then be quietly false, and
// a verdict wrong. So scripts compare by this file's rules, keys included.

// A Numbered value equals its number, as a neighbour equals its port.
type Numbered interface{ Number() int }

// An Identified value is a node or a neighbour. Two whose identities are both known are equal if those are.
type Identified interface {
	Identity() (id Identity, known bool)
}

// An Identity is a position in one of the configurations that a function is given.
type Identity struct{ Configuration, Position int }

var (
	errNodeAndNumber = errors.New(
		`a node never equals a number; to ask whether u's port variable p leads to this node, write u.points_here("p")`)
	errTwoConfigurations = errors.New("it compares a node before the step with one after it, which could mean the same place " +
		"or the same values; for the values compare variables, as in before[0].x == after[0].x, and for the place compare .id or .port")
	errTooDeep = errors.New("the values are nested too deeply to compare")
)

// identities returns those of two values, if both are known.
func identities(a, b starlark.Value) (x, y Identity, known bool) {
	first, ok := a.(Identified)
	if !ok {
		return x, y, false
	}
	second, ok := b.(Identified)
	if !ok {
		return x, y, false
	}
	x, firstKnown := first.Identity()
	y, secondKnown := second.Identity()
	return x, y, firstKnown && secondKnown
}

func asNumber(value starlark.Value) starlark.Value {
	switch v := value.(type) {
	case starlark.Bool:
		if v {
			return starlark.MakeInt(1)
		}
		return starlark.MakeInt(0)
	case Numbered:
		return starlark.MakeInt(v.Number())
	}
	return value
}

// Equal is ==. It refuses a comparison whose answer would mislead.
func (m *Meter) Equal(a, b starlark.Value) (bool, error) { return m.equal(a, b, starlark.CompareLimit) }

func (m *Meter) equal(a, b starlark.Value, depth int) (bool, error) {
	if depth == 0 {
		return false, errTooDeep
	}
	if x, y, known := identities(a, b); known {
		if x.Configuration != y.Configuration {
			return false, errTwoConfigurations
		}
		return x == y, m.spend(1)
	}
	if isNodeAndNumber(a, b) || isNodeAndNumber(b, a) {
		return false, errNodeAndNumber
	}
	if isCollection(a) {
		if a.Type() == b.Type() {
			return m.equalCollections(a, b, depth-1)
		}
		if x, y, known := identities(firstOf(a), firstOf(b)); known && x.Configuration != y.Configuration {
			return false, errTwoConfigurations // such as list(before) != after, which would always hold
		}
	}
	const operands, bytesPerUnit = 2, 64
	if err := m.spend(operands + max(starlark.Len(a), 0)/bytesPerUnit); err != nil {
		return false, err
	}
	return starlark.Equal(asNumber(a), asNumber(b))
}

// firstOf returns the first element of a list or a tuple, or nil.
func firstOf(v starlark.Value) starlark.Value {
	if sequence, ok := v.(starlark.Indexable); ok && isCollection(v) && sequence.Len() > 0 {
		return sequence.Index(0)
	}
	return nil
}

// equalCollections takes two of one type.
func (m *Meter) equalCollections(a, b starlark.Value, depth int) (bool, error) {
	if err := m.spend(1); err != nil {
		return false, err
	}
	if starlark.Len(a) != starlark.Len(b) {
		return false, nil
	}
	switch a := a.(type) {
	case *starlark.Dict:
		for key, x := range a.Entries() {
			y, ok, err := keyed{b.(*starlark.Dict), m}.Get(key)
			if ok {
				ok, err = m.equal(x, y, depth)
			}
			if !ok {
				return false, err
			}
		}
	case *starlark.Set:
		for key := range a.Elements() {
			if _, ok, err := m.find(b.(table), key); !ok {
				return false, err
			}
		}
	case starlark.Indexable:
		for i := range a.Len() {
			if ok, err := m.equal(a.Index(i), b.(starlark.Indexable).Index(i), depth); !ok {
				return false, err
			}
		}
	}
	return true, nil
}

// isNodeAndNumber catches u.p == v, the way that papers write u.points_here("p").
// A negative number is no port and no position, so it can only mean "no node".
func isNodeAndNumber(a, b starlark.Value) bool {
	if _, ok := a.(Identified); !ok {
		return false
	}
	_, isNeighbor := a.(Numbered)
	number, isNumber := b.(starlark.Int)
	return !isNeighbor && isNumber && number.Sign() >= 0
}

func isCollection(v starlark.Value) bool {
	switch v.(type) {
	case starlark.Tuple, *starlark.List, *starlark.Dict, *starlark.Set:
		return true
	}
	return false
}

func (m *Meter) member(item, collection starlark.Value) (bool, error) {
	switch c := collection.(type) {
	case *starlark.Dict, *starlark.Set:
		_, found, err := m.find(c.(table), item)
		return found, err
	case starlark.Tuple, *starlark.List:
		_, found, err := m.search(c.(starlark.Iterable), item)
		return found, err
	case starlark.String, starlark.Bytes:
		if _, err := m.Weigh(c); err != nil {
			return false, err
		}
	default:
		if x, ok := item.(starlark.Float); ok && collection.Type() == "range" && x != starlark.Float(int64(x)) {
			return false, nil
		}
		item = asNumber(item)
	}
	found, err := starlark.Binary(syntax.IN, item, collection)
	return found == starlark.True, err
}

// search returns the first of the items that equals item.
func (m *Meter) search(items starlark.Iterable, item starlark.Value) (starlark.Value, bool, error) {
	iterator := items.Iterate()
	defer iterator.Done()
	var other starlark.Value
	for iterator.Next(&other) {
		if ok, err := m.Equal(item, other); ok || err != nil {
			return other, ok, err
		}
	}
	return item, false, nil
}
