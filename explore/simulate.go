package explore

import (
	"context"

	"github.com/stabcheck/stabcheck/explore/internal/simulate"
	"github.com/stabcheck/stabcheck/model"
)

// A Simulation describes one random run.
type Simulation struct {
	// Daemon is by default the one that the protocol assumes, or else "random".
	// It is "random" (also "distributed"), in which each enabled
	// node moves with probability one half; "central", in which one does;
	// "locally-central", which is "random" but for the neighbours of those picked
	// before; "synchronous"; "starving", which moves the node enabled most recently; or
	// "uniform", whose null steps count in a run's Steps, and not in its Moves or in [Retrace].
	Daemon string
	// Atomicity, by default the one that the protocol assumes, is what the system is put [model.System.Under].
	Atomicity model.Atomicity
	// From is "all" (the default) for a random start, "faults:K" or "initial".
	From string
	Seed uint64
	// MaxMoves ends a run that does not converge.
	MaxMoves int
}

// An Ending says why a run stopped.
type Ending string

// The endings.
const (
	Converged  Ending = "converged"
	Deadlocked Ending = "deadlock"
	CutShort   Ending = "move limit"
	// Looped is for a run in which chance has no say, and that is back in a configuration without having converged.
	Looped Ending = "loop"
)

// A Run is what a simulation did, up to its first legitimate configuration.
type Run struct {
	Ending Ending `json:"ending"`
	Steps  int    `json:"steps"`
	Moves  int    `json:"moves"`
	Rounds int    `json:"rounds"`
	// Final is where it stopped.
	Final *model.Config `json:"-"`
	// LoopSteps is the length of the loop, if the run has Looped.
	LoopSteps int `json:"loop_steps,omitempty"`
}

// Simulate makes one run. It draws the constants that are not pinned. The same
// options give the same run.
func Simulate(ctx context.Context, sys *model.System, o Simulation) (Run, error) {
	r, err := simulate.Simulate(ctx, sys, simulate.Simulation(o))
	return Run{Ending(r.Ending), r.Steps, r.Moves, r.Rounds, r.Final, r.LoopSteps}, err
}

// Retrace makes a run that did not converge again. It returns the run from step first
// on, and the daemon whose steps those are.
func Retrace(ctx context.Context, sys *model.System, o Simulation, first int) (*Path, model.Daemon, error) {
	found, daemon, err := simulate.Retrace(ctx, sys, simulate.Simulation(o), first)
	path, err := pathOf(found, err)
	return path, daemon, err
}
