// Package draw picks random starts.
package draw

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/stabcheck/stabcheck/explore/internal/labelling"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/model"
)

var (
	// ErrNone says that a search has tried everything.
	ErrNone = errors.New("there is no start: no configuration meets what starts and --start ask")
	// ErrNotFound says only that chance has failed.
	ErrNotFound = errors.New("no start was found by chance; give one with --start")
)

// attempts is how many configurations, each with constants of its own, are repaired in vain before chance is given up.
const attempts = 8

// Start returns one assignment of the constants, and a start under it. Where every configuration is
// a start, each is as likely as any other. Otherwise a random one is repaired, which favours some.
func Start(ctx context.Context, sys *model.System, random *rand.Rand) (*model.System, *model.Config, error) {
	starts := sys.Starts()
	for range attempts {
		pinned := sys.Draw(random)
		c := pinned.NewConfig()
		pinned.Scramble(c, pinned.Vars(), random)
		if starts.IsEmpty() {
			return pinned, c, nil
		}
		isStart, err := repair(ctx, pinned, c, random)
		if isStart || err != nil {
			return pinned, c, err
		}
	}
	return first(ctx, sys)
}

// first searches for the first start of all.
func first(ctx context.Context, sys *model.System) (*model.System, *model.Config, error) {
	errFound := errors.New("found")
	for pinned := range sys.Assignments() {
		var start *model.Config
		err := labelling.Solve(ctx, pinned, pinned.Starts(), nil, func(c *model.Config) error {
			start = c.Clone()
			return errFound
		})
		switch {
		case start != nil:
			return pinned, start, nil
		case errors.Is(err, fault.ErrTooLarge):
			return nil, nil, ErrNotFound
		case err != nil:
			return nil, nil, err
		}
	}
	return nil, nil, ErrNone
}
