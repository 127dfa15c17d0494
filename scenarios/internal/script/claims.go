package script

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

func (b *body) legitimate(a arguments) (err error) {
	if b.hasLegitimacy {
		return errors.New("legitimate is called twice; give one call all the predicates")
	}
	b.hasLegitimacy = true
	b.proto.Legitimate, a, err = conjunction(a, 0)
	if err != nil {
		return err
	}
	return a.unpack("eventually?", &b.proto.Eventually)
}

func (b *body) silent(a arguments) error {
	b.proto.Silent = true
	return a.unpack()
}

func (b *body) invariant(a arguments) (err error) {
	var claim model.Invariant
	claim.Holds, a, err = conjunction(a, 1)
	if err != nil {
		return err
	}
	err = a.unpack("name", &claim.Name, "from_start?", &claim.FromStart)
	if err != nil {
		return err
	}
	b.proto.Invariants = append(b.proto.Invariants, claim)
	return b.nameProperty(claim.Name, a)
}

func (b *body) stepRule(a arguments) error {
	var claim model.StepRule
	var f *starlark.Function
	if err := a.unpack("name", &claim.Name, "condition", &f, "from_start?", &claim.FromStart); err != nil {
		return err
	}
	condition := b.ofConfigs(f)
	claim.Holds = func(before, after *model.Config) bool { return condition(before, after) }
	b.proto.StepRules = append(b.proto.StepRules, claim)
	return cmp.Or(b.keep(f, "a step rule", 2), b.nameProperty(claim.Name, a))
}

func (b *body) infinitelyOften(a arguments) (err error) {
	if len(a.positional) <= 1 {
		return b.infinitelyOftenAtEachNode(a)
	}
	var claim model.Recurrence
	claim.Holds, a, err = conjunction(a, 1)
	if err != nil {
		return err
	}
	err = a.unpack("name", &claim.Name)
	if err != nil {
		return err
	}
	b.proto.Recurrences = append(b.proto.Recurrences, claim)
	return b.nameProperty(claim.Name, a)
}

func (b *body) infinitelyOftenAtEachNode(a arguments) error {
	var name string
	var f *starlark.Function
	if err := a.unpack("name", &name, "each_node", &f); err != nil {
		return err
	}
	b.proto.Recurrences = append(b.proto.Recurrences, model.Recurrence{Name: name, EachNode: b.local(f)})
	return cmp.Or(b.keep(f, "a condition", 1), b.nameProperty(name, a))
}

// nameProperty refuses a name that is taken. The model would too, but it knows no places.
func (b *body) nameProperty(name string, a arguments) error {
	if first, isTaken := b.properties[name]; isTaken {
		return fmt.Errorf("two properties are called %.200q; the first is at line %d", name, first.Line)
	}
	b.properties[name] = a.at
	return nil
}

// maxBound is as far as a float counts exactly.
const maxBound = 1 << 53

func (b *body) bound(a arguments) error {
	var l limits
	if err := a.unpack("steps??", &l.steps, "moves??", &l.moves, "rounds??", &l.rounds, "expected_steps??", &l.expected); err != nil {
		return err
	}
	if len(a.positional) > 0 || l.steps == nil && l.moves == nil && l.rounds == nil && l.expected == nil {
		return errors.New("bound takes steps, moves, rounds or expected_steps by name, as in bound(rounds = 2 * diameter)")
	}
	return l.addTo(&b.proto.Bounds)
}

// limits are the arguments that bound a worst case, each nil if it is left out.
type limits struct{ steps, moves, rounds, expected starlark.Value }

func (l limits) addTo(bounds *model.Bounds) error {
	return errors.Join(setBound("steps", l.steps, &bounds.Steps), setBound("moves", l.moves, &bounds.Moves),
		setBound("rounds", l.rounds, &bounds.Rounds), setBound("expected_steps", l.expected, &bounds.ExpectedSteps))
}

// setBound rounds a bound on a count down, since n * n / 2 is a float.
func setBound[T int | float64](name string, value starlark.Value, bound **T) error {
	if value == nil {
		return nil
	}
	if *bound != nil {
		return fmt.Errorf("the bound on %s is given twice", name)
	}
	number, ok := starlark.AsFloat(value)
	if !ok || number < 0 || math.IsNaN(number) {
		return fmt.Errorf("the bound on %s must be a number that is not negative, not %s", name, meter.Describe(value))
	}
	*bound = new(T(min(number, maxBound)))
	return nil
}
