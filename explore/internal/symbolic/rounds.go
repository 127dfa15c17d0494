package symbolic

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// A stretch holds a round if each process moves in it, or is somewhere disabled. To begin
// counting earlier never gives fewer rounds. So a configuration has k+1 rounds to go if
// such a stretch leads to one that has k. A flag for each process says that the stretch
// still waits for it.

// worstRounds is as [answer.worstSteps].
func (a *answer) worstRounds(withWalk bool) (int, []hop) {
	s := steps{a.Search, a.awaiting(), a.toGoal().daemon}
	first := a.region.And(a.own.moving)
	left, rounds := a.fixpoint(a.stage("measuring rounds"), first, s.outlastingARound)
	switch {
	case !left.IsEmpty():
		return engine.Unbounded, nil
	case !withWalk:
		return rounds, nil
	case rounds == 0:
		return 0, []hop{{config: a.beginning(a.universe.Diff(first))}}
	}
	a.begin("tracing")
	lasting := []set{first} // those with at least 1, 2, … rounds to go
	for len(lasting) < rounds {
		scope := a.m.NewScope()
		lasting = append(lasting, s.outlastingARound(lasting[len(lasting)-1]))
		scope.Retain(lasting[len(lasting)-1])
	}
	walk := []hop{{config: a.beginning(lasting[rounds-1])}}
	for _, x := range slices.Backward(lasting[:rounds-1]) {
		walk = append(walk, s.round(walk[len(walk)-1].config, x)...)
	}
	// No round can be finished now, short of the end. So there is a way there.
	last := a.toGoal().shortest(walk[len(walk)-1].config, a.universe.Diff(first), first)
	if last == nil {
		fail(engine.ErrNoPath)
	}
	return rounds, append(walk, last...)
}

// awaiting returns the protocol's relations, in which a move also clears the flag of its process.
func (s *Search) awaiting() *relations {
	if s.waiting != nil {
		return s.waiting
	}
	r := &relations{actors: make([]actor, len(s.who)), moving: s.own.moving}
	for at, who := range s.who {
		var flags []int
		for _, p := range who.Processes {
			flags = append(flags, s.flags[p])
		}
		own, moves := &s.own.actors[at], s.none
		for i, p := range who.Processes {
			others := slices.Delete(slices.Clone(flags), i, i+1)
			moves = moves.Or(s.processes[p].moves.And(s.unchanged(others)).And(s.isZero(2*flags[i] + 1)))
		}
		variables := slices.Sorted(slices.Values(slices.Concat(own.variables, flags)))
		r.actors[at] = s.newUnsureActor(variables, ability{own.enabled, moves, own.choices}, own.sure)
	}
	s.waiting = r
	return r
}

// isZero returns the set in which a level has the digit 0.
func (s *Search) isZero(level int) set { return s.hasDigit(level, 0) }

func (s *Search) hasDigit(level, wanted int) set {
	return s.m.Make(func() diagram.Node {
		return s.m.Variable(level, func(digit int) diagram.Node { return diagram.Bool(digit == wanted) })
	})
}

// excuse adds to a set with flags whatever differs from a member only in waiting for disabled processes.
func (s *Search) excuse(x set) set {
	scope := s.m.NewScope()
	for _, actor := range s.inOrder {
		for _, p := range s.who[actor].Processes {
			x = x.Or(x.Restrict(2*s.flags[p], 0).Diff(s.processes[p].enabled))
			scope.Retain(x)
		}
	}
	return x
}

// roundsEnd returns the members of a set, with the flags for which a round is over there.
func (s *Search) roundsEnd(x set) set {
	for p, flag := range s.flags {
		x = x.Diff(s.processes[p].enabled.Diff(s.isZero(2 * flag)))
	}
	return x
}

// outlastingARound returns the members of a set from which a round can be made within it. In each, some node is enabled.
func (s steps) outlastingARound(x set) set {
	rounds, _ := s.fixpoint("", s.roundsEnd(x), func(last set) set { return s.excuse(s.widenBackwards(last, x)) })
	for _, flag := range s.flags {
		rounds = rounds.Restrict(2*flag, 1)
	}
	return rounds
}

// round returns a short stretch within a set that holds a round. There must be one.
func (s steps) round(from *model.Config, x set) (stretch []hop) {
	defer s.m.NewScope().Retain()
	awaited := slices.Repeat([]bool{true}, len(s.processes))
	rings := []set{s.roundsEnd(x)} // rings[i] finishes within i steps
	for !rings[len(rings)-1].Has(s.digitsAfter(from, awaited, anyone)) {
		scope, last := s.m.NewScope(), rings[len(rings)-1]
		wider := s.excuse(last.Or(x.And(s.before(last, anyone))))
		if wider.Equal(last) {
			fail(engine.ErrNoPath)
		}
		rings = append(rings, wider)
		scope.Retain(wider)
	}
	for _, ring := range slices.Backward(rings[:len(rings)-1]) {
		for p := range awaited {
			awaited[p] = awaited[p] && s.has(s.processes[p].enabled, from)
		}
		next, ok := s.meet(from, demand{into: ring, mover: anyone, awaited: awaited})
		if !ok {
			fail(engine.ErrNoPath)
		}
		for _, m := range next.moves {
			awaited[s.processOf(m)] = false
		}
		stretch, from = append(stretch, next), next.config
	}
	return stretch
}
