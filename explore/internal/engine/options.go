package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// Options is the twin of explore.Options, which says what the fields mean.
type Options struct {
	Daemon     schedule.Daemon
	Fairness   model.Fairness
	From       string
	Renumbered bool
	Abstract   bool
	Rounds     bool
	Cut        bool
	Omit       Omission
	Work       uint64
	Resources
}

// Omission is the twin of explore.Omission.
type Omission int

// The omissions, each of which includes those before it.
const (
	OmitNothing Omission = iota
	OmitCounts
	OmitSurvey
)

// Resources is the twin of explore.Resources, which says what the fields mean.
type Resources struct {
	Workers         int
	Memory          int64
	Store           string
	StateDir        string
	Resume          bool
	CheckpointEvery time.Duration
	TempDir         string
	Progress        func(Progress)
	Shared          *learn.Shared
}

// Progress is the twin of explore.Progress, which says what the fields mean.
type Progress struct {
	Phase       string
	Done, Total uint64
	Unit        string
	Depth       int
}

const (
	maxWorkers = 1024
	// A worker's buffers, about a MiB, are outside the budget. So past a few
	// workers, each needs so much of the budget that they are a small part of it.
	fewWorkers      = 4
	memoryPerWorker = 16 << 20
)

// MinMemory is the least budget of a search.
const MinMemory = 1 << 20

// Resolved fills in the defaults, and rejects what is out of range.
func (r Resources) Resolved() (Resources, error) {
	r.Workers = cmp.Or(r.Workers, runtime.GOMAXPROCS(0))
	r.Memory = cmp.Or(r.Memory, mem.DefaultLimit())
	r.Store = cmp.Or(r.Store, "auto")
	if r.Progress == nil {
		r.Progress = func(Progress) {}
	}
	switch stores := []string{"auto", "symbolic", "dense", "memory", "disk", "multisets"}; {
	case r.Workers < 1 || r.Workers > maxWorkers:
		return r, fmt.Errorf("the number of workers must be in 1..%d, not %d", maxWorkers, r.Workers)
	case r.Memory < MinMemory:
		return r, fmt.Errorf("the memory budget must be at least %s, not %s", words.Bytes(MinMemory), words.Bytes(r.Memory))
	case !slices.Contains(stores, r.Store):
		return r, words.Unknown("store", r.Store, stores...)
	}
	return r, nil
}

// Faults returns the K of "faults:K", or -1 for the other starts.
func Faults(from string) (int, error) {
	if from == "all" || from == "initial" {
		return -1, nil
	}
	digits, ok := strings.CutPrefix(from, "faults:")
	if k, err := strconv.Atoi(digits); ok && err == nil && k >= 0 {
		return k, nil
	}
	return 0, words.Unknown("start", from, "all", "faults:K (K from 0)", "initial")
}

// ErrLimit is wrapped by the error of an analysis that outgrew a fixed limit.
var ErrLimit = errors.New("past a limit")

// Unfinished reports whether an error says only that a search ran out of time
// or memory, or was interrupted.
func Unfinished(err error) bool {
	var exceeded *mem.Exceeded
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) ||
		errors.Is(err, ErrLimit) || errors.As(err, &exceeded)
}

// Resolve fills in the defaults of all the options, and rejects what is out of range.
func Resolve(o Options) (_ Options, err error) {
	o.From = cmp.Or(o.From, "all")
	if o.Resources, err = o.Resolved(); err != nil {
		return o, err
	}
	o.Workers = int(min(int64(o.Workers), max(o.Memory/memoryPerWorker, fewWorkers)))
	if _, err := Faults(o.From); err != nil {
		return o, err
	}
	if o.Abstract && o.From != "all" {
		return o, fmt.Errorf("--abstract covers every configuration, so it does not go with --from %s", o.From)
	}
	return o, nil
}

// Daemon returns the daemon of a name, as [model.System.DaemonNamed] reads that.
func Daemon(sys *model.System, name model.Daemon) (schedule.Daemon, error) {
	name, err := sys.DaemonNamed(name)
	if err != nil {
		return schedule.Daemon{}, err
	}
	return schedule.Named(name)
}
