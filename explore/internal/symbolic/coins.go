package symbolic

import (
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// Everywhere else, the outcomes of a coin are just more moves. These relations keep the
// daemon's choices apart, so as to ask whether some choice has all its outcomes in a set.

// coins has those choices.
type coins struct {
	choices [][]choice // by actor, in the order of its moves
	// Under a daemon that moves several nodes, each node's pick is 0 if it rests, and else one more than its
	// choice. Outcomes are then the steps in which all nodes do as their picks say.
	outcomes steps
}

// A choice is the first, or the second, and so on, that an actor has in each configuration.
type choice struct {
	actor             // whose moves are the outcomes
	of    map[int]set // by process of the actor, where it is theirs
}

// whereOf returns where the choice is one of a process, or of anyone.
func (c *choice) whereOf(process int) set {
	if process == anyone {
		return c.enabled
	}
	return c.of[process]
}

// picked returns the set in which a node has a pick.
func (s *Search) picked(node, pick int) set { return s.hasDigit(2*s.picks[node], pick) }

func (s *Search) isPick(level int) bool { return isPresent(level) && slices.Contains(s.picks, level/2) }

// tossing learns the coins, the first time.
func (s *Search) tossing() *coins {
	if s.coins != nil {
		return s.coins
	}
	s.begin("learning the coins")
	c, scope := &coins{}, s.m.NewScope()
	for at := range s.who {
		c.choices = append(c.choices, s.learnChoices(at))
		scope.Retain()
	}
	if !s.own.daemon.MovesOne() {
		everyNodeActs := schedule.Daemon{Forces: true}
		c.outcomes = steps{s, &relations{moving: s.all}, everyNodeActs}
		for node, choices := range c.choices {
			c.outcomes.actors = append(c.outcomes.actors, s.asPicked(node, choices))
			scope.Retain()
		}
	}
	s.coins = c
	return c
}

func (s *Search) learnChoices(at int) (choices []choice) {
	who, variables := s.who[at], s.own.actors[at].variables
	var outcomes []set
	var owners [][]set
	s.m.Do(func() {
		s.learner.Meet(who.Port)
		defer s.learner.Meet(schedule.AllPorts)
		table, most := s.learner.Table(who.Node), 0
		for _, leaf := range s.m.Leaves(table) {
			most = max(most, len(choicesOf(s.learner.Moves(leaf))))
		}
		outcomes, owners = nil, make([][]set, most)
		for k := range most {
			moves := func(leaf diagram.Node) []model.Move {
				if all := choicesOf(s.learner.Moves(leaf)); k < len(all) {
					return all[k]
				}
				return nil
			}
			outcomes = append(outcomes, s.m.SetOf(s.pairsOf(who.Node, table, moves, variables)))
			for _, p := range who.Processes {
				isTheirs := func(m model.Move) bool { return s.sys.ProcessOf(who.Node, m) == p }
				where := s.m.Map(table, func(leaf diagram.Node) diagram.Node { return diagram.Bool(slices.ContainsFunc(moves(leaf), isTheirs)) })
				owners[k] = append(owners[k], s.m.SetOf(where))
			}
		}
	})
	for k, moves := range outcomes {
		c, exists := choice{of: map[int]set{}}, s.none
		for i, where := range owners[k] {
			c.of[who.Processes[i]], exists = where.Lasting(), exists.Or(where)
		}
		c.actor = s.newActor(variables, ability{exists, moves, exists.Ones()})
		choices = append(choices, c)
	}
	return choices
}

// asPicked returns a node as an actor that always moves, and does what its pick says.
func (s *Search) asPicked(node int, choices []choice) actor {
	if len(choices) >= diagram.MaxDigits {
		fail(fmt.Errorf("%w: a node has more than %d choices of a coin", diagram.ErrLimit, diagram.MaxDigits-1))
	}
	if len(choices) > 1 {
		s.m.Resize(2*s.picks[node], 1+len(choices))
	}
	n := &s.own.actors[node]
	moves := s.picked(node, 0).And(n.idle)
	for k, c := range choices {
		moves = moves.Or(s.picked(node, 1+k).And(c.moves))
	}
	return s.newActor(n.variables, ability{s.all, moves, n.choices})
}
