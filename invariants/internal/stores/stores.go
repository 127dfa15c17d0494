// Package stores chooses between the symbolic store and the explicit ones.
//
// Nobody can tell in advance how large the diagrams will be, but the cost of an
// explicit search is known. So "auto" gives the diagrams a fraction of that cost,
// counted in work and not in time, and then turns to the explicit stores.
package stores

import (
	"context"
	"errors"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/invariants/internal/assignments"
	"github.com/stabcheck/stabcheck/model"
)

// The names of the stores that are tried before the explicit ones.
const (
	Symbolic  = "symbolic"
	Multisets = "multisets"
)

const (
	// A try with less work than this cannot gain what it may lose.
	worthTrying = 1 << 17
	// One with less than this keeps no checkpoint, and so ends alike when it is resumed.
	worthSaving = 1 << 31
)

// A Check is what a store is wanted for.
type Check struct {
	Sys     *model.System
	Options explore.Options
	// IsPart says that it is of one of many assignments, for which the diagrams have had their turn.
	IsPart bool
	// IsOneOfMany says that other checks run beside it, so that an explicit search would have no second core.
	IsOneOfMany bool
	// WeighsCoins says that it takes an expectation or a probability.
	WeighsCoins bool
	// Alike is [explore.AlikeAssignments] for the check.
	Alike func() ([]int, error)
}

// A Plan says where a check runs. The zero value is the explicit stores.
type Plan struct {
	IsSymbolic bool
	// Work, if not 0, makes that a try: once so much is done, the explicit stores take over.
	Work uint64
}

// KeepsCheckpoints reports whether the symbolic search is long enough to save.
func (p Plan) KeepsCheckpoints() bool { return p.Work == 0 || p.Work >= worthSaving }

// Refusal says why no store that the options allow would take the check.
func (c Check) Refusal() error {
	if c.Options.Store == Symbolic {
		return c.symbolicRefusal()
	}
	err := c.explicitRefusal()
	if errors.Is(err, fault.ErrTooLarge) && c.mayTry() && c.symbolicRefusal() == nil {
		return nil
	}
	return err
}

// Plan chooses. A check that the explicit stores refuse may still be sent there, to hear why.
func (c Check) Plan(ctx context.Context) (Plan, error) {
	if c.Options.Store == Symbolic {
		return Plan{IsSymbolic: true}, c.symbolicRefusal()
	}
	if !c.mayTry() {
		return Plan{}, nil
	}
	plan := Plan{IsSymbolic: true}
	if refusal := c.explicitRefusal(); !errors.Is(refusal, fault.ErrTooLarge) {
		if refusal != nil {
			return Plan{}, nil
		}
		firsts, err := c.Alike()
		if err != nil {
			return Plan{}, err
		}
		plan.Work = c.tryingWork(firsts)
		if plan.Work < worthTrying || c.hasFewStarts(ctx) {
			return Plan{}, nil
		}
	}
	if c.symbolicRefusal() != nil {
		return Plan{}, nil
	}
	return plan, nil
}

// mayTry leaves faults and the initial configuration to the explicit stores. What those
// reach is mostly small, and seldom regular enough for diagrams.
func (c Check) mayTry() bool {
	return (c.Options.Store == "" || c.Options.Store == "auto") && !c.IsPart && c.Options.From == "all"
}

func (c Check) explicitRefusal() error {
	if assignments.AreFree(c.Sys) {
		return assignments.Refusal(c.Sys, c.Options)
	}
	return explore.Refusal(c.Sys, c.Options)
}

func (c Check) symbolicRefusal() error {
	if c.WeighsCoins && c.Sys.Protocol().Randomized {
		return errors.New("the symbolic store tells whether a probability is 1, and works out no other, nor any expected steps; " +
			"try --store auto, or --only convergence")
	}
	c.Options.Store = Symbolic
	return explore.Refusal(c.Sys, c.Options)
}

// daemon is asked only once the options are known to name one.
func (c Check) daemon() schedule.Daemon {
	daemon, _ := schedule.Named(c.Options.Daemon)
	return daemon
}

// hasFewStarts reports whether the size of the space says little of an explicit search's
// cost.
func (c Check) hasFewStarts(ctx context.Context) bool {
	const few = 1 << 10
	if c.Sys.Starts().IsEmpty() {
		return false
	}
	errMany, starts := errors.New("many"), 0
	return explore.Solve(ctx, c.Sys, c.Sys.Starts(), nil, func(*model.Config) error {
		starts++
		if starts > few {
			return errMany
		}
		return nil
	}) == nil
}
