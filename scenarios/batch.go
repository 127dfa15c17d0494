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
	// fellShort, if set, picks the results that a larger budget might change. A
	// resumed run does those items again.
	fellShort func(*R) bool
}

// ledger is what a state directory holds of a batch.
type ledger[R any] struct {
	Next  int          `json:"next"` // the items before this one are in Sum, except those in Again
	Again map[int]bool `json:"again,omitempty"`
	Sum   *R           `json:"sum"`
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
	book, short := ledger[R]{Sum: sum, Again: map[int]bool{}}, A(new(R))
	if saved, err := statedir.Load[ledger[R]](dir, "progress"); err != nil {
		return nil, err
	} else if saved != nil {
		book.Next = saved.Next
		maps.Copy(book.Again, saved.Again)
		sum.add(saved.Sum)
	}

	var mu sync.Mutex
	room := sync.NewCond(&mu)
	finished, saved := map[int]*R{}, time.Time{}
	enter := func(position int, r *R) {
		if delete(book.Again, position); b.fellShort != nil && b.fellShort(r) {
			book.Again[position] = true
			short.add(r)
		} else {
			sum.add(r)
		}
	}
	record := func(position int, r *R) error {
		mu.Lock()
		defer mu.Unlock()
		defer room.Broadcast()
		if position < book.Next {
			enter(position, r)
		} else {
			finished[position] = r
		}
		for ; finished[book.Next] != nil; book.Next++ {
			enter(book.Next, finished[book.Next])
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
	index, position, resumeAt, again := -1, -1, book.Next, maps.Clone(book.Again)
	for item := range b.items {
		if index++; !shard.has(index) {
			continue
		}
		if position++; position < resumeAt && !again[position] {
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
	sum.add(short)
	sum.conclude()
	return sum, nil
}
