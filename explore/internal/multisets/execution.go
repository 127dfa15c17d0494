package multisets

import (
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
)

// mostLoopSteps bounds a loop that has to be gone round many times before each agent is as it was.
const mostLoopSteps = 1 << 16

// An execution gives real agents to a walk among multisets. After an error it does nothing more.
type execution struct {
	cursor
	now  lineup
	path *engine.Path
	made []meetingOfAgents // by step, from 1
	err  error
}

// A meetingOfAgents is one step.
type meetingOfAgents struct {
	initiator, responder int
	*move
}

// executionFrom begins in the initial configuration, if the multiset is that one's.
func (s *Search) executionFrom(id uint32) *execution {
	if s.initial != nil && s.idOf(s.initial) == id {
		return s.executionAt(s.initial)
	}
	return s.executionAt(lineup{}.sorted(s.unrank(id, nil)))
}

func (s *Search) executionAt(first lineup) *execution {
	e := &execution{cursor: cursor{Search: s}, now: slices.Clone(first), path: &engine.Path{Loop: engine.NoLoop}}
	e.arrive(nil)
	return e
}

func (e *execution) result() (*engine.Path, error) {
	if e.err != nil {
		return nil, e.err
	}
	return e.path, nil
}

func (e *execution) arrive(movers []engine.Mover) {
	step := engine.Step{Movers: movers, Config: e.configOf(e.now), Legitimate: e.legitimate.has(e.idOf(e.now))}
	e.path.Steps = append(e.path.Steps, step)
}

func (e *execution) step(m meetingOfAgents) {
	mover := engine.MoverOf(m.initiator, m.Move)
	mover.Meets = e.portTo(m.initiator, m.responder) + 1
	e.now[m.initiator], e.now[m.responder] = m.after[0], m.after[1]
	e.made = append(e.made, m)
	e.arrive([]engine.Mover{mover})
}

// advance makes the move that a function picks among those of the present multiset.
func (e *execution) advance(pick func() int) {
	if e.err == nil {
		e.err = e.load(e.idOf(e.now))
	}
	if e.err != nil {
		return
	}
	at := pick()
	if at < 0 {
		e.err = engine.ErrNoPath
		return
	}
	initiator, responder := e.now.pairWith(e.moves[at].before)
	e.step(meetingOfAgents{initiator, responder, e.moves[at]})
}

// follow goes through some multisets, of which the first is the present one.
func (e *execution) follow(way []uint32) {
	for _, next := range way[1:] {
		e.advance(func() int { return slices.IndexFunc(e.moves, func(m *move) bool { return e.successor(m) == next }) })
	}
}

// walk goes along some edges of a [graph].
func (e *execution) walk(edges []cycles.Edge) {
	for _, edge := range edges {
		e.advance(func() int { return int(edge.Movers) })
	}
}

// loop walks a cycle of multisets. That leaves the agents in each other's places, so it is
// walked again, by the agents that now have those places, until each is back in its own.
func (e *execution) loop(edges []cycles.Edge) {
	first := slices.Clone(e.now)
	e.path.Loop = len(e.made)
	e.walk(edges)
	if e.err != nil {
		return
	}
	heirs := heirsOf(first, e.now)
	for !slices.Equal(e.now, first) {
		if len(e.made)-e.path.Loop > mostLoopSteps {
			e.err = fmt.Errorf("%w: the agents are back in their places only after more than %d steps", engine.ErrLimit, mostLoopSteps)
			return
		}
		for _, m := range e.made[len(e.made)-len(edges):] {
			e.step(meetingOfAgents{heirs[m.initiator], heirs[m.responder], m.move})
		}
	}
}

// heirsOf returns, for each agent, one that has afterwards what that had before. They all
// differ. It keeps the cycles of that renumbering short, by closing each as soon as it can.
func heirsOf(before, after lineup) []int {
	const none = -1
	heirs := slices.Repeat([]int{none}, len(before))
	isOpen := func(agent int) bool { return heirs[agent] == none && before[agent] != after[agent] }
	for first := range heirs {
		for agent := first; heirs[agent] == none; agent = heirs[agent] {
			heirs[agent] = first
			for other := 0; after[heirs[agent]] != before[agent]; other++ {
				if isOpen(other) && after[other] == before[agent] {
					heirs[agent] = other
				}
			}
		}
	}
	return heirs
}
