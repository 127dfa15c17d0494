// Package hunt looks for a counterexample on a network that is too large to exhaust.
//
// The claims come to some questions, each of which asks for an execution of one shape. A hunt makes passes.
// Each makes hostile runs, lists terminal configurations, and puts every open question to a SAT solver at
// a greater depth. Each of those gets a slice of time, which doubles when it runs out.
package hunt

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/stabcheck/stabcheck/explore/internal/draw"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/execution"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/solver"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/unroll"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// Options is the twin of explore.HuntOptions, which says what the fields mean.
type Options struct {
	Daemon        model.Daemon
	Fairness      model.Fairness
	Only          []string
	Seed          uint64
	Depth, Passes int
	Solver        string
	SolverOnly    bool
	engine.Resources
}

// The slices of time.
const (
	firstPatience = 2 * time.Second
	endsPatience  = time.Second
	runsPatience  = 250 * time.Millisecond
)

// stream is the half of the generator's seed that is the same in every hunt.
const stream = 0x4a47

type hunter struct {
	Options
	*plan
	Result
	sys            *model.System
	daemon         schedule.Daemon
	starts         model.Predicate
	startsAnywhere bool
	hasStart       bool // one has been seen
	stepper        *execution.Stepper
	random         *rand.Rand
	mostSteps      int // of an execution that is kept
	pass           int

	unfinished     map[int]*execution.State // by tactic, where its last run was cut off
	endsAreTooMany bool
	// These grow when they run out.
	forRuns, forEnds, forRules time.Duration

	solver     *solver.Solver // nil if there is none, or it is of no use
	wasAsked   bool           // a first, trivial question
	wasProbed  bool           // and has answered it
	compiler   *unroll.Compiler
	isCompiled bool
	isRefuted  map[[sha256.Size]byte]bool // by the digest of a formula
}

// Hunt looks for one counterexample. The end of the context is no error.
func Hunt(ctx context.Context, sys *model.System, o Options) (*Result, error) {
	h, err := newHunter(sys, o)
	if err != nil {
		return nil, err
	}
	defer func() {
		if h.compiler != nil {
			h.compiler.Close()
		}
	}()
	w, err := h.search(ctx)
	if errors.Is(err, draw.ErrNone) {
		return &Result{LacksStart: true}, nil
	}
	if w != nil {
		h.Catch, err = h.land(ctx, w)
	}
	if err != nil && (ctx.Err() == nil || !engine.Unfinished(err)) {
		return nil, err
	}
	return h.conclude(ctx)
}

func newHunter(sys *model.System, o Options) (_ *hunter, err error) {
	o.Resources, err = o.Resolved()
	if err != nil {
		return nil, err
	}
	daemon, err := engine.Daemon(sys, o.Daemon)
	if err != nil {
		return nil, err
	}
	values := sys.Network().Nodes() * max(len(sys.Protocol().Variables()), 1)
	h := &hunter{
		Options: o, plan: newPlan(sys, cmp.Or(o.Fairness, model.Unfair), o.Only), sys: sys, daemon: daemon, starts: sys.Starts(),
		stepper: execution.NewStepper(sys, daemon), random: rand.New(rand.NewPCG(o.Seed, stream)),
		mostSteps: max(mostValues/values, leastSteps), forRuns: runsPatience, forEnds: endsPatience, forRules: firstPatience,
		unfinished: map[int]*execution.State{}, isRefuted: map[[sha256.Size]byte]bool{},
	}
	h.startsAnywhere = h.starts.IsEmpty()
	h.solver, err = solver.Find(o.Solver)
	if errors.Is(err, solver.ErrMissing) {
		h.Limits = append(h.Limits, err.Error())
	} else if err != nil {
		return nil, err
	}
	return h, nil
}

func (h *hunter) isWithinDepth(depth int) bool { return h.Depth == 0 || depth <= h.Depth }

// A stage is some work that may find a witness.
type stage func(context.Context) (*witness, error)

func (h *hunter) search(ctx context.Context) (*witness, error) {
	stages := []stage{h.runStage, h.endsStage, h.solverStage}
	if h.SolverOnly {
		stages = []stage{h.solverStage}
	}
	for ; !h.IsFinished && (h.Passes == 0 || h.pass < h.Passes); h.pass++ {
		for _, stage := range stages {
			w, err := stage(ctx)
			if w != nil || err != nil {
				return w, err
			}
			h.infer()
		}
		h.IsFinished = h.hasNothingLeft()
	}
	return nil, nil
}

// hasNothingLeft reports whether every question has its answer, as far as it is asked.
func (h *hunter) hasNothingLeft() bool {
	isLeft := func(q *question) bool {
		switch {
		case q.shape == longer:
			return q.isOpen() && h.solver != nil && h.Depth == 0
		case q.isSettled:
			return false
		case h.SolverOnly && (h.solver == nil || q.givenUp != ""):
			return false
		case h.Depth == 0:
			return q.shape != failure
		case h.solver == nil || q.givenUp != "":
			return h.pass < mostDoublings // runs are all that is left
		}
		return q.cleared < h.Depth
	}
	return !slices.ContainsFunc(h.questions, isLeft)
}

// within gives some work a slice of time. If that runs out it is no error, and the next slice is longer.
func within(ctx context.Context, slice *time.Duration, work stage) (_ *witness, isLate bool, _ error) {
	if err := ctx.Err(); err != nil {
		return nil, false, err
	}
	brief, cancel := context.WithTimeout(ctx, *slice)
	defer cancel()
	w, err := work(brief)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		*slice *= 2
		return nil, true, nil
	}
	return w, false, err
}

func (h *hunter) runStage(ctx context.Context) (*witness, error) {
	w, _, err := within(ctx, &h.forRuns, h.makeRuns)
	return w, err
}

func (h *hunter) endsStage(ctx context.Context) (*witness, error) {
	w, _, err := within(ctx, &h.forEnds, h.listEnds)
	return w, err
}

// solverStage leaves the first pass to the cheap stages.
func (h *hunter) solverStage(ctx context.Context) (*witness, error) {
	if h.pass == 0 {
		return nil, nil
	}
	if err := h.prepareSolver(ctx); err != nil || !h.isCompiled {
		return nil, err
	}
	for _, q := range h.questions {
		if !q.isOpen() {
			continue
		}
		w, isLate, err := within(ctx, &q.patience, func(ctx context.Context) (*witness, error) { return h.deepen(ctx, q) })
		switch {
		case (isLate || isTooLarge(err)) && q.stride > 1:
			q.stride /= 2
		case isTooLarge(err):
			q.givenUp = err.Error()
		case w != nil || err != nil:
			return w, err
		}
		h.infer()
	}
	return nil, nil
}

// prepareSolver has another go at compiling the rules, if that is still to be done.
func (h *hunter) prepareSolver(ctx context.Context) error {
	if h.solver == nil || h.isCompiled {
		return nil
	}
	if !h.wasProbed {
		h.wasAsked = true
		if err := h.solver.Probe(ctx); err != nil {
			return err
		}
		h.wasProbed = true
	}
	h.Progress(engine.Progress{Phase: "compiling the rules"})
	_, _, err := within(ctx, &h.forRules, func(ctx context.Context) (*witness, error) { return nil, h.compile(ctx) })
	if isTooLarge(err) {
		h.solver = nil
		h.Limits = append(h.Limits, "the rules could not be compiled for the solver: "+err.Error())
		return nil
	}
	return err
}
