package bfs

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/explore/internal/survey"
	"github.com/stabcheck/stabcheck/explore/internal/trees"
	"github.com/stabcheck/stabcheck/statestore"
)

// buffers are one worker's own.
type buffers struct {
	writer *statestore.Writer
	states []uint64
	_      [64]byte
}

func (s *Search) freeBuffers() {
	s.buffers = nil
	s.pool.FreeLists()
}

func (s *Search) seed(ctx context.Context, starts Starts) error {
	const reportEvery = 1 << 14
	writer := s.set.NewWriter()
	var n uint64
	err := starts(ctx, func(state []uint64) error {
		n++
		if n%reportEvery == 0 {
			s.pool.Options.Progress(engine.Progress{Phase: string(seeding), Done: n, Unit: "states"})
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		return writer.Put(state, false)
	})
	if err != nil {
		return err
	}
	if err := writer.Flush(); err != nil {
		return err
	}
	s.saved.Phase = exploring
	return s.set.Advance()
}

// A shift is the workers' time on one level: until that is done, a checkpoint is
// due, or the context ends.
type shift struct {
	*Search
	ctx      context.Context
	level    statestore.Level
	progress engine.Progress
	done     atomic.Uint64 // states, in this phase
	parts    atomic.Int32  // how many partitions have been handed out
	stopped  atomic.Bool
}

func (s *Search) expandLevel(ctx context.Context) error {
	if s.buffers == nil {
		s.buffers = make([]buffers, s.pool.Options.Workers)
	}
	w := &shift{Search: s, ctx: ctx, level: s.set.At()}
	w.progress = engine.Progress{Phase: string(s.saved.Phase), Unit: "states", Depth: w.level.Depth}
	if w.level.Peeling {
		w.done.Store(s.saved.Peeled)
		w.progress.Total = s.tally.States
	} else {
		w.done.Store(s.tally.States)
	}
	err := s.pool.Run(s.set.Size(w.level), func(i int, v *survey.Worker) error {
		err := w.work(v, &s.buffers[i])
		if err != nil {
			w.stopped.Store(true)
		}
		return err
	})
	s.pool.Collect(s.tally)
	if w.level.Peeling {
		s.saved.Peeled, s.tally.Longest = w.done.Load(), w.level.Depth
	}
	if err != nil || w.stopped.Load() {
		return err
	}
	clear(s.saved.Offsets[:])
	return s.set.Advance()
}

func (w *shift) nextPart() int { return int(w.parts.Add(1)) - 1 }

// work takes partitions until there is none left.
func (w *shift) work(v *survey.Worker, b *buffers) (err error) {
	// A checkpoint waits for a read of more states than this, so that each run makes headway.
	const headway = 64
	if b.writer == nil {
		b.writer = w.set.NewWriter()
	}
	for part := w.nextPart(); part < statestore.Parts && !w.stopped.Load(); {
		if b.states, err = w.set.Read(part, w.level, w.saved.Offsets[part], b.states[:0]); err != nil {
			return err
		}
		if len(b.states) == 0 {
			part = w.nextPart()
			continue
		}
		n, err := w.expand(v, b)
		if err != nil {
			return err
		}
		w.saved.Offsets[part] += n
		now := w.progress
		now.Done = w.done.Add(uint64(n))
		w.pool.Options.Progress(now)
		if v.Err() != nil || w.ctx.Err() != nil || n > headway && w.saver.Due() {
			w.stopped.Store(true)
		}
	}
	return b.writer.Flush()
}

// expand puts the successors of the states in b, and returns how many states it
// did before the context ended.
func (w *shift) expand(v *survey.Worker, b *buffers) (done int, err error) {
	words, level, visits := w.pool.Layout.Words, w.level, uint64(1)
	if level.Peeling {
		visits = 0
	}
	onlyCovers := w.pool.Options.Omit == engine.OmitSurvey
	for batch := range slices.Chunk(b.states, trees.Batch*words) {
		v.Preload(batch)
		for i := range len(batch) / words {
			if w.ctx.Err() != nil || v.Err() != nil {
				return done, nil
			}
			done++
			state := batch[i*words:][:words]
			v.LoadAt(i, state, visits)
			legitimate := onlyCovers || v.Legitimacy.Holds(state, len(v.Active)) // so that no edge is counted
			if onlyCovers {
				v.States++
			} else if !level.Peeling {
				v.Record(state, level.Depth, legitimate)
			}
			if legitimate && (level.Peeling || w.pool.Options.Cut) {
				continue
			}
			if err := b.writer.Put(w.successors(v, state), !legitimate); err != nil {
				return 0, err
			}
		}
	}
	return done, nil
}

func (s *Search) successors(v *survey.Worker, state []uint64) []uint64 {
	if s.saved.Reduced {
		return v.Reduced(state)
	}
	return v.Successors(state, moves.Detail{}).States
}
