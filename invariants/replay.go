package invariants

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/stabcheck/stabcheck/invariants/internal/replay"
	"github.com/stabcheck/stabcheck/model"
)

// Replay runs a trace through the plain semantics of a system, with no cache and
// no store. It returns nil if the trace is a real execution that shows what it
// claims, and otherwise names the first step that does not hold. A trap, or an
// expected time, is confirmed by a search from where the trace ends.
func Replay(ctx context.Context, sys *model.System, t *Trace) error {
	pinned, err := t.system(sys)
	if err != nil {
		return err
	}
	return replay.Confirm(ctx, pinned, t.execution(sys))
}

// replaySteps leaves out what, with coins, would only repeat a check's own search.
func replaySteps(ctx context.Context, sys *model.System, t *Trace) error {
	pinned, err := t.system(sys)
	if err != nil {
		return err
	}
	return replay.ConfirmSteps(ctx, pinned, t.execution(sys))
}

func (t *Trace) execution(unpinned *model.System) replay.Execution {
	e := replay.Execution{
		Daemon: t.Daemon, Fairness: t.Fairness, From: t.From, Property: t.Property, Kind: replay.Kind(t.Kind),
		Length: t.Length, Loop: t.Loop, Trap: t.Trap, ExpectedSteps: t.ExpectedSteps,
		GivenAt: t.GivenAt, Measure: t.Measure, Repeats: t.Repeats, Probability: t.Probability,
		TrapOfMultisets: t.TrapOfMultisets, Unpinned: unpinned, Faulty: t.Faulty,
	}
	twins := func(moves []Move) (twins []replay.Move) {
		for _, m := range moves {
			twins = append(twins, replay.Move(m))
		}
		return twins
	}
	for _, s := range t.States {
		e.States = append(e.States, replay.State{
			Moves: twins(s.Moves), Values: s.Values, Enabled: twins(s.Enabled), Legitimate: s.Legitimate,
			Lies: retypeLies[replay.Lie](s.Lies), Disabling: retypeLies[replay.Lie](s.Disabling),
		})
	}
	return e
}

// system checks that a trace fits a system, and returns that under the trace's atomicity and assignment.
func (t *Trace) system(sys *model.System) (*model.System, error) {
	if err := t.Validate(); err != nil {
		return nil, err
	}
	if t.Graph != sys.Network().String() {
		return nil, fmt.Errorf("the trace is on %s, not on %s", t.Graph, sys.Network())
	}
	sys, err := sys.Under(t.Atomicity)
	if err != nil {
		return nil, err
	}
	same := func(a, b model.Variable) bool {
		return a.Name == b.Name && a.Kind == b.Kind && a.Role == b.Role && slices.Equal(a.Symbols, b.Symbols)
	}
	if !slices.EqualFunc(t.Vars, variablesOf(sys), same) {
		return nil, errors.New("step 0: the protocol's variables are no longer those of the trace")
	}
	if sys, err = sys.StartingAt(t.Start); err != nil {
		return nil, fmt.Errorf("step 0: %w", err)
	}
	if sys, err = t.assignment(sys); err != nil {
		return nil, fmt.Errorf("step 0: %w", err)
	}
	return sys, nil
}

// assignment pins the constants to their values in the first state. So neither
// a step nor a fault can change them.
func (t *Trace) assignment(sys *model.System) (*model.System, error) {
	values, vars := map[string][]int{}, sys.Vars()
	for _, k := range sys.Constants() {
		values[k.Name] = []int{}
		for _, at := range k.Places {
			values[k.Name] = append(values[k.Name], t.States[0].Values[at.Node][slices.Index(vars, at.Var)])
		}
	}
	for _, name := range slices.Sorted(maps.Keys(t.Given)) {
		switch shown, ok := values[name]; {
		case !ok:
			return nil, fmt.Errorf("%s was given, and the protocol has no such constant", name)
		case !slices.Equal(shown, t.Given[name]):
			return nil, fmt.Errorf("%s was given as %v, and the trace has %v", name, t.Given[name], shown)
		}
	}
	return sys.Given(values)
}
