package meter

import (
	"strings"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// Binary applies any binary operator but and and or. It also takes += and |=, which change a list or a dict in place.
func (m *Meter) Binary(op syntax.Token, x, y starlark.Value) (starlark.Value, error) {
	if a, ok := x.(starlark.Int); ok && syntax.LT <= op && op <= syntax.NEQ {
		if b, ok := y.(starlark.Int); ok && bitsOf(b) == wordBits { // by far the commonest case
			holds, err := starlark.Compare(op, a, b)
			return starlark.Bool(holds), err
		}
	}
	switch op {
	case syntax.EQL, syntax.NEQ:
		ok, err := m.Equal(x, y)
		return starlark.Bool(ok == (op == syntax.EQL)), err
	case syntax.IN, syntax.NOT_IN:
		ok, err := m.member(x, y)
		return starlark.Bool(ok == (op == syntax.IN)), err
	case syntax.LT, syntax.LE, syntax.GT, syntax.GE:
		ok, err := m.compare(op, x, y)
		return starlark.Bool(ok), err
	case syntax.PLUS_EQ:
		return m.addInPlace(x, y)
	case syntax.PIPE, syntax.PIPE_EQ:
		return m.unite(op, x, y)
	}
	return m.arithmetic(op, x, y)
}

func (m *Meter) compare(op syntax.Token, x, y starlark.Value) (bool, error) {
	y, err := m.aligned(x, y)
	if err != nil {
		return false, err
	}
	if _, err := m.Weigh(x, y); err != nil {
		return false, err
	}
	return starlark.Compare(op, x, y)
}

func (m *Meter) addInPlace(x, y starlark.Value) (starlark.Value, error) {
	list, isList := x.(*starlark.List)
	_, isIterable := y.(starlark.Iterable)
	if !isList || !isIterable {
		return m.arithmetic(syntax.PLUS, x, y)
	}
	extend, _ := list.Attr("extend") // which every list has
	_, err := starlark.Call(m.Thread, Method(extend), starlark.Tuple{y}, nil)
	return list, err
}

// unite is | or |=.
func (m *Meter) unite(op syntax.Token, x, y starlark.Value) (starlark.Value, error) {
	first, isDict := x.(*starlark.Dict)
	second, withDict := y.(*starlark.Dict)
	if !isDict || !withDict {
		return m.arithmetic(syntax.PIPE, x, y)
	}
	if op == syntax.PIPE_EQ {
		return first, m.update(first, second)
	}
	both := new(starlark.Dict)
	if err := m.update(both, first); err != nil {
		return nil, err
	}
	return both, m.update(both, second)
}

// aligned spells the elements of y as x does, if both are sets.
func (m *Meter) aligned(x, y starlark.Value) (starlark.Value, error) {
	a, isSet := x.(*starlark.Set)
	b, ok := y.(*starlark.Set)
	if !ok || !isSet {
		return y, nil
	}
	if _, err := m.Weigh(a); err != nil {
		return nil, err
	}
	if err := m.allocate(a, a.Len()); err != nil {
		return nil, err
	}
	return m.setOf(b, a)
}

// arithmetic pays for a result before it is made.
func (m *Meter) arithmetic(op syntax.Token, x, y starlark.Value) (starlark.Value, error) {
	a, xIsInt := x.(starlark.Int)
	b, yIsInt := y.(starlark.Int)
	format, isText := x.(starlark.String)
	var err error
	switch {
	case xIsInt && yIsInt:
		err = m.spend(bitsOf(a) / wordBits * (bitsOf(b)/wordBits + elementCost))
	case op == syntax.STAR && yIsInt:
		err = m.repeat(x, b)
	case op == syntax.STAR && xIsInt:
		err = m.repeat(y, a)
	case op == syntax.PLUS:
		err = m.allocate(x, lengthOf(x)+lengthOf(y))
	case op == syntax.PERCENT && isText:
		err = m.format(string(format), strings.Count(string(format), "%("), y)
	default:
		y, err = m.aligned(x, y)
	}
	if err != nil {
		return nil, err
	}
	result, err := starlark.Binary(op, x, y)
	if err != nil {
		return nil, err
	}
	return result, checkSize(result)
}

func (m *Meter) repeat(v starlark.Value, times starlark.Int) error {
	n, err := starlark.AsInt32(times)
	if err != nil {
		return nil // the interpreter refuses it
	}
	return m.allocate(v, lengthOf(v)*max(n, 0))
}

// format pays for a text in which each of the values can appear so many more times.
func (m *Meter) format(text string, repeats int, values ...starlark.Value) error {
	weight, err := m.Weigh(values...)
	if err != nil {
		return err
	}
	return m.allocate(starlark.String(""), len(text)+weight*(1+repeats))
}

func checkSize(v starlark.Value) error {
	if i, ok := v.(starlark.Int); ok && bitsOf(i) > maxBits {
		return errHugeInteger
	}
	if starlark.Len(v) > maxLength {
		return errHugeValue
	}
	return nil
}
