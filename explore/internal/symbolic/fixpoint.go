package symbolic

import "github.com/stabcheck/stabcheck/internal/diagram"

// A fixpoint is a set after so many passes.
type fixpoint struct {
	set    set
	passes int
	done   bool
}

// fixpoint applies a pass until the set is the same. It returns that set, and how
// many passes changed it. A vacant set is taken for the empty one. A fixpoint with a name
// shows its progress, is saved, and is worked out only once.
func (s *Search) fixpoint(name string, start set, pass func(set) set) (set, int) {
	return s.numberedFixpoint(name, start, func(x set, _ int) set { return pass(x) })
}

// numberedFixpoint tells each pass how many came before it.
func (s *Search) numberedFixpoint(name string, start set, pass func(x set, passes int) set) (set, int) {
	scope := s.m.NewScope()
	f, isBegun := s.recalled(name)
	if !isBegun {
		f.set = s.orNone(start)
	}
	if name != "" {
		s.begin(name)
	}
	var costs []uint64 // of the last few passes
	for !f.done {
		if name != "" {
			s.beginPass(name, f.passes+1, f.set)
		}
		if s.isHopeless(costs) {
			fail(diagram.ErrWork)
		}
		began := s.m.Work()
		next := s.orNone(pass(f.set, f.passes))
		costs = append(costs[max(len(costs)-trend, 0):], s.m.Work()-began)
		f.done = next.Equal(f.set)
		if !f.done {
			f.set = next
			f.passes++
		}
		scope.Retain(f.set)
		if name != "" {
			s.remember(name, f)
			s.isAhead = true
		}
		if s.pace.Due() {
			fail(s.Suspend())
		}
	}
	return f.set, f.passes
}

// trend is over how many passes their cost is compared.
const trend = 4

// isHopeless reports whether half of a limited search's work is gone while its
// passes still grow fast. They tend to rise and then fall, so it would not finish.
func (s *Search) isHopeless(costs []uint64) bool {
	allowed := s.options.Work
	if allowed == 0 || s.m.Work() <= allowed/2 || len(costs) <= trend {
		return false
	}
	last := costs[trend]
	isGrowing := last > costs[trend-1] && last > 2*costs[0]
	return isGrowing && last > allowed/16
}
