package invariants

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/model"
)

// Replay runs a trace through the plain semantics of a system, with no cache and
// no store. It returns nil if the trace is a real execution that shows what it
// claims, and otherwise names the first step that does not hold.
func Replay(ctx context.Context, sys *model.System, t *Trace) error {
	r, err := newReplay(ctx, sys, t)
	if err != nil {
		return err
	}
	for i := range t.States {
		if err := r.step(i); err != nil {
			return fmt.Errorf("step %d: %w", i, err)
		}
	}
	if err := r.start(); err != nil {
		return fmt.Errorf("step 0: %w", err)
	}
	if err := r.claim(); err != nil {
		return fmt.Errorf("step %d: %w", len(t.States)-1, err)
	}
	return nil
}

type replay struct {
	*Trace
	ctx     context.Context
	sys     *model.System
	eval    *model.Evaluator
	configs []*model.Config
}

func newReplay(ctx context.Context, sys *model.System, t *Trace) (*replay, error) {
	if err := t.Validate(); err != nil {
		return nil, err
	}
	if t.Graph != sys.Network().String() {
		return nil, fmt.Errorf("the trace is on %s, not on %s", t.Graph, sys.Network())
	}
	same := func(a, b model.Variable) bool {
		return a.Name == b.Name && a.Kind == b.Kind && slices.Equal(a.Symbols, b.Symbols)
	}
	if !slices.EqualFunc(t.Vars, variablesOf(sys), same) {
		return nil, errors.New("step 0: the protocol's variables are no longer those of the trace")
	}
	return &replay{Trace: t, ctx: ctx, sys: sys, eval: sys.NewEvaluator()}, nil
}

func (r *replay) name(node int) string { return r.sys.Network().Name(node) }

func (r *replay) configOf(rows [][]int) (*model.Config, error) {
	c, vars := r.sys.NewConfig(), r.sys.Vars()
	for node, row := range rows {
		for i, value := range row {
			if lo, hi := r.sys.Domain(node, vars[i]); value < lo || value > hi {
				return nil, fmt.Errorf("node %s has %s = %d, outside %d..%d", r.name(node), r.Vars[i].Name, value, lo, hi)
			}
			c.Set(node, vars[i], value)
		}
	}
	return c, nil
}

func (r *replay) step(i int) error {
	state := r.States[i]
	c, err := r.configOf(state.Values)
	if err != nil {
		return err
	}
	if i > 0 {
		if err := r.follows(i); err != nil {
			return err
		}
	} else if len(state.Moves) > 0 {
		return errors.New("the first state has moves that lead to it")
	}
	r.configs = append(r.configs, c)
	enabled, err := enabledMoves(r.sys, r.eval, c)
	if err != nil {
		return err
	}
	if !slices.Equal(enabled, state.Enabled) {
		return fmt.Errorf("the enabled moves are %s, and the trace says %s", r.list(enabled), r.list(state.Enabled))
	}
	p := r.sys.Protocol()
	legitimate, err := r.eval.Satisfies("legitimacy", c, p.Legitimate)
	// A configuration can satisfy an Eventually predicate and not be legitimate.
	if err == nil && legitimate != state.Legitimate && !(p.Eventually && legitimate) {
		err = fmt.Errorf("legitimacy is %t, and the trace says %t", legitimate, state.Legitimate)
	}
	return err
}

func (r *replay) list(moves []Move) string {
	var names []string
	for _, m := range moves {
		names = append(names, r.name(m.Node)+" "+m.Action)
	}
	return "{" + strings.Join(names, ", ") + "}"
}

func nodesOf(moves []Move) (nodes []int) {
	for _, m := range moves {
		nodes = append(nodes, m.Node)
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

// follows checks that state i is what its moves make of the one before.
func (r *replay) follows(i int) error {
	before, state := r.configs[i-1], r.States[i]
	daemon, err := model.ParseDaemon(string(r.Daemon))
	if err != nil {
		return err
	}
	next := before.Clone()
	for _, mover := range state.Moves {
		moves, _, err := r.eval.Moves(before, mover.Node)
		if err != nil {
			return err
		}
		at := slices.IndexFunc(moves, func(m model.Move) bool { return r.sys.MoveName(m.Actions) == mover.Action })
		if at < 0 {
			return fmt.Errorf("action %s is not enabled at node %s", mover.Action, r.name(mover.Node))
		}
		next.Apply(mover.Node, moves[at])
	}
	movers := nodesOf(state.Moves)
	if len(movers) == 0 || len(movers) != len(state.Moves) || daemon == model.Central && len(movers) > 1 ||
		daemon == model.Synchronous && !slices.Equal(movers, nodesOf(r.States[i-1].Enabled)) {
		return fmt.Errorf("the %s daemon cannot choose %s", daemon, r.list(state.Moves))
	}
	for node, row := range valuesOf(r.sys, next) {
		for x, value := range row {
			if said := state.Values[node][x]; said != value {
				v := r.Vars[x]
				return fmt.Errorf("node %s gets %s = %s, and the trace says %s", r.name(node), v.Name, v.Format(value), v.Format(said))
			}
		}
	}
	return nil
}

// start checks that the first configuration is one of the starts.
func (r *replay) start() error {
	first := r.configs[0]
	if r.From == "initial" {
		initial, err := r.sys.Initial()
		if err == nil && !initial.Equal(first) {
			err = errors.New("this is not the initial configuration")
		}
		return err
	}
	faults, err := explore.Faults(cmp.Or(r.From, "all"))
	if err != nil || faults < 0 || r.sys.Protocol().Eventually { // whose legitimate set only a whole search knows
		return err
	}
	errNear := errors.New("near enough")
	switch err := explore.Solve(r.ctx, r.sys, r.sys.Protocol().Legitimate, nil, func(c *model.Config) error {
		differing := 0
		for node, row := range valuesOf(r.sys, c) {
			if !slices.Equal(row, r.States[0].Values[node]) {
				differing++
			}
		}
		if differing <= faults {
			return errNear
		}
		return nil
	}); err {
	case errNear:
		return nil
	case nil:
		return fmt.Errorf("this is not within %d faults of a legitimate configuration", faults)
	default:
		return err
	}
}
