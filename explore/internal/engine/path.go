package engine

import (
	"errors"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/model"
)

// A Path is an execution.
type Path struct {
	Steps []Step
	// Loop is the position of the configuration that the last one repeats, or NoLoop.
	Loop int
	// Trap, if not 0, is the size of a set of configurations that holds the loop, and
	// in which the daemon can keep the execution whatever the coins do.
	Trap int
	// TrapOfMultisets says that Trap counts multisets, and the set has all their configurations.
	TrapOfMultisets bool
	// GivenAt is the position from which the execution is one of a question's.
	GivenAt int
}

// NoLoop is the Loop of a path that is not a lasso.
const NoLoop = -1

// A Step is a configuration, and the moves that led to it.
type Step struct {
	Movers     []Mover
	Config     *model.Config
	Legitimate bool
}

// A Mover is a node and what it fires, as in [model.Move].
type Mover struct {
	Node                int
	Actions             uint64
	Read, Weight, Total int
	Meets               int
}

// These are contradictions between two parts of an engine.
var (
	ErrNoPath  = fault.Internal(errors.New("a path that must exist was not found"))
	ErrMissing = fault.Internal(errors.New("a successor is missing from the store"))
)
