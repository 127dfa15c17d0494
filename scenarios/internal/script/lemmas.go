package script

import (
	"errors"
	"fmt"
	"slices"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

// starts may be called again, and each call narrows them further.
func (b *body) starts(a arguments) error {
	holds, a, err := conjunction(a, 0)
	if err != nil {
		return err
	}
	b.proto.Starts = b.proto.Starts.And(holds)
	return a.unpack()
}

func (b *body) closed(a arguments) error {
	holds, a, err := conjunction(a, 1)
	if err != nil {
		return err
	}
	var name string
	if err := a.unpack("name", &name); err != nil {
		return err
	}
	return b.addLemma(model.Closed(name, holds), a)
}

func (b *body) lemma(a arguments) error {
	if len(a.positional) > 1 {
		return errors.New(`lemma takes all but its name by keyword, as in lemma("settles", given = p, then = q, rounds = 1)`)
	}
	var claim model.Lemma
	var given, then, probability starlark.Value
	var l limits
	err := a.unpack("name", &claim.Name, "given??", &given, "then??", &then, "stays?", &claim.Stays, "probability??", &probability,
		"steps??", &l.steps, "moves??", &l.moves, "rounds??", &l.rounds, "expected_steps??", &l.expected)
	if err != nil {
		return err
	}
	var badGiven, badThen, badProbability error
	claim.Given, badGiven = predicatesIn("given", given)
	claim.Then, badThen = predicatesIn("then", then)
	claim.Probability, badProbability = probabilityOf(probability)
	err = errors.Join(badGiven, badThen, badProbability, l.addTo(&claim.Bounds))
	if err == nil {
		err = objectionToLemma(claim)
	}
	if err != nil {
		return fmt.Errorf("lemma %.200q: %w", claim.Name, err)
	}
	return b.addLemma(claim, a)
}

// predicatesIn joins those of an argument, which is one predicate, a list of them, or left out.
func predicatesIn(keyword string, argument starlark.Value) (all model.Predicate, err error) {
	var parts starlark.Tuple
	switch v := argument.(type) {
	case nil:
	case starlark.Tuple:
		parts = v
	case *starlark.List:
		parts = slices.Collect(v.Elements())
	default:
		parts = starlark.Tuple{v}
	}
	if len(parts) > 0 {
		all, _, err = conjunction(arguments{name: keyword, positional: parts}, 0)
	}
	return all, err
}

func probabilityOf(argument starlark.Value) (*float64, error) {
	if argument == nil {
		return nil, nil
	}
	p, isNumber := starlark.AsFloat(argument)
	if isNumber && 0 <= p && p <= 1 {
		return &p, nil
	}
	return nil, fmt.Errorf("the probability must be a number in 0..1, not %s", meter.Describe(argument))
}

// objectionToLemma is the model's, in the words of a script and in time to be given a place.
func objectionToLemma(claim model.Lemma) error {
	bounds := claim.Bounds
	switch {
	case claim.Then.IsEmpty():
		return errors.New("it needs then = ..., the predicates that every execution must reach")
	case claim.Probability == nil:
		return nil
	case bounds.Steps == nil:
		return errors.New("a probability needs steps = ..., within which then is to be reached")
	case bounds.Moves != nil || bounds.Rounds != nil || bounds.ExpectedSteps != nil:
		return errors.New("a probability goes with steps alone; state the other bounds in a second lemma")
	}
	return nil
}

// standardProperties are the names that a check gives to what needs no declaring.
var standardProperties = []string{
	"closure", "convergence", "silence", "steps-bound", "moves-bound", "rounds-bound", "expected_steps-bound",
}

func (b *body) addLemma(claim model.Lemma, a arguments) error {
	isNamesake := func(l model.Lemma) bool { return l.Name == claim.Name }
	switch {
	case claim.Name == "":
		return errors.New("a lemma needs a name")
	case slices.Contains(standardProperties, claim.Name):
		return fmt.Errorf("two properties are called %q: the other is a standard one", claim.Name)
	case b.lower != nil && slices.ContainsFunc(b.lower.Lemmas, isNamesake):
		return fmt.Errorf("two properties are called %.200q: the other is in the protocol beneath", claim.Name)
	}
	b.proto.Lemmas = append(b.proto.Lemmas, claim)
	return b.nameProperty(claim.Name, a)
}
