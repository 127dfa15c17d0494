package simulate

import (
	"context"
	"math/rand/v2"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// A simulator makes one run. It keeps each node's moves, and after a step
// evaluates only the nodes that can see what the step wrote.
type simulator struct {
	scheduler
	sys        *model.System
	processes  schedule.Table
	eval       *model.Evaluator
	config     *model.Config
	random     *rand.Rand
	legitimacy legitimacy

	nodes   []nodeState
	enabled []int  // nodes, in an order on which seeded runs depend
	stale   []int  // the nodes to be evaluated again
	isSure  []bool // by process: whether it is surely enabled
	// sureNodes counts those that have such a process. Where there is none, the run may end.
	sureNodes int

	steps     int
	nullSteps int // of a daemon that draws, beside those
	rounds    *schedule.Rounds

	loops    *loopFinder // nil unless the scheduler is deterministic
	wasLucky bool        // chance has picked a move in the last step
	record   *record     // nil unless the run is being retraced

	// These are scratch space.
	drawn, listed []int
	hasMove       []bool // by process, and false between uses
}

func newSimulator(sys *model.System, c *model.Config, who scheduler, random *rand.Rand) *simulator {
	processes, eval := sys.ProcessTable(), sys.NewEvaluator()
	s := &simulator{
		scheduler:  who,
		sys:        sys,
		processes:  processes,
		eval:       eval,
		config:     c,
		random:     random,
		legitimacy: newLegitimacy(sys, eval, c),
		nodes:      newNodes(processes, sys.Network().Nodes()),
		isSure:     make([]bool, len(processes)),
		rounds:     schedule.NewRounds(len(processes)),
		hasMove:    make([]bool, len(processes)),
	}
	if who.isDeterministic() {
		s.loops = newLoopFinder(sys)
	}
	for node := range s.nodes {
		s.markStale(node)
	}
	return s
}

func (s *simulator) run(ctx context.Context, maxMoves int) (Run, error) {
	now := Run{Final: s.config}
	var since *Run // when the predicate last began to hold
	for {
		if err := s.refresh(); err != nil {
			return now, err
		}
		holds, err := s.legitimacy.holds()
		if err != nil {
			return now, err
		}
		if !holds {
			since = nil
		} else if since == nil {
			since = new(now)
		}
		if s.record != nil {
			s.record.arrive(s.steps, s.config)
		}
		now.LoopSteps = s.loopSteps(holds)
		switch {
		case now.LoopSteps > 0:
			now.Ending = Looped
			return now, nil
		case holds && s.hasSettled(now.Rounds-since.Rounds):
			since.Ending = Converged
			return *since, nil
		case s.sureNodes == 0 && !holds:
			now.Ending = Deadlocked
			return now, nil
		case now.Moves >= maxMoves:
			now.Ending = CutShort
			return now, nil
		case ctx.Err() != nil:
			return now, ctx.Err()
		}
		s.rounds.BeforeStep(s.surelyEnabled)
		now.Moves += s.step()
		now.Steps = s.steps + s.nullSteps
		now.Rounds = s.rounds.Begun
	}
}

// loopSteps returns the length of the loop that the run is caught in, if it has just been noticed.
func (s *simulator) loopSteps(holds bool) int {
	switch {
	case s.loops == nil:
		return 0
	case s.starves:
		return s.loops.period(s.enabled, holds, s.wasLucky)
	}
	return s.loops.period(nil, holds, s.wasLucky)
}

// settleRounds times the number of nodes is how many rounds an Eventually
// predicate must hold before a run counts as having converged where it began to.
const settleRounds = 10

// hasSettled reports whether a run is over if its predicate has held for so many rounds.
func (s *simulator) hasSettled(rounds int) bool {
	if !s.sys.Protocol().Eventually || len(s.enabled) == 0 {
		return true
	}
	return rounds >= settleRounds*len(s.nodes)
}

// surelyEnabled lists the processes that a round would wait for, if it began now.
func (s *simulator) surelyEnabled() []int {
	s.listed = s.listed[:0]
	for _, node := range s.enabled {
		for _, process := range s.nodes[node].processes {
			if s.isSure[process] {
				s.listed = append(s.listed, process)
			}
		}
	}
	return s.listed
}
