package explore

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/stabcheck/stabcheck/statestore"
)

// traverse is the hashed path. A breadth-first search finds the states, and
// counts the edges into each from illegitimate ones. Then the states with no
// such edge left are peeled off, level by level. If all go there is no cycle,
// and the number of levels is the longest path.
func (s *Search) traverse(ctx context.Context) (err error) {
	s.set, err = statestore.Open(statestore.Config{
		Words: s.layout.words, Spare: s.layout.spare, Budget: s.budget, Dir: s.dir.Path("store"),
		InMemory: s.options.Store == "memory", OnDisk: s.options.Store == "disk",
	}, s.saved.Set)
	if err != nil {
		return err
	}
	lanes := make([]lane, s.options.Workers)
	for s.saved.Phase != surveyed {
		if s.saved.Reduced && s.saved.Tally.needsEveryStep() {
			return s.restart(ctx)
		}
		s.savable = false
		if s.saved.Phase == seeding {
			err = s.seed(ctx)
		} else {
			err = s.expandLevel(ctx, lanes)
		}
		if err == nil {
			err = s.pause(ctx)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// restart drops all that was done, and takes the hashed path with every step.
func (s *Search) restart(ctx context.Context) (err error) {
	if s.set != nil {
		err = s.set.Close()
	}
	s.distances.Free(s.budget)
	s.set, s.workers, s.savable = nil, nil, true
	s.saved = checkpoint{Phase: seeding, Tally: newTally(s.sys.Protocol())}
	// The last checkpoint must go before its files do.
	if err := cmp.Or(err, s.Suspend()); err != nil {
		return err
	}
	return s.traverse(ctx)
}

// A lane is one worker's buffers.
type lane struct {
	writer *statestore.Writer
	states []uint64
	steps  steps
	_      [64]byte
}

func (s *Search) seed(ctx context.Context) error {
	writer := s.set.NewWriter()
	var n uint64
	err := s.eachStart(ctx, func(state []uint64) error {
		if n++; n%(1<<14) == 0 {
			s.options.Progress(Progress{Phase: string(seeding), Done: n, Unit: "states"})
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

// expandLevel works on the current level until it is done, a checkpoint is due,
// or the context ends.
func (s *Search) expandLevel(ctx context.Context, lanes []lane) error {
	saved, level := &s.saved, s.set.At()
	size := s.set.Size(level)
	if size == 0 {
		return s.endPhase()
	}
	progress := Progress{Phase: string(saved.Phase), Unit: "states", Depth: level.Depth}
	var done atomic.Uint64
	if done.Store(saved.Tally.States); level.Peeling {
		done.Store(saved.Peeled)
		progress.Total = saved.Tally.States
	}
	var parts atomic.Int32
	var stopped atomic.Bool
	err := s.parallel(size, func(i int, v *surveyor) (err error) {
		l := &lanes[i]
		if l.writer == nil {
			l.writer = s.set.NewWriter()
		}
		defer func() { stopped.CompareAndSwap(false, err != nil) }()
		for part := int(parts.Add(1)) - 1; part < statestore.Parts && !stopped.Load(); {
			if l.states, err = s.set.Read(part, level, saved.Offsets[part], l.states[:0]); err != nil {
				return err
			}
			if len(l.states) == 0 {
				part = int(parts.Add(1)) - 1
				continue
			}
			n, err := s.expand(ctx, v, l, level)
			if err != nil {
				return err
			}
			saved.Offsets[part] += n
			now := progress
			now.Done = done.Add(uint64(n))
			s.options.Progress(now)
			if v.err != nil || ctx.Err() != nil || n > 64 && s.saveIsDue() {
				stopped.Store(true)
			}
		}
		return l.writer.Flush()
	})
	s.absorb()
	if level.Peeling {
		saved.Peeled, saved.Tally.Longest = done.Load(), level.Depth
	}
	if err != nil || stopped.Load() {
		return err
	}
	clear(saved.Offsets[:])
	return s.set.Advance()
}

// expand puts the successors of a lane's states, and returns how many states it
// did before the context ended.
func (s *Search) expand(ctx context.Context, v *surveyor, l *lane, level statestore.Level) (done int, err error) {
	words, visits := s.layout.words, uint64(1)
	if level.Peeling {
		visits = 0
	}
	for batch := range slices.Chunk(l.states, lookupBatch*words) {
		v.preload(batch)
		for i := range len(batch) / words {
			if ctx.Err() != nil {
				return done, nil
			}
			done++
			state := batch[i*words:][:words]
			v.loadAt(i, state, visits)
			legitimate := v.legitimate.holds(state, len(v.active))
			if !level.Peeling {
				v.record(state, level.Depth, legitimate)
			}
			if legitimate && (level.Peeling || s.options.Cut) {
				continue
			}
			if s.saved.Reduced {
				v.reduced(state, &l.steps)
			} else {
				v.successors(state, &l.steps)
			}
			if err := l.writer.Put(l.steps.states, !legitimate); err != nil {
				return 0, err
			}
		}
	}
	return done, nil
}

func (s *Search) endPhase() error {
	if s.saved.Phase == exploring && !s.sys.Protocol().Eventually {
		s.saved.Phase = peeling
		return s.set.Peel()
	}
	s.saved.Tally.Acyclic = s.saved.Peeled == s.saved.Tally.States
	s.saved.Phase = surveyed
	return nil
}
