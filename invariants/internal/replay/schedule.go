package replay

import (
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

func (r *replay) processOf(m Move) int { return r.sys.ProcessOf(m.Node, m.plain()) }

// processesOf lists the processes of some moves, each once.
func (r *replay) processesOf(moves []Move) (processes []int) {
	for _, m := range moves {
		processes = append(processes, r.processOf(m))
	}
	slices.Sort(processes)
	return slices.Compact(processes)
}

// ErrUnfair is wrapped by the error for a loop that starves a process.
var ErrUnfair = errors.New("the loop is not fair")

func (r *replay) isFairLoop(from, to int, fairness model.Fairness) error {
	if !r.configs[from].Equal(r.configs[to]) {
		return fmt.Errorf("the loop does not return to step %d", from)
	}
	if fairness == model.Global && r.Trap == 0 { // the trap is left to chances
		return fmt.Errorf("%w globally, unless it lies in a set that no step leaves", ErrUnfair)
	}
	loop := r.States[from+1 : to+1]
	moved, enabledIn := map[int]bool{}, map[int]int{} // by process
	for _, s := range loop {
		for _, process := range r.processesOf(s.Moves) {
			moved[process] = true
		}
		for _, process := range r.processesOf(s.sure()) {
			enabledIn[process]++
		}
	}
	for _, s := range loop {
		for _, m := range s.sure() {
			process := r.processOf(m)
			mustMove := fairness == model.Strong || fairness == model.Weak && enabledIn[process] == len(loop)
			if mustMove && !moved[process] {
				return r.starved(m)
			}
		}
	}
	return nil
}

func (r *replay) starved(m Move) error {
	if m.Port != nil {
		return fmt.Errorf("%w to node %s, which never reads port %d", ErrUnfair, r.name(m.Node), *m.Port)
	}
	if m.Meets != nil {
		return fmt.Errorf("%w to node %s, which never meets the neighbour at port %d", ErrUnfair, r.name(m.Node), *m.Meets)
	}
	return fmt.Errorf("%w to node %s, which never moves", ErrUnfair, r.name(m.Node))
}

// length measures some consecutive states, and reports whether there is such a measure.
func (r *replay) length(states []State, measure string) (length int, ok bool) {
	switch measure {
	case claims.Steps:
		return len(states) - 1, true
	case claims.Moves:
		for _, s := range states[1:] {
			length += len(s.Moves)
		}
		return length, true
	case claims.Rounds:
		return r.rounds(states), true
	}
	return 0, false
}

func (r *replay) rounds(states []State) int {
	rounds := schedule.NewRounds(len(r.table))
	for i, s := range states[1:] {
		before, after := r.processesOf(states[i].sure()), r.processesOf(s.sure())
		rounds.BeforeStep(func() []int { return before })
		for _, process := range r.processesOf(s.Moves) {
			rounds.Moved(process)
		}
		for _, process := range before {
			if _, isEnabled := slices.BinarySearch(after, process); !isEnabled {
				rounds.Disabled(process)
			}
		}
	}
	return rounds.Begun
}
