package symbolic

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// anyone stands for no process in particular.
const anyone = -1

// before returns the configurations with a step into a set, in which the process moves.
func (s steps) before(target set, mover int) set {
	switch {
	case target.IsEmpty():
		return target
	case s.daemon.MovesOne() && mover == anyone:
		return target.ImageOfAny(s.anyOneMove(diagram.Backward))
	case s.daemon.MovesOne():
		return target.Image(s.relation(s.processes[mover].actor, part(mover), diagram.Backward))
	case s.daemon.KeepsApart():
		// No mover reads another, so they can move one after the other.
		return s.together(target, mover, func(from set, node int, p part) set {
			switch p {
			case stay:
				return from
			case moveOrStay:
				return from.Or(from.Image(s.relation(node, anyMove, diagram.Backward)))
			}
			return from.Image(s.relation(node, p, diagram.Backward))
		})
	}
	return s.beforeInClusters(target, mover)
}

// outlasting returns the members of a set that have a step into it.
func (s steps) outlasting(x set) set { return x.And(s.before(x, anyone)) }

// singly returns the single moves alone, if every step is just some of those in a
// row. That is so where no two movers are neighbours, and under read/write atomicity,
// where the reads can go first.
//
// The same configurations are then reached. On the way to a closed set, those in
// between are outside it too, so no cycle and no longest path is lost either.
func (s steps) singly() steps {
	if s.daemon.KeepsApart() || s.daemon.AllowsParts() && s.sys.Atomicity() == model.ReadWrite {
		s.daemon = s.daemon.Singly()
	}
	return s
}

// pairsFrom returns the pairs of a member of a set and one of its successors.
func (s steps) pairsFrom(source set) set {
	if !s.daemon.MovesOne() {
		return s.together(source, anyone, func(from set, node int, p part) set { return from.And(s.pairs(&s.actors[node], p)) })
	}
	pairs, scope := s.none, s.m.NewScope()
	for _, i := range s.inOrder {
		others := s.variablesWhere(func(v model.Place) bool { return !slices.Contains(s.who[i].Writes, v.Node) })
		pairs = pairs.Or(source.And(s.actors[i].moves).And(s.unchanged(others)))
		scope.Retain(pairs)
	}
	return pairs
}

// An extension adds a part of one node to a set.
type extension func(from set, node int, p part) set

// together lets the daemon choose node by node, and keeps a set for each choice
// that the later nodes can tell apart.
func (s steps) together(start set, mover int, extend extension) set {
	result := s.togetherOrIdle(start, mover, extend)
	if !s.daemon.MayRest(true) {
		return result.And(s.moving)
	}
	return result
}

// togetherOrIdle lets a daemon that moves everyone do nothing where no node is enabled.
// Elsewhere it moves somebody, so that need not be tracked.
func (s steps) togetherOrIdle(start set, mover int, extend extension) set {
	var first schedule.Choice
	if mover != anyone {
		first = s.daemon.Join(first, s.neighbors[s.processes[mover].Node])
	} else if s.movesEveryone() {
		first.Movers = 1
	}
	scope, sets := s.m.NewScope(), map[schedule.Choice]set{first: start}
	later := ^uint64(0) >> (maxNodes - len(s.actors))
	for _, node := range s.order.Nodes {
		later &^= 1 << node
		next := map[schedule.Choice]set{}
		for _, c := range slices.SortedFunc(maps.Keys(sets), compareChoices) {
			for _, o := range s.optionsAt(c, node, mover, later) {
				extended := extend(sets[c], node, o.part)
				if others, ok := next[o.then]; ok {
					extended = others.Or(extended)
				}
				next[o.then] = extended
			}
		}
		sets = next
		scope.Retain(handlesOf(maps.Values(sets))...)
	}
	return sets[someMoved]
}

// someMoved is the only choice that is left after the last node.
var someMoved = schedule.Choice{Movers: 1}

// An option is a part that a node may take, and the choice as the later nodes then see it.
type option struct {
	part part
	then schedule.Choice
}

// optionsAt lists what the daemon may do with a node, given its choice so far.
func (s steps) optionsAt(c schedule.Choice, node, mover int, later uint64) (options []option) {
	rested, joined := seenBy(later, c), seenBy(later, s.daemon.Join(c, s.neighbors[node]))
	rest, either := s.rest(), s.either()
	switch {
	case mover != anyone && s.processes[mover].Node == node:
		options = []option{{part(mover), rested}} // it joined before all others
	case !c.Allows(node):
		options = []option{{rest, rested}}
	case joined == rested:
		options = []option{{either, rested}}
	default:
		options = []option{{rest, rested}, {anyMove, joined}}
	}
	return slices.DeleteFunc(options, func(o option) bool { return later == 0 && o.then != someMoved })
}

// seenBy leaves out of a choice what makes no difference to some nodes.
func seenBy(nodes uint64, c schedule.Choice) schedule.Choice {
	c.Barred &= nodes
	if c.Barred == nodes {
		c.Movers = min(c.Movers, 1)
	}
	return c
}

func compareChoices(a, b schedule.Choice) int {
	return cmp.Or(cmp.Compare(a.Barred, b.Barred), cmp.Compare(a.Movers, b.Movers))
}

func handlesOf(sets iter.Seq[set]) (handles []diagram.Handle) {
	for x := range sets {
		handles = append(handles, x)
	}
	return handles
}

// leadingTo returns the members of within from which some way, inside it, leads
// to the target. With a name, it is saved in checkpoints.
func (s steps) leadingTo(name string, target, within set) set {
	reached, _ := s.fixpoint(name, target.And(within), func(last set) set { return s.widenBackwards(last, within) })
	return reached
}

// widenBackwards adds to a set some members of within that lead to it, if there are any.
func (s steps) widenBackwards(last, within set) set {
	if last.Equal(within) {
		return last
	}
	// A node's move alone is a step of most daemons, and is far cheaper than the others.
	if s.daemon.AllowsParts() {
		last = s.bySingleMoves(last, within, diagram.Backward)
		if s.daemon.MovesOne() || last.Equal(within) {
			return last
		}
	}
	return last.Or(within.And(s.before(last, anyone)))
}

// bySingleMoves adds to a part of a set some members that single moves connect with it, if there are any.
func (s steps) bySingleMoves(part, within set, direction diagram.Direction) set {
	reached, isWhole := part.Saturate(within, s.anyOneMove(direction), min(s.options.Memory/16, mostSaturated))
	if isWhole {
		return reached
	}
	// It may have used up its room before it came to the highest relations.
	return reached.Or(within.And(reached.ImageOfAny(s.anyOneMove(direction))))
}

// mostSaturated is how many bytes of diagrams one pass may make. Tests change it.
var mostSaturated int64 = 64 << 20

// closedWithin returns the largest part of a set that no step leaves. The set is part of a closed one.
func (s steps) closedWithin(name string, x, closed set) set {
	return x.Diff(s.singly().leadingTo(name, x.Not(), closed))
}
