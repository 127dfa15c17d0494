package invariants

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
)

// A finding is a way in which a property fails.
type finding struct {
	property string
	kind     TraceKind
	summary  string
}

// trace writes out a path from one of some starts, and replays it before anyone sees it.
func (c *checker) trace(f finding, path *explore.Path, from string, length *int) (*Trace, error) {
	t, err := newTrace(c.sys, c.result.Subject, path)
	if err != nil {
		return nil, err
	}
	t.Property, t.Kind, t.Summary, t.From, t.Length = f.property, f.kind, f.summary, from, length
	return c.confirmed(t)
}

// confirmed returns a trace once it has replayed.
func (c *checker) confirmed(t *Trace) (*Trace, error) {
	t.explainEnd()
	switch err := c.replayInHand(t); {
	case explore.Unfinished(err):
		return nil, err
	case err != nil:
		return nil, fault.Internal(fmt.Errorf("a trace for %s does not replay; is the protocol pure? %w", t.Property, err))
	}
	return t, nil
}

// replayInHand replays a trace even if the run has just ended. Few replays take long.
func (c *checker) replayInHand(t *Trace) error {
	err := replaySteps(c.ctx, c.sys, t)
	if explore.Unfinished(err) && c.ctx.Err() != nil && replaySteps(c.grace(), c.sys, t) == nil {
		return nil
	}
	return err
}

// grace returns the context for tracing what is in hand when the run has ended. All of that gets a second.
func (c *checker) grace() context.Context {
	if c.lastMoment == nil {
		c.lastMoment, c.endLastMoment = context.WithTimeout(context.WithoutCancel(c.ctx), time.Second)
	}
	return c.lastMoment
}

func (c *checker) holds(property string) { c.property(property).Verdict = Holds }

// refute gives a property the counterexample that is in hand.
func (c *checker) refute(t *Trace) {
	*c.property(t.Property) = Property{t.Property, Violated, t.Summary, t}
	if c.asks(t.Property) {
		c.clock.found(t.Property)
	}
}

// show refutes a property by a path.
func (c *checker) show(f finding, path *explore.Path) error {
	t, err := c.trace(f, path, c.from, nil)
	if err != nil {
		return c.untraced(f.property, f.summary, err)
	}
	c.refute(t)
	return nil
}

// untraced refutes a property that a search has found to fail, though tracing how
// fell short. It returns that error.
func (c *checker) untraced(property, summary string, err error) error {
	if explore.Unfinished(err) {
		*c.property(property) = Property{Name: property, Verdict: Violated, Detail: summary + " The run ended before that was traced."}
	}
	return err
}

// showWitness refutes a property by a witness of the survey. If the run ends before the way
// there is traced, the counterexample is the witness alone, and the error says why.
func (c *checker) showWitness(f finding, w *explore.Witness) error {
	path, err := c.search.PathTo(c.ctx, w)
	if explore.Unfinished(err) && c.ctx.Err() != nil {
		if err := c.suspend(); err != nil { // first, in case the process is about to be killed
			return err
		}
		path, _ = c.search.PathTo(c.grace(), w)
	}
	switch {
	case path != nil && (err == nil || explore.Unfinished(err)):
		return c.show(f, path)
	case !explore.Unfinished(err):
		return err
	}
	return cmp.Or(c.showWitnessAlone(f, *w), err)
}

func (c *checker) showWitnessAlone(f finding, w explore.Witness) error {
	w.Depth = 0
	path, err := c.search.PathTo(context.WithoutCancel(c.ctx), &w)
	if err != nil {
		return c.untraced(f.property, f.summary, err)
	}
	alone := f
	alone.summary += " The starts lead here, but the run ended before the way was traced."
	t, err := c.trace(alone, path, "", nil)
	if err != nil {
		return c.untraced(f.property, f.summary, err)
	}
	c.refute(t)
	return nil
}

// errLost is the contradiction of a loop or a trap that must exist.
var errLost = fault.Internal(errors.New("a cycle was detected and then not found"))
