package explore

import (
	"errors"
	"fmt"
	"time"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// Options say which executions a [Search] covers.
type Options struct {
	Daemon model.Daemon
	// Fairness is the one that will be asked about, so that a store which cannot take it is refused at once.
	Fairness model.Fairness
	// From is "all" (the default), "faults:K" or "initial". Of those configurations,
	// the starts are the ones in [model.System.Starts].
	From string
	// Renumbered lets the store "multisets" take every renumbering of the initial configuration as a start.
	Renumbered bool
	// Abstract searches [model.System.Abstract], from every configuration in
	// which all nodes are unknown.
	Abstract bool
	// Cut ends each execution at its first legitimate configuration.
	Cut bool
	// Omit says what [Search.Cover] need not find.
	Omit Omission
	// Rounds says that [Search.Worst] will be asked for [Rounds], so that a system
	// for which they cannot be counted is refused at once.
	Rounds bool
	// Work, if not 0, leaves a search on the symbolic store unfinished once it has
	// done so much. A unit takes some ten nanoseconds, but is counted with no clock.
	Work uint64
	Resources
}

// An Omission is a part of a [Survey] that is not wanted, and may then be wrong.
type Omission int

// The omissions, each of which includes those before it.
const (
	OmitNothing Omission = iota
	// OmitCounts is for Transitions and Fired.
	OmitCounts
	// OmitSurvey is for all but States and Unstruck. No one may then ask about convergence.
	OmitSurvey
)

// Resources say how a search may use the machine. They never change a verdict
// or a count, except that too little leaves the search unfinished. Nor do they change
// a trace, except that the symbolic store and the multisets may pick another.
type Resources struct {
	// Workers defaults to the number of processors. With little Memory, fewer are used.
	Workers int
	// Memory is the budget in bytes. It defaults to 60% of what the machine, its
	// cgroup and ulimit allow.
	Memory int64
	// Store is "auto" (the default), "symbolic", "multisets", "dense", "memory" or "disk". For a
	// Search, "auto" chooses among the last three; package invariants also tries the first two.
	Store string
	// StateDir keeps checkpoints: one when the context ends, and one after each
	// CheckpointEvery. That defaults to a minute or, if it is more, a twentieth of
	// the time so far. Resume continues from the last checkpoint, if there is one.
	StateDir        string
	Resume          bool
	CheckpointEvery time.Duration
	// TempDir is where the disk store goes if there is no StateDir. It defaults
	// to the system's directory for temporary files.
	TempDir string
	// Progress, if set, is called often and from any goroutine.
	Progress func(Progress)
	// Tables, if set, are shared with other searches. The choice of a store assumes that those run alongside.
	Tables *Tables
}

// Progress is how far a search has come.
type Progress struct {
	Phase string
	// Done counts Units, such as "states". Total is 0 if it is not known.
	Done, Total uint64
	Unit        string
	// Depth is the level of a breadth-first phase.
	Depth int
	// Violated is set by package invariants, to the first property that has been found to fail.
	Violated string
}

// Resolved fills in the defaults, and rejects what is out of range.
func (r Resources) Resolved() (Resources, error) {
	resolved, err := r.forEngine().Resolved()
	r.Workers, r.Memory, r.Store = resolved.Workers, resolved.Memory, resolved.Store
	if r.Progress == nil {
		r.Progress = func(Progress) {}
	}
	return r, err
}

func (r Resources) forEngine() engine.Resources {
	e := engine.Resources{
		Workers: r.Workers, Memory: r.Memory, Store: r.Store,
		StateDir: r.StateDir, Resume: r.Resume, CheckpointEvery: r.CheckpointEvery, TempDir: r.TempDir,
	}
	if r.Tables != nil {
		e.Shared = r.Tables.shared
	}
	if r.Progress != nil {
		e.Progress = func(p engine.Progress) {
			r.Progress(Progress{Phase: p.Phase, Done: p.Done, Total: p.Total, Unit: p.Unit, Depth: p.Depth})
		}
	}
	return e
}

func (o Options) resolved(sys *model.System) (engine.Options, error) {
	daemon, err := engine.Daemon(sys, o.Daemon)
	if err != nil {
		return engine.Options{}, err
	}
	if o.Abstract && !sys.Starts().IsEmpty() {
		return engine.Options{}, errors.New("--abstract covers every configuration, so it does not go with starts")
	}
	if o.Fairness == model.Global && sys.Protocol().Byzantine != nil {
		return engine.Options{}, errors.New("--fairness global would make the Byzantine nodes tell every lie; try --fairness strong")
	}
	if err := o.suitsMethod(daemon); err != nil {
		return engine.Options{}, err
	}
	if o.Resources, err = o.Resources.Resolved(); err != nil {
		return engine.Options{}, err
	}
	if o.Tables == nil {
		o.Tables = NewTables(o.Memory)
	}
	return engine.Resolve(engine.Options{
		Daemon: daemon, From: o.From, Abstract: o.Abstract, Rounds: o.Rounds, Cut: o.Cut, Omit: engine.Omission(o.Omit),
		Fairness: o.Fairness, Renumbered: o.Renumbered, Work: o.Work, Resources: o.Resources.forEngine(),
	})
}

// suitsMethod says why the abstraction or the symbolic store cannot take the daemon or the fairness, or is nil.
func (o Options) suitsMethod(daemon schedule.Daemon) error {
	var what string
	switch {
	case daemon.Draws:
		what = "--daemon " + daemon.Name
	case o.Fairness == model.Global:
		what = "--fairness " + string(o.Fairness)
	default:
		return nil
	}
	switch {
	case o.Abstract:
		return fmt.Errorf("--abstract does not go with %s, since an abstract step need not be a real one", what)
	case o.Store == "symbolic":
		return fmt.Errorf("the symbolic store does not take %s; try --store auto", what)
	}
	return nil
}

// Faults returns the K of "faults:K", or -1 for the other starts.
func Faults(from string) (int, error) { return engine.Faults(from) }

// Unfinished reports whether an error says only that a search ran out of time
// or memory, or was interrupted.
func Unfinished(err error) bool { return engine.Unfinished(err) }
