package assignments

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/model"
)

// These are a walk's entries in a state directory.
const (
	Dir    = "assignments"
	Record = "assigned"
)

const (
	// An assignment with so few states gets one core, and a share of the memory
	// if that leaves so many bytes for each.
	fewStates     = 1 << 20
	bytesPerState = 512
	// A search on disk holds about so much outside its budget.
	leastShare = 32 << 20
	// A wave is what is checked between two looks at the clock: so many for each core.
	waveLength = 16
)

// A Checker checks single assignments, and sums their results.
type Checker[Result any] interface {
	// Check returns the result for one, or nil if it has no start. If that is unfinished, stopped says why.
	Check(pinned *model.System, r explore.Resources) (result *Result, stopped, err error)
	// Add returns a sum with the result for a later assignment, which stays as it is. Either may be nil, here and in States.
	Add(sum, later *Result) *Result
	States(*Result) uint64
	// IsCurrent reports whether a stored sum has all that a new one would.
	IsCurrent(*Result) bool
}

// A Sum is how far the assignments have been checked, in their order.
type Sum[Result any] struct {
	Done uint64  `json:"done"`
	Sum  *Result `json:"sum"` // nil before the first that has a start
}

// A part is the check of one assignment, which serves the later ones that are alike.
type part[Result any] struct {
	position     int
	sys          *model.System
	isChecked    bool
	result       *Result
	stopped, err error
}

type walk[Result any] struct {
	Checker[Result]
	ctx context.Context
	dir *statedir.Dir
	all explore.Resources

	done     Sum[Result]
	planned  uint64
	firsts   []int                 // see Walk
	parts    map[int]*part[Result] // by position, if there are firsts
	waiting  []*part[Result]       // for the next assignments
	mayShare bool
	lastSave time.Time
}

// Walk checks all assignments, from where the directory says that it stopped. With an
// error that is [explore.Unfinished], the sum also has what is known of some that are not done.
// Firsts, unless it is nil, is as [explore.AlikeAssignments] gives it.
func Walk[Result any](
	ctx context.Context, sys *model.System, firsts []int, c Checker[Result], r explore.Resources, dir *statedir.Dir,
) (Sum[Result], error) {
	w := &walk[Result]{Checker: c, ctx: ctx, dir: dir, planned: sys.CountAssignments().Uint64(), mayShare: true, lastSave: time.Now()}
	w.firsts, w.parts = firsts, map[int]*part[Result]{}
	saved, err := statedir.Load[Sum[Result]](dir, Record)
	if err != nil {
		return w.done, err
	}
	if saved != nil && (saved.Sum == nil || c.IsCurrent(saved.Sum)) {
		w.done = *saved
	}
	if w.all, err = r.Resolved(); err != nil {
		return w.done, err
	}
	switch err = w.run(sys.Assignments()); {
	case explore.Unfinished(err):
		err = cmp.Or(statedir.Save(dir, Record, w.done), err)
		w.addUnfinished()
	case err == nil && w.done.Done != w.planned:
		err = fault.Internal(fmt.Errorf("%d assignments were checked, of %d", w.done.Done, w.planned))
	}
	return w.done, err
}

// addUnfinished keeps what the last wave found, since that may be a violation.
func (w *walk[Result]) addUnfinished() {
	for _, p := range w.waiting {
		if p.result != nil {
			w.done.Sum = w.Add(w.done.Sum, p.result)
		}
	}
}

func (w *walk[Result]) run(assignments iter.Seq[*model.System]) error {
	position, unchecked := 0, map[*part[Result]]bool{}
	for sys := range assignments {
		p := w.partFor(position, sys)
		position++
		if err := w.ctx.Err(); err != nil {
			return err
		}
		if uint64(position) <= w.done.Done {
			continue
		}
		w.waiting = append(w.waiting, p)
		if !p.isChecked {
			unchecked[p] = true
		}
		if len(unchecked) >= w.cores()*waveLength {
			clear(unchecked)
			if err := w.drain(); err != nil {
				return err
			}
		}
	}
	return w.drain()
}

// partFor must be shown each assignment, in order.
func (w *walk[Result]) partFor(position int, sys *model.System) *part[Result] {
	if w.firsts == nil {
		return &part[Result]{position: position, sys: sys}
	}
	if w.firsts[position] == position {
		w.parts[position] = &part[Result]{position: position, sys: sys}
	}
	return w.parts[w.firsts[position]]
}

// drain checks all that are waiting.
func (w *walk[Result]) drain() error {
	for len(w.waiting) > 0 {
		if err := w.wave(w.cores()); err != nil {
			return err
		}
	}
	return nil
}

// alone is the number of cores for an assignment that needs the whole machine, and checkpoints of its own.
const alone = 0

// cores returns how many assignments to check side by side, going by those that are done.
func (w *walk[Result]) cores() int {
	if !w.mayShare || w.done.Done == 0 {
		return alone
	}
	states := w.States(w.done.Sum) / w.done.Done
	if states > fewStates {
		return alone
	}
	fitting := w.all.Memory / (int64(states)*bytesPerState + 1)
	return int(min(int64(w.all.Workers), fitting, max(w.all.Memory/leastShare, 1)))
}

// wave checks the waiting assignments side by side, or the first alone.
func (w *walk[Result]) wave(cores int) error {
	w.all.Progress(explore.Progress{Phase: "checking", Done: w.done.Done, Total: w.planned, Unit: "assignments"})
	first, wave := w.waiting[0], w.waiting
	ownDir := w.dir.Path(filepath.Join(Dir, fmt.Sprint(first.position)))
	isAlone := cores == alone && !first.isChecked
	if cores == alone {
		wave = wave[:1]
	} else {
		w.sideBySide(wave, cores)
	}
	if isAlone {
		whole := w.all
		whole.StateDir, whole.Resume = ownDir, w.dir != nil
		w.check(first, whole)
	}
	for _, p := range wave {
		if p.stopped != nil && cores != alone && w.ctx.Err() == nil {
			w.mayShare = false // its share of the memory was too little
			break
		}
		if err := cmp.Or(p.err, p.stopped); err != nil {
			return err
		}
		w.done = Sum[Result]{w.done.Done + 1, w.Add(w.done.Sum, p.result)}
		w.waiting = w.waiting[1:]
	}
	isDue := isAlone || time.Since(w.lastSave) > cmp.Or(w.all.CheckpointEvery, time.Minute)
	if w.dir == nil || !isDue {
		return nil
	}
	if err := statedir.Save(w.dir, Record, w.done); err != nil {
		return err
	}
	w.lastSave = time.Now()
	return fault.Machine(os.RemoveAll(ownDir))
}

func (w *walk[Result]) sideBySide(wave []*part[Result], cores int) {
	share := explore.Resources{Workers: 1, Memory: w.all.Memory / int64(cores), Store: w.all.Store, Tables: w.all.Tables}
	share.TempDir = cmp.Or(w.dir.Path(Dir), w.all.TempDir)
	var group errgroup.Group
	group.SetLimit(cores)
	isBegun := map[*part[Result]]bool{}
	for _, p := range wave {
		if isBegun[p] || p.isChecked {
			continue
		}
		isBegun[p] = true
		group.Go(func() error {
			w.check(p, share)
			return nil
		})
	}
	_ = group.Wait() // each part has its own error, so that the first in order counts
}

func (w *walk[Result]) check(p *part[Result], r explore.Resources) {
	defer fault.Recover(&p.err)
	p.stopped, p.err = w.ctx.Err(), nil
	if p.stopped == nil {
		p.result, p.stopped, p.err = w.Check(p.sys, r)
	}
	p.isChecked = p.stopped == nil && p.err == nil
}
