package invariants

import (
	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/model"
)

// Options say what [Check] is to decide. The zero value asks about every
// start, under what the protocol assumes, or else the distributed daemon without fairness.
type Options struct {
	Daemon   model.Daemon
	Fairness model.Fairness
	// Atomicity, if not empty, is what the system is put [model.System.Under].
	Atomicity model.Atomicity
	// From is "all", "faults:K" or "initial".
	From string
	// Abstract covers all configurations through [model.System.Abstract].
	Abstract bool
	// Rounds adds worst moves and rounds, and a trace for each worst case.
	Rounds bool
	// Only, unless it is empty, names the properties to decide. No work is done that
	// those do not need, so the result has no counts but that of the states.
	Only []string

	Resources
}

// Resources say how a search may use the machine.
type Resources = explore.Resources

// Progress is how far a search has come.
type Progress = explore.Progress
