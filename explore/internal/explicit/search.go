// Package explicit is the engine that visits configurations one at a time. It
// has a dense or a breadth-first search survey them, and shows what that has
// stored to the graph analyses.
package explicit

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/stabcheck/stabcheck/explore/internal/bfs"
	"github.com/stabcheck/stabcheck/explore/internal/dense"
	"github.com/stabcheck/stabcheck/explore/internal/depthfirst"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/model"
)

// A Search is an [engine.Engine], and [engine.Abstracting]. Its answers are [engine.Tossing].
type Search struct {
	*survey.Pool
	faults  int  // -1 unless the starts are faults:K
	inner   bool // it lists the legitimate configurations for another search
	unknown model.Var

	dir     *statedir.Dir
	pace    *engine.Pace
	saved   checkpoint
	savable bool // saved and the store agree, and are ahead of the directory

	bfs   *bfs.Search        // nil on the dense store
	cells *depthfirst.Search // on the dense store, once it has measured convergence
	// broken is why the store is half made, and so can answer nothing more.
	broken error
	// dropped is the tally of a search that had to start again.
	dropped *survey.Tally

	graph  *graph
	closed marks // for an Eventually protocol, the legitimate states
}

// New prepares a search, or refuses one that cannot fit. It touches no file.
// The options must be resolved. With Abstract, the system and the variable are
// those that [model.System.Abstract] returns.
func New(sys *model.System, unknown model.Var, o engine.Options) (_ *Search, err error) {
	s := &Search{unknown: unknown}
	if s.faults, err = engine.Faults(o.From); err != nil {
		return nil, err
	}
	layout, err := packed.NewLayout(sys)
	if err != nil {
		return nil, err
	}
	if err := admits(sys, o); err != nil {
		return nil, err
	}
	if s.Pool, err = survey.NewPool(sys, layout, o, controlFields(sys, layout, unknown)); err != nil {
		return nil, err
	}
	isDense, err := s.chooseStore(o.Memory - survey.CacheBytes(o.Resources))
	if err != nil {
		return nil, err
	}
	s.saved = s.blankCheckpoint(isDense, !isDense)
	return s, nil
}

// Survey is as [engine.Engine] says.
func (s *Search) Survey(ctx context.Context) (found engine.Survey, err error) {
	defer func() { found.Slow = s.Slow(found.States) }()
	err = s.cover(ctx)
	if errors.Is(err, bfs.ErrNeedsEveryStep) {
		err = s.restart(ctx)
	}
	if err != nil {
		s.broken = err
		return s.soFar(), err
	}
	found = s.saved.Tally.Survey
	if s.Sys.Protocol().Eventually && s.Options.Omit != engine.OmitSurvey {
		found, err = s.resurvey(ctx)
	}
	if err == nil && found.States == 0 && s.faults >= 0 && !s.inner {
		found.Unstruck, err = s.unstruck(ctx)
	}
	if err == nil {
		found.Finish()
	}
	return found, err
}

func (s *Search) cover(ctx context.Context) (err error) {
	s.Reset(s.saved.Dense)
	if s.saved.Dense && s.Options.Omit == engine.OmitSurvey {
		s.saved.Tally.States = s.Sys.Size().Uint64()
		return ctx.Err()
	}
	if s.saved.Dense {
		return dense.Survey(ctx, s.Pool, s, &s.saved.Surveyed, &s.saved.Tally)
	}
	if s.bfs, err = bfs.Open(s.Pool, s, &s.saved.Levels, &s.saved.Tally, s.dir.Path("store")); err != nil {
		return err
	}
	return s.bfs.Survey(ctx, s.eachStart)
}

// restart drops all that was done, and searches breadth first with every step.
func (s *Search) restart(ctx context.Context) (err error) {
	defer func() { s.broken = err }()
	s.dropGraph()
	if s.cells != nil {
		s.cells.Free()
	}
	if s.bfs != nil {
		err = s.bfs.Close()
	}
	s.cells, s.bfs, s.dropped = nil, nil, new(s.saved.Tally)
	s.saved, s.savable = s.blankCheckpoint(false, false), true
	// The last checkpoint must go before its files do.
	if err := cmp.Or(err, s.Suspend()); err != nil {
		return err
	}
	return s.cover(ctx)
}

// soFar adds to the tally the work that was abandoned, which a checkpoint must not have.
func (s *Search) soFar() engine.Survey {
	sum := survey.NewTally(s.Sys.Protocol())
	sum.Add(&s.saved.Tally)
	s.Collect(&sum)
	if s.Sys.Protocol().Eventually {
		sum.Legitimate = 0 // those were not yet the closed set's
	}
	if old := s.dropped; old != nil {
		recall(&sum.Deadlock, old.Deadlock)
		recall(&sum.Closure, old.Closure)
		for i, w := range old.Invariants {
			recall(&sum.Invariants[i], w)
		}
		for i, w := range old.StepRules {
			recall(&sum.StepRules[i], w)
		}
	}
	return sum.Survey
}

// recall stands in for a witness that has not been found again. No stored level leads to it.
func recall(w **engine.Witness, dropped *engine.Witness) {
	if *w != nil || dropped == nil {
		return
	}
	*w = new(*dropped)
	if dropped.Depth > 0 {
		(*w).Depth = engine.UnknownDepth
	}
}

// measure returns the worst steps to the states that satisfy the legitimacy predicate.
func (s *Search) measure(ctx context.Context) (worst int, err error) {
	if s.saved.Dense {
		worst, err = s.measureByRank(ctx)
		if !errors.Is(err, depthfirst.ErrOutgrown) || s.Options.Store != "auto" {
			return worst, err
		}
		if err := s.restart(ctx); err != nil {
			return 0, err
		}
	}
	if !s.bfs.IsMeasured() {
		s.dropGraph()
		if err := s.bfs.Measure(ctx); err != nil {
			s.broken = err
			return 0, err
		}
	}
	if !s.saved.Tally.Acyclic {
		return engine.Unbounded, nil
	}
	return s.saved.Tally.Longest, nil
}

func (s *Search) measureByRank(ctx context.Context) (int, error) {
	found := &s.saved.Measured
	if s.cells == nil {
		cells := &depthfirst.Search{Pool: s.Pool, Phase: "measuring convergence", Size: s.saved.Surveyed, Found: found, Saver: s}
		isClosed := s.saved.Tally.Restless == 0 // since no legitimate state has a step
		cells.BySingleMoves = isClosed && s.Daemon.KeepsApart()
		if err := cells.Run(ctx); err != nil {
			cells.Free()
			return 0, err
		}
		s.cells = cells
	}
	return worstOf(found), nil
}

func worstOf(found *depthfirst.Findings) int {
	if found.Cyclic {
		return engine.Unbounded
	}
	return found.Longest
}

// Resting is as [engine.Abstracting] says.
func (s *Search) Resting() ([]*model.Config, error) {
	if len(s.saved.Tally.Resting) > survey.MaxResting {
		const tooMany = "%w: executions might end with more than %d different values of the variables that are not stale"
		return nil, fmt.Errorf(tooMany, engine.ErrLimit, survey.MaxResting)
	}
	var configs []*model.Config
	for _, state := range s.saved.Tally.Resting {
		configs = append(configs, s.Layout.Unpack(state, s.Sys.NewConfig()))
	}
	return configs, nil
}

// Store is as [engine.Engine] says.
func (s *Search) Store() string {
	switch {
	case s.saved.Dense:
		return "dense"
	case s.bfs != nil && s.bfs.OnDisk():
		return "disk"
	}
	return "memory"
}

// Close is as [engine.Engine] says.
func (s *Search) Close() (err error) {
	if s.bfs != nil {
		err = s.bfs.Close()
	}
	s.Budget.Close()
	s.bfs, s.dir = nil, nil
	return err
}
