package model

import (
	"slices"
	"sync"
)

// mostRemembered bounds the branches of a memory, at some tens of MiB.
const mostRemembered = 1 << 18

// A memory has what the declared rules of a protocol with Byzantine nodes have answered, as a decision
// tree over what each read. A rule cannot tell a lie from the truth, so one tree serves every set of
// faulty nodes, and each of the many lies. Goroutines may share it.
type memory struct {
	mu       sync.RWMutex
	trees    map[question]*branch
	branches int
}

// A question is put to the guard or the effect of one action, at one node.
type question struct {
	node, action int
	about        part
}

type part int

const (
	aboutGuard part = iota
	aboutEffect
)

// An answer never changes.
type answer struct {
	holds bool
	moves []Move
}

// A reading is the value of a place. Port is the one that leads there, if it could be lied about, or else noPort.
type reading struct {
	Place
	port, value int
}

const noPort = -1

// A branch follows a reading. It has the answer, or else a branch for each value of the next that has been met.
type branch struct {
	reading
	answer *answer
	next   []*branch
}

// Remember is for the searches: where there are Byzantine nodes, it lets the evaluator
// share the rules' answers with all others of the system, under any assignment.
func (e *Evaluator) Remember() { e.memory = e.sys.memory }

// recall returns what a function answers on a view that has a liar.
func (v View) recall(q question, f func(View) answer) answer {
	m := v.c.memory
	if m == nil {
		return f(v)
	}
	if known := m.lookUp(q, v); known != nil {
		return *known
	}
	a, readings := v.noting(f)
	m.add(q, readings, &a)
	return a
}

// noting runs a function, and lists its first reading of each place.
func (v View) noting(f func(View) answer) (a answer, readings []reading) {
	sys, noted := v.c.sys, *v.c
	note := func(r reading) {
		if !slices.Contains(readings, r) {
			readings = append(readings, r)
		}
	}
	noted.watch = func(node int, x Var) {
		r := reading{Place{node, x}, noPort, v.c.Get(node, x)}
		if node != v.node && sys.isState(x) {
			r.port = slices.Index(sys.net.ports[v.node], node)
		}
		if x != sys.proto.faulty {
			note(r)
		}
	}
	v.c.liar.heard = func(lie Lie) { note(reading{Place{sys.net.ports[v.node][lie.Port], lie.Var}, lie.Port, lie.Value}) }
	defer func() { v.c.liar.heard = nil }()
	a = f(noted.View(v.node))
	return a, readings
}

// lookUp makes the same reads as the function would, and returns nil if it has not been asked on those values.
func (m *memory) lookUp(q question, v View) *answer {
	m.mu.RLock()
	defer m.mu.RUnlock()
	at := m.trees[q]
	for at != nil && len(at.next) > 0 {
		r := at.next[0].reading
		if r.port != noPort && v.c.isFaulty(r.Node) {
			r.value = v.c.liar.tell(r.port, r.Var)
		} else {
			r.value = v.c.Get(r.Node, r.Var)
		}
		at = at.after(r)
	}
	if at == nil {
		return nil
	}
	return at.answer
}

func (b *branch) after(r reading) *branch {
	for _, next := range b.next {
		if next.reading == r {
			return next
		}
	}
	return nil
}

func (m *memory) add(q question, readings []reading, a *answer) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.branches > mostRemembered {
		return
	}
	if m.trees[q] == nil {
		m.trees[q] = new(branch)
	}
	at := m.trees[q]
	for _, r := range readings {
		if at.after(r) == nil {
			at.next = append(at.next, &branch{reading: r})
			m.branches++
		}
		at = at.after(r)
	}
	at.answer = a
	m.branches += len(a.moves)
}
