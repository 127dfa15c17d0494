// Package dense surveys every configuration of a system, in the order of their
// ranks and with no hashing.
package dense

import (
	"context"

	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
)

// Survey adds to a tally the states from a rank on, and keeps both up to date.
func Survey(ctx context.Context, pool *survey.Pool, saver survey.Saver, rank *uint64, tally *survey.Tally) error {
	return pool.Sweep(ctx, survey.Sweep{
		Phase: "exploring", Size: pool.Sys.Size().Uint64(), Done: rank, Saver: saver,
		Visit: visit,
		Commit: func() bool {
			pool.Collect(tally)
			return true
		},
	})
}

func visit(_ int, v *survey.Worker, from, to uint64) error {
	fields := v.Layout.Fields
	state := []uint64{v.Layout.Unrank(from)}
	runs := newRuns(v)
	for rank := from; rank < to; rank++ {
		if length := runs.record(state[0], to-rank); length > 0 {
			// To the run's last state, which differs from its first in the lowest field alone.
			state[0] += length - 1
			rank += length - 1
		} else {
			v.LoadRanked(rank, state, 1)
			v.Record(state, 0, v.Legitimacy.Holds(state, len(v.Active)))
		}
		if err := v.Overdue(); err != nil {
			return err
		}
		packed.Increment(state, fields)
	}
	return nil
}
