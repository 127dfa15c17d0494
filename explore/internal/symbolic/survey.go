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
		s.begin("learning legitimacy")
		satisfying := s.predicate("legitimacy", s.universe, p.Legitimate)
		// Nothing is legitimate until that is known, and a deadlock is not in any case.
		s.legitimate = s.none
		survey.Deadlock = s.witness(s.universe.Diff(satisfying).Diff(s.own.moving))
		survey.Closure = s.settleLegitimacy(satisfying)
		survey.Decided++
		s.claims(&survey)
		s.tally(&survey)
	})
	if s.learner != nil && s.learner.Interpreted >= engine.ManyCalls && len(s.learner.Fallbacks) > 0 {
		survey.Slow = s.learner.Fallbacks[0].Error()
	}
	return survey, err
}

// settleLegitimacy is given what satisfies the predicate. It returns a step that breaks closure, or nil.
func (s *Search) settleLegitimacy(satisfying set) (leaving *engine.Witness) {
	p := s.sys.Protocol()
	if !p.Eventually {
		s.legitimate = satisfying.Lasting()
		leaving = s.leavingStep(satisfying)
		s.isClosed = leaving == nil
		return leaving
	}
	s.legitimate = s.own.closedWithin("finding the closed set", satisfying).Lasting()
	s.isClosed = true
	for _, claim := range p.LayerClosures() {
		settled := s.universe
		if claim.Below != nil {
			settled = s.own.closedWithin("", s.predicate("legitimacy", s.universe, *claim.Below))
		}
		if leaving := s.leavingStep(s.predicate("legitimacy", settled, claim.Holds)); leaving != nil {
			return leaving
		}
	}
	return nil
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

// leavingStep returns a step out of a set, or nil.
func (s *Search) leavingStep(x set) *engine.Witness {
	s.begin("checking closure")
	defer s.m.NewScope().Retain()
	if x.And(s.own.moving).IsEmpty() {
		return nil
	}
	return s.stepWitness(s.own.pairsFrom(x).Diff(x.Shift()))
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
		survey.Invariants[i] = s.witness(within.Diff(s.predicate("invariant "+claim.Name, within, claim.Holds)))
		survey.Decided++
		scope.Retain()
	}
	for i, rule := range p.StepRules {
		s.begin("checking " + rule.Name)
		survey.StepRules[i] = s.breakingStep(rule, claimedOf(rule.FromStart))
		survey.Decided++
		scope.Retain()
	}
}

// breakingStep returns a step from a set that breaks a rule, or nil.
func (s *Search) breakingStep(rule model.StepRule, from set) *engine.Witness {
	pairs := s.own.pairsFrom(from)
	holds, fails := s.condition(func() learn.Condition { return s.learner.StepRule(pairs.Node(), rule) })
	if w := s.stepWitness(fails); w != nil {
		_, err := s.eval.On(rule.Name, s.configOf(w.State), func(c *model.Config) bool { return rule.Holds(c, s.configOf(w.Next)) })
		fail(err)
		fail(fault.Internal(errors.New("a step rule failed once and not again; is the protocol pure?")))
	}
	return s.stepWitness(pairs.Diff(holds))
}

// witness returns the first member of a set, as a digit for each variable, or nil.
func (s *Search) witness(x set) *engine.Witness {
	w := s.stepWitness(x)
	if w != nil {
		w.Next = nil
	}
	return w
}

// stepWitness is witness for a set of pairs.
func (s *Search) stepWitness(pairs set) *engine.Witness {
	if pairs.IsEmpty() {
		return nil
	}
	digits, w := s.m.Least(pairs.Node()), &engine.Witness{State: []uint64{}, Next: []uint64{}}
	for i := range s.order.Variables {
		w.State = append(w.State, uint64(digits[2*i]))
		w.Next = append(w.Next, uint64(digits[2*i+1]))
	}
	return w
}

func (s *Search) configOf(digits []uint64) *model.Config {
	c := s.sys.NewConfig()
	for i, v := range s.order.Variables {
		c.Set(v.Node, v.Var, v.Values[digits[i]])
	}
	return c
}

func (s *Search) least(x set) *model.Config {
	return s.order.Fill(s.sys.NewConfig(), s.m.Least(x.Node()))
}
