package meter

import (
	"fmt"
	"slices"
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// Method meters a method of a standard type, and leaves any other value alone.
func Method(v starlark.Value) starlark.Value {
	if f, ok := v.(*starlark.Builtin); ok && f.Receiver() != nil {
		return wrap(f, (*Meter).callMethod)
	}
	return v
}

// callMethod pays for a method, and respells its arguments as the receiver has
// them, so that the standard method finds what the dialect calls equal.
func (m *Meter) callMethod(c invocation) (starlark.Value, error) {
	c.args = slices.Clone(c.args)
	var err error
	switch self := c.Receiver().(type) {
	case *starlark.List:
		err = m.beforeListMethod(self, c)
	case *starlark.Dict:
		if c.Name() == "update" && len(c.args) <= 1 {
			return starlark.None, m.callUpdate(self, c)
		}
		err = m.beforeDictMethod(self, c)
	case *starlark.Set:
		err = m.beforeSetMethod(self, c)
	case starlark.String:
		err = m.beforeStringMethod(string(self), c)
	}
	if err != nil {
		return nil, err
	}
	return c.run(m)
}

func (m *Meter) callUpdate(dict *starlark.Dict, c invocation) error {
	c.Builtin = starlark.Universe["dict"].(*starlark.Builtin)
	from, err := m.newDict(c)
	if err != nil {
		return fmt.Errorf("update: %w", err)
	}
	return m.update(dict, from.(*starlark.Dict))
}

func (m *Meter) beforeDictMethod(dict *starlark.Dict, c invocation) (err error) {
	switch {
	case len(c.args) > 0:
		c.args[0], _, err = m.find(dict, c.args[0])
	case c.Name() != "popitem":
		err = m.allocate(dict, dict.Len())
	}
	return err
}

func (m *Meter) beforeListMethod(list *starlark.List, c invocation) (err error) {
	switch name := c.Name(); {
	case name == "extend":
		if list.Len()+totalLength(c.args) > maxLength {
			return errHugeValue
		}
		return m.allocate(list, totalLength(c.args))
	case name == "append" || len(c.args) == 0:
		return nil
	case name == "index" || name == "remove":
		if _, err := m.Weigh(list, c.args[0]); err != nil {
			return err
		}
		c.args[0], _, err = m.search(searched(list, c.args), c.args[0])
		return err
	}
	return m.spend(list.Len() / elementCost)
}

// searched returns the part of a list from where index(item, start) starts.
func searched(list *starlark.List, args starlark.Tuple) starlark.Iterable {
	if len(args) < 2 {
		return list
	}
	start, err := starlark.AsInt32(args[1])
	if err != nil {
		return list
	}
	if start < 0 {
		start = max(start+list.Len(), 0)
	}
	return list.Slice(min(start, list.Len()), list.Len(), 1).(starlark.Iterable)
}

func (m *Meter) beforeSetMethod(set *starlark.Set, c invocation) (err error) {
	if len(c.args) == 0 {
		return nil
	}
	if len(c.args) == 1 && slices.Contains([]string{"add", "discard", "remove"}, c.Name()) {
		c.args[0], _, err = m.find(set, c.args[0])
		return err
	}
	for i, arg := range c.args {
		items, ok := arg.(starlark.Iterable)
		if !ok {
			continue
		}
		if _, err := m.Weigh(set); err != nil {
			return err
		}
		c.args[i], err = m.setOf(items, set)
		if err != nil {
			return fmt.Errorf("%s: %w", c.Name(), err)
		}
		if i+1 < len(c.args) { // the later arguments must agree with this one too
			both, err := starlark.Binary(syntax.PIPE, set, c.args[i])
			if err != nil {
				return err
			}
			set = both.(*starlark.Set)
		}
	}
	return m.allocate(set, set.Len())
}

func (m *Meter) beforeStringMethod(text string, c invocation) error {
	growth := 0
	switch {
	case c.Name() == "format":
		return m.format(text, strings.Count(text, "{"), c.values()...)
	case c.Name() == "join":
		growth = len(text) * totalLength(c.args)
	case c.Name() == "replace" && len(c.args) > 1:
		old, _ := starlark.AsString(c.args[0])
		growth = strings.Count(text, old) * lengthOf(c.args[1])
	}
	if err := m.allocate(c.Receiver(), growth); err != nil {
		return err
	}
	if err := m.format(text, 0, c.values()...); err != nil {
		return err
	}
	return m.spend(elementCost * len(text))
}
