package explore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/statestore"
)

// A Search is the graph of configurations that a system can reach.
// [Search.Survey] builds it, and the other methods then ask about it.
type Search struct {
	sys     *model.System
	options Options
	faults  int  // -1 unless the starts are faults:K
	inner   bool // it lists the legitimate configurations for another search
	layout  *layout
	kept    []uint64 // in an abstraction, the bits that it does not forget
	unknown model.Var

	budget    *mem.Budget
	cacheSize int64 // bytes, for each stepper
	workers   []*surveyor

	dir       *statedir.Dir
	saved     checkpoint
	savable   bool // saved and the set agree, and are ahead of the directory
	began     time.Time
	nextSave  time.Time
	set       *statestore.Set  // on the hashed path
	distances statestore.Dense // on the dense path
	graph     *graph
	closed    []uint8 // for an Eventually protocol, by number: 1 if legitimate
}

// A checkpoint is the part of a search that is not in its store.
type checkpoint struct {
	Phase phase `json:"phase"`
	Dense bool  `json:"dense"`
	Tally tally `json:"tally"`

	Rank     uint64 `json:"rank,omitempty"` // the first that the sweep has not done
	CellBits int    `json:"cell_bits,omitempty"`
	Cyclic   bool   `json:"cyclic,omitempty"`

	Reduced bool                  `json:"reduced,omitempty"` // see reduce.go
	Offsets [statestore.Parts]int `json:"offsets"`           // how much of the level is done
	Peeled  uint64                `json:"peeled,omitempty"`
	Set     *statestore.Snapshot  `json:"set,omitempty"`
}

type phase string

const (
	seeding   phase = "listing starts"
	exploring phase = "exploring"
	peeling   phase = "measuring convergence"
	surveyed  phase = "surveyed"
)

// New prepares a search, or refuses one that cannot fit. It must be closed.
func New(sys *model.System, options Options) (*Search, error) {
	s, err := prepare(sys, options)
	if err != nil {
		return nil, err
	}
	if err := s.resume(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Refusal returns the error with which [New] would refuse the options, and
// touches no file.
func Refusal(sys *model.System, options Options) error {
	_, err := prepare(sys, options)
	return err
}

func prepare(sys *model.System, options Options) (_ *Search, err error) {
	s := &Search{sys: sys, options: options, began: time.Now()}
	o := &s.options
	o.From = cmp.Or(o.From, "all")
	if o.Resources, err = o.Resolved(); err != nil {
		return nil, err
	}
	if o.Daemon, err = model.ParseDaemon(string(o.Daemon)); err != nil {
		return nil, err
	}
	if s.faults, err = Faults(o.From); err != nil {
		return nil, err
	}
	if o.Abstract {
		if o.From != "all" {
			return nil, fmt.Errorf("--abstract covers every configuration, so it does not go with --from %s", o.From)
		}
		if s.sys, s.unknown, err = sys.Abstract(); err != nil {
			return nil, err
		}
	}
	if s.layout, err = newLayout(s.sys); err != nil {
		return nil, err
	}
	if o.Abstract {
		s.kept = make([]uint64, s.layout.words)
		for _, f := range s.controlFields() {
			s.kept[f.word] |= f.mask()
		}
	}
	// The caches live on Go's heap, where the collector may double them.
	caches := min(o.Memory/8, int64(o.Workers)<<27)
	s.budget, s.cacheSize = mem.NewBudget(o.Memory), caches/int64(o.Workers+1)
	s.saved = checkpoint{Phase: seeding, Tally: newTally(s.sys.Protocol()), CellBits: 8}
	if s.saved.Dense, err = s.chooseStore(o.Memory - caches); err != nil {
		return nil, err
	}
	s.saved.Reduced = !s.saved.Dense && s.mayReduce()
	return s, s.budget.Reserve(caches)
}

// Job names what a search of the system depends on, for its state directory.
func Job(sys *model.System, o Options) map[string]string {
	origin := sys.Origin()
	job := map[string]string{
		"protocol": origin.Protocol, "script hash": origin.Hash, "network": sys.Network().String(),
		"daemon": string(o.Daemon), "from": o.From, "abstract": fmt.Sprint(o.Abstract),
	}
	for name, value := range origin.Params {
		job["parameter "+name] = value
	}
	if len(origin.Params) == 0 && origin.Hash == "" {
		// Nothing else tells one edit of a Go protocol from the next.
		job["configurations"] = sys.Size().String()
		job["actions"] = sys.MoveName(1<<len(sys.Protocol().Actions) - 1)
	}
	return job
}

func (s *Search) resume() (err error) {
	if s.options.StateDir == "" && !s.options.Resume {
		return nil
	}
	if s.dir, err = statedir.Open(s.options.StateDir, Job(s.sys, s.options), s.options.Resume); err != nil {
		return err
	}
	saved, err := statedir.Load[checkpoint](s.dir, "checkpoint")
	if saved != nil {
		s.saved = *saved
	}
	s.scheduleSave()
	return err
}

func (s *Search) scheduleSave() {
	s.nextSave = time.Now().Add(cmp.Or(s.options.CheckpointEvery, max(time.Minute, time.Since(s.began)/20)))
}

func (s *Search) saveIsDue() bool { return s.dir != nil && time.Now().After(s.nextSave) }

// pause is called wherever the store and s.saved agree. It saves a checkpoint
// if one is due, and returns the context's error.
func (s *Search) pause(ctx context.Context) error {
	s.savable = true
	if s.saveIsDue() {
		if err := s.Suspend(); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// Suspend saves a checkpoint, if there is a state directory and something new
// to keep. Call it when a search is left unfinished.
func (s *Search) Suspend() error {
	if s.dir == nil || !s.savable {
		return nil
	}
	s.savable = false
	defer s.scheduleSave()
	if s.set == nil {
		return statedir.Save(s.dir, "checkpoint", &s.saved)
	}
	return s.set.Checkpoint(func(snapshot *statestore.Snapshot) error {
		s.saved.Set = snapshot
		return statedir.Save(s.dir, "checkpoint", &s.saved)
	})
}

// Survey visits every reachable configuration. With an error that is
// [Unfinished], it returns the counts so far.
func (s *Search) Survey(ctx context.Context) (survey Survey, err error) {
	if s.saved.Dense {
		err = s.sweep(ctx)
	} else {
		err = s.traverse(ctx)
	}
	if err == nil && s.sys.Protocol().Eventually {
		return s.resurvey(ctx)
	}
	if err != nil {
		return s.soFar(), err
	}
	return s.saved.Tally.Survey, nil
}

// soFar adds to the counts those of work that was abandoned, which a checkpoint must not have.
func (s *Search) soFar() Survey {
	sum := newTally(s.sys.Protocol())
	for _, v := range s.workers {
		sum.absorb(v)
	}
	survey := s.saved.Tally.Survey
	survey.States, survey.Transitions, survey.Legitimate = survey.States+sum.States, survey.Transitions+sum.Transitions, survey.Legitimate+sum.Legitimate
	for i, n := range survey.Fired {
		sum.Fired[i] += n
	}
	survey.Fired = sum.Fired
	return survey
}

// Store names the store that the search is on.
func (s *Search) Store() string {
	switch {
	case s.saved.Dense:
		return "dense"
	case s.set != nil && s.set.OnDisk():
		return "disk"
	}
	return "memory"
}

// Close frees the search's memory and its temporary files.
func (s *Search) Close() (err error) {
	if s.set != nil {
		err = s.set.Close()
	}
	s.budget.Close()
	s.dir.Close()
	s.set, s.dir = nil, nil
	return err
}

// worker returns a worker, whose caches last from one analysis to the next.
func (s *Search) worker(i int) *surveyor {
	for len(s.workers) <= i {
		s.workers = append(s.workers, s.newSurveyor())
	}
	return s.workers[i]
}

// controlFields returns the fields that an abstraction keeps.
func (s *Search) controlFields() []field {
	return slices.DeleteFunc(slices.Clone(s.layout.fields), func(f field) bool {
		return f.x == s.unknown || slices.Contains(s.sys.Protocol().Stale, f.x)
	})
}

// parallel runs work on as many workers as a job of so many states deserves,
// and returns the first error, theirs or their protocol's.
func (s *Search) parallel(states uint64, work func(i int, v *surveyor) error) error {
	const worthAWorker = 128
	n := int(min(uint64(s.options.Workers), states/worthAWorker+1))
	s.worker(n - 1)
	return together(n, func(i int) error {
		err := work(i, s.workers[i])
		return cmp.Or(s.workers[i].err, err)
	})
}

// together runs work(0) … work(n-1) at once. A failure outranks an interruption.
func together(n int, work func(i int) error) error {
	errs := make([]error, n)
	run := func(i int) {
		defer fault.Recover(&errs[i])
		errs[i] = work(i)
	}
	var wait sync.WaitGroup
	for i := 1; i < n; i++ {
		wait.Go(func() { run(i) })
	}
	run(0)
	wait.Wait()
	for _, err := range errs {
		if err != nil && !Unfinished(err) {
			return err
		}
	}
	return cmp.Or(errs...)
}

func (s *Search) absorb() {
	for _, v := range s.workers {
		s.saved.Tally.absorb(v)
	}
}
