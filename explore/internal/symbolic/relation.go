package symbolic

import (
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/schedule"
)

// relations are what the actors can do. They stay apart, since one relation for the
// network can be far larger than all of these together.
type relations struct {
	actors []actor
	moving set // where some node is enabled
	forced set // and where one is surely so; elsewhere an execution may end
	clustering
	// These are made when they are needed.
	unions   map[diagram.Direction]*diagram.Union // of the actors' moves
	lastRead []int                                // see lastReaders
}

// steps are some relations under a daemon.
type steps struct {
	*Search
	*relations
	daemon schedule.Daemon
}

// An actor is what a [schedule.Actor] can do. Under a daemon that moves several, the actors are the nodes.
type actor struct {
	variables []int // of the nodes that it writes; the constants never change
	enabled   set
	sure      set             // where it is surely enabled
	choices   diagram.Numbers // of the daemon
	// moves and idle are sets of pairs, with next values only for its variables.
	moves, idle set
	relations   map[relationKey]*diagram.Relation
}

// A process is a row of the system's table, with where it is surely enabled and what it does.
type process struct {
	schedule.Process
	actor          int
	enabled, moves set
}

type relationKey struct {
	part      part
	direction diagram.Direction
}

// A part is some of what an actor can do in a step: the moves of one process, by its
// number, or one of these.
type part int

const (
	anyMove part = -1 - iota
	stay
	stayIfDisabled
	moveOrStay
	moveIfEnabled
)

func (p part) isProcess() bool { return p >= 0 }

// rest is the part of a node that the daemon leaves alone.
func (s steps) rest() part {
	if s.daemon.MayRest(true) {
		return stay
	}
	return stayIfDisabled
}

// either is the part of a node that moves or rests, as the daemon likes.
func (s steps) either() part {
	if s.daemon.MayRest(true) {
		return moveOrStay
	}
	return moveIfEnabled
}

// pairs returns a part of an actor as a set of pairs.
func (s *Search) pairs(n *actor, p part) set {
	switch p {
	case anyMove:
		return n.moves
	case stay:
		return n.idle
	case stayIfDisabled:
		return n.idle.Diff(n.sure)
	case moveOrStay:
		return n.moves.Or(n.idle)
	case moveIfEnabled:
		return n.moves.Or(s.pairs(n, stayIfDisabled))
	}
	return n.moves.And(s.processes[p].moves) // the actor may be a cluster
}

func (s steps) relation(actor int, p part, direction diagram.Direction) *diagram.Relation {
	return s.relationOf(&s.actors[actor], p, direction)
}

func (s *Search) relationOf(n *actor, p part, direction diagram.Direction) *diagram.Relation {
	key := relationKey{p, direction}
	if n.relations[key] == nil {
		pairs := s.pairs(n, p)
		s.m.Do(func() { n.relations[key] = s.m.NewRelation(pairs.Node(), n.variables, direction) })
	}
	return n.relations[key]
}

func (s steps) anyOneMove(direction diagram.Direction) *diagram.Union {
	if s.unions[direction] == nil {
		var moves []*diagram.Relation
		for i := range s.actors {
			moves = append(moves, s.relation(i, anyMove, direction))
		}
		if s.unions == nil {
			s.unions = map[diagram.Direction]*diagram.Union{}
		}
		s.unions[direction] = s.m.NewUnion(moves)
	}
	return s.unions[direction]
}
