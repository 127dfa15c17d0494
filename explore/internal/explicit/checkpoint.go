package explicit

import (
	"context"

	"github.com/stabcheck/stabcheck/explore/internal/bfs"
	"github.com/stabcheck/stabcheck/explore/internal/depthfirst"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/internal/statedir"
)

// A checkpoint is the part of a search that is not in its store.
type checkpoint struct {
	Dense bool
	sweeps
	Levels bfs.Checkpoint
}

// sweeps is how far the dense store's survey has come, and then its measuring.
// A breadth-first search has only the tally.
type sweeps struct {
	Tally    survey.Tally        `json:"tally"`
	Surveyed uint64              `json:"surveyed"` // the first rank that is not
	Measured depthfirst.Findings `json:"measured"`
}

func (s *Search) blankCheckpoint(isDense, reduce bool) checkpoint {
	return checkpoint{isDense, sweeps{Tally: survey.NewTally(s.Sys.Protocol())}, bfs.Start(s.Pool, reduce)}
}

const recordName = "checkpoint"

// A record is a checkpoint in a state directory.
//
// Some builds survey and measure the dense store in one sweep, up to Rank. To those
// the Sweeps would mean nothing, so beside them the other fields say that nothing is done.
type record struct {
	Dense    bool         `json:"dense"`
	Tally    survey.Tally `json:"tally"`
	Rank     uint64       `json:"rank,omitempty"`
	CellBits int          `json:"cell_bits,omitempty"`
	Cyclic   bool         `json:"cyclic,omitempty"`
	Sweeps   *sweeps      `json:"sweeps,omitempty"`
	bfs.Checkpoint
}

func (s *Search) record() record {
	r := record{Dense: s.saved.Dense, Tally: s.saved.Tally, Checkpoint: s.saved.Levels}
	if r.Dense {
		r.Tally, r.Sweeps = survey.NewTally(s.Sys.Protocol()), &s.saved.sweeps
	}
	return r
}

func (r *record) checkpoint() checkpoint {
	if r.Sweeps != nil {
		return checkpoint{r.Dense, *r.Sweeps, r.Checkpoint}
	}
	measured := depthfirst.Findings{Done: r.Rank, CellBits: r.CellBits, Cyclic: r.Cyclic, Longest: r.Tally.Longest}
	return checkpoint{r.Dense, sweeps{r.Tally, r.Rank, measured}, r.Checkpoint}
}

// Resume has the search keep its checkpoints in a directory, and go on from the
// one that is there. The directory stays the caller's to close.
func (s *Search) Resume(dir *statedir.Dir) error {
	saved, err := statedir.Load[record](dir, recordName)
	if saved != nil {
		s.saved = saved.checkpoint()
	}
	s.dir, s.pace = dir, engine.NewPace(s.Options.CheckpointEvery)
	return err
}

// Due is as [survey.Saver] says.
func (s *Search) Due() bool { return s.pace.Due() }

// Unsettle is as [survey.Saver] says.
func (s *Search) Unsettle() { s.savable = false }

// Pause is as [survey.Saver] says.
func (s *Search) Pause(ctx context.Context) error {
	s.savable = true
	if s.Due() {
		if err := s.Suspend(); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Suspend is as [engine.Engine] says.
func (s *Search) Suspend() error {
	if s.dir == nil || !s.savable {
		return nil
	}
	s.savable = false
	defer s.pace.Saved()
	commit := func() error { return statedir.Save(s.dir, recordName, s.record()) }
	if s.bfs == nil {
		return commit()
	}
	return s.bfs.Save(commit)
}
