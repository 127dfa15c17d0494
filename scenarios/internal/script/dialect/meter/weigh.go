package meter

import (
	"slices"

	"go.starlark.net/starlark"
)

// Weigh pays for hashing, comparing or printing values, and returns their size
// with all that they contain. The interpreter's own routines for those have no
// bounds, and sixty lines of t = (t, t) would keep one busy for ever.
func (m *Meter) Weigh(values ...starlark.Value) (int, error) {
	weight := 0
	for _, v := range values {
		if err := addWeight(&weight, v, 0); err != nil {
			m.Work += weight
			return 0, err
		}
	}
	return weight, m.spend(weight)
}

func addWeight(weight *int, v starlark.Value, depth int) error {
	*weight++
	if depth > maxNesting {
		return ErrNested
	}
	items, isCollection := Contents(v)
	for _, item := range items {
		if err := addWeight(weight, item, depth+1); err != nil {
			return err
		}
	}
	if i, ok := v.(starlark.Int); ok {
		size := bitsOf(i) / wordBits
		*weight += size*size - 1
	} else if !isCollection {
		*weight += lengthOf(v)
	}
	if *weight > maxWeight {
		return errHugeValue
	}
	return nil
}

// Contents lists all that a collection holds.
func Contents(v starlark.Value) (items []starlark.Value, isCollection bool) {
	switch v := v.(type) {
	case starlark.Tuple:
		return v, true
	case *starlark.List:
		items = make([]starlark.Value, v.Len())
		for i := range items {
			items[i] = v.Index(i)
		}
		return items, true
	case Holder:
		return v.Held(), true
	case *starlark.Set:
		return slices.Collect(v.Elements()), true
	case *starlark.Dict:
		return slices.Concat(v.Items()...), true
	}
	return nil, false
}

// Describe prints a value for an error message, briefly whatever its size.
func Describe(v starlark.Value) string {
	const most, heaviest = 200, 2000
	if weight, err := new(Meter).Weigh(v); err != nil || weight > heaviest {
		return "a huge " + v.Type()
	}
	text := []rune(v.String())
	if len(text) > most {
		return string(text[:most]) + "…"
	}
	return string(text)
}
