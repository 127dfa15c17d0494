package symbolic

import (
	"context"
	"errors"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/model"
)

// Survey learns the protocol, and then asks about all configurations at once, the
// cheapest questions first.
func (s *Search) Survey(ctx context.Context) (survey engine.Survey, err error) {
	p := s.sys.Protocol()
	survey.Fired = make([]uint64, len(p.Actions))
	survey.Invariants, survey.StepRules = make([]*engine.Witness, len(p.Invariants)), make([]*engine.Witness, len(p.StepRules))
	err = s.try(ctx, func() {
		s.build()
		s.legitimate = s.none // until that is known, and a deadlock is not in any case
		survey.Unstruck = s.cover()
		if s.options.Omit != engine.OmitSurvey {
			s.inspect(&survey)
		}
		s.tally(&survey)
	})
	if s.learner != nil && s.learner.Interpreted >= engine.ManyCalls && len(s.learner.Fallbacks) > 0 {
		survey.Slow = s.learner.Fallbacks[0].Error()
	}
	return survey, err
}

// inspect gives a survey its witnesses.
func (s *Search) inspect(survey *engine.Survey) {
	satisfying := s.satisfying()
	stuck := s.universe.Diff(satisfying).Diff(s.own.forced)
	// One that is no start may lie past a legitimate configuration, and must wait for closure.
	s.witness(&survey.Deadlock, stuck.And(s.fromStarts.each[0]))
	s.settle(satisfying)
	if !s.options.Cut {
		s.closure(&survey.Closure)
	}
	survey.Decided++
	s.witness(&survey.Deadlock, s.universe.Diff(s.legitimate).Diff(s.own.forced))
	if !s.options.Cut {
		s.claims(survey)
	}
}

func (s *Search) satisfying() set {
	s.begin("learning legitimacy")
	return s.predicate("legitimacy", s.universe, s.sys.Protocol().Legitimate)
}

// settle finds the legitimate configurations, given what satisfies the predicate.
func (s *Search) settle(satisfying set) {
	if s.sys.Protocol().Eventually {
		satisfying = s.own.closedWithin("finding the closed set", satisfying, s.universe)
		s.isClosed = true
	}
	s.legitimate, s.isSettled = satisfying.Lasting(), true
}

// closure looks for a step that breaks it.
func (s *Search) closure(leaving **engine.Witness) {
	p := s.sys.Protocol()
	if !p.Eventually {
		s.leavingStep(leaving, s.legitimate)
		s.isClosed = *leaving == nil
		return
	}
	for _, claim := range p.LayerClosures() {
		settled := s.universe
		if claim.Below != nil {
			settled = s.own.closedWithin("", s.predicate("legitimacy", s.universe, *claim.Below), s.universe)
		}
		s.leavingStep(leaving, s.predicate("legitimacy", settled, claim.Holds))
	}
}

// condition returns handles on what f learns.
func (s *Search) condition(f func() learn.Condition) (holds, fails set) {
	s.m.Do(func() {
		c := f()
		holds, fails = s.m.SetOf(c.Holds), s.m.SetOf(c.Fails)
	})
	return holds, fails
}

// predicate returns the members of a set that satisfy p.
func (s *Search) predicate(what string, within set, p model.Predicate) set {
	holds, fails := s.condition(func() learn.Condition {
		enabled := make([]diagram.Node, s.sys.Network().Nodes())
		for i, who := range s.who {
			enabled[who.Node] = s.m.Or(enabled[who.Node], s.own.actors[i].enabled.Node())
		}
		return s.learner.Predicate(within.Node(), p, enabled)
	})
	s.refuse(fails.And(within), func(c *model.Config) error {
		_, err := s.eval.Satisfies(what, c, p)
		return err
	})
	return holds
}

// leavingStep looks for a step out of a set.
func (s *Search) leavingStep(w **engine.Witness, x set) {
	s.begin("checking closure")
	defer s.m.NewScope().Retain()
	if !s.isVacant(x.And(s.own.moving)) {
		s.stepWitness(w, s.own.pairsFrom(x).Diff(x.Shift()))
	}
}

func (s *Search) claims(survey *engine.Survey) {
	p, scope := s.sys.Protocol(), s.m.NewScope()
	claimedOf := func(fromStart bool) set {
		if fromStart {
			return s.universe
		}
		return s.legitimate
	}
	for i, claim := range p.Invariants {
		s.begin("checking " + claim.Name)
		within := claimedOf(claim.FromStart)
		s.witness(&survey.Invariants[i], within.Diff(s.predicate("invariant "+claim.Name, within, claim.Holds)))
		survey.Decided++
		scope.Retain()
	}
	for i, rule := range p.StepRules {
		s.begin("checking " + rule.Name)
		s.stepWitness(&survey.StepRules[i], s.breakingSteps(rule, claimedOf(rule.FromStart)))
		survey.Decided++
		scope.Retain()
	}
}

// breakingSteps returns the steps from a set that break a rule.
func (s *Search) breakingSteps(rule model.StepRule, from set) set {
	pairs := s.own.pairsFrom(from)
	holds, fails := s.condition(func() learn.Condition { return s.learner.StepRule(pairs.Node(), rule) })
	if !s.isVacant(fails) {
		w := s.first(fails, true, 0)
		_, err := s.eval.On(rule.Name, s.configOf(w.State), func(c *model.Config) bool { return rule.Holds(c, s.configOf(w.Next)) })
		fail(err)
		fail(fault.Internal(errors.New("a step rule failed once and not again; is the protocol pure?")))
	}
	return pairs.Diff(holds)
}

// witness replaces one, which may be nil, by a member of a set that is nearer to a start.
func (s *Search) witness(w **engine.Witness, x set) { s.keepNearer(w, x, false) }

// stepWitness is witness for a set of pairs.
func (s *Search) stepWitness(w **engine.Witness, pairs set) { s.keepNearer(w, pairs, true) }

func (s *Search) keepNearer(w **engine.Witness, x set, isPairs bool) {
	old := *w
	if old != nil && old.Depth == 0 || s.isVacant(x) {
		return
	}
	if s.startsEverywhere() {
		*w = s.first(x, isPairs, 0)
		return
	}
	if old == nil { // the search may end before it knows the way
		*w = s.first(x, isPairs, engine.UnknownDepth)
	}
	if part, depth := s.fromStarts.nearest(x); old == nil || depth < old.Depth {
		*w = s.first(part, isPairs, depth)
	}
}

// first returns a set's first member, as a digit for each variable.
func (s *Search) first(x set, isPairs bool, depth int) *engine.Witness {
	digits, w := s.leastDigits(x), &engine.Witness{Depth: depth, State: []uint64{}, Next: []uint64{}}
	for i := range s.order.Variables {
		w.State = append(w.State, uint64(digits[2*i]))
		w.Next = append(w.Next, uint64(digits[2*i+1]))
	}
	if !isPairs {
		w.Next = nil
	}
	return w
}

func (s *Search) configOf(digits []uint64) *model.Config {
	c := s.sys.NewConfig()
	for i, v := range s.order.Own() {
		c.Set(v.Node, v.Var, v.Values[digits[i]])
	}
	return c
}
