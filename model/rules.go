package model

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// rules are the actions of a protocol with Byzantine nodes, as they were declared.
type rules []Action

// amongLiars returns what stands for the i-th among a bound protocol's actions. The priorities
// are part of its guard, since they rank only the actions that one and the same lie enables.
func (r rules) amongLiars(i int) Action {
	guard := func(v View) bool {
		return !v.c.isFaulty(v.node) && v.someLie(func(seen View) bool { return r.fires(i, seen) })
	}
	apply := func(v View, u *Update) {
		o := offer{view: v, update: u, isMade: map[string]bool{}}
		v.someLie(func(seen View) bool {
			if r.fires(i, seen) {
				o.add(r.effect(i, seen))
			}
			return false
		})
		u.branched = true
	}
	return Action{Name: r[i].Name, Guard: guard, Apply: apply}
}

func (r rules) isEnabled(i int, seen View) bool {
	return seen.recall(question{seen.node, i, aboutGuard}, func(v View) answer { return answer{holds: r[i].enabled(v)} }).holds
}

func (r rules) fires(i int, seen View) bool {
	if !r.isEnabled(i, seen) {
		return false
	}
	for other := range r {
		if r[other].Priority > r[i].Priority && r.isEnabled(other, seen) {
			return false
		}
	}
	return true
}

// IsSure is for the searches: it reports whether no lie can disable a node that has a move.
func (v View) IsSure() bool {
	r := v.c.sys.proto.honest
	if len(r) == 0 {
		return true
	}
	return !v.someLie(func(seen View) bool {
		for i := range r {
			if r.isEnabled(i, seen) {
				return false
			}
		}
		return true
	})
}

// effect returns an action's moves under one lie, each with its writes in the order of the variables.
func (r rules) effect(i int, seen View) *answer {
	return seen.recall(question{seen.node, i, aboutEffect}, func(v View) answer {
		u := Update{sys: v.c.sys, node: v.node}
		r[i].Apply(v, &u)
		u.finish()
		for _, m := range u.alternatives {
			slices.SortFunc(m.Writes, func(a, b Write) int { return cmp.Compare(a.Var, b.Var) })
		}
		return answer{moves: u.alternatives}
	})
}

// An offer gathers the choices that the lies give one action. Those with the same odds of the same results are one.
type offer struct {
	view   View
	update *Update
	isMade map[string]bool // by key
	key    []byte
	last   *answer // which the next lie often gives again
}

func (o *offer) add(a *answer) {
	if a == o.last {
		return
	}
	o.last = a
	for choice := range choicesOf(a.moves) {
		o.setKey(choice)
		if o.isMade[string(o.key)] {
			continue
		}
		o.isMade[string(o.key)] = true
		o.update.alternatives = append(o.update.alternatives, choice...)
		if len(o.update.alternatives) > maxAlternatives {
			panic(errTooManyAlternatives)
		}
	}
}

// setKey encodes the odds of a choice's outcomes, and what each changes.
func (o *offer) setKey(choice []Move) {
	const endOfMove = -1
	o.key = o.key[:0]
	add := func(a, b int) { o.key = binary.AppendVarint(binary.AppendVarint(o.key, int64(a)), int64(b)) }
	for _, m := range choice {
		add(m.Weight, m.Total)
		for _, w := range m.Writes {
			if o.view.c.Get(o.view.node, w.Var) != w.Value {
				add(int(w.Var), w.Value)
			}
		}
		add(endOfMove, 0)
	}
}
