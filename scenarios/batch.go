package scenarios

import (
	"context"
	"iter"
	"maps"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/invariants"
)

// An aggregate is a result that is the sum of its items' results. Sums of
// disjoint items add up in any order, which is all that shards and resuming need.
type aggregate[R any] interface {
	*R
	Result
	header() *Header
	add(*R)
	conclude()
}

// A batch is a job with many items.
type batch[I, R any] struct {
	items iter.Seq[I]
	total int // of items, in all shards
	// unit names the items in progress reports. Without one, the items report
	// their own progress, and are slow enough that each is saved.
	unit string
	// workers items are done at once. An item that is cut short by the context
	// returns its error.
	workers int
	do      func(ctx context.Context, index int, item I, dir *statedir.Dir) (*R, error)
}

// ledger is what a state directory holds of a batch.
type ledger[R any] struct {
	Next int `json:"next"` // the items before this one are in Sum
	Sum  *R  `json:"sum"`
}

const (
	// ahead bounds the finished items that wait for an earlier one.
	ahead = 1 << 12
	// saveEvery keeps quick items from spending their time on saving.
	saveEvery = 200 * time.Millisecond
)

// runBatch adds the shard's items to sum, whose header says what the job is.
func runBatch[I, R any, A aggregate[R]](ctx context.Context, b batch[I, R], sum A, res invariants.Resources) (A, error) {
	shard := sum.header().Shard
	job := maps.Clone(sum.header().Job)
	job["shard"] = shard.String()
	dir, err := statedir.Open(res.StateDir, job, res.Resume)
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	book := ledger[R]{Sum: sum}
	if saved, err := statedir.Load[ledger[R]](dir, "progress"); err != nil {
		return nil, err
	} else if saved != nil {
		book.Next = saved.Next
		sum.add(saved.Sum)
	}

	var mu sync.Mutex
	room := sync.NewCond(&mu)
	finished, saved := map[int]*R{}, time.Time{}
	record := func(position int, r *R) error {
		mu.Lock()
		defer mu.Unlock()
		defer room.Broadcast()
		for finished[position] = r; finished[book.Next] != nil; book.Next++ {
			sum.add(finished[book.Next])
			delete(finished, book.Next)
		}
		if b.unit != "" {
			res.Progress(invariants.Progress{Phase: "checking", Done: uint64(book.Next + len(finished)), Total: uint64(shard.share(b.total)), Unit: b.unit})
		}
		if time.Since(saved) < saveEvery && b.unit != "" {
			return nil
		}
		saved = time.Now()
		return statedir.Save(dir, "progress", book)
	}

	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(b.workers)
	defer context.AfterFunc(inner, func() { mu.Lock(); room.Broadcast(); mu.Unlock() })()
	index, position, resumeAt := -1, -1, book.Next
	for item := range b.items {
		if index++; !shard.has(index) {
			continue
		}
		if position++; position < resumeAt {
			continue
		}
		mu.Lock()
		for position-book.Next > ahead && inner.Err() == nil {
			room.Wait()
		}
		mu.Unlock()
		index, position := index, position
		stop := inner.Err()
		group.Go(func() (err error) {
			defer fault.Recover(&err)
			if err := inner.Err(); err != nil {
				return err
			}
			r, err := b.do(inner, index, item, dir)
			if err != nil {
				return err
			}
			return record(position, r)
		})
		if stop != nil {
			break
		}
	}
	err = group.Wait()
	if saveErr := statedir.Save(dir, "progress", book); saveErr != nil {
		return nil, saveErr
	}
	if explore.Unfinished(err) {
		sum.header().Unfinished = invariants.Why(err)
	} else if err != nil {
		return nil, err
	}
	sum.conclude()
	return sum, nil
}
