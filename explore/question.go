package explore

import (
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/model"
)

// A Question asks: from these configurations, does every execution reach those, and
// how late? The zero value asks about convergence: from the starts, to the legitimate
// configurations. Any other has a Then.
type Question struct {
	// Name is that of the claim, for progress and errors. With Part, it tells the
	// questions of one search apart in a checkpoint.
	Name string
	Part int
	// The executions begin in the covered configurations that meet Given or, if that
	// is nil, in any of them. Their goal is Then.
	Given, Then *model.Predicate
	// Stays narrows the goal to the largest closed set within Then.
	Stays bool
}

// An Answer does the work for a question as it is consulted, and must be closed.
// Each path that it returns leads there from a start.
type Answer struct {
	answer engine.Answer
	store  func() string
}

// Ask puts a question, once [Search.Cover] has finished.
func (s *Search) Ask(q Question) *Answer {
	return s.ask(engine.Question{Name: q.Name, Part: q.Part, Given: q.Given, Then: q.Then, Stays: q.Stays})
}

func (s *Search) ask(q engine.Question) *Answer { return &Answer{s.engine.Ask(q), s.Store} }

// Close frees what the answer has worked out.
func (a *Answer) Close() { a.answer.Close() }

// Count returns the number of configurations that are given. The question must have a Then.
func (a *Answer) Count(ctx context.Context) (*big.Int, error) { return a.answer.Count(ctx) }

// Relapse returns a shortest execution to where Then fails, or nil if there is none. It is
// from a covered configuration, and then has no stem, or if that is nil from one that is given.
func (a *Answer) Relapse(ctx context.Context, from *model.Config) (*Path, error) {
	return pathOf(a.answer.Relapse(ctx, from))
}

// End returns an execution that ends short of the goal, or nil if there is none.
func (a *Answer) End(ctx context.Context) (*Path, error) { return pathOf(a.answer.End(ctx)) }

// Loop returns a fair execution that loops short of the goal, or nil if there is none.
// In an abstraction, onlySure leaves out the moves that might not be real. The loop may
// need luck: see [Answer.Trap]. Under [model.Global] it lies in a set that no step leaves, which
// Path.Trap counts. A fair execution visits all of that set, and the loop need not.
func (a *Answer) Loop(ctx context.Context, fairness model.Fairness, onlySure bool) (*Path, error) {
	if fairness == model.Global {
		return a.loopInClosedSet(ctx)
	}
	return pathOf(a.answer.Loop(ctx, fairness, onlySure))
}

func (a *Answer) loopInClosedSet(ctx context.Context) (*Path, error) {
	if worst, _, err := a.Worst(ctx, Steps, false); worst != Unbounded || err != nil {
		return nil, err
	}
	lasso, _, err := a.Trap(ctx, model.Global)
	return lasso, err
}

// Loops reports whether some execution, fair or not, can loop short of the goal. That is so if the worst
// steps are [Unbounded], but may take far less work.
func (a *Answer) Loops(ctx context.Context) (bool, error) {
	if f, ok := a.answer.(engine.LoopFinding); ok {
		return f.Loops(ctx)
	}
	worst, _, err := a.Worst(ctx, Steps, false)
	return worst == Unbounded, err
}

// Worst returns the greatest length of an execution up to the goal, or [Unbounded],
// and if asked one that attains it. Without that, the steps take far less work than the rest.
func (a *Answer) Worst(ctx context.Context, measure Measure, withPath bool) (int, *Path, error) {
	worst, found, err := a.answer.Worst(ctx, engine.Measure(measure), withPath)
	path, err := pathOf(found, err)
	return worst, path, err
}

func (a *Answer) tossing() (engine.Tossing, error) {
	if t, ok := a.answer.(engine.Tossing); ok {
		return t, nil
	}
	return nil, fmt.Errorf("the %s store cannot weigh coins; try --store auto", a.store())
}

// Trap returns a lasso in a set, short of the goal, in which a fair daemon can keep
// the execution whatever the coins do, or nil if there is no such set. Unfair says
// whether there is one for a daemon that need not be fair.
func (a *Answer) Trap(ctx context.Context, fairness model.Fairness) (lasso *Path, unfair bool, err error) {
	if fairness == model.Global && a.store() == "symbolic" {
		return nil, false, errors.New("the symbolic store does not take --fairness global; try --store auto")
	}
	t, ok := a.answer.(engine.Trapping)
	if !ok {
		return nil, false, fmt.Errorf("the %s store cannot toss coins; try --store auto", a.store())
	}
	found, unfair, err := t.Trap(ctx, fairness)
	lasso, err = pathOf(found, err)
	return lasso, unfair, err
}

// An Expectation has proved bounds on the greatest expected number of steps up to
// the goal or, from [Answer.Within], on the least probability: over all beginnings and daemons.
type Expectation struct {
	Lower, Upper float64
	// Start ends in a configuration whose own worst value is within the bounds.
	Start *Path
	// Idles says that a null step of [model.Uniform] can be made short of the goal.
	Idles bool
}

// Expect aims at bounds within a relative precision of each other; rounding may
// leave them wider. There must be a beginning, no end, and no trap, fair or not.
func (a *Answer) Expect(ctx context.Context, precision float64) (Expectation, error) {
	t, err := a.tossing()
	if err != nil {
		return Expectation{}, err
	}
	return expectationOf(t.Expect(ctx, precision))
}

// Within bounds the least probability of reaching the goal in at most so many steps.
// There must be a beginning.
func (a *Answer) Within(ctx context.Context, steps int) (Expectation, error) {
	t, err := a.tossing()
	if err != nil {
		return Expectation{}, err
	}
	return expectationOf(t.Within(ctx, steps))
}

func expectationOf(found engine.Expectation, err error) (Expectation, error) {
	start, err := pathOf(found.Start, err)
	return Expectation{found.Lower, found.Upper, start, found.Idles}, err
}
