package script

import (
	"errors"
	"fmt"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

// maxOutcomes is the most that the model lets one effect offer.
const maxOutcomes = 1 << 16

// A coin is what uniform and weighted return.
type coin struct {
	opaque
	weights  []int
	outcomes starlark.Tuple // each a dict or, for an interaction, a pair of them
}

func (*coin) String() string         { return "a coin" }
func (*coin) Type() string           { return "coin" }
func (c *coin) Freeze()              { c.outcomes.Freeze() }
func (c *coin) Held() starlark.Tuple { return c.outcomes }

func uniform(a arguments) (starlark.Value, error) {
	return newCoin(a, "dicts", func(outcome starlark.Value) (int, starlark.Value, error) { return 1, outcome, nil })
}

func weighted(a arguments) (starlark.Value, error) {
	return newCoin(a, "(weight, dict) pairs", func(item starlark.Value) (weight int, outcome starlark.Value, err error) {
		pair, ok := asSequence(item)
		if !ok || pair.Len() != 2 {
			return 0, nil, fmt.Errorf("weighted takes a list of (weight, dict) pairs, and %s is not one", meter.Describe(item))
		}
		err = starlark.AsInt(pair.Index(0), &weight)
		if err != nil || weight < 1 {
			return 0, nil, fmt.Errorf("a weight must be a positive integer, not %s", meter.Describe(pair.Index(0)))
		}
		return weight, pair.Index(1), nil
	})
}

// An outcomeReader takes apart one item of the list that a coin is made from.
type outcomeReader func(item starlark.Value) (weight int, outcome starlark.Value, err error)

func newCoin(a arguments, wanted string, read outcomeReader) (starlark.Value, error) {
	var list starlark.Value
	if err := a.unpack("outcomes", &list); err != nil {
		return nil, err
	}
	items, ok := asSequence(list)
	switch {
	case !ok:
		return nil, fmt.Errorf("%s takes a list of %s, not %s", a.name, wanted, meter.Describe(list))
	case items.Len() == 0:
		return nil, fmt.Errorf("%s has no outcomes; make the guard false instead", a.name)
	case items.Len() > maxOutcomes:
		return nil, fmt.Errorf("a coin may have at most %d outcomes", maxOutcomes)
	}
	c := new(coin)
	for i := range items.Len() {
		weight, outcome, err := read(items.Index(i))
		if err != nil {
			return nil, err
		}
		_, isDict := outcome.(*starlark.Dict)
		_, isCoin := outcome.(*coin)
		switch {
		case isDict || isPair(outcome):
			c.weights = append(c.weights, weight)
			c.outcomes = append(c.outcomes, outcome)
		case isCoin:
			return nil, errors.New("there is a coin inside a coin; list all the outcomes in one")
		default:
			return nil, fmt.Errorf("a coin's outcome must be the new values, such as dict(x = 1), not %s", meter.Describe(outcome))
		}
	}
	return c, a.meter.Hold(items.Len())
}
