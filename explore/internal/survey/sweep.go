package survey

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
)

const (
	stretch = 1 << 15 // the numbers that a worker takes at once
	epoch   = 2 * time.Second
)

// A Sweep takes the workers once over numbered states, in order. It goes in
// epochs, between which no worker is busy and a checkpoint can be made.
type Sweep struct {
	Phase string
	Size  uint64
	// Done is the first number that no whole epoch has covered.
	Done *uint64
	// Visit does the numbers from..to-1.
	Visit func(worker int, v *Worker, from, to uint64) error
	// Commit, if set, follows each whole epoch, and says whether to go on.
	Commit func() bool
	// Saver may be nil.
	Saver Saver
}

// Sweep finishes a sweep. If it fails, Done is as the last whole epoch left it.
func (s *Pool) Sweep(ctx context.Context, sweep Sweep) error {
	s.Begin(ctx, sweep.Phase, *sweep.Done)
	defer s.FreeLists()
	for more := true; more && *sweep.Done < sweep.Size; {
		if err := s.sweepEpoch(ctx, sweep); err != nil {
			return err
		}
		more = sweep.Commit == nil || sweep.Commit()
		err := ctx.Err()
		if sweep.Saver != nil {
			err = sweep.Saver.Pause(ctx)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Pool) sweepEpoch(ctx context.Context, sweep Sweep) error {
	const statesPerVisit = 64 // of those that Run counts in, which are hashed
	var next atomic.Uint64
	var failed atomic.Bool
	next.Store(*sweep.Done)
	end := time.Now().Add(epoch)
	isOver := func() bool {
		return failed.Load() || ctx.Err() != nil || time.Now().After(end) || sweep.Saver != nil && sweep.Saver.Due()
	}
	err := s.Run((sweep.Size-*sweep.Done)/statesPerVisit, func(i int, v *Worker) error {
		for {
			from := next.Add(stretch) - stretch
			if from >= sweep.Size {
				return nil
			}
			if err := sweep.Visit(i, v, from, min(from+stretch, sweep.Size)); err != nil || v.Err() != nil {
				failed.Store(true)
				return err
			}
			s.Options.Progress(engine.Progress{Phase: sweep.Phase, Done: from, Total: sweep.Size, Unit: "states"})
			if isOver() {
				return nil
			}
		}
	})
	if err == nil {
		*sweep.Done = min(next.Load(), sweep.Size)
	}
	return err
}
