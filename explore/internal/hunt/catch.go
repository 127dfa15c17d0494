package hunt

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/hunt/execution"
	"github.com/stabcheck/stabcheck/internal/words"
)

// Catch is the twin of explore.Catch, which says what the fields mean.
type Catch struct {
	Property, Kind, Summary string
	Path                    *engine.Path
	Measure                 string
	Length                  *int
	Repeats                 *[2]int
}

const (
	// forShortening is how long the solver may look for a shorter counterexample.
	forShortening = time.Second
	// shortEnough is a depth that it is not asked to improve on.
	shortEnough = 2
	// forMarking is how long it may take to find out which states of a trace are in a largest closed set.
	forMarking = time.Second
)

// land makes a counterexample of a witness, even if the context has just ended.
func (h *hunter) land(ctx context.Context, w *witness) (*Catch, error) {
	w, err := h.shorten(ctx, w)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), forMarking)
	defer cancel()
	if w.shape == overrun && w.pursuit == h.converging {
		w, err = h.finish(ctx, w)
		if err != nil {
			return nil, err
		}
	}
	if w.shape == overrun && w.measure == execution.Steps && w.bound == 0 && w.pursuit != h.converging {
		w.Execution = w.Execution[:len(w.Execution)-1] // the failure says it all
	}
	path, err := h.pathOf(ctx, w.Execution)
	if err != nil {
		return nil, err
	}
	path.GivenAt = w.givenAt
	if w.settledIn != nil && w.settledIn == h.legitimate { // which was shown when the witness was found
		for i := w.claimedAt(w.Execution); i < len(path.Steps); i++ {
			path.Steps[i].Legitimate = true
		}
	}
	c := &Catch{Property: w.property, Path: path}
	h.describe(c, w)
	return c, nil
}

// shorten has the solver bisect between the depth that is cleared and that of the witness. An overrun
// is as short as it can be, but to know where it converges may take the solver too.
func (h *hunter) shorten(outer context.Context, w *witness) (*witness, error) {
	q := w.question
	mayEndSooner := w.shape == overrun && w.pursuit == h.converging && w.mayRelapse()
	if h.solver == nil || !mayEndSooner && (w.shape == overrun || w.depth() <= shortEnough) {
		return w, nil
	}
	ctx, cancel := context.WithTimeout(outer, forShortening)
	defer cancel()
	err := h.prepareSolver(ctx)
	if err == nil && h.isCompiled {
		err = h.askWhetherClosed(ctx, q)
	}
	for err == nil && h.isCompiled && w.shape != overrun && q.isOpen() && q.cleared+1 < w.depth() {
		depth := min((q.cleared+w.depth())/2, 2*(q.cleared+shortEnough))
		var shorter *witness
		shorter, err = h.ask(ctx, q, depth)
		if shorter != nil {
			w = shorter
		} else if err == nil && q.isOpen() {
			q.cleared = depth
		}
	}
	if engine.Unfinished(err) || isTooLarge(err) {
		return w, nil
	}
	return w, err
}

// finish goes on with an execution that is past a bound on convergence, until it converges, ends or
// loops. If it is too long for that, or its legitimacy is not known, the witness stays as it is.
func (h *hunter) finish(ctx context.Context, w *witness) (*witness, error) {
	for steps := leastSteps; len(w.Execution)+steps <= 2*h.mostSteps && ctx.Err() == nil; steps *= 4 {
		e, isEndless, err := h.stepper.Continue(ctx, w.Execution, execution.Fair, h.random, steps)
		if err != nil {
			return nil, err
		}
		isLegitimate, isExact, err := h.legitimacy(ctx, e)
		if err != nil || !isExact {
			return w, err
		}
		if at := slices.Index(isLegitimate, true); at >= 0 {
			w.Execution = e[:at+1]
			h.noteLength(w.Execution[w.givenAt:], w.pursuit)
			return w, nil
		}
		for _, q := range []*question{w.as(deadlock), w.as(lasso)} {
			found, err := h.judgePursuit(e, q)
			if err != nil {
				return nil, err
			}
			if len(found) > 0 {
				return found[0], nil
			}
		}
		if !isEndless {
			break
		}
	}
	return w, nil
}

// legitimacy says which states are legitimate. Unless that is exact, some more may be.
func (h *hunter) legitimacy(ctx context.Context, e execution.Execution) (isLegitimate []bool, isExact bool, err error) {
	isLegitimate = make([]bool, len(e))
	sinceFailure := 0
	for i, s := range e {
		isLegitimate[i], err = h.stepper.Satisfies("legitimacy", s, &h.protocol.Legitimate)
		if err != nil {
			return nil, false, err
		}
		if !isLegitimate[i] {
			sinceFailure = i + 1
		}
	}
	if h.legitimate == nil {
		return isLegitimate, true, nil
	}
	// No step leaves a closed set, so the legitimate states are the last few.
	isExact = true
	first := sinceFailure + sort.Search(len(e)-sinceFailure, func(i int) bool {
		isInside, problem := h.isIn(ctx, h.legitimate, e[sinceFailure+i])
		if errors.Is(problem, execution.ErrUndecided) || engine.Unfinished(problem) {
			isExact = false
		} else if problem != nil {
			err = problem
		}
		return isInside
	})
	clear(isLegitimate[:first])
	return isLegitimate, isExact, err
}

func (h *hunter) pathOf(ctx context.Context, e execution.Execution) (*engine.Path, error) {
	isLegitimate, _, err := h.legitimacy(ctx, e)
	if err != nil {
		return nil, err
	}
	path := &engine.Path{Loop: engine.NoLoop, Steps: make([]engine.Step, len(e))}
	for i, s := range e {
		path.Steps[i] = engine.Step{Config: s.Config, Legitimate: isLegitimate[i]}
		for _, p := range s.Picks {
			path.Steps[i].Movers = append(path.Steps[i].Movers, engine.MoverOf(p.Node, *p.Move))
		}
	}
	path.Steps[0].Movers = nil
	return path, nil
}

// describe says what a counterexample shows.
func (h *hunter) describe(c *Catch, w *witness) {
	switch w.shape {
	case badState:
		c.Kind, c.Summary = "state", "The last configuration breaks the invariant "+w.property+"."
	case badStep:
		c.Kind, c.Summary = "step", "The last step breaks the rule "+w.property+"."
		if w.rule == nil {
			c.Summary = "The last step leaves the legitimate configurations."
		}
	case deadlock:
		c.Kind, c.Summary = "deadlock", "Deadlock: no node is enabled, and "+h.shortfall(w)+"."
	case lasso:
		h.describeLasso(c, w)
	case overrun:
		h.describeOverrun(c, w)
	}
	if w.hasBound {
		c.Summary = fmt.Sprintf("The bound of %s is broken. %s", w.amount(w.bound), c.Summary)
	}
	if w.hasBound && w.pursuit != h.converging {
		c.Measure = string(w.measure)
	}
	if w.givenAt > 0 && w.pursuit != h.converging && !w.given.IsEmpty() {
		c.Summary += fmt.Sprintf(" What is given holds at step %d.", w.givenAt)
	}
}

// amount writes a length in the question's measure.
func (q *question) amount(length int) string {
	return words.Plural(length, strings.TrimSuffix(string(q.measure), "s"))
}

// shortfall says that a witness has not reached its goal.
func (h *hunter) shortfall(w *witness) string {
	switch {
	case w.pursuit == h.converging:
		return "the configuration is not legitimate"
	case w.goal.node != everyNode:
		return fmt.Sprintf("%s does not hold at node %s", w.name, h.sys.Network().Name(w.goal.node))
	}
	return "the goal of " + w.name + " does not hold"
}

func (h *hunter) describeLasso(c *Catch, w *witness) {
	c.Summary = "Livelock: a loop of " + words.Plural(w.loopEnd-w.loop, "step") + " can repeat for ever"
	if !w.isUnfair() {
		c.Summary += fmt.Sprintf(", even under %s fairness", w.fairness)
	}
	if w.lacksToss {
		c.Summary += ", with no coin to end it"
	}
	if w.loopEnd < len(w.Execution)-1 {
		c.Kind, c.Repeats = "relapse", &[2]int{w.loop, w.loopEnd}
		c.Summary += fmt.Sprintf(". It is from step %d to step %d, and the daemon can then still break the predicate.", w.loop, w.loopEnd)
		return
	}
	c.Kind, c.Path.Loop = "lasso", w.loop
	switch {
	case w.stays != nil:
		c.Summary += ", and the predicate fails in each turn."
	case w.pursuit == h.converging:
		c.Summary += ", and no configuration on it is legitimate."
	case w.property == silence:
		c.Summary += ", so the execution never ends."
	default:
		c.Summary += ", and on it " + h.shortfall(w) + "."
	}
}

func (h *hunter) describeOverrun(c *Catch, w *witness) {
	length := slices.Max(h.stepper.Lengths(w.Execution[w.givenAt:], w.measure))
	switch {
	case w.pursuit == h.converging && c.Path.Steps[len(c.Path.Steps)-1].Legitimate:
		c.Kind, c.Length = "worst", &length
		c.Summary = "This execution takes " + w.amount(length) + " to its first legitimate configuration."
	case w.pursuit != h.converging && w.measure == execution.Steps && w.bound == 0:
		c.Kind, c.Summary = "relapse", "In the last configuration, "+h.shortfall(w)+"."
	default:
		c.Kind, c.Length = "worst", &length
		c.Summary = fmt.Sprintf("This execution takes %s, and still has a step to make where %s.", w.amount(length), h.shortfall(w))
	}
}
