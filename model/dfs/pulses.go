package dfs

import "github.com/stabcheck/stabcheck/model"

// pulses run the marker in lockstep. They are the unison of Boulinier, Petit
// and Villain (PODC 2004), stopped at last: a node out of step falls to 0 and
// climbs back to wait, and from there each tick is one marker step.
type pulses struct {
	marker
	pulse      model.Var
	wait, last func(model.View) int
	steps      []model.Action
}

func declarePulses(p *model.Protocol, nodes, highest int, wait, last func(model.View) int) *pulses {
	s := &pulses{pulse: p.Int("pulse", 0, highest), wait: wait, last: last}
	s.marker = declareMarker(p, nodes)
	s.steps = s.rules()
	p.Initial = allClear
	return s
}

func fixed(n int) func(model.View) int { return func(model.View) int { return n } }

func (s *pulses) reset() model.Action {
	return model.Action{
		Name: "reset",
		Guard: func(v model.View) bool {
			p := v.Get(s.pulse)
			return p > s.wait(v) && (p > s.last(v) || !s.neighborsIn(v, p-1, p+1))
		},
		Apply: s.restart,
	}
}

func (s *pulses) climb() model.Action {
	return model.Action{
		Name: "climb",
		Guard: func(v model.View) bool {
			p := v.Get(s.pulse)
			return p < s.wait(v) && s.neighborsIn(v, p, s.wait(v))
		},
		Apply: func(v model.View, u *model.Update) { s.moveTo(v, u, v.Get(s.pulse)+1) },
	}
}

// tick applies from the given pulse up.
func (s *pulses) tick(from func(model.View) int) model.Action {
	return model.Action{
		Name: "tick",
		Guard: func(v model.View) bool {
			p := v.Get(s.pulse)
			return from(v) <= p && p < s.last(v) && s.neighborsIn(v, p, p+1)
		},
		Apply: func(v model.View, u *model.Update) {
			s.moveTo(v, u, v.Get(s.pulse)+1)
			if v.Get(s.pulse) >= s.wait(v) {
				s.markerStep(v, u)
			}
		},
	}
}

// drop is the tempting alternative to reset and climb. On a ring its wave can
// chase its own tail for ever.
func (s *pulses) drop() model.Action {
	lowest := func(v model.View) int {
		low := v.Get(s.pulse)
		for u := range v.Neighbors() {
			low = min(low, u.Get(s.pulse))
		}
		return low
	}
	return model.Action{
		Name:  "drop",
		Guard: func(v model.View) bool { return lowest(v) < v.Get(s.pulse)-1 },
		Apply: func(v model.View, u *model.Update) { s.moveTo(v, u, lowest(v)+1) },
	}
}

func (s *pulses) neighborsIn(v model.View, lo, hi int) bool {
	return v.All(func(u model.Neighbor) bool {
		p := u.Get(s.pulse)
		return lo <= p && p <= hi
	})
}

func (s *pulses) isAtLast(v model.View) bool { return v.Get(s.pulse) == s.last(v) }

// finished holds where the node and all its neighbours are at last.
func (s *pulses) finished(v model.View) bool {
	return s.isAtLast(v) && s.neighborsIn(v, s.last(v), s.last(v))
}

func (s *pulses) restart(v model.View, u *model.Update) { s.moveTo(v, u, 0) }

// moveTo sets the pulse. At or below wait, the marker's variables are clear.
func (s *pulses) moveTo(v model.View, u *model.Update, pulse int) {
	u.Set(s.pulse, pulse)
	if pulse <= s.wait(v) {
		s.clear(u)
	}
}

func (s *pulses) markerStep(v model.View, u *model.Update) {
	for i := range s.steps {
		if s.steps[i].Guard(v) {
			s.steps[i].Apply(v, u)
			return
		}
	}
}
