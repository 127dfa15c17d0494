package simulate

import (
	"cmp"
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// A scheduler is a daemon, which says what a step may be, and a policy for picking one.
type scheduler struct {
	daemon schedule.Daemon
	// starves offers each step only to the last of the enabled nodes, in place of leaving it to chance.
	starves bool
}

// The simulator has two names of its own, beside those of the daemons.
const (
	randomName   = "random"
	starvingName = "starving"
)

// isDeterministic reports whether chance has no say in who moves.
func (s scheduler) isDeterministic() bool { return s.starves || !s.daemon.MayRest(true) }

// defaultName is the scheduler of a run that names none.
func defaultName(sys *model.System) string {
	return cmp.Or(string(sys.Protocol().Assumes.Daemon), randomName)
}

func schedulerNamed(sys *model.System, name string) (scheduler, error) {
	daemonName := model.Daemon(name)
	switch name {
	case randomName:
		daemonName = "" // the system's default
	case starvingName:
		daemonName = model.Central
	}
	if _, err := schedule.Named(daemonName); err != nil {
		names := slices.Concat([]string{randomName}, schedule.Names(), []string{starvingName})
		return scheduler{}, words.Unknown("daemon", name, names...)
	}
	daemon, err := engine.Daemon(sys, daemonName)
	return scheduler{daemon: daemon, starves: name == starvingName}, err
}

// step makes one step, and returns the number of its moves. Of several candidates,
// each that may rest does so with probability one half, and they toss again if all rest.
func (s *simulator) step() (moves int) {
	s.steps++
	s.wasLucky = false
	if s.daemon.Draws {
		s.drawProcess()
		return 1
	}
	candidates := s.candidates()
	for moves == 0 {
		for _, node := range candidates {
			n := &s.nodes[node]
			mayRest := len(candidates) > 1 && s.daemon.MayRest(n.isSure)
			s.wasLucky = s.wasLucky || mayRest
			if mayRest && s.tossesTails() {
				continue
			}
			if s.daemon.MayJoin(moves, n.besideMoverIn == s.steps) {
				s.move(node, n.choices)
				moves++
			}
		}
	}
	return moves
}

func (s *simulator) tossesTails() bool { return s.random.IntN(2) == 0 }

// candidates returns the enabled nodes to which a step is offered, in turn.
func (s *simulator) candidates() []int {
	if s.starves {
		return s.enabled[len(s.enabled)-1:]
	}
	if s.daemon.MayJoin(math.MaxInt, false) {
		return s.enabled
	}
	// The first of the list would take all the room, so as many as fit are drawn by lot.
	s.drawn = s.drawn[:0]
	for len(s.drawn) < len(s.enabled) && s.daemon.MayJoin(len(s.drawn), false) {
		node := s.enabled[s.random.IntN(len(s.enabled))]
		if !slices.Contains(s.drawn, node) {
			s.drawn = append(s.drawn, node)
		}
	}
	return s.drawn
}

// drawProcess moves one of the enabled processes, each as likely as any other. It first
// counts the null steps: the lots that would have fallen on others before.
func (s *simulator) drawProcess() {
	enabled := s.surelyEnabled()
	if len(enabled) < len(s.processes) {
		share := float64(len(enabled)) / float64(len(s.processes))
		s.nullSteps += int(s.random.ExpFloat64() / -math.Log1p(-share)) // which is geometric
	}
	process := enabled[s.random.IntN(len(enabled))]
	node := s.processes[process].Node
	n := &s.nodes[node]
	s.drawn = s.drawn[:0]
	for _, at := range n.choices {
		if s.sys.ProcessOf(node, n.moves[at]) == process {
			s.drawn = append(s.drawn, at)
		}
	}
	s.move(node, s.drawn)
}

// move has a node make one of some choices. All were worked out before the step, so
// the moves of a step can be applied one by one.
func (s *simulator) move(node int, choices []int) {
	m := s.pick(&s.nodes[node], choices)
	s.apply(node, m)
	process := s.sys.ProcessOf(node, *m)
	s.rounds.Moved(process)
	for _, written := range s.processes[process].Writes {
		s.markStale(written)
		for _, neighbor := range s.nodes[written].neighbors {
			s.markStale(neighbor)
			s.nodes[neighbor].besideMoverIn = s.steps
		}
	}
}

func (s *simulator) apply(node int, m *model.Move) {
	if s.record != nil {
		s.record.move(node, m)
	}
	if s.loops == nil {
		s.config.Apply(node, *m)
		return
	}
	s.wasLucky = s.wasLucky || len(s.nodes[node].moves) > 1
	s.loops.write(s.config, node, m.Writes)
	if m.Meets > 0 {
		s.loops.write(s.config, s.sys.Network().Neighbor(node, m.Meets-1), m.Theirs)
	}
}

// pick takes one of some choices of a node, each as likely as any other, and tosses its coin.
func (s *simulator) pick(n *nodeState, choices []int) *model.Move {
	at := choices[s.random.IntN(len(choices))]
	if n.moves[at].Total == 0 {
		return &n.moves[at]
	}
	luck := s.random.IntN(n.moves[at].Total)
	for luck >= n.moves[at].Weight {
		luck -= n.moves[at].Weight
		at++
	}
	return &n.moves[at]
}
