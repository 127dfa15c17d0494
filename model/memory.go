package model

import (
	"fmt"
	"slices"
	"sync"
)

// A memory's size is counted in branches, and bounded at some tens of MiB.
const (
	mostRemembered = 1 << 19
	sizeOfMove     = 8
)

// A memory has what the declared rules of a protocol with Byzantine nodes have answered, as a decision
// tree over what each read. A rule cannot tell a lie from the truth, so one tree serves every set of
// faulty nodes, and each of the many lies. Goroutines may share it.
type memory struct {
	mu      sync.RWMutex
	trees   map[question]*branch
	slab    []branch
	answers map[string]*answer // each distinct one, by its text
	size    int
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

// A branch follows a reading. It has the answer, or else a branch for each value of the next that has
// been met: the first, and its siblings.
type branch struct {
	node, variable, port, value int32
	first, sibling              *branch
	answer                      *answer
}

// Remember is for the searches: where there are Byzantine nodes, it lets the evaluator
// share the rules' answers with all others of the system, under any assignment.
func (e *Evaluator) Remember() { e.memory = e.sys.memory }

// recall returns what a function answers on a view that has a liar.
func (v View) recall(q question, f func(View) answer) *answer {
	m := v.c.memory
	if m == nil {
		return new(f(v))
	}
	if known := m.lookUp(q, v); known != nil {
		return known
	}
	a, readings := v.noting(f)
	return m.add(q, readings, &a)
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
	for at != nil && at.answer == nil {
		next := at.first
		node, x := int(next.node), Var(next.variable)
		if next.port != noPort && v.c.isFaulty(node) {
			at = at.after(v.c.liar.tell(int(next.port), x))
		} else {
			at = at.after(v.c.Get(node, x))
		}
	}
	if at == nil {
		return nil
	}
	return at.answer
}

// after returns the branch that follows if the next reading has a value, or nil.
func (b *branch) after(value int) *branch {
	next := b.first
	for next != nil && int(next.value) != value {
		next = next.sibling
	}
	return next
}

// add returns the answer, or an equal one that it knows already.
func (m *memory) add(q question, readings []reading, a *answer) *answer {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.size > mostRemembered {
		return a
	}
	if m.trees[q] == nil {
		m.trees[q] = new(branch)
	}
	at := m.trees[q]
	for _, r := range readings {
		if at.after(r.value) == nil {
			at.first = m.keep(branch{node: int32(r.Node), variable: int32(r.Var), port: int32(r.port), value: int32(r.value), sibling: at.first})
		}
		at = at.after(r.value)
	}
	at.answer = m.distinct(a)
	return at.answer
}

// keep puts branches side by side, since a tree is walked once for each lie.
func (m *memory) keep(b branch) *branch {
	const perSlab = 256
	if len(m.slab) == cap(m.slab) {
		m.slab = make([]branch, 0, perSlab)
	}
	m.slab = append(m.slab, b)
	m.size++
	return &m.slab[len(m.slab)-1]
}

// distinct returns the first answer that was equal to one.
func (m *memory) distinct(a *answer) *answer {
	if m.answers == nil {
		m.answers = map[string]*answer{}
	}
	key := fmt.Sprintf("%v", *a)
	if m.answers[key] == nil {
		m.answers[key] = a
		m.size += len(a.moves) * sizeOfMove
	}
	return m.answers[key]
}
