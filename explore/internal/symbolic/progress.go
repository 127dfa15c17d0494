package symbolic

import (
	"fmt"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
)

// One operation can take minutes, so progress is reported by work and not by results.
const (
	pulseEvery    = 1 << 22
	estimateEvery = 1 << 24 // each estimate walks a diagram
)

// A reporter knows what the search is doing.
type reporter struct {
	phase               string
	pulseAt, estimateAt uint64 // work
}

// begin starts a phase. Whatever follows a comma in its name is detail.
func (s *Search) begin(phase string) {
	s.phase, s.pulseAt = phase, 0
	s.pulse()
}

func (s *Search) pulse() {
	if s.m.Work() >= s.pulseAt {
		s.pulseAt = s.m.Work() + pulseEvery
		s.report()
	}
}

func (s *Search) report() {
	if s.phase != "" {
		s.options.Progress(engine.Progress{Phase: s.phase, Done: uint64(s.m.Nodes()), Unit: "diagram nodes"})
	}
}

// beginPass says which pass of a fixpoint is under way, on how many configurations.
func (s *Search) beginPass(name string, pass int, x set) {
	if s.m.Work() < s.estimateAt {
		s.phase = fmt.Sprintf("%s, pass %d", name, pass)
		return
	}
	s.estimateAt = s.m.Work() + estimateEvery
	s.begin(fmt.Sprintf("%s, pass %d, on %.4g configurations", name, pass, s.m.Estimate(x.Node(), s.isCounted)))
}
