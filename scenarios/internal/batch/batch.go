// Package batch does the many items of a sweep, a verification or a suite side by
// side, and keeps a ledger of them from which an interrupted job goes on.
package batch

import (
	"cmp"
	"context"
	"os"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/invariants"
)

// A Shard is every Count-th item of a job, from item Index on. The zero value is the whole job.
type Shard struct{ Index, Count int }

func (s Shard) stride() int { return max(s.Count, 1) }

// Has reports whether an item is the shard's.
func (s Shard) Has(item int) bool { return item%s.stride() == s.Index }

// Share returns how many of so many items are the shard's.
func (s Shard) Share(items int) int { return (items + s.stride() - 1 - s.Index) / s.stride() }

// A Batch is a job with many items of type I, whose results of type R add up.
type Batch[I, R any] struct {
	// Job is what a state directory must be for, the shard included.
	Job   statedir.Job
	Shard Shard
	// Ledger names the record in the state directory, if that is not [FirstLedger].
	// A job whose items have changed takes a new name, and so starts again.
	Ledger string

	// Items visits every item of every shard, unless a visit fails or the context ends.
	Items func(ctx context.Context, visit func(I) error) error
	// Total counts those items.
	Total int
	// Width, if set, says how many consecutive items a visit is for. The shard does its
	// part of them as one lot. Progress then counts the Visits that it has a part in.
	Width  func(I) int
	Visits int
	// Unplanned is why the items are not known. Nothing is then done, and the
	// result is what the state directory has.
	Unplanned error
	// Unit names the items in progress reports. Without one, the items report
	// their own progress, and are slow enough that each is saved.
	Unit string

	// Workers items are done at once.
	Workers int
	// Do does one lot. If the context cuts that short, it returns the context's error,
	// and perhaps what it had found by then. That is reported, and is never saved.
	Do func(ctx context.Context, at Lot, item I, dir *statedir.Dir) (*R, error)
	// Add adds a part to a sum. Disjoint parts must add up in any order, which is
	// all that shards and resuming need.
	Add func(sum, part *R)
	// FellShort, if set, picks the results that a larger budget might change. A
	// resumed run does those items again.
	FellShort func(*R) bool
	// Distrust, if set, takes out of a saved sum the items that must be done
	// again, and returns their indices.
	Distrust func(*R) []int
}

// A Lot is so many Items of a shard, from the one with an Index in the job. They
// are of a visit that begins at the index Start.
type Lot struct{ Index, Items, Start int }

const (
	// Scratch is where, in a state directory, the items may keep temporary files.
	Scratch = "scratch"
	// FirstLedger is the usual name of the ledger.
	FirstLedger = "progress"
)

// Listed is the items of a batch that has them all in hand.
func Listed[I any](items []I) func(context.Context, func(I) error) error {
	return func(_ context.Context, visit func(I) error) error {
		for _, item := range items {
			if err := visit(item); err != nil {
				return err
			}
		}
		return nil
	}
}

// Run adds the results of the shard's items to sum. If some were not done, unfinished says why.
func (b Batch[I, R]) Run(ctx context.Context, sum *R, res invariants.Resources) (unfinished string, err error) {
	b.Ledger = cmp.Or(b.Ledger, FirstLedger)
	dir, err := statedir.Open(res.StateDir, b.Job, res.Resume)
	if err != nil {
		return "", err
	}
	defer dir.Close()
	// A run that was killed, perhaps on another host, has left its stores there.
	if err := os.RemoveAll(dir.Path(Scratch)); err != nil {
		return "", fault.Machine(err)
	}
	defer os.Remove(dir.Path(Scratch))

	p := newPool(b, dir, sum, res.Progress)
	if err := p.restore(); err != nil {
		return "", err
	}
	if b.Unplanned != nil {
		return invariants.Why(b.Unplanned), nil
	}
	return p.finish(p.work(ctx))
}
