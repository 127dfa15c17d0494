// Package simulate makes random runs, on networks of any size. A seed fixes its run.
package simulate

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/model"
)

// Simulation is the twin of explore.Simulation, which says what the fields mean.
type Simulation struct {
	Daemon    string
	Atomicity model.Atomicity
	From      string
	Seed      uint64
	MaxMoves  int
}

// An Ending says why a run stopped.
type Ending string

// The endings.
const (
	Converged  Ending = "converged"
	Deadlocked Ending = "deadlock"
	CutShort   Ending = "move limit"
	Looped     Ending = "loop"
)

// Run is the twin of explore.Run, which says what the fields mean.
type Run struct {
	Ending    Ending        `json:"ending"`
	Steps     int           `json:"steps"`
	Moves     int           `json:"moves"`
	Rounds    int           `json:"rounds"`
	Final     *model.Config `json:"-"`
	LoopSteps int           `json:"loop_steps,omitempty"`
}

// stream is the half of the generator's seed that is the same in every run.
const stream = 0x5eed

// Simulate makes one run. The same options give the same run.
func Simulate(ctx context.Context, sys *model.System, o Simulation) (Run, error) {
	who, err := schedulerNamed(sys, cmp.Or(o.Daemon, defaultName(sys)))
	if err != nil {
		return Run{}, err
	}
	return simulate(ctx, sys, who, o)
}

// simulate is Simulate with a scheduler in place of o.Daemon.
func simulate(ctx context.Context, sys *model.System, who scheduler, o Simulation) (Run, error) {
	s, err := prepare(ctx, sys, who, o)
	if err != nil {
		return Run{}, err
	}
	return s.run(ctx, o.MaxMoves)
}

// Retrace makes a run again, and returns it from some step on, with the daemon whose
// steps those are. A loop is cut where it first closes.
func Retrace(ctx context.Context, sys *model.System, o Simulation, first int) (*engine.Path, model.Daemon, error) {
	who, err := schedulerNamed(sys, cmp.Or(o.Daemon, defaultName(sys)))
	if err != nil {
		return nil, "", err
	}
	s, err := prepare(ctx, sys, who, o)
	if err != nil {
		return nil, "", err
	}
	s.record = &record{first: first}
	run, err := s.run(ctx, o.MaxMoves)
	if err != nil {
		return nil, "", err
	}
	return s.record.path(run.LoopSteps), model.Daemon(who.daemon.Name), nil
}

func prepare(ctx context.Context, sys *model.System, who scheduler, o Simulation) (*simulator, error) {
	if sys.Atomicity() == model.Composite {
		o.Atomicity = cmp.Or(o.Atomicity, sys.Protocol().Assumes.Atomicity)
	}
	sys, err := sys.Under(o.Atomicity)
	if err != nil {
		return nil, err
	}
	random := rand.New(rand.NewPCG(o.Seed, stream))
	sys, c, err := begin(ctx, sys, cmp.Or(o.From, "all"), random, o.MaxMoves)
	if err != nil {
		return nil, err
	}
	return newSimulator(sys, c, who, random), nil
}
