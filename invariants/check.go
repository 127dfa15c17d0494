package invariants

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/internal/version"
	"github.com/stabcheck/stabcheck/invariants/internal/assignments"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/invariants/internal/stores"
	"github.com/stabcheck/stabcheck/model"
)

// ErrNoStart is wrapped by the error for a system in which no execution can begin. A
// sweep counts such a network as skipped.
var ErrNoStart = errors.New("there is no start")

// Check decides closure, convergence and every claim of the system's protocol.
//
// If the context ends or the memory runs out, the result has the verdicts that were
// reached, and [Result.CutShort] is set. It is then violated if one of them is, and else
// inconclusive. An error means a faulty protocol, options that make no sense, a space
// that cannot fit, or a failure of the machine.
func Check(ctx context.Context, sys *model.System, o Options) (result *Result, err error) {
	defer fault.Recover(&err)
	c, err := newChecker(ctx, sys, o)
	if err != nil {
		return nil, err
	}
	c.chooseMultisets()
	if result, err = c.check(); err != nil {
		return nil, err
	}
	if result.CutShort != nil {
		result.CutShort.Phases = c.clock.phases()
	}
	c.addParallelTimes(result)
	result.Warnings = slices.Concat(c.sys.Protocol().Warnings, c.warnings, result.Warnings)
	return result, nil
}

// Refusal returns the error with which [Check] would at once refuse the options,
// and touches no file.
func Refusal(sys *model.System, o Options) (err error) {
	defer fault.Recover(&err)
	c, err := newChecker(context.Background(), sys, o)
	if err != nil {
		return err
	}
	c.chooseMultisets()
	return c.refusal()
}

// Why puts into words an error that is [explore.Unfinished].
func Why(err error) string {
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return "the time ran out"
	case errors.Is(err, context.Canceled):
		return "interrupted"
	}
	return err.Error()
}

type checker struct {
	ctx         context.Context
	sys         *model.System
	options     Options
	subject     Subject
	dir         *statedir.Dir
	clock       *clock
	isPart      bool // of the check of all assignments
	isOneOfMany bool // as in a sweep

	leftOut  []string // the properties that are not to be decided
	warnings []string // about the options

	// whyNoMultisets is set if "auto" could not choose them for a population.
	whyNoMultisets error

	firsts   []int // see alikeAssignments
	isSorted bool

	plan    stores.Plan
	result  *Result
	tried   *Result // what a try of the symbolic store had found when its work ran out
	stopped error   // why the check did not finish, if it did not
	// unstruck has an assignment for which faults strike nothing, if one search covered all assignments.
	unstruck *model.Config

	lastMoment    context.Context // see grace
	endLastMoment func()

	*inquiry // nil before the first search
}

// newChecker fills in the defaults, and refuses what makes no sense.
func newChecker(ctx context.Context, sys *model.System, o Options) (_ *checker, err error) {
	assumed, chosen := sys.Protocol().Assumes, model.Assumptions{Daemon: o.Daemon, Fairness: o.Fairness, Atomicity: o.Atomicity}
	warnings := assumed.Overridden(chosen)
	chosen = chosen.Or(assumed)
	o.Daemon, o.Fairness, o.Atomicity = chosen.Daemon, chosen.Fairness, chosen.Atomicity
	if o.Fairness, err = model.ParseFairness(string(o.Fairness)); err != nil {
		return nil, err
	}
	if sys, err = sys.Under(o.Atomicity); err != nil {
		return nil, err
	}
	if o.Daemon, err = sys.DaemonNamed(o.Daemon); err != nil {
		return nil, err
	}
	if o.Daemon == model.Uniform && (o.Fairness == model.Weak || o.Fairness == model.Strong) {
		const addsNothing = "the uniform daemon is fair to every process with probability 1, so --fairness %s adds nothing"
		warnings = append(warnings, fmt.Sprintf(addsNothing, o.Fairness))
		o.Fairness = model.Unfair
	}
	o.From = cmp.Or(o.From, "all")
	if o.Store == "dense" && o.From == "all" && !sys.Starts().IsEmpty() {
		o.Store = "memory"
		warnings = append(warnings, "the dense store needs every configuration as a start, so the memory store took its place")
	}
	if sys.Atomicity() == model.ReadWrite && !sys.Starts().IsEmpty() && o.From != "initial" {
		warnings = append(warnings, "under read/write atomicity the starts do not bound the copies, which may begin anywhere in their domains")
	}
	isOneOfMany := o.Tables != nil
	if resources, err := o.Resolved(); err == nil && !isOneOfMany { // the search reports an error
		o.Tables = explore.NewTables(resources.Memory)
	}
	c := &checker{ctx: ctx, sys: sys, options: o, subject: subjectOf(sys, o.Daemon, o.Fairness), clock: newClock(o.Progress)}
	c.options.Progress, c.warnings, c.isOneOfMany = c.clock.note, warnings, isOneOfMany
	if o.Abstract {
		if err := c.admitsAbstraction(); err != nil {
			return nil, err
		}
	}
	return c, cmp.Or(claims.Refusal(sys.Protocol(), c.tosses()), c.narrow())
}

func (c *checker) check() (*Result, error) {
	if c.options.StateDir != "" || c.options.Resume {
		if err := c.openDir(); err != nil {
			return nil, err
		}
		defer c.dir.Close()
		if done, err := c.storedResult(); done != nil || err != nil {
			return done, err
		}
	}
	err := c.withMultisetHint(c.checkOnBestStore())
	if c.lastMoment != nil {
		c.endLastMoment()
	}
	if explore.Unfinished(err) {
		c.stopped = err
		err = c.suspend()
	}
	if err := errors.Join(err, c.closeSearch()); err != nil {
		return nil, err
	}
	c.conclude()
	if c.stopped == nil && c.dir != nil {
		return c.result, c.retire()
	}
	return c.result, nil
}

func (c *checker) forStores() stores.Check {
	return stores.Check{
		Sys: c.sys, Options: c.searchOptions(), IsPart: c.isPart, IsOneOfMany: c.isOneOfMany,
		WeighsCoins: c.weighsCoins(), Alike: c.alikeAssignments,
	}
}

func (c *checker) checkOnBestStore() error {
	if c.options.Store == stores.Multisets {
		c.result = c.undecided()
		return c.checkConcretely()
	}
	if c.hasExplicitCheckpoint() {
		if c.options.Store == stores.Symbolic {
			c.options.Store = "auto"
		}
		return c.checkAsPlanned(stores.Plan{})
	}
	c.result = c.undecided() // since planning may be cut short too
	plan, err := c.forStores().Plan(c.ctx)
	if err != nil {
		return err
	}
	err = c.checkAsPlanned(plan)
	isTryOver := plan.Work != 0 && explore.Unfinished(err) && c.ctx.Err() == nil
	if !isTryOver {
		return err
	}
	c.tried = c.result
	if err := errors.Join(c.closeSearch(), c.removeSearches(symbolicSearches())); err != nil {
		return err
	}
	return c.checkAsPlanned(stores.Plan{})
}

func (c *checker) checkAsPlanned(plan stores.Plan) error {
	c.plan, c.result, c.unstruck = plan, c.undecided(), nil
	switch {
	case !plan.IsSymbolic && assignments.AreFree(c.sys):
		return c.checkAssignments()
	case c.options.Abstract:
		return c.checkAbstractly()
	}
	err := c.checkConcretely()
	if c.unstruck != nil {
		return c.addUnstruck(err)
	}
	return err
}

// undecided returns a result that lists the properties, and has decided none.
func (c *checker) undecided() *Result {
	p := c.sys.Protocol()
	r := &Result{Schema: Schema, Version: version.String(), Subject: c.subject, From: c.options.From}
	r.count(explore.Survey{}, nil)
	if assignments.AreFree(c.sys) {
		r.Assignments = c.sys.CountAssignments()
	}
	if c.tosses() {
		r.Expectation = new(Expectation)
	}
	if c.strikesWhatInitialReaches() {
		r.Scope = "faults strike the legitimate configurations that the initial one reaches"
	}
	r.Bounds = undecidedBounds(claims.Bounds(p))
	for _, l := range p.Lemmas {
		r.Lemmas = append(r.Lemmas, unmeasured(l))
	}
	for _, name := range claims.Names(p) {
		r.Properties = append(r.Properties, Property{Name: name, Verdict: Inconclusive})
	}
	return r
}

func (c *checker) strikesWhatInitialReaches() bool {
	p := c.sys.Protocol()
	return p.Eventually && p.Initial != nil && c.options.From != "all" && c.options.From != "initial"
}

func (c *checker) property(name string) *Property { return c.result.property(name) }

// conclude gives the result its verdict, from those of the properties.
func (c *checker) conclude() {
	r := c.result
	r.Verdict, r.Reason = Holds, ""
	if c.stopped == nil {
		r.CutShort = nil
	} else {
		r.Verdict, r.Reason = Inconclusive, Why(c.stopped)
		c.describeCut()
	}
	if c.tosses() {
		c.qualify()
	}
	if !c.isPart {
		c.leaveOut()
	}
	for _, p := range r.Properties {
		r.Verdict = r.Verdict.And(p.Verdict)
		if p.Verdict == Inconclusive {
			r.Reason = cmp.Or(r.Reason, p.Detail, p.Name+" could not be decided")
		}
	}
}
