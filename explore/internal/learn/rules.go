package learn

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// Rules are one node's actions, as diagrams.
type Rules struct {
	// Fires has, by action, where the daemon can pick it. Effects has its moves
	// there, as leaves for [Learner.Moves], and is False elsewhere.
	Fires, Effects []diagram.Node
	// Fails is where a guard fails, or the effect of an action that fires.
	Fails diagram.Node
}

// Rules learns each of a node's guards and effects by itself, so that their costs
// add and do not multiply.
func (l *Learner) Rules(node int) Rules {
	if l.Views == nil {
		return l.learnRules(node)
	}
	all := l.adopt(rulesOf(l.sys), node)
	actions := len(l.sys.Protocol().Actions)
	return Rules{Fires: all[:actions], Effects: all[actions : 2*actions], Fails: all[2*actions]}
}

func (l *Learner) learnRules(node int) Rules {
	m, actions := l.m, l.sys.Protocol().Actions
	var r Rules
	guards := make([]diagram.Node, len(actions))
	for i := range actions {
		guard := l.guard(node, &actions[i])
		guards[i] = guard.Holds
		r.Fails = m.Or(r.Fails, guard.Fails)
	}
	for i, a := range actions {
		fires := guards[i]
		for j, b := range actions {
			if b.Layer() == a.Layer() && b.Priority > a.Priority {
				fires = m.Diff(fires, guards[j])
			}
		}
		learnt := l.learn(fires, func() diagram.Node { return l.leafOf(l.eval.Effect(l.before, node, i)) })
		effect := m.Where(fires, learnt)
		fails := m.Is(effect, Fails)
		r.Fires = append(r.Fires, fires)
		r.Effects = append(r.Effects, m.Diff(effect, fails))
		r.Fails = m.Or(r.Fails, fails)
	}
	l.compareRules(node, r)
	return r
}

// Meet has Rules and Table take only a node's interactions at one port, as [model.Config.Meet] does.
func (l *Learner) Meet(port int) {
	l.port = port
	l.before.Meet(port)
	l.seen.Meet(port)
}

// guard learns where an action is enabled, whatever its priority.
func (l *Learner) guard(node int, a *model.Action) Condition {
	v := l.seen.View(node)
	guard := l.condition(diagram.True, diagram.True, func() bool { return a.Guard(v) })
	if len(a.Unless) == 0 {
		return guard
	}
	passes := l.all(guard.Holds, l.testsOf(a.Unless, l.seen, node))
	return Condition{Holds: l.m.Diff(guard.Holds, passes.Holds), Fails: l.m.Or(guard.Fails, passes.Fails)}
}

// Layers splits the actions' numbers by the layers of a composition.
func Layers(p *model.Protocol) (layers [][]int) {
	for i, a := range p.Actions {
		if i == 0 || a.Layer() != p.Actions[i-1].Layer() {
			layers = append(layers, nil)
		}
		layers[len(layers)-1] = append(layers[len(layers)-1], i)
	}
	return layers
}

// Table returns one diagram for a node, whose leaves are Fails or stand for what
// [model.Evaluator.Moves] returns. The system must not be an abstraction.
func (l *Learner) Table(node int) diagram.Node {
	if l.sys.Atomicity() == model.ReadWrite {
		return l.learn(diagram.True, func() diagram.Node {
			moves, _, err := l.eval.Moves(l.before, node)
			return l.leafOf(moves, err)
		})
	}
	r := l.Rules(node)
	either := func(a, b []model.Move) []model.Move { return slices.Concat(a, b) }
	together := func(a, b []model.Move) []model.Move { return model.AppendPairs(nil, a, b) }
	table := l.m.Where(r.Fails, Fails)
	for _, layer := range Layers(l.sys.Protocol()) {
		upper := diagram.False
		for _, action := range layer {
			upper = l.combine(upper, r.Effects[action], either)
		}
		table = l.combine(table, upper, together)
	}
	return table
}

// combine merges two diagrams of moves, given what to make of it where both have some.
func (l *Learner) combine(a, b diagram.Node, both func(a, b []model.Move) []model.Move) diagram.Node {
	return l.m.Apply(a, b, func(x, y diagram.Node) diagram.Node {
		switch {
		case x == Fails || y == Fails:
			return Fails
		case x == diagram.False:
			return y
		case y == diagram.False:
			return x
		}
		return orFails(func() diagram.Node { return l.lists.leafOf(l.m, both(l.Moves(x), l.Moves(y))) })
	})
}
