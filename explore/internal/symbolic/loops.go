package symbolic

import (
	"context"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// Loops is as [engine.LoopFinding] says.
func (a *answer) Loops(ctx context.Context) (loops bool, err error) {
	err = a.try(ctx, func() {
		a.findLoops()
		loops = !a.looping.IsEmpty()
	})
	return loops, err
}

// findLoops finds the core, and what is looping.
func (a *answer) findLoops() {
	switch s := a.toGoal(); {
	case a.knowsLoops:
	case !s.daemon.AllowsParts() || s.findRotation(a.region) != nil:
		a.measure()
	case !a.findEasyLoops():
		looping := s.someCycles(a.stage("looking for a cycle"), a.region)
		if looping.IsEmpty() {
			a.keepLoops(a.none, a.none)
		} else {
			a.keepLoops(a.region, looping)
		}
	}
}

// findEasyLoops reports whether it has found some with no long fixpoint.
func (a *answer) findEasyLoops() bool {
	looping := a.toGoal().probe(a.region, nil, 0)
	if looping.IsEmpty() {
		looping = a.frozenCycles(a.stage("looking for a cycle"), a.region)
	}
	if !looping.IsEmpty() {
		a.keepLoops(a.region, looping)
	}
	return a.knowsLoops
}

func (a *answer) keepLoops(core, looping set) {
	if a.knowsLoops {
		return
	}
	a.core, a.looping, a.knowsLoops = core.Lasting(), looping.Lasting(), true
	if a.IsConvergence() {
		a.convergence = a
	}
}

// measure is findLoops, and where there is none also finds the worst steps. After i
// passes, what is left has i more steps that stay in the region.
func (a *answer) measure() {
	if !a.knowsLoops {
		a.findEasyLoops()
	}
	if a.longest != nil || a.knowsLoops && !a.looping.IsEmpty() {
		return
	}
	s, name := a.toGoal(), a.stage("measuring convergence")
	a.begin(name)
	r := s.findRotation(a.region)
	if r != nil {
		name += fmt.Sprintf(" up to a rotation of %d", r.k)
	}
	slice, passes, loop := s.narrow(name, s.slice(a.region, r), r, func(x set) set { return s.outlastingSlice(x, r) })
	core := s.whole(slice, r)
	if loop.IsEmpty() {
		loop = core
	}
	if core.IsEmpty() {
		a.longest = &passes
	}
	a.keepLoops(core, loop)
}

// narrow is a fixpoint whose passes keep every cycle that is looked for, and which ends early if a probe
// finds some loop. It returns what is left, after how many passes, and that loop or none.
func (s steps) narrow(name string, start set, r *rotation, pass func(set) set) (left set, passes int, loop set) {
	probe := func(x set, passes int) set {
		if passes == 0 {
			return s.none
		}
		return s.probe(x, r, passes)
	}
	left, passes = s.numberedFixpoint(name, start, func(x set, passes int) set {
		if !probe(x, passes).IsEmpty() {
			return x
		}
		return pass(x)
	})
	loop = probe(left, passes)
	if loop.IsEmpty() && !left.IsEmpty() {
		// The checkpoint of an earlier version may have been ended by a probe of its own.
		left, _ = s.fixpoint("", left, pass)
	}
	return left, passes, loop
}

// someCycles returns a part of a region in which each member has a step to another. It is empty only if the region
// has no cycle. The daemon must allow parts.
//
// It asks of one process after another whether that can move for ever, while those before it rest.
// A set of configurations with so many steps to go must count all nodes' moves, and these sets
// count those of one. So they are far smaller, but say nothing of the worst steps.
func (s steps) someCycles(name string, region set) set {
	scope := s.m.NewScope()
	s.relations = &relations{actors: slices.Clone(s.actors), moving: s.moving}
	defer s.forgetClusters()
	for _, actor := range s.inOrder {
		for _, p := range s.who[actor].Processes {
			named := fmt.Sprintf("%s, with process %d of %d", name, p+1, len(s.processes))
			left, _, loop := s.narrow(named, region, nil, func(z set) set { return s.leadingTo("", s.before(z, p), z) })
			switch {
			case !loop.IsEmpty():
				return loop
			case !left.IsEmpty():
				return left
			}
			scope.Retain()
		}
		s.actors[actor] = s.newActor(s.actors[actor].variables, s.noAbility())
		s.forgetClusters()
		s.unions = nil
	}
	return s.none
}

// fairLoops returns a set such as [steps.fair] does, which is empty only if the region has no fair cycle.
func (a *answer) fairLoops(fairness model.Fairness) set {
	name := a.name("looking for a livelock")
	if !a.IsConvergence() && !a.knowsLoops {
		if !a.mayCycleAllOver(fairness) && a.hasNoLoopThatRecurs(fairness) {
			return a.none
		}
		suspects := a.region.And(a.cycling())
		if fairness == model.Unfair && a.own.daemon.AllowsParts() {
			return a.toGoal().someCycles(name, suspects)
		}
		return a.own.fair(name, suspects, fairness)
	}
	a.findLoops()
	if fairness == model.Unfair || a.looping.IsEmpty() {
		return a.looping
	}
	if !a.looping.Equal(a.core) {
		if loops := a.own.fair("", a.looping, fairness); !loops.IsEmpty() {
			return loops
		}
	}
	return a.own.fair(name, a.core, fairness)
}

// mayCycleAllOver guesses whether the illegitimate configurations have cycles too. What those lead to is dear to find, and no help.
func (s *Search) mayCycleAllOver(fairness model.Fairness) bool {
	if s.convergence == nil {
		return fairness != model.Unfair // which is seldom assumed without need
	}
	return !s.convergence.core.IsEmpty()
}

// hasNoLoopThatRecurs reports whether [Search.recurring] shows that the region has no fair cycle.
// Whether that is found depends on the work, and no counterexample may. So it serves only to show that there is none.
func (a *answer) hasNoLoopThatRecurs(fairness model.Fairness) bool {
	recurs := a.recurring()
	return !recurs.Equal(a.universe) && a.own.fair("", a.region.And(recurs), fairness).IsEmpty()
}

// cycling returns a set that has all cycles. Given closure, a cycle is legitimate
// throughout or not at all.
func (s *Search) cycling() set {
	if s.convergence == nil || !s.isClosed {
		return s.universe
	}
	return s.legitimate.Or(s.convergence.core)
}

// recurringWork is the most that [Search.recurring] may take.
const recurringWork = 1 << 27

// recurring returns what some cycle leads to, if that is worth finding: where each node has a goal of its own, and
// legitimacy says little of where the cycles are. Otherwise it returns the universe.
func (s *Search) recurring() set {
	hasGoalForEachNode := func(claim model.Recurrence) bool { return claim.EachNode != nil }
	if s.recurs != nil {
		return *s.recurs
	}
	recurs := s.universe
	isMost := func(x set) bool {
		return 2*s.m.Estimate(x.Node(), s.isCounted) > s.m.Estimate(s.universe.Node(), s.isCounted)
	}
	if slices.ContainsFunc(s.sys.Protocol().Recurrences, hasGoalForEachNode) && isMost(s.cycling()) {
		steps := s.own.singly()
		s.attempt(recurringWork, func() { recurs, _ = s.fixpoint("", recurs, func(x set) set { return x.And(steps.after(x)) }) })
	}
	s.recurs = new(recurs.Lasting())
	return recurs
}
