package learn

import (
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/lift"
	"github.com/stabcheck/stabcheck/model"
)

// samples is how many random configurations each diagram is compared on.
const samples = 12

var errDiffers = errors.New("a decision diagram differs from the function that it was made from")

// IsContradiction reports whether a comparison has failed.
func IsContradiction(err error) bool { return errors.Is(err, errDiffers) }

func (l *Learner) differs(c *model.Config) {
	err := fmt.Errorf("%w; is protocol %s pure?\n  in the configuration %s", errDiffers, l.sys.Protocol().Name, c)
	diagram.Abort(fault.Internal(err))
}

// leafAt returns a diagram's leaf, given a digit for each level.
func (l *Learner) leafAt(learnt diagram.Node, digits []int) diagram.Node {
	return l.m.Eval(learnt, func(level int) int { return digits[level] })
}

// sample calls f with the digits of seeded random members of a set. Every other
// one is where the diagram is not False, which chance alone may seldom find.
func (l *Learner) sample(within, learnt diagram.Node, f func(digits []int, leaf diagram.Node)) {
	sets := []diagram.Node{within, l.m.Where(within, learnt)}
	for i := range samples {
		if set := sets[i%2]; set != diagram.False {
			digits := l.m.Pick(set, l.random.IntN)
			for _, flag := range l.pointers {
				l.flags[flag] = digits[levelOf(flag, beforeStep)]
			}
			f(digits, l.leafAt(learnt, digits))
		}
	}
}

// compareCompiled checks a diagram that a script has compiled against the interpreter.
func (l *Learner) compareCompiled(within, learnt diagram.Node, f func() diagram.Node) {
	for _, c := range []*model.Config{l.before, l.after, l.seen} {
		c.Lift(&lift.Context{PointsHere: l.flagged})
		defer c.Lift(&l.context)
	}
	for level := range l.isSet {
		l.isSet[level] = true
	}
	l.sample(within, learnt, func(digits []int, leaf diagram.Node) {
		l.Fill(l.before, digits)
		if len(digits) > 0 {
			l.Fill(l.after, digits[afterStep:])
		}
		if orFails(f) != leaf {
			l.differs(l.before)
		}
	})
}

// compareRules checks how a node's rules were put together against the plain semantics.
func (l *Learner) compareRules(node int, r Rules) {
	c, enabled := l.sys.NewConfig(), diagram.False
	c.Meet(l.port)
	c.Lift(&lift.Context{PointsHere: l.flagged})
	for _, fires := range r.Fires {
		enabled = l.m.Or(enabled, fires)
	}
	l.sample(l.m.Not(r.Fails), enabled, func(digits []int, _ diagram.Node) {
		plain, _, err := l.eval.Moves(l.Fill(c, digits), node)
		if err != nil {
			diagram.Abort(err) // in a check that was not asked, since a cheaper one had failed
		}
		plain = slices.DeleteFunc(plain, func(m model.Move) bool { return m.Read > 0 })
		if !slices.EqualFunc(plain, l.movesAt(r, digits), sameMove) {
			l.differs(c)
		}
	})
}

// movesAt returns the moves that some rules have, given a digit for each level.
func (l *Learner) movesAt(r Rules, digits []int) (moves []model.Move) {
	for _, layer := range Layers(l.sys.Protocol()) {
		var upper []model.Move
		for _, action := range layer {
			upper = append(upper, l.Moves(l.leafAt(r.Effects[action], digits))...)
		}
		if len(moves) > 0 && len(upper) > 0 {
			moves = model.AppendPairs(nil, moves, upper)
		} else {
			moves = append(moves, upper...)
		}
	}
	return moves
}

func sameMove(a, b model.Move) bool {
	sameChance := a.Outcome == b.Outcome && a.Weight == b.Weight && a.Total == b.Total
	return a.Actions == b.Actions && sameChance && slices.Equal(a.Writes, b.Writes) && slices.Equal(a.Theirs, b.Theirs)
}
