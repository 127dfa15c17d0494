package explore

import (
	"context"
	"errors"
	"fmt"

	"github.com/stabcheck/stabcheck/explore/internal/hunt"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// HuntOptions say what to look for, and how far. The zero value looks until the context ends, or until nothing is left.
type HuntOptions struct {
	Daemon   model.Daemon
	Fairness model.Fairness
	// Only, unless it is empty, names the properties to attack.
	Only []string
	// Seed fixes the random runs.
	Seed uint64
	// Depth, unless it is 0, asks only for counterexamples of at most so many steps. The step
	// by which an execution passes a bound does not count, nor do those after it.
	Depth int
	// Passes, unless it is 0, ends the hunt after so many. The first needs no solver, and each later one goes deeper.
	Passes int
	// Solver is a SAT solver's command, or "none". By default it is cadical, if that is installed.
	Solver string
	// SolverOnly leaves out the runs, and the listing of terminal configurations.
	SolverOnly bool
	// Of the resources, a hunt heeds Memory and Progress.
	Resources
}

// refusal names what a hunt cannot take.
func (o HuntOptions) refusal(sys *model.System) error {
	switch daemon, _ := schedule.Named(o.Daemon); {
	case sys.Protocol().Byzantine != nil:
		return errors.New("a hunt does not take Byzantine nodes; try check run or check simulate")
	case daemon.Draws:
		return fmt.Errorf("a hunt does not take --daemon %s; try --daemon central, which has the same steps, or check simulate", daemon.Name)
	case o.Fairness == model.Global:
		return errors.New("a hunt does not take --fairness global, under which one loop refutes nothing; try --fairness strong, or check run")
	}
	return nil
}

// Hunted is what a hunt has found.
type Hunted struct {
	// Catch is nil if there was no counterexample.
	Catch   *Catch
	Cleared []Cleared
	Longest []Longest
	// Slowest is the execution that took most steps to converge, if there is no Catch.
	Slowest *Path
	// Runs counts the random runs.
	Runs int
	// Limits says what the hunt could not do.
	Limits []string
	// IsFinished says that more time would have added nothing.
	IsFinished bool
	// LacksStart says that no configuration is a start.
	LacksStart bool
}

// A Catch is a counterexample that is yet to be replayed. The fields are those of an invariants.Trace.
type Catch struct {
	Property, Kind, Summary string
	Path                    *Path
	Measure                 string
	Length                  *int
	Repeats                 *[2]int
}

// Cleared is what a hunt has ruled out for one property. Most of it rests on a solver's word, and so is no proof.
type Cleared struct {
	Property string `json:"property"`
	// RuledOut is in words, such as "no deadlock, and no lasso of up to 9 steps".
	RuledOut string `json:"ruled_out,omitempty"`
	// Depth, if set, says that no counterexample that a hunt looks for has so many steps or fewer.
	Depth *int `json:"depth"`
	// AnyDepth says that there is none at all.
	AnyDepth bool `json:"any_depth"`
}

// Longest is the greatest length of the executions that a hunt has seen on their way to a property's goal.
type Longest struct {
	Property string `json:"property"`
	Measure  string `json:"measure"`
	Length   int    `json:"length"`
	// Bound is what the property claims, if anything.
	Bound *int `json:"bound"`
	// IsWorst says that the solver finds none longer.
	IsWorst bool `json:"is_worst"`
}

// Hunt looks for one counterexample to what a system's protocol claims, on a network of any size. The end
// of the context is no error. Use invariants.Hunt, which replays what this finds.
func Hunt(ctx context.Context, sys *model.System, o HuntOptions) (*Hunted, error) {
	if err := o.refusal(sys); err != nil {
		return nil, err
	}
	r, err := hunt.Hunt(ctx, sys, hunt.Options{
		Daemon: o.Daemon, Fairness: o.Fairness, Only: o.Only, Seed: o.Seed, Depth: o.Depth, Passes: o.Passes, Solver: o.Solver,
		SolverOnly: o.SolverOnly, Resources: o.Resources.forEngine(),
	})
	if err != nil {
		return nil, err
	}
	h := &Hunted{Runs: r.Runs, Limits: r.Limits, IsFinished: r.IsFinished, LacksStart: r.LacksStart}
	h.Slowest, _ = pathOf(r.Slowest, nil)
	if c := r.Catch; c != nil {
		path, _ := pathOf(c.Path, nil)
		h.Catch = &Catch{c.Property, c.Kind, c.Summary, path, c.Measure, c.Length, c.Repeats}
	}
	for _, c := range r.Cleared {
		h.Cleared = append(h.Cleared, Cleared(c))
	}
	for _, l := range r.Longest {
		h.Longest = append(h.Longest, Longest(l))
	}
	return h, nil
}
