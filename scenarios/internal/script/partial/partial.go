// Package partial compiles a script's function to a decision diagram, by
// evaluating it once over all values: a partial evaluator.
//
// A value is a diagram whose leaves are ordinary Starlark values, and an operator
// is the interpreter's own, applied to the leaves. A leaf may also be a list, a
// tuple, a dict or a set that is kept apart as items, each with the condition under
// which it is there. Both arms of a branch run, each under its condition.
//
// The interpreter is the definition. Where it would fail, the diagram has a leaf
// that says so; where that cannot be told exactly, nothing is compiled.
package partial

import (
	"fmt"

	"go.starlark.net/starlark"
	"go.starlark.net/syntax"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/lift"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

type (
	// A value matters only within the running condition, and where nothing has failed.
	value = diagram.Node
	// A condition is a set of configurations.
	condition = diagram.Node
)

const (
	never  condition = diagram.False
	always condition = diagram.True

	undefined value = diagram.False // where a value does not matter
	marker    value = diagram.True  // a failure, or an absent item, within one operation
)

// The evaluator runs every path, so what it counts is at least what the
// interpreter would count on any one. It gives up before either limit is in reach.
const (
	branchSteps = 2 * meter.StepCost
	callSteps   = 3 * meter.StepCost
	// workPerItem is more than the interpreter spends on any item that the evaluator handles.
	workPerItem = 256
	maxCalls    = 200
	maxNesting  = 6
	maxLeaves   = 1 << 17
	maxPrefixes = 4 * maxLeaves

	// What evaluating an expression, and an operation on leaves, cost in the diagrams' units.
	expressionWork = 8
	leafWork       = 32
	// meterUnits of the interpreter's work cost one of those units.
	meterUnits = 4
)

// An Unknown is what the host's attributes return, while a function is being
// compiled, in place of a variable's value.
type Unknown struct {
	starlark.NoneType
	// Read reads exactly one variable.
	Read func() int
	// Meaning is the script's value for each of the variable's.
	Meaning func(int) starlark.Value
}

// An Evaluator compiles one call.
type Evaluator struct {
	lift.Compiler
	run      *dialect.Run
	function *starlark.Function
	args     []starlark.Value
	meter    *meter.Meter
	leafTable

	running condition // where the code being evaluated is reached
	failed  condition
	at      syntax.Position
	calls   int
	steps   int
	work    int // in the interpreter's units

	outcomes map[operation]outcome
	truths   map[value]condition
}

// New returns an evaluator for a call of one of a finished run's functions.
func New(c lift.Compiler, run *dialect.Run, f *starlark.Function, args ...starlark.Value) *Evaluator {
	return &Evaluator{
		Compiler: c, run: run, function: f, args: args, meter: meter.New(), leafTable: newLeafTable(),
		running: always, at: f.Position(), outcomes: map[operation]outcome{}, truths: map[value]condition{},
	}
}

// Compile returns the diagram of the call's result, and each leaf's value, which
// is nil where the interpreter fails. Its error names what cannot be compiled.
func (e *Evaluator) Compile() (result diagram.Node, valueOf func(diagram.Node) starlark.Value, err error) {
	defer func() {
		if r := recover(); r != nil {
			why, ok := r.(unfit)
			if !ok {
				panic(r)
			}
			err = fmt.Errorf("%s: %s", e.at, why)
		}
	}()
	var given arguments
	for _, arg := range e.args {
		given.positional = append(given.positional, e.constant(arg))
	}
	result = e.call(e.constant(e.function), given)
	e.at = e.function.Position()
	e.under(e.Not(e.failed), func() { result = e.flatten(result) })
	result = e.If(e.failed, marker, result)
	values := map[diagram.Node]starlark.Value{}
	for _, leaf := range e.Leaves(result) {
		if leaf == undefined {
			e.giveUp("a result that the compiler lost track of")
		}
		values[leaf] = e.leaves[leaf].known
	}
	return result, func(leaf diagram.Node) starlark.Value { return values[leaf] }, nil
}

// TooLarge is the error for a compilation that was cut short.
func (e *Evaluator) TooLarge() error { return fmt.Errorf("%s: %s", e.at, tooLarge) }

const tooLarge = "an expression that depends on too many values at once"

// unfit is the panic that names a construct that cannot be compiled.
type unfit string

func (e *Evaluator) giveUp(construct string) { panic(unfit(construct)) }

// fail records that the interpreter would stop here, within a condition.
func (e *Evaluator) fail(where condition) value {
	e.failed = e.Or(e.failed, e.And(e.running, where))
	return undefined
}

// matters reports whether a condition is met by any run that has got this far.
func (e *Evaluator) matters(where condition) bool {
	return e.Diff(e.And(e.running, where), e.failed) != never
}

func (e *Evaluator) step(steps int) {
	e.steps += steps
	if e.steps >= meter.MaxSteps {
		e.giveUp("a loop or a recursion that runs too long")
	}
}

// pay counts work of the interpreter's.
func (e *Evaluator) pay(work int) {
	e.work += work
	if e.work >= meter.MaxWork {
		e.giveUp("values that are too large")
	}
}

func (e *Evaluator) handle(items int) {
	e.Spend(items)
	e.pay(workPerItem * (items + 1))
}
