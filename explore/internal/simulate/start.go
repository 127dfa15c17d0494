package simulate

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/stabcheck/stabcheck/explore/internal/draw"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/model"
)

// mostStrikes is how often faults are drawn in vain before they are taken to leave no start.
const mostStrikes = 1000

// begin draws the constants, and the first configuration.
func begin(ctx context.Context, sys *model.System, from string, random *rand.Rand, maxMoves int) (*model.System, *model.Config, error) {
	faults, err := engine.Faults(from)
	if err != nil {
		return nil, nil, err
	}
	hasFaults := faults >= 0
	var c *model.Config
	if from == "initial" || hasFaults && sys.Protocol().Initial != nil {
		sys = sys.Draw(random)
		c, err = sys.Initial()
	} else {
		sys, c, err = draw.Start(ctx, sys, random)
	}
	switch {
	case err != nil:
	case hasFaults:
		err = makeLegitimate(ctx, sys, c, random, maxMoves)
		if err == nil {
			c, err = strike(sys, c, faults, random)
		}
	case from == "initial":
		err = requireStart(sys, c)
	}
	return sys, c, err
}

var errInitialIsNoStart = errors.New("there is no start: the initial configuration does not meet what starts and --start ask")

func requireStart(sys *model.System, initial *model.Config) error {
	isStart, err := sys.NewEvaluator().Satisfies("starts", initial, sys.Starts())
	if err == nil && !isStart {
		return errInitialIsNoStart
	}
	return err
}

// makeLegitimate prepares a configuration for faults to strike, by a run of its own.
func makeLegitimate(ctx context.Context, sys *model.System, c *model.Config, random *rand.Rand, maxMoves int) error {
	who, err := schedulerNamed(sys, defaultName(sys))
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

// strike returns a start that some faults make of a configuration.
func strike(sys *model.System, legitimate *model.Config, faults int, random *rand.Rand) (*model.Config, error) {
	eval, starts := sys.NewEvaluator(), sys.Starts()
	for range mostStrikes {
		c := legitimate.Clone()
		nodes := random.Perm(sys.Network().Nodes())
		for _, node := range nodes[:min(faults, len(nodes))] {
			sys.Scramble(c, sys.Vars(), random, node)
		}
		isStart, err := eval.Satisfies("starts", c, starts)
		if isStart || err != nil {
			return c, err
		}
	}
	return nil, fmt.Errorf("the faults were drawn %d times, and never left a start", mostStrikes)
}
