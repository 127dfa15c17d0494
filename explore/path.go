package explore

import (
	"github.com/stabcheck/stabcheck/explore/internal/engine"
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
	// GivenAt is the position of a configuration that is given, in the answer to a
	// [Question]. The steps before only lead there from a start.
	GivenAt int
}

// NoLoop is the Loop of a path that is not a lasso.
const NoLoop = engine.NoLoop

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

// A Measure is a way to count the length of an execution.
type Measure string

// The measures.
const (
	Steps  Measure = "steps"
	Moves  Measure = "moves"
	Rounds Measure = "rounds"
)

// Unbounded is the worst case of a measure that some cycle adds to.
const Unbounded = engine.Unbounded

func pathOf(found *engine.Path, err error) (*Path, error) {
	if found == nil {
		return nil, err
	}
	path := &Path{Loop: found.Loop, Trap: found.Trap, TrapOfMultisets: found.TrapOfMultisets, GivenAt: found.GivenAt}
	for _, s := range found.Steps {
		step := Step{Config: s.Config, Legitimate: s.Legitimate}
		for _, m := range s.Movers {
			step.Movers = append(step.Movers, Mover(m))
		}
		path.Steps = append(path.Steps, step)
	}
	return path, err
}
