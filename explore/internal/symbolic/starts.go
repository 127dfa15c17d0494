package symbolic

import (
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/model"
)

// maxInitials is the most assignments for which the initial configurations are listed.
const maxInitials = 1 << 20

// startsEverywhere reports whether every configuration is a start.
func (s *Search) startsEverywhere() bool { return s.options.From == "all" && s.sys.Starts().IsEmpty() }

// cover finds the starts, and makes what they reach the universe. It returns [engine.Survey.Unstruck].
func (s *Search) cover() (unstruck *model.Config) {
	starts := s.plausible
	if s.options.From == "initial" {
		starts = s.initials()
	}
	faults, err := engine.Faults(s.options.From)
	fail(err)
	if faults >= 0 {
		legitimate := s.toStrike()
		barren := s.orNone(s.plausible.Diff(legitimate.Project(s.isConstant)))
		if !barren.IsEmpty() { // an assignment with no start anywhere adds nothing
			barren = s.predicate("starts", barren, s.sys.Starts())
		}
		if !s.isVacant(barren) {
			unstruck = s.least(barren)
		}
		starts = s.withRealLiars(s.strike(legitimate, faults))
	}
	if p := s.sys.Starts(); !p.IsEmpty() {
		s.begin("listing starts")
		starts = s.predicate("starts", starts, p)
	}
	covered, through := starts, s.all
	if !s.startsEverywhere() {
		covered = s.reachSafely("exploring", starts)
	}
	if s.options.Cut {
		through = s.predicate("legitimacy", covered, s.sys.Protocol().Legitimate).Not()
		covered = s.own.reach("exploring up to legitimacy", starts, through)
	}
	s.universe, s.fromStarts = covered.Lasting(), s.own.newRings(starts, through)
	return unstruck
}

// reachSafely returns all that some sources lead to, or ends the question if the protocol fails there.
func (s *Search) reachSafely(name string, sources set) set {
	sound := s.all
	for _, f := range s.failures {
		sound = sound.Diff(f.where)
	}
	reached := s.own.singly().reach(name, sources, sound)
	for _, f := range s.failures {
		s.refuseMoves(f, reached)
	}
	return reached
}

// initials returns each assignment's initial configuration.
func (s *Search) initials() set {
	s.begin("listing starts")
	all, scope := s.none, s.m.NewScope()
	for pinned := range s.sys.Assignments() {
		c, err := pinned.Initial()
		fail(err)
		s.m.Spend(movesWork)
		all = all.Or(s.point(c))
		scope.Retain(all)
	}
	return all
}

// toStrike returns the configurations that faults strike, as the explicit stores choose them.
func (s *Search) toStrike() set {
	s.begin("learning legitimacy")
	p := s.sys.Protocol()
	if !p.Eventually {
		return s.predicate("legitimacy", s.plausible, p.Legitimate)
	}
	var sources set
	if p.Initial != nil {
		sources = s.initials()
	} else {
		sources = s.predicate("legitimacy", s.plausible, p.Legitimate)
	}
	reached := s.reachSafely("listing starts", sources)
	return s.own.closedWithin("listing starts, the closed ones", s.predicate("legitimacy", reached, p.Legitimate), reached)
}

func (s *Search) isConstant(level int) bool {
	v := s.order.Variables[level/2]
	return !v.IsFlag() && s.sys.Variable(v.Var).Role.IsConstant()
}

// strike returns what at most so many faults make of a set.
func (s *Search) strike(x set, faults int) set {
	s.begin("listing starts")
	faults = min(faults, len(s.order.Nodes))
	within, scope := slices.Repeat([]set{x}, faults+1), s.m.NewScope() // by the faults at the nodes so far
	for _, node := range s.order.Nodes {
		isSpared := func(level int) bool { return s.order.Variables[level/2].Node != node || s.isConstant(level) }
		for k := faults; k > 0; k-- {
			within[k] = within[k].Or(within[k-1].Project(isSpared))
		}
		scope.Retain(handlesOf(slices.Values(within))...)
	}
	return within[faults]
}
