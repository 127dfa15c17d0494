// Package multisets is the engine for population protocols on complete graphs. Where nothing can tell
// the agents' positions apart, a configuration behaves as does any other with the same multiset of states.
// So it searches the multisets, counts each for all its configurations, and gives the executions that it finds real agents.
//
// Fairness to processes, and rounds, are about particular pairs of agents, so it takes neither.
package multisets

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// Store is the name of this engine, as a store.
const Store = "multisets"

const (
	// bytesPerMultiset is what a survey and one question take.
	bytesPerMultiset = 64
	// mostScanned is the most multisets that are tried as starts, where another store could list those instead.
	mostScanned = 1 << 22
	// fewProcesses is the most that another store takes.
	fewProcesses = 64
)

// A Search is an [engine.Engine]. Its answers are [engine.Tossing].
type Search struct {
	*prover
	options  engine.Options
	budget   *mem.Budget
	eval     *model.Evaluator
	meetings []*meeting // by the initiator's local, and then the responder's

	legitimacy, starts predicate
	invariants         []predicate
	stepRules          []diagram.Node
	initial            lineup // nil unless that is the start

	ctx      context.Context // of the running phase
	progress engine.Progress

	// These are set by the survey.
	covered    *flood
	legitimate marks
	broken     error // why it did not finish
}

// New prepares a search, or says why the multisets cannot stand for the configurations.
func New(sys *model.System, o engine.Options) (*Search, error) {
	s := &Search{options: o, budget: mem.NewBudget(o.Memory), eval: sys.NewEvaluator()}
	if err := s.prepare(sys); err != nil {
		return nil, errors.Join(fmt.Errorf("multisets cannot stand for the configurations: %w", err), s.Close())
	}
	return s, nil
}

func (s *Search) prepare(sys *model.System) error {
	if err := admits(sys, s.options); err != nil {
		return err
	}
	space, err := newSpace(sys)
	if err != nil {
		return err
	}
	if err := s.fits(space); err != nil {
		return err
	}
	if s.prover, err = newProver(space, s.budget); err != nil {
		return err
	}
	s.meetings = make([]*meeting, space.locals*space.locals)
	if err := s.findInitial(); err != nil {
		return err
	}
	return s.proveClaims(context.Background())
}

func admits(sys *model.System, o engine.Options) error {
	isPerNode := func(claim model.Recurrence) bool { return claim.EachNode != nil }
	switch {
	case len(sys.Protocol().Interactions) == 0:
		return errors.New("the protocol has no interactions")
	case o.Abstract:
		return errors.New("they need no --abstract")
	case o.Rounds:
		return errors.New("rounds wait for particular pairs of agents")
	case o.From != "all" && o.From != "initial":
		return errors.New("they are searched from all starts or the initial one, and not from faults")
	case slices.ContainsFunc(sys.Protocol().Recurrences, isPerNode):
		return errors.New("a claim that each node does something infinitely often is about particular agents")
	}
	return admitsFairness(o.Fairness)
}

func admitsFairness(fairness model.Fairness) error {
	if fairness == model.Weak || fairness == model.Strong {
		return fmt.Errorf("%s fairness is to particular pairs of agents", fairness)
	}
	return nil
}

func (s *Search) fits(space *space) error {
	size := int64(space.size)
	if need := size * bytesPerMultiset; need > s.options.Memory {
		const tooMany = "%w: there are %s multisets; they need %s, and the memory budget is %s"
		return fmt.Errorf(tooMany, fault.ErrTooLarge, words.Count(size), words.Bytes(need), words.Bytes(s.options.Memory))
	}
	startsEverywhere := s.options.From == "all" && space.sys.Starts().IsEmpty()
	if !startsEverywhere && size > mostScanned && space.sys.Processes() <= fewProcesses {
		return fmt.Errorf("there are %s, and the other stores need only visit what the starts reach", words.Count(size))
	}
	return nil
}

func (s *Search) findInitial() error {
	if s.options.From != "initial" {
		return nil
	}
	isFree := func(c model.Constant) bool { return c.Given == nil }
	if slices.ContainsFunc(s.sys.Constants(), isFree) && !s.options.Renumbered {
		return errors.New("each assignment of the constants has an initial configuration of its own")
	}
	c, err := s.sys.Initial()
	if err != nil {
		return err
	}
	s.initial = s.lineupOf(c)
	if slices.Min(s.initial) != slices.Max(s.initial) && !s.options.Renumbered {
		return errors.New("the initial configuration depends on the agents' positions")
	}
	return nil
}

// proveClaims proves all that the survey needs, and that later questions will not be refused.
func (s *Search) proveClaims(ctx context.Context) (err error) {
	prove := func(what string, q model.Predicate) (proved predicate) {
		if err == nil {
			proved, err = s.predicate(ctx, what, q)
		}
		return proved
	}
	p := s.sys.Protocol()
	s.legitimacy, s.starts = prove("legitimacy", p.Legitimate), prove("being a start", s.sys.Starts())
	for _, claim := range p.Invariants {
		s.invariants = append(s.invariants, prove("invariant "+claim.Name, claim.Holds))
	}
	for _, claim := range p.Recurrences {
		prove(claim.Name, claim.Holds)
	}
	for _, claim := range p.Lemmas {
		prove("lemma "+claim.Name, claim.Given)
		prove("lemma "+claim.Name, claim.Then)
	}
	s.stepRules = make([]diagram.Node, len(p.StepRules))
	for i := 0; i < len(p.StepRules) && err == nil; i++ {
		s.stepRules[i], err = s.stepRule(ctx, p.StepRules[i])
	}
	return err
}

func (s *Search) begin(ctx context.Context, phase string) {
	s.ctx, s.progress = ctx, engine.Progress{Phase: phase, Unit: "multisets"}
	s.options.Progress(s.progress)
}

// tick counts a multiset as done, and now and then returns the context's error.
func (s *Search) tick() error {
	const lookEvery = 1 << 10
	s.progress.Done++
	if s.progress.Done%lookEvery != 1 {
		return nil
	}
	s.options.Progress(s.progress)
	return s.ctx.Err()
}

// Store is as [engine.Engine] says.
func (s *Search) Store() string { return Store }

// Resume does nothing, since this engine keeps no checkpoint.
func (s *Search) Resume(*statedir.Dir) error { return nil }

// Suspend does nothing either.
func (s *Search) Suspend() error { return nil }

// Close is as [engine.Engine] says.
func (s *Search) Close() error {
	if s.prover != nil && s.m != nil {
		s.m.Close()
		s.m = nil
	}
	s.budget.Close()
	return nil
}
