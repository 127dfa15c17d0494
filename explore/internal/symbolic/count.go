package symbolic

import (
	"math/big"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/exact"
	"github.com/stabcheck/stabcheck/internal/schedule"
)

func isPresent(level int) bool { return level%2 == 0 }

// isCounted reports whether a level is one of a configuration's.
func (s *Search) isCounted(level int) bool {
	return isPresent(level) && !s.order.Variables[level/2].IsFlag()
}

// count returns the number of covered configurations in a set.
func (s *Search) count(x set) *big.Int { return x.Ones().Sum(s.covered(), s.isCounted) }

// tally gives a survey its counts.
func (s *Search) tally(survey *engine.Survey) {
	s.begin("counting")
	counts := &engine.Counts{States: s.count(s.all), Legitimate: s.count(s.legitimate)}
	restless := s.count(s.legitimate.And(s.own.moving))
	counts.Fired = make([]*big.Int, len(s.fires))
	if s.options.Omit == engine.OmitNothing && !s.options.Cut {
		counts.Fired, counts.Transitions = s.firings(), s.transitions()
	}

	survey.Exact, survey.Counted = counts, true
	survey.States, survey.Transitions = exact.Saturate(counts.States), exact.Saturate(counts.Transitions)
	survey.Legitimate, survey.Restless = exact.Saturate(counts.Legitimate), exact.Saturate(restless)
	for action, fired := range counts.Fired {
		survey.Fired[action] = exact.Saturate(fired)
	}
}

func (s *Search) firings() (byAction []*big.Int) {
	for _, byNode := range s.fires {
		fired := new(big.Int)
		for _, fires := range byNode {
			fired.Add(fired, s.count(fires))
		}
		byAction = append(byAction, fired)
	}
	return byAction
}

const (
	// Past so many configurations, the transitions are counted only if that takes
	// at most countingWork.
	alwaysCounted = 1e11
	countingWork  = 1 << 27
)

// transitions counts the pairs of a configuration and a choice of the daemon, or
// returns nil. That takes a diagram over all nodes at once, unless they move singly.
func (s *Search) transitions() (total *big.Int) {
	defer s.m.NewScope().Retain()
	if s.own.daemon.MovesOne() {
		total = new(big.Int)
		for _, n := range s.own.actors {
			total.Add(total, n.choices.Sum(s.covered(), s.isCounted))
		}
		return total
	}
	count := func() {
		c := &choiceCounter{steps: s.own, done: map[countedFrom]diagram.Numbers{}}
		withNobody := c.from(0, schedule.Choice{}).Sum(s.covered(), c.isCounted)
		total = withNobody.Sub(withNobody, s.count(s.own.whereAllMayRest()))
	}
	if s.count(s.all).Cmp(big.NewInt(alwaysCounted)) > 0 {
		s.attempt(countingWork, count)
	} else {
		count()
	}
	return total
}

func (s steps) whereAllMayRest() set {
	if s.daemon.MayRest(true) {
		return s.all
	}
	return s.forced.Not()
}

// A choiceCounter counts the daemon's choices, that of nobody included, node by node.
//
// Where a mover bars others, their number in a configuration is a sum that takes very many values.
// So each node's pick then says whether it moves, and only the last sum adds them up.
type choiceCounter struct {
	steps
	done map[countedFrom]diagram.Numbers
}

type countedFrom struct {
	position int // in the order of the nodes
	choice   schedule.Choice
}

func (c *choiceCounter) isCounted(level int) bool {
	return c.Search.isCounted(level) || !c.daemon.BarsNobody() && c.isPick(level)
}

// later returns a choice as the nodes from a position on see it.
func (c *choiceCounter) later(position int, choice schedule.Choice) schedule.Choice {
	for _, node := range c.order.Nodes[:position] {
		choice.Barred &^= 1 << node
	}
	if c.daemon.Most == 0 {
		choice.Movers = 0 // since it is of no matter here whether anybody moves
	}
	return choice
}

// from counts the ways in which a choice goes on, among the nodes from a position on.
func (c *choiceCounter) from(position int, choice schedule.Choice) diagram.Numbers {
	if position == len(c.actors) {
		return c.all.Ones()
	}
	if ways, ok := c.done[countedFrom{position, choice}]; ok {
		return ways
	}
	at, next := c.order.Nodes[position], position+1
	n := &c.actors[at]
	rested, joined := c.later(next, choice), c.later(next, c.daemon.Join(choice, c.neighbors[at]))
	var ways diagram.Numbers
	switch {
	case c.daemon.BarsNobody():
		ways = n.choices.Plus(c.rests(n)).Times(c.from(next, rested))
	case !choice.Allows(at):
		ways = c.picked(at, 0).Ones().Times(c.from(next, rested))
	default: // the daemon bars some node, and so forces none
		moving := c.picked(at, 1).Ones().Times(n.choices).Times(c.from(next, joined))
		ways = c.picked(at, 0).Ones().Times(c.from(next, rested)).Plus(moving)
	}
	c.done[countedFrom{position, choice}] = ways
	return ways
}

// rests is 1 where a node may rest.
func (c *choiceCounter) rests(n *actor) diagram.Numbers {
	if c.daemon.MayRest(true) {
		return c.all.Ones()
	}
	return n.sure.Not().Ones()
}
