// Package replay runs an execution through the plain semantics of a system, with no
// cache and no store, and checks that it shows what it claims.
package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// Confirm returns nil if an execution is real and shows what it claims, and otherwise
// names the first step that does not hold. The system's constants must be pinned.
// A trap, or an expected time, is confirmed by a search from where the execution ends.
func Confirm(ctx context.Context, sys *model.System, e Execution) error {
	r := newReplay(ctx, sys, e)
	if err := r.run(); err != nil {
		return err
	}
	return atStep(r.forever(), r.chances())
}

// ConfirmSteps leaves out what, with coins, would only repeat a check's own search.
func ConfirmSteps(ctx context.Context, sys *model.System, e Execution) error {
	return newReplay(ctx, sys, e).run()
}

type replay struct {
	Execution
	ctx     context.Context
	sys     *model.System
	eval    *model.Evaluator
	table   schedule.Table
	daemon  schedule.Daemon
	configs []*model.Config
}

func newReplay(ctx context.Context, sys *model.System, e Execution) *replay {
	return &replay{Execution: e, ctx: ctx, sys: sys, eval: sys.NewEvaluator(), table: sys.ProcessTable()}
}

func (r *replay) run() error {
	name, err := r.sys.DaemonNamed(r.Daemon)
	if err != nil {
		return err
	}
	r.daemon, _ = schedule.Named(name)
	for i := range r.States {
		if err := r.step(i); err != nil {
			return atStep(i, err)
		}
	}
	if err := r.start(); err != nil {
		return atStep(0, err)
	}
	return atStep(len(r.States)-1, r.claim())
}

func atStep(i int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("step %d: %w", i, err)
}

func require(ok bool, otherwise string) error {
	if ok {
		return nil
	}
	return errors.New(otherwise)
}

func (r *replay) name(node int) string { return r.sys.Network().Name(node) }

func (r *replay) list(moves []Move) string {
	var names []string
	for _, m := range moves {
		names = append(names, r.name(m.Node)+" "+m.action())
	}
	return "{" + strings.Join(names, ", ") + "}"
}

func (r *replay) step(i int) error {
	state := r.States[i]
	c, err := Config(r.sys, state.Values)
	if err != nil {
		return err
	}
	if i == 0 {
		err = require(len(state.Moves) == 0, "the first state has moves that lead to it")
	} else {
		err = r.follows(i)
	}
	if err != nil {
		return err
	}
	r.configs = append(r.configs, c)
	enabled, err := Enabled(r.sys, r.eval, c)
	if err != nil {
		return err
	}
	if !slices.EqualFunc(enabled, state.Enabled, Move.equal) {
		return fmt.Errorf("the enabled moves are %s, and the trace says %s", r.list(enabled), r.list(state.Enabled))
	}
	if err := r.checkLies(state, c); err != nil {
		return err
	}
	p := r.sys.Protocol()
	satisfies, err := r.eval.Satisfies("legitimacy", c, p.Legitimate)
	// A configuration can satisfy an Eventually predicate and not be legitimate.
	if err == nil && satisfies != state.Legitimate && !(p.Eventually && satisfies) {
		err = fmt.Errorf("legitimacy is %t, and the trace says %t", satisfies, state.Legitimate)
	}
	return err
}

// follows checks that state i is what its moves make of the one before.
func (r *replay) follows(i int) error {
	before, state := r.configs[i-1], r.States[i]
	daemon := r.daemon
	next := before.Clone()
	for _, mover := range state.Moves {
		m, err := r.meant(before, mover, state)
		if err != nil {
			return err
		}
		next.Apply(mover.Node, m)
	}
	if !r.mayPick(daemon, state.Moves, r.States[i-1].sure()) {
		return fmt.Errorf("the %s daemon cannot choose %s", daemon.Name, r.list(state.Moves))
	}
	for node, row := range Values(r.sys, next) {
		for x, value := range row {
			if said := state.Values[node][x]; said != value {
				v := r.sys.Variable(r.sys.Vars()[x])
				return fmt.Errorf("node %s gets %s = %s, and the trace says %s", r.name(node), v.Name, v.Format(value), v.Format(said))
			}
		}
	}
	return nil
}

// mayPick reports whether some enabled moves are a step of the daemon.
func (r *replay) mayPick(daemon schedule.Daemon, moves, sure []Move) bool {
	g, isMover := r.sys.Network(), map[int]bool{}
	for _, m := range moves {
		besideOne := false
		for port := range g.Degree(m.Node) {
			besideOne = besideOne || isMover[g.Neighbor(m.Node, port)]
		}
		if isMover[m.Node] || !daemon.MayJoin(len(isMover), besideOne) {
			return false
		}
		isMover[m.Node] = true
	}
	isNeglected := func(m Move) bool { return !isMover[m.Node] && !daemon.MayRest(true) }
	return len(moves) > 0 && !slices.ContainsFunc(sure, isNeglected)
}

// meant returns the choice and the outcome of a mover's action that give the nodes
// that it writes their rows. If the action has only one, that is left to the caller to compare.
func (r *replay) meant(before *model.Config, mover Move, after State) (model.Move, error) {
	all, err := r.eval.MovesTold(before, mover.Node, r.toldTo(mover.Node, after.Lies))
	if err != nil {
		return model.Move{}, err
	}
	offered := slices.DeleteFunc(slices.Clone(all), func(m model.Move) bool { return !MoveOf(r.sys, mover.Node, m).isPickOf(mover) })
	if len(offered) == 0 {
		return model.Move{}, fmt.Errorf("action %s is not enabled at node %s", mover.action(), r.name(mover.Node))
	}
	problem := fmt.Errorf("no choice or outcome of action %s gives node %s the values in the trace", mover.Action, r.name(mover.Node))
	for _, m := range offered {
		if len(offered) > 1 && !r.gives(before, mover, m, after.Values) {
			continue
		}
		real := MoveOf(r.sys, mover.Node, m)
		if real.equal(mover) {
			return m, nil
		}
		const otherOdds = "the move of node %s has the probability %s, and the trace says %s"
		problem = fmt.Errorf(otherOdds, r.name(mover.Node), cmp.Or(real.Probability, "1"), cmp.Or(mover.Probability, "1"))
	}
	return model.Move{}, problem
}

func (r *replay) gives(before *model.Config, mover Move, m model.Move, rows [][]int) bool {
	next := before.Clone()
	next.Apply(mover.Node, m)
	values := Values(r.sys, next)
	differs := func(node int) bool { return !slices.Equal(values[node], rows[node]) }
	return !slices.ContainsFunc(r.table[r.processOf(mover)].Writes, differs)
}

// start checks that the first configuration is one of the starts.
func (r *replay) start() error {
	if starts := r.sys.Starts(); r.From != "" && !starts.IsEmpty() {
		if isStart, err := r.eval.Satisfies("starts", r.configs[0], starts); !isStart {
			return cmp.Or(err, errors.New("this is not one of the starts"))
		}
	}
	if r.From == "initial" {
		initial, err := r.sys.Initial()
		if err != nil {
			return err
		}
		return require(initial.Equal(r.configs[0]), "this is not the initial configuration")
	}
	faults, err := explore.Faults(cmp.Or(r.From, "all"))
	if err != nil || faults < 0 || r.sys.Protocol().Eventually { // whose legitimate set only a whole search knows
		return err
	}
	return r.isWithin(faults)
}

// isWithin checks that so many faults can make the first configuration of a legitimate one.
func (r *replay) isWithin(faults int) error {
	errNear := errors.New("near enough")
	err := explore.Solve(r.ctx, r.sys, r.sys.Protocol().Legitimate, nil, func(c *model.Config) error {
		differing := 0
		for node, row := range Values(r.sys, c) {
			if !slices.Equal(row, r.States[0].Values[node]) {
				differing++
			}
		}
		if differing <= faults {
			return errNear
		}
		return nil
	})
	switch err {
	case errNear:
		return nil
	case nil:
		return fmt.Errorf("this is not within %d faults of a legitimate configuration", faults)
	}
	return err
}
