package batch

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/invariants"
)

const (
	// mostAhead bounds the finished lots that wait for an earlier one.
	mostAhead = 1 << 12
	// pollEvery is how many visits may pass without a look at the context.
	pollEvery = 1 << 12
	// saveEvery keeps quick items from spending their time on saving.
	saveEvery = 200 * time.Millisecond
)

// An outcome is the result of one lot.
type outcome[R any] struct {
	stretch
	result *R
}

// A pool is one run of a batch. Lots end in any order, and enter the ledger in their own.
type pool[I, R any] struct {
	Batch[I, R]
	dir      *statedir.Dir
	progress func(invariants.Progress)

	mu       sync.Mutex // guards all below
	room     *sync.Cond // says that open has fallen, or that the context has ended
	ledger   ledger[R]
	unsaved  *R                 // the sum of what is reported, and kept out of the ledger
	early    map[int]outcome[R] // by position: those that wait for an earlier lot
	open     int                // lots that are begun and not entered
	done     int                // items that are entered
	visited  int                // visits that are finished
	lastSave time.Time
}

func newPool[I, R any](b Batch[I, R], dir *statedir.Dir, sum *R, progress func(invariants.Progress)) *pool[I, R] {
	p := &pool[I, R]{Batch: b, dir: dir, progress: progress, unsaved: new(R), early: map[int]outcome[R]{}}
	p.ledger = ledger[R]{Sum: sum, Again: map[int]bool{}, Lengths: map[int]int{}}
	p.room = sync.NewCond(&p.mu)
	return p
}

// restore takes up the ledger of an earlier run, if there is one.
func (p *pool[I, R]) restore() error {
	saved, err := statedir.Load[ledger[R]](p.dir, p.Ledger)
	if saved == nil {
		return err
	}
	p.ledger.Next = saved.Next
	maps.Copy(p.ledger.Again, saved.Again)
	maps.Copy(p.ledger.Lengths, saved.Lengths)
	if p.Distrust != nil {
		for _, index := range p.Distrust(saved.Sum) {
			p.ledger.owe(stretch{index / p.Shard.stride(), 1})
		}
	}
	p.Add(p.ledger.Sum, saved.Sum)
	return nil
}

func (p *pool[I, R]) save() error {
	p.lastSave = time.Now()
	return statedir.Save(p.dir, p.Ledger, p.ledger)
}

// work does what the ledger lacks, until a lot fails or the context ends.
func (p *pool[I, R]) work(outer context.Context) error {
	left := p.ledger.backlog()
	p.done = left.done()
	group, ctx := errgroup.WithContext(outer)
	group.SetLimit(p.Workers)
	stopWaking := context.AfterFunc(ctx, p.wake)
	defer stopWaking()

	next, visits := 0, 0
	unlisted := p.Items(ctx, func(item I) error {
		if visits%pollEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		visits++
		start := next
		next += p.width(item)
		own := stretch{p.Shard.Share(start), p.Shard.Share(next) - p.Shard.Share(start)}
		if own.items == 0 {
			return nil
		}
		parts, err := left.take(own)
		if len(parts) == 0 {
			p.passOver()
			return err
		}
		for _, part := range parts {
			p.awaitRoom(ctx)
			group.Go(func() error { return p.do(ctx, item, start, part) })
		}
		return ctx.Err()
	})
	return cmp.Or(group.Wait(), unlisted)
}

func (p *pool[I, R]) width(item I) int {
	if p.Width == nil {
		return 1
	}
	return p.Width(item)
}

// passOver counts a visit that an earlier run has made.
func (p *pool[I, R]) passOver() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.visited++
}

func (p *pool[I, R]) wake() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.room.Broadcast()
}

// awaitRoom opens a lot, once few enough are open.
func (p *pool[I, R]) awaitRoom(ctx context.Context) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.open > mostAhead && ctx.Err() == nil {
		p.room.Wait()
	}
	p.open++
}

func (p *pool[I, R]) do(ctx context.Context, item I, start int, part stretch) (err error) {
	defer fault.Recover(&err)
	if err := ctx.Err(); err != nil {
		return err
	}
	at := Lot{Index: part.position*p.Shard.stride() + p.Shard.Index, Items: part.items, Start: start}
	result, err := p.Do(ctx, at, item, p.dir)

	p.mu.Lock()
	defer p.mu.Unlock()
	defer p.room.Broadcast()
	if err == nil {
		return p.record(outcome[R]{part, result})
	}
	if result != nil {
		p.Add(p.unsaved, result)
	}
	return err
}

// record enters an outcome if its turn has come, and then those that waited for it.
func (p *pool[I, R]) record(o outcome[R]) error {
	p.visited++
	if o.position < p.ledger.Next { // it was owed
		p.enter(o)
	} else {
		p.early[o.position] = o
	}
	for {
		next, isHere := p.early[p.ledger.Next]
		if !isHere {
			break
		}
		delete(p.early, next.position)
		p.enter(next)
		p.ledger.Next = next.end()
	}
	p.report()
	if p.Unit != "" && time.Since(p.lastSave) < saveEvery {
		return nil
	}
	return p.save()
}

func (p *pool[I, R]) enter(o outcome[R]) {
	p.done += o.items
	p.open--
	p.ledger.settle(o.stretch)
	if p.FellShort != nil && p.FellShort(o.result) {
		p.ledger.owe(o.stretch)
		p.Add(p.unsaved, o.result)
	} else {
		p.Add(p.ledger.Sum, o.result)
	}
}

func (p *pool[I, R]) report() {
	if p.Unit == "" {
		return
	}
	done, total := p.done+len(p.early), p.Shard.Share(p.Total)
	if p.Width != nil {
		done, total = min(p.visited, p.Visits), p.Visits
	}
	p.progress(invariants.Progress{Phase: "checking", Done: uint64(done), Total: uint64(total), Unit: p.Unit})
}

// finish is given what stopped the work, if anything did. It saves the ledger, and only
// then adds to the sum what the ledger must not have, since that may be a violation.
func (p *pool[I, R]) finish(stopped error) (unfinished string, err error) {
	if err := p.save(); err != nil {
		return "", err
	}
	planned := p.Shard.Share(p.Total)
	switch {
	case stopped != nil && !explore.Unfinished(stopped):
		return "", stopped
	case p.done == planned: // an interruption that came too late takes nothing away
	case stopped != nil:
		unfinished = invariants.Why(stopped)
	default:
		return "", fault.Internal(fmt.Errorf("%d items were planned, and %d were done", planned, p.done))
	}
	p.Add(p.ledger.Sum, p.unsaved)
	for _, position := range slices.Sorted(maps.Keys(p.early)) {
		p.Add(p.ledger.Sum, p.early[position].result)
	}
	return unfinished, nil
}
