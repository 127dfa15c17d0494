package meter

import (
	"errors"
	"testing"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

type node struct {
	starlark.NoneType
	id Identity
}

func (v node) Identity() (Identity, bool) { return v.id, true }

type neighbor struct {
	node
	port int
}

func (u neighbor) Number() int { return u.port }

func TestEquality(t *testing.T) {
	first, second := node{id: Identity{Position: 0}}, node{id: Identity{Position: 1}}
	later := node{id: Identity{Configuration: 1}}
	one := starlark.MakeInt(1)
	for i, row := range []struct {
		a, b starlark.Value
		want bool
		err  error
	}{
		{starlark.True, one, true, nil},
		{starlark.Tuple{starlark.True}, starlark.Tuple{one}, true, nil},
		{starlark.Tuple{one}, starlark.NewList(starlark.Tuple{one}), false, nil},
		{first, second, false, nil},
		{neighbor{second, 0}, second, true, nil},
		{neighbor{later, 1}, one, true, nil},
		{first, starlark.MakeInt(-1), false, nil},
		{second, one, false, errNodeAndNumber},
		{first, later, false, errTwoConfigurations},
		{neighbor{second, 0}, neighbor{later, 0}, false, errTwoConfigurations},
		{starlark.Tuple{first}, starlark.NewList(starlark.Tuple{later}), false, errTwoConfigurations},
	} {
		for _, pair := range [][2]starlark.Value{{row.a, row.b}, {row.b, row.a}} {
			got, err := New().Equal(pair[0], pair[1])
			if got != row.want || !errors.Is(err, row.err) {
				t.Errorf("row %d gives %v and %v, want %v and %v", i, got, err, row.want, row.err)
			}
		}
	}
}

func TestATableKeepsTheFirstOfEqualKeys(t *testing.T) {
	pairs := starlark.Tuple{starlark.Tuple{starlark.True, starlark.String("a")}, starlark.Tuple{starlark.MakeInt(1), starlark.String("b")}}
	dict, err := New().Dict(pairs)
	if err != nil || dict.String() != `{True: "b"}` {
		t.Errorf("the dict is %v, with %v", dict, err)
	}
	if _, err := New().Literal(pairs); err == nil {
		t.Error("a literal may give a key two values")
	}
}

func TestWorkIsPaidForBeforeItIsDone(t *testing.T) {
	const length = 1000
	list := starlark.NewList(starlark.Tuple{starlark.None})
	m := New()
	if _, err := m.Binary(syntax.STAR, list, starlark.MakeInt(length)); err != nil || m.Work != length*elementCost {
		t.Errorf("a list of %d costs %d, with %v", length, m.Work, err)
	}
	m.Work = MaxWork
	if _, err := m.Binary(syntax.PLUS_EQ, list, list); !errors.Is(err, ErrWork) || list.Len() != 1 {
		t.Errorf("with no work left, the list becomes %v, with %v", list, err)
	}
}

func TestAValueThatSharesItsPartsIsWeighedInFull(t *testing.T) {
	var v starlark.Value = starlark.None
	for range 60 {
		v = starlark.Tuple{v, v}
	}
	if _, err := New().Weigh(v); !errors.Is(err, errHugeValue) || Describe(v) != "a huge tuple" {
		t.Errorf("the error is %v", err)
	}
}
