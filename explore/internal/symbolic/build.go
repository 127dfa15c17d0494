package symbolic

import (
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// build learns the nodes' relations.
func (s *Search) build() {
	p, nodes := s.sys.Protocol(), s.sys.Network().Nodes()
	s.begin("learning the rules")
	s.admit()
	s.own = steps{s, &relations{actors: make([]actor, len(s.who))}, s.options.Daemon}
	s.processes, s.fires = make([]process, len(s.table)), make([][]set, len(p.Actions))
	if len(learn.Layers(p)) > 1 && s.sys.Atomicity() == model.Composite {
		s.lower, s.frozen = &relations{actors: make([]actor, len(s.who))}, &relations{actors: make([]actor, len(s.who))}
	}
	defer s.learnAhead()()
	scope := s.m.NewScope()
	for at, who := range s.who {
		s.begin(fmt.Sprintf("learning the rules, node %d of %d", who.Node+1, nodes))
		s.buildActor(at, who)
		scope.Retain()
	}
	s.own.moving = s.anyEnabled(s.own.relations)
	s.own.forced = s.anyActor(s.own.relations, func(n actor) set { return n.sure })
	if s.isLayered() {
		s.lower.moving = s.anyEnabled(s.lower)
	}
}

// learnAhead has a second worker learn the nodes' rules from the last, if there is one, and memory to spare for it.
func (s *Search) learnAhead() (stop func()) {
	const plenty, share = 1 << 30, 8
	if s.learner.Views == nil || s.options.Workers < 2 || s.options.Memory < plenty {
		return func() {}
	}
	nodes := permute.Identity(s.sys.Network().Nodes())
	slices.Reverse(nodes)
	return s.learner.Views.LearnAhead(s.m.Context(), nodes, s.options.Memory/share, s.m.WorkLeft())
}

func (s *Search) anyEnabled(r *relations) set {
	return s.anyActor(r, func(n actor) set { return n.enabled })
}

func (s *Search) anyActor(r *relations, where func(actor) set) set {
	some, scope := s.none, s.m.NewScope()
	for _, n := range r.actors {
		some = some.Or(where(n))
		scope.Retain(some)
	}
	return some.Lasting()
}

// refuse ends the question if the protocol fails somewhere in a set. The plain
// semantics gives the words.
func (s *Search) refuse(fails set, plain func(*model.Config) error) {
	if s.isVacant(fails) {
		return
	}
	c := s.least(fails)
	fail(plain(c))
	fail(fault.Internal(fmt.Errorf("a function failed once and not again; is the protocol pure?\n  in the configuration %s", c)))
}

// A failure is where the protocol fails to give a node's moves. The relations mean nothing there.
type failure struct {
	node  int
	where set
}

// noteFailure ends the question if that is sure to be covered, and else keeps it until the universe is known.
func (s *Search) noteFailure(node int, where set) {
	if s.startsEverywhere() {
		s.refuseMoves(failure{node, where}, s.all)
	} else if !s.isVacant(where) {
		s.failures = append(s.failures, failure{node, where.Lasting()})
	}
}

func (s *Search) refuseMoves(f failure, within set) {
	s.refuse(f.where.And(within), func(c *model.Config) error {
		_, _, err := s.eval.Moves(c, f.node)
		return err
	})
}

// unchanged returns the pairs in which some variables keep their values.
func (s *Search) unchanged(variables []int) set {
	return s.m.Make(func() diagram.Node {
		same := diagram.True
		for _, i := range slices.Backward(variables) {
			same = s.m.And(s.m.Unchanged(i), same)
		}
		return same
	})
}

// variablesWhere lists the diagrams' variables that pass a test.
func (s *Search) variablesWhere(test func(model.Place) bool) (variables []int) {
	for i, v := range s.order.Own() {
		if test(v.Place) {
			variables = append(variables, i)
		}
	}
	return variables
}

// An ability is what some of a node's processes or actions can do.
type ability struct {
	enabled, moves set
	choices        diagram.Numbers
}

func (s *Search) noAbility() ability { return ability{s.none, s.none, s.none.Ones()} }

// or returns the ability to do either. The two must write the same variables.
func (a ability) or(b ability) ability {
	return ability{a.enabled.Or(b.enabled), a.moves.Or(b.moves), a.choices.Plus(b.choices)}
}

// newActor returns one that is surely enabled wherever it has a move.
func (s *Search) newActor(variables []int, a ability) actor {
	return s.newUnsureActor(variables, a, a.enabled)
}

func (s *Search) newUnsureActor(variables []int, a ability, sure set) actor {
	return actor{
		variables: variables, idle: s.unchanged(variables).Lasting(), sure: sure.Lasting(),
		enabled: a.enabled.Lasting(), moves: a.moves.Lasting(), choices: a.choices.Lasting(),
		relations: map[relationKey]*diagram.Relation{},
	}
}

func (s *Search) buildActor(at int, who schedule.Actor) {
	variables := s.variablesWhere(func(v model.Place) bool { return slices.Contains(who.Writes, v.Node) })
	all, reads, anySure := s.noAbility(), s.none, s.none
	for _, i := range who.Processes {
		var a ability
		if row := s.table[i]; row.Port == who.Port {
			a = s.actions(at, variables)
		} else {
			a = s.read(row, variables)
			reads = reads.Or(a.enabled)
		}
		sure := s.whereSure(who.Node, a.enabled)
		s.processes[i] = process{s.table[i], at, sure.Lasting(), a.moves.Lasting()}
		all, anySure = all.or(a), anySure.Or(sure)
	}
	if s.sys.Atomicity() == model.ReadWrite {
		reading := &s.fires[len(s.fires)-1]
		*reading = append(*reading, reads.Lasting())
	}
	s.own.actors[at] = s.newUnsureActor(variables, all, anySure)
	if s.isLayered() {
		waits := s.lower.actors[at].enabled
		s.frozen.actors[at] = s.newActor(variables, ability{all.enabled.Diff(waits), all.moves.Diff(waits), all.choices})
	}
}

// actions returns the ability of a node's actions. A node that moves fires one of
// each layer that has one enabled.
func (s *Search) actions(at int, variables []int) ability {
	p := s.sys.Protocol()
	layers := learn.Layers(p)
	written, unwritten := make([][]int, len(p.Actions)), variables
	for _, layer := range layers {
		isOwn := func(i int) bool {
			x := s.order.Variables[i].Var
			return s.sys.Layer(x) == p.Actions[layer[0]].Layer() && s.sys.Variable(x).Role != model.CopyRole
		}
		for _, action := range layer {
			written[action] = slices.DeleteFunc(slices.Clone(variables), func(i int) bool { return !isOwn(i) })
		}
	}
	each := s.learnActions(s.who[at], written)

	// So far has the layers up to this one, and any values for the variables of the others.
	soFar := ability{s.none, s.all, s.none.Ones()}
	whole := func() ability {
		return ability{soFar.enabled, soFar.moves.And(s.unchanged(unwritten)).And(soFar.enabled), soFar.choices}
	}
	for k, layer := range layers {
		if k > 0 && k == len(layers)-1 && s.isLayered() {
			s.lower.actors[at] = s.newActor(variables, whole())
		}
		a, own := s.noAbility(), written[layer[0]]
		for _, action := range layer {
			a = a.or(each[action])
		}
		unwritten = slices.DeleteFunc(slices.Clone(unwritten), func(i int) bool { return slices.Contains(own, i) })
		soFar.moves = soFar.moves.And(a.moves.Or(s.unchanged(own).Diff(a.enabled)))
		soFar.enabled = soFar.enabled.Or(a.enabled)
		// Where only one of the two has choices, the product is 0.
		soFar.choices = soFar.choices.Times(a.choices).Max(soFar.choices).Max(a.choices)
	}
	return whole()
}

// learnActions returns each action's ability at a node, over the variables that it may write.
func (s *Search) learnActions(who schedule.Actor, written [][]int) (each []ability) {
	var fails set
	s.m.Do(func() {
		s.learner.Meet(who.Port)
		defer s.learner.Meet(schedule.AllPorts)
		rules := s.learner.Rules(who.Node)
		fails, each = s.m.SetOf(rules.Fails), nil
		for action, effect := range rules.Effects {
			choices := s.m.NumbersOf(effect, func(leaf diagram.Node) int { return len(choicesOf(s.learner.Moves(leaf))) })
			pairs := s.pairsOf(who.Node, effect, s.learner.Moves, written[action])
			each = append(each, ability{s.m.SetOf(rules.Fires[action]), s.m.SetOf(pairs), choices})
		}
	})
	s.noteFailure(who.Node, fails)
	for action, a := range each {
		s.fires[action] = append(s.fires[action], a.enabled.Lasting())
	}
	return each
}

// read returns the ability of the process that refreshes a node's copies at one port.
func (s *Search) read(p schedule.Process, variables []int) ability {
	isFresh, moves := s.all, s.all
	for _, i := range slices.Backward(variables) {
		x := s.order.Variables[i].Var
		from, isCopy := s.sys.Original(p.Node, x)
		if !isCopy || *s.sys.Variable(x).Port != p.Port {
			moves = moves.And(s.unchanged([]int{i}))
			continue
		}
		original := 2 * s.order.Index(from.Node, from.Var)
		isFresh = isFresh.And(s.agree(2*i, original))
		moves = moves.And(s.agree(2*i+1, original))
	}
	enabled := isFresh.Not()
	return ability{enabled, moves.And(enabled), enabled.Ones()}
}

func sameLeaf(a, b diagram.Node) diagram.Node { return diagram.Bool(a == b) }

// agree returns the set in which two levels have the same digit.
func (s *Search) agree(a, b int) set {
	digits := func(level int) diagram.Node {
		return s.m.Variable(level, func(digit int) diagram.Node { return diagram.Node(digit) })
	}
	return s.m.Make(func() diagram.Node { return s.m.Apply(digits(a), digits(b), sameLeaf) })
}
