package invariants

import (
	"time"

	"github.com/stabcheck/stabcheck/model"
)

// Options say what [Check] is to decide. The zero value asks about every
// configuration, under the distributed daemon, without fairness.
type Options struct {
	Daemon   model.Daemon
	Fairness model.Fairness
	// From is "all", "faults:K" or "initial".
	From string
	// Abstract covers all configurations through [model.System.Abstract].
	Abstract bool
	// Rounds adds worst moves and rounds, and a trace for each worst case.
	Rounds bool

	Resources
}

// Resources say how a search may use the machine. They never change a verdict,
// a count or a trace, except that too little makes the result inconclusive.
type Resources struct {
	// Workers defaults to the number of processors.
	Workers int
	// Memory is the budget in bytes. It defaults to a safe share of what the
	// machine or its cgroup allows.
	Memory int64
	// Store is "auto", "dense", "memory" or "disk".
	Store string
	// StateDir keeps checkpoints, at most one for each CheckpointEvery (default
	// a minute) and one when the context ends. Resume continues from the last.
	StateDir        string
	Resume          bool
	CheckpointEvery time.Duration
	// Progress, if set, is called often and from any goroutine.
	Progress func(Progress)
}

// Progress is how far a search has come.
type Progress struct {
	Phase string
	// Done counts Units, such as "states". Total is 0 if it is not known.
	Done, Total uint64
	Unit        string
	// Depth is the level of a breadth-first phase.
	Depth int
}
