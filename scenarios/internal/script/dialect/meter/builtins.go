package meter

import (
	"fmt"
	"math/bits"
	"slices"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// Builtins returns sum, and the metered versions of the standard functions whose work grows with their arguments.
func Builtins() starlark.StringDict {
	cheap := []string{"bool", "chr", "dir", "hasattr", "len", "type"}
	names := starlark.StringDict{"sum": starlark.NewBuiltin("sum", sum)}
	for name, v := range starlark.Universe {
		if f, ok := v.(*starlark.Builtin); ok && !slices.Contains(cheap, name) {
			names[name] = wrap(f, (*Meter).callFunction)
		}
	}
	return names
}

// An invocation is a call of a standard function or method.
type invocation struct {
	*starlark.Builtin
	args  starlark.Tuple
	named []starlark.Tuple
}

func (c invocation) run(m *Meter) (starlark.Value, error) {
	result, err := c.CallInternal(m.Thread, c.args, c.named)
	if err != nil {
		return nil, err
	}
	return result, checkSize(result)
}

func (c invocation) values() starlark.Tuple {
	values := slices.Clip(c.args)
	for _, pair := range c.named {
		values = append(values, pair[1])
	}
	return values
}

func wrap(f *starlark.Builtin, call func(*Meter, invocation) (starlark.Value, error)) *starlark.Builtin {
	metered := func(t *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
		return call(Of(t), invocation{f, args, named})
	}
	wrapped := starlark.NewBuiltin(f.Name(), metered)
	if f.Receiver() != nil {
		return wrapped.BindReceiver(f.Receiver())
	}
	return wrapped
}

func (m *Meter) callFunction(c invocation) (starlark.Value, error) {
	switch c.Name() {
	case "range":
		return m.newRange(c)
	case "getattr":
		v, err := c.run(m)
		return Method(v), err
	case "dict":
		return m.newDict(c)
	case "set":
		if items := c.iterable(); items != nil && len(c.named) == 0 {
			return m.newSet(items)
		}
		return c.run(m)
	case "min", "max", "sorted":
		return m.order(c)
	}
	if err := m.beforeFunction(c); err != nil {
		return nil, err
	}
	return c.run(m)
}

// iterable returns the one positional argument if it can be iterated over, and otherwise nil.
func (c invocation) iterable() (items starlark.Iterable) {
	if len(c.args) == 1 {
		items, _ = c.args[0].(starlark.Iterable)
	}
	return items
}

// beforeFunction pays for a call that the standard function can then make.
func (m *Meter) beforeFunction(c invocation) error {
	values, copies := c.values(), 1
	switch c.Name() {
	case "all", "any":
		return m.spend(totalLength(values))
	case "list", "tuple", "reversed":
		return m.allocate(starlark.None, totalLength(values))
	case "enumerate", "zip":
		return m.spend(entryCost * totalLength(values))
	case "int":
		if totalLength(values) > maxBits {
			return errHugeInteger
		}
		return m.spend(elementCost * totalLength(values))
	case "print", "fail":
		copies += len(c.args) * len(c.named) // the separator stands between all arguments
	}
	weight, err := m.Weigh(values...)
	if err != nil {
		return err
	}
	return m.spend(elementCost * weight * copies)
}

func (m *Meter) newRange(c invocation) (starlark.Value, error) {
	r, err := c.CallInternal(m.Thread, c.args, c.named)
	if err != nil {
		return nil, err
	}
	if length := starlark.Len(r); length > maxLength || length < 0 {
		return nil, fmt.Errorf("a range may have at most %d values", maxLength)
	}
	return r, nil
}

func (m *Meter) newSet(items starlark.Iterable) (starlark.Value, error) {
	set, err := m.setOf(items, new(starlark.Set))
	if err != nil {
		return nil, fmt.Errorf("set: %w", err)
	}
	return set, nil
}

func totalLength(values starlark.Tuple) (n int) {
	for _, v := range values {
		n += lengthOf(v)
	}
	return n
}

func (m *Meter) newDict(c invocation) (starlark.Value, error) {
	if err := m.spend(entryCost * len(c.named)); err != nil {
		return nil, err
	}
	pairs := c.iterable()
	if pairs == nil {
		return c.run(m)
	}
	c.args = nil
	named, err := c.run(m)
	if err != nil {
		return nil, err
	}
	dict := new(starlark.Dict)
	if from, ok := pairs.(*starlark.Dict); ok {
		err = m.update(dict, from)
	} else {
		dict, err = m.dictOf(pairs, keyed.SetKey)
	}
	if err != nil {
		return nil, err
	}
	return dict, m.update(dict, named.(*starlark.Dict))
}

// order pays for the comparisons of min, max and sorted.
func (m *Meter) order(c invocation) (starlark.Value, error) {
	length, rounds := totalLength(c.values()), 1
	if c.Name() == "sorted" {
		rounds = elementCost + 2*bits.Len(uint(length))
	}
	pay := func(values ...starlark.Value) error {
		weight, err := m.Weigh(values...)
		if err != nil {
			return err
		}
		return m.spend(weight * rounds)
	}
	key := c.key()
	if key == nil {
		if err := pay(c.values()...); err != nil {
			return nil, err
		}
		return c.run(m)
	}
	if f, ok := (*key).(starlark.Callable); ok {
		metered := func(t *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, _ []starlark.Tuple) (starlark.Value, error) {
			v, err := starlark.Call(t, f, args, nil)
			if err != nil {
				return nil, err
			}
			return v, pay(v)
		}
		*key = starlark.NewBuiltin("key", metered)
	}
	return c.run(m)
}

// key returns the place of the argument that orders the elements, in a copy of the arguments, or nil.
func (c *invocation) key() *starlark.Value {
	i := slices.IndexFunc(c.named, func(pair starlark.Tuple) bool { return pair[0] == starlark.String("key") })
	switch {
	case i >= 0:
		c.named = slices.Clone(c.named)
		c.named[i] = slices.Clone(c.named[i])
		return &c.named[i][1]
	case c.Name() == "sorted" && len(c.args) > 1:
		c.args = slices.Clone(c.args)
		return &c.args[1]
	}
	return nil
}

func sum(t *starlark.Thread, _ *starlark.Builtin, args starlark.Tuple, named []starlark.Tuple) (starlark.Value, error) {
	var items starlark.Iterable
	if err := starlark.UnpackArgs("sum", args, named, "items", &items); err != nil {
		return nil, err
	}
	m := Of(t)
	var total starlark.Value = starlark.MakeInt(0)
	for item := range starlark.Elements(items) {
		next, err := m.Add(total, item)
		if err != nil {
			return nil, err
		}
		total = next
	}
	return total, nil
}

// Add is one step of sum, in which a boolean counts as a number.
func (m *Meter) Add(total, item starlark.Value) (starlark.Value, error) {
	if _, ok := item.(starlark.Bool); ok {
		item = asNumber(item)
	}
	return m.arithmetic(syntax.PLUS, total, item)
}
