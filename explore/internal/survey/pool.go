// Package survey checks packed states one by one, for a search that decides
// which to visit. What its workers find does not depend on how they shared the states.
package survey

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/model"
)

// A Pool is the workers of one search, with the space that they work on.
type Pool struct {
	moves.Shape
	Options engine.Options
	// WithClaims says that the workers know which states are legitimate, and so put the
	// protocol's claims to them. For an Eventually protocol that takes its closed set.
	WithClaims bool

	kept      []uint64 // in an abstraction, the bits that it does not forget
	cacheSize int64    // bytes, for each move table
	ranked    bool
	workers   []*Worker
	ctx       context.Context
}

// CacheBytes returns the part of the budget that a pool's move tables take.
// They live on Go's heap, where the collector may double them.
func CacheBytes(r engine.Resources) int64 {
	const mostPerWorker = 128 << 20
	return min(r.Memory/8, int64(r.Workers)*mostPerWorker)
}

// NewPool takes resolved options and, for an abstraction, the fields that it keeps.
func NewPool(sys *model.System, layout *packed.Layout, o engine.Options, kept []packed.Field) (*Pool, error) {
	caches := CacheBytes(o.Resources)
	s := &Pool{
		Shape:   moves.Shape{Sys: sys, Layout: layout, Daemon: o.Daemon, Budget: mem.NewBudget(o.Memory)},
		Options: o, WithClaims: !sys.Protocol().Eventually,
		cacheSize: caches / int64(o.Workers+1), ctx: context.Background(),
	}
	// From a few starts, a search may meet only a small part of each view.
	if o.From == "all" && sys.Starts().IsEmpty() && sys.Protocol().Compiles {
		s.Shared = o.Shared.Of(sys)
	}
	if o.Abstract {
		s.kept = make([]uint64, layout.Words)
		for _, f := range kept {
			s.kept[f.Word] |= f.Mask()
		}
	}
	return s, s.Budget.Reserve(caches)
}

// Begin starts a phase of the work, under a context that all workers watch,
// present and to come. So many states are done already.
func (s *Pool) Begin(ctx context.Context, phase string, done uint64) {
	s.ctx = ctx
	for _, v := range s.workers {
		v.watch(ctx)
	}
	s.Options.Progress(engine.Progress{Phase: phase, Done: done, Unit: "states"})
}

// Reset drops the workers, with all that they have found. The next ones know
// their moves' changes of rank if ranked is set.
func (s *Pool) Reset(ranked bool) {
	s.FreeLists()
	s.workers, s.ranked = nil, ranked
}

// FreeLists returns to the budget what the workers' longest lists of steps took.
func (s *Pool) FreeLists() {
	for _, v := range s.workers {
		v.Free()
	}
}

// Worker returns a worker, whose caches last from one analysis to the next.
func (s *Pool) Worker(i int) *Worker {
	for len(s.workers) <= i {
		s.workers = append(s.workers, s.newWorker())
	}
	return s.workers[i]
}

// Forget has the workers drop what they have found, and keep their caches.
func (s *Pool) Forget() {
	for _, v := range s.workers {
		v.Tally = NewTally(s.Sys.Protocol())
		clear(v.Firings())
	}
}

// Collect moves into a tally what the workers have found since the last call.
func (s *Pool) Collect(t *Tally) {
	for _, v := range s.workers {
		t.Absorb(v)
	}
}

// Slow returns [engine.Survey.Slow] for a search of so many states.
func (s *Pool) Slow(states uint64) string {
	const statesPerCall = 256 // in time
	total, slow := 0, ""
	for _, v := range s.workers {
		if calls, why := v.Fallback(); why != nil {
			total += calls
			slow = cmp.Or(slow, why.Error())
		}
	}
	if total < engine.ManyCalls || uint64(total)*statesPerCall < states {
		return ""
	}
	return slow
}

// Run runs work on as many workers as a job of so many states deserves,
// and returns the first error, theirs or their protocol's.
func (s *Pool) Run(states uint64, work func(i int, v *Worker) error) error {
	const worthAWorker = 128
	n := int(min(uint64(s.Options.Workers), states/worthAWorker+1))
	s.Worker(n - 1)
	return together(n, func(i int) error {
		err := work(i, s.workers[i])
		return cmp.Or(s.workers[i].Err(), err)
	})
}

// Share is Run for so many states, which the workers take a stretch at a time.
func (s *Pool) Share(states int, work func(i int, v *Worker, from, to int) error) error {
	const stretch = 1 << 10
	var next atomic.Int64
	return s.Run(uint64(states), func(i int, v *Worker) error {
		for {
			from := int(next.Add(stretch)) - stretch
			if from >= states {
				return nil
			}
			if err := work(i, v, from, min(from+stretch, states)); err != nil {
				next.Store(int64(states))
				return err
			}
		}
	})
}

// together runs work(0) … work(n-1) at once. A failure outranks an interruption.
func together(n int, work func(i int) error) error {
	errs := make([]error, n)
	run := func(i int) {
		defer fault.Recover(&errs[i])
		errs[i] = work(i)
	}
	var wait sync.WaitGroup
	for i := 1; i < n; i++ {
		wait.Go(func() { run(i) })
	}
	run(0)
	wait.Wait()
	for _, err := range errs {
		if err != nil && !engine.Unfinished(err) {
			return err
		}
	}
	return cmp.Or(errs...)
}

// A Saver keeps the checkpoints of a search.
type Saver interface {
	// Due reports whether the search should soon pause. Goroutines may ask at once.
	Due() bool
	// Pause is called wherever the search's store, checkpoint and tally agree. It
	// saves them if that is due, and returns the context's error.
	Pause(ctx context.Context) error
	// Unsettle says that, until the next Pause, they may disagree.
	Unsettle()
}
