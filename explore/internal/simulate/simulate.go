// Package simulate makes random runs, on networks of any size. A seed fixes its run.
package simulate

import (
	"cmp"
	"context"
	"fmt"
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
)

// Run is the twin of explore.Run, which says what the fields mean.
type Run struct {
	Ending Ending        `json:"ending"`
	Steps  int           `json:"steps"`
	Moves  int           `json:"moves"`
	Rounds int           `json:"rounds"`
	Final  *model.Config `json:"-"`
}

// stream is the half of the generator's seed that is the same in every run.
const stream = 0x5eed

// Simulate makes one run. The same options give the same run.
func Simulate(ctx context.Context, sys *model.System, o Simulation) (Run, error) {
	who, err := schedulerNamed(sys, cmp.Or(o.Daemon, randomName))
	if err != nil {
		return Run{}, err
	}
	return simulate(ctx, sys, who, o)
}

// simulate is Simulate with a scheduler in place of o.Daemon.
func simulate(ctx context.Context, sys *model.System, who scheduler, o Simulation) (Run, error) {
	from := cmp.Or(o.From, "all")
	faults, err := engine.Faults(from)
	if err != nil {
		return Run{}, err
	}
	sys, err = sys.Under(o.Atomicity)
	if err != nil {
		return Run{}, err
	}
	random := rand.New(rand.NewPCG(o.Seed, stream))
	sys = sys.Draw(random)

	hasFaults := faults >= 0
	c := sys.NewConfig()
	if from == "initial" || hasFaults && sys.Protocol().Initial != nil {
		c, err = sys.Initial()
		if err != nil {
			return Run{}, err
		}
	} else {
		sys.Scramble(c, sys.Vars(), random)
	}
	if hasFaults {
		if err := makeLegitimate(ctx, sys, c, random, o.MaxMoves); err != nil {
			return Run{}, err
		}
		nodes := random.Perm(sys.Network().Nodes())
		for _, node := range nodes[:min(faults, len(nodes))] {
			sys.Scramble(c, sys.Vars(), random, node)
		}
	}
	return newSimulator(sys, c, who, random).run(ctx, o.MaxMoves)
}

// makeLegitimate prepares a configuration for faults to strike, by a run of its own.
func makeLegitimate(ctx context.Context, sys *model.System, c *model.Config, random *rand.Rand, maxMoves int) error {
	who, err := schedulerNamed(sys, randomName)
	if err != nil {
		return err
	}
	run, err := newSimulator(sys, c, who, random).run(ctx, maxMoves)
	if err != nil {
		return err
	}
	if run.Ending != Converged {
		return fmt.Errorf("no legitimate configuration was reached for the faults to strike: %s", run.Ending)
	}
	return nil
}
