package batch_test

import (
	"context"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios/internal/batch"
)

// A sum lists the items that went into it.
type sum []int

type work = func(ctx context.Context, item int) (*sum, error)

func listOf(items int, do work) batch.Batch[int, sum] {
	return batch.Batch[int, sum]{
		Job: statedir.Job{"kind": "test"}, Items: batch.Listed(permute.Identity(items)), Total: items, Workers: 2,
		Do:  func(ctx context.Context, _ batch.Lot, item int, _ *statedir.Dir) (*sum, error) { return do(ctx, item) },
		Add: func(whole, part *sum) { *whole = slices.Sorted(slices.Values(append(*whole, *part...))) },
	}
}

func itself(_ context.Context, item int) (*sum, error) { return &sum{item}, nil }

func run(ctx context.Context, t *testing.T, b batch.Batch[int, sum], dir string) (total sum, unfinished string) {
	t.Helper()
	unfinished, err := b.Run(ctx, &total, invariants.Resources{StateDir: dir, Resume: dir != ""})
	if err != nil {
		t.Fatal(err)
	}
	return total, unfinished
}

func TestAShardDoesItsOwnItems(t *testing.T) {
	b := listOf(8, itself)
	b.Shard = batch.Shard{Index: 1, Count: 3}
	if got, unfinished := run(t.Context(), t, b, ""); !slices.Equal(got, sum{1, 4, 7}) || unfinished != "" {
		t.Errorf("%v, %q", got, unfinished)
	}
}

func TestWhatAnInterruptionLeavesIsReportedAndNotSaved(t *testing.T) {
	const partial = -1
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	dir := t.TempDir()
	// One worker is held by item 1, while the other finishes item 2 and is stopped in item 3.
	got, unfinished := run(ctx, t, listOf(5, func(ctx context.Context, item int) (*sum, error) {
		switch item {
		case 1:
			<-ctx.Done()
			return &sum{partial}, ctx.Err()
		case 3:
			cancel()
			<-ctx.Done()
			return nil, ctx.Err()
		}
		return &sum{item}, nil
	}), dir)
	if !slices.Equal(got, sum{partial, 0, 2}) || unfinished == "" {
		t.Errorf("interrupted: %v, %q", got, unfinished)
	}
	got, unfinished = run(t.Context(), t, listOf(5, itself), dir)
	if !slices.Equal(got, sum{0, 1, 2, 3, 4}) || unfinished != "" {
		t.Errorf("resumed: %v, %q", got, unfinished)
	}
}

func TestOnlyWhatFellShortIsDoneAgain(t *testing.T) {
	dir := t.TempDir()
	first := listOf(3, itself)
	first.FellShort = func(s *sum) bool { return (*s)[0] == 1 }
	if got, _ := run(t.Context(), t, first, dir); !slices.Equal(got, sum{0, 1, 2}) {
		t.Errorf("at first: %v", got)
	}
	again := listOf(3, func(_ context.Context, item int) (*sum, error) { return &sum{10 + item}, nil })
	if got, _ := run(t.Context(), t, again, dir); !slices.Equal(got, sum{0, 2, 11}) {
		t.Errorf("resumed: %v", got)
	}
	again.Ledger = "another"
	if got, _ := run(t.Context(), t, again, dir); !slices.Equal(got, sum{10, 11, 12}) {
		t.Errorf("under another ledger: %v", got)
	}
}
