// Package bfs surveys the states that some starts reach, by a parallel
// breadth-first search in memory or on disk.
//
// The search counts the edges into each state from illegitimate ones. To measure
// convergence, the states with no such edge left are peeled off, level by level. If
// all go there is no cycle, and the number of levels is the longest path.
package bfs

import (
	"context"
	"errors"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/statestore"
)

// A Checkpoint is how far a search has come, beside its tally.
type Checkpoint struct {
	Phase   phase                 `json:"phase"`
	Reduced bool                  `json:"reduced,omitempty"` // see [moves.Table.Reduced]
	Offsets [statestore.Parts]int `json:"offsets"`           // how much of the level is done
	Peeled  uint64                `json:"peeled,omitempty"`
	Set     *statestore.Snapshot  `json:"set,omitempty"`
}

type phase string

const (
	seeding   phase = "listing starts"
	exploring phase = "exploring" // which is over once its level is empty
	peeling   phase = "measuring convergence"
	measured  phase = "surveyed"
)

// Start returns the checkpoint of a search that has done nothing. With reduce,
// it leaves out steps wherever that is sound.
func Start(pool *survey.Pool, reduce bool) Checkpoint {
	p, daemon := pool.Sys.Protocol(), pool.Daemon
	hasJointSteps := daemon.AllowsParts() && !daemon.MovesOne()
	// Otherwise depths matter only for the survey's own witnesses.
	needsDepths := pool.Options.Cut || p.Eventually || len(p.Recurrences)+len(p.Lemmas) > 0
	// No coin may fall between two moves that the daemon could have made together.
	return Checkpoint{Phase: seeding, Reduced: reduce && hasJointSteps && !needsDepths && !p.Randomized}
}

// A Search has the states that it has found, level by level.
type Search struct {
	pool    *survey.Pool
	saver   survey.Saver
	saved   *Checkpoint
	tally   *survey.Tally
	set     *statestore.Set
	buffers []buffers // by worker
}

// Open returns a search that goes on from a checkpoint and a tally, and keeps
// them up to date. Its files go in dir or, if that is empty, are temporary.
func Open(pool *survey.Pool, saver survey.Saver, saved *Checkpoint, tally *survey.Tally, dir string) (*Search, error) {
	set, err := statestore.Open(statestore.Config{
		Words: pool.Layout.Words, Spare: pool.Layout.Spare, Budget: pool.Budget, Dir: dir, TempDir: pool.Options.TempDir,
		InMemory: pool.Options.Store == "memory", OnDisk: pool.Options.Store == "disk",
	}, saved.Set)
	if err != nil {
		return nil, err
	}
	return &Search{pool: pool, saver: saver, saved: saved, tally: tally, set: set}, nil
}

// Starts calls put with every start, some of them perhaps more than once.
type Starts func(ctx context.Context, put func(state []uint64) error) error

// ErrNeedsEveryStep ends a reduced search that has found what it cannot trace.
var ErrNeedsEveryStep = errors.New("the search must start again, with every step")

// Survey finishes the tally, but for what Measure adds.
func (s *Search) Survey(ctx context.Context, starts Starts) error {
	defer s.freeBuffers()
	if s.saved.Phase == seeding {
		s.pool.Begin(ctx, string(seeding), 0)
		if err := s.between(ctx, func() error { return s.seed(ctx, starts) }); err != nil {
			return err
		}
	}
	s.pool.Begin(ctx, string(exploring), s.tally.States)
	for {
		if s.saved.Reduced && s.needsEveryStep() {
			return ErrNeedsEveryStep
		}
		if s.saved.Phase != exploring || s.isLevelEmpty() {
			return nil
		}
		if err := s.between(ctx, func() error { return s.expandLevel(ctx) }); err != nil {
			return err
		}
	}
}

// Measure gives the tally its Acyclic and Longest, after the survey. It makes an
// earlier index invalid.
func (s *Search) Measure(ctx context.Context) error {
	defer s.freeBuffers()
	s.pool.Begin(ctx, string(peeling), s.saved.Peeled)
	for !s.IsMeasured() {
		if err := s.between(ctx, func() error { return s.peel(ctx) }); err != nil {
			return err
		}
	}
	return nil
}

// IsMeasured reports whether Measure has finished.
func (s *Search) IsMeasured() bool { return s.saved.Phase == measured }

func (s *Search) peel(ctx context.Context) error {
	switch {
	case s.saved.Phase == exploring:
		s.saved.Phase = peeling
		return s.set.Peel()
	case s.isLevelEmpty():
		s.saved.Phase = measured
		s.tally.Acyclic = s.saved.Peeled == s.tally.States
		return nil
	}
	return s.expandLevel(ctx)
}

// between does a piece of work between two points at which a checkpoint can be made.
func (s *Search) between(ctx context.Context, work func() error) error {
	s.saver.Unsettle()
	if err := work(); err != nil {
		return err
	}
	return s.saver.Pause(ctx)
}

func (s *Search) isLevelEmpty() bool { return s.set.Size(s.set.At()) == 0 }

func (s *Search) needsEveryStep() bool {
	t, isDeep := s.tally, func(w *engine.Witness) bool { return w != nil && w.Depth > 0 }
	return t.Closure != nil || isDeep(t.Deadlock) || slices.ContainsFunc(t.Invariants, isDeep) || slices.ContainsFunc(t.StepRules, isDeep)
}

// Save makes the states durable, and then has commit write the checkpoint.
func (s *Search) Save(commit func() error) error {
	return s.set.Checkpoint(func(snapshot *statestore.Snapshot) error {
		s.saved.Set = snapshot
		return commit()
	})
}

// OnDisk reports whether the states have moved to disk.
func (s *Search) OnDisk() bool { return s.set.OnDisk() }

// Index numbers the states of a surveyed search, as [statestore.Set.Index] does.
func (s *Search) Index(onlyLeft bool) (*statestore.Index, error) { return s.set.Index(onlyLeft) }

// Close frees the states, and removes their files if those are temporary.
func (s *Search) Close() error { return s.set.Close() }
