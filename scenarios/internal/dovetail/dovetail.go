// Package dovetail shares time among items that may be too many to list, and each of
// which can take any effort. It tries all at the least effort, and meanwhile the first of them at more.
package dovetail

import (
	"context"
	"iter"
	"math"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/stabcheck/stabcheck/internal/fault"
)

// A Try makes one attempt at an item, with an effort from 0 up. It reports whether a greater effort might find more.
type Try[Item any] func(ctx context.Context, item Item, effort int) (wantsMore bool, err error)

// Run goes on until no item wants more, a try fails, or the context ends. While
// it has items, each effort gets half the time of the one below.
func Run[Item any](ctx context.Context, items iter.Seq[Item], workers int, try Try[Item]) error {
	next, stop := iter.Pull(items)
	defer stop()
	s := &schedule[Item]{next: next, levels: make([]level[Item], 1)}
	s.changed = sync.NewCond(&s.mu)
	group, inner := errgroup.WithContext(ctx)
	for range workers {
		group.Go(func() error { return s.work(inner, try) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

type schedule[Item any] struct {
	mu      sync.Mutex
	changed *sync.Cond
	next    func() (Item, bool)
	levels  []level[Item] // by effort
	running int
}

type level[Item any] struct {
	waiting []Item
	spent   time.Duration
}

// deposit is what a try is charged until it ends, so that all workers do not take the same costly effort.
const deposit = time.Second

func (s *schedule[Item]) work(ctx context.Context, try Try[Item]) error {
	for ctx.Err() == nil {
		item, effort, ok := s.take()
		if !ok {
			break
		}
		if err := s.attempt(ctx, try, item, effort); err != nil {
			return err
		}
	}
	return nil
}

func (s *schedule[Item]) attempt(ctx context.Context, try Try[Item], item Item, effort int) (err error) {
	began, wantsMore := time.Now(), false
	defer func() { s.settle(item, effort, time.Since(began), wantsMore) }()
	defer fault.Recover(&err)
	wantsMore, err = try(ctx, item, effort)
	return err
}

// take waits for an item, unless none can come.
func (s *schedule[Item]) take() (item Item, effort int, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if least := &s.levels[0]; len(least.waiting) == 0 {
		if item, ok := s.next(); ok {
			least.waiting = append(least.waiting, item)
		}
	}
	for {
		effort, ok = s.mostDeserving()
		if ok {
			break
		}
		if s.running == 0 {
			return item, 0, false
		}
		s.changed.Wait()
	}
	l := &s.levels[effort]
	item, l.waiting = l.waiting[0], l.waiting[1:]
	l.spent += deposit
	s.running++
	return item, effort, true
}

func (s *schedule[Item]) mostDeserving() (best int, ok bool) {
	cost := func(effort int) float64 { return math.Ldexp(s.levels[effort].spent.Seconds(), effort) }
	for effort, l := range s.levels {
		if len(l.waiting) > 0 && (!ok || cost(effort) < cost(best)) {
			best, ok = effort, true
		}
	}
	return best, ok
}

func (s *schedule[Item]) settle(item Item, effort int, took time.Duration, wantsMore bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.changed.Broadcast()
	s.running--
	s.levels[effort].spent += took - deposit
	if !wantsMore {
		return
	}
	if effort+1 == len(s.levels) {
		// With nothing spent, a new effort would always come first.
		s.levels = append(s.levels, level[Item]{spent: max(took, time.Nanosecond)})
	}
	s.levels[effort+1].waiting = append(s.levels[effort+1].waiting, item)
}
