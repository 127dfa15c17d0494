package meter

import (
	"fmt"
	"slices"

	"go.starlark.net/starlark"
)

// A table is a dictionary or a set. As in Python, it holds one key among those
// that are equal, such as 1 and True: the first that it was given.
type table interface{ starlark.Sequence }

func holds(t table, key starlark.Value) (found bool, err error) {
	if dict, ok := t.(*starlark.Dict); ok {
		_, found, err = dict.Get(key)
		return found, err
	}
	return t.(*starlark.Set).Has(key)
}

// find returns the table's key that equals key, or else key itself.
func (m *Meter) find(t table, key starlark.Value) (starlark.Value, bool, error) {
	if _, err := m.Weigh(key); err != nil {
		return nil, false, err
	}
	if found, _ := holds(t, key); found { // what cannot be hashed is not there
		return key, true, nil
	}
	others, few := spellings(key, max(t.Len(), 2))
	if !few {
		return m.search(t, key)
	}
	for _, other := range others {
		if _, err := m.Weigh(other); err != nil {
			return nil, false, err
		}
		if found, _ := holds(t, other); found {
			return other, true, nil
		}
	}
	return key, false, nil
}

// spellings lists the keys that equal key, unless there are more than most.
func spellings(key starlark.Value, most int) (all []starlark.Value, few bool) {
	tuple, ok := key.(starlark.Tuple)
	if !ok {
		key = asNumber(key)
		for _, flag := range []starlark.Bool{false, true} {
			if same, _ := starlark.Equal(key, asNumber(flag)); same {
				return []starlark.Value{key, flag}, true
			}
		}
		return []starlark.Value{key}, true
	}
	all = []starlark.Value{slices.Clone(tuple)}
	for i, item := range tuple {
		items, few := spellings(item, most)
		if !few || len(all)*len(items) > most || len(all)*len(items)*len(tuple) > maxLength {
			return nil, false
		}
		for _, prefix := range all {
			prefix.(starlark.Tuple)[i] = items[0]
			for _, other := range items[1:] {
				twin := slices.Clone(prefix.(starlark.Tuple))
				twin[i] = other
				all = append(all, twin)
			}
		}
	}
	return all, true
}

// keyed is a dictionary while it is being indexed.
type keyed struct {
	*starlark.Dict
	meter *Meter
}

// Keyed readies a value for being indexed, so that a dictionary finds a key by the dialect's equality.
func (m *Meter) Keyed(v starlark.Value) (starlark.Value, error) {
	if dict, ok := v.(*starlark.Dict); ok {
		return keyed{dict, m}, nil
	}
	return v, nil
}

func (d keyed) Get(key starlark.Value) (starlark.Value, bool, error) {
	key, _, err := d.meter.find(d.Dict, key)
	if err != nil {
		return nil, false, err
	}
	return d.Dict.Get(key)
}

func (d keyed) SetKey(key, value starlark.Value) error {
	key, _, err := d.meter.find(d.Dict, key)
	if err != nil {
		return err
	}
	return d.Dict.SetKey(key, value)
}

// update copies the entries of one dictionary into another.
func (m *Meter) update(to, from *starlark.Dict) error {
	if err := m.allocate(to, from.Len()); err != nil {
		return err
	}
	for _, entry := range from.Items() {
		if err := (keyed{to, m}).SetKey(entry[0], entry[1]); err != nil {
			return err
		}
	}
	return nil
}

// Dict makes a dictionary from pairs. Of equal keys, the last gives the value.
func (m *Meter) Dict(pairs starlark.Value) (starlark.Value, error) {
	return m.dictOf(pairs.(starlark.Iterable), keyed.SetKey)
}

// Literal is Dict for one that is written out, where a key with two values is a mistake.
func (m *Meter) Literal(pairs starlark.Value) (starlark.Value, error) {
	return m.dictOf(pairs.(starlark.Iterable), keyed.setOnce)
}

func (d keyed) setOnce(key, value starlark.Value) error {
	own, found, err := d.meter.find(d.Dict, key)
	if err != nil {
		return err
	}
	if found {
		old, _, _ := d.Dict.Get(own)
		same, err := d.meter.Equal(old, value)
		if err != nil {
			return err
		}
		if !same {
			return fmt.Errorf("duplicate key: %s", Describe(key))
		}
	}
	return d.Dict.SetKey(own, value)
}

func (m *Meter) dictOf(pairs starlark.Iterable, set func(d keyed, key, value starlark.Value) error) (*starlark.Dict, error) {
	dict := new(starlark.Dict)
	if err := m.allocate(dict, lengthOf(pairs)); err != nil {
		return nil, err
	}
	for item := range starlark.Elements(pairs) {
		pair, isTuple := item.(starlark.Tuple)
		if items, ok := item.(starlark.Iterable); ok && !isTuple && starlark.Len(item) == 2 {
			pair = slices.Collect(starlark.Elements(items))
		}
		if len(pair) != 2 {
			return nil, fmt.Errorf("a dict is made of (key, value) pairs, and %s is not one", Describe(item))
		}
		if err := set(keyed{dict, m}, pair[0], pair[1]); err != nil {
			return nil, err
		}
	}
	return dict, nil
}

// setOf makes a set of items, each spelt as in like if it is there.
func (m *Meter) setOf(items starlark.Iterable, like *starlark.Set) (*starlark.Set, error) {
	set := new(starlark.Set)
	if err := m.allocate(set, lengthOf(items)); err != nil {
		return nil, err
	}
	for item := range starlark.Elements(items) {
		key, found, err := m.find(like, item)
		if err == nil && !found {
			key, _, err = m.find(set, item)
		}
		if err == nil {
			err = set.Insert(key)
		}
		if err != nil {
			return nil, err
		}
	}
	return set, nil
}
