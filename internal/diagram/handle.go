package diagram

import (
	"errors"
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// A Node is an edge inside the diagrams, and a collection moves it. A handle, such
// as a [Set], stays valid: the manager knows all handles, and collects the garbage
// by itself before an operation on them.
//
// A handle lives until the [Scope] in which it was made lets it go. So a caller who
// says nothing wastes memory at worst, and one who lets go too soon gets a panic.

// A Handle is a [Set] or [Numbers].
type Handle interface{ held() *handle }

type handle struct {
	m          *Manager
	node       Node
	isReleased bool
	isRetained bool // only during Retain
}

// edge returns the handle's node, which is valid until the next collection.
func (h *handle) edge() Node {
	if h.isReleased {
		panic("diagram: a handle is used after its release")
	}
	return h.node
}

// handles is the manager's list of them, and its policy of collection.
type handles struct {
	scoped  []*handle // the oldest first
	lasting []*handle
	busy    bool // some caller has nodes in hand

	collectAt int64 // bytes
	slack     int64 // how much garbage is always let lie
}

// SetSlack says how many bytes of garbage are never worth a collection. With 0,
// one comes before every operation on handles, which is for tests.
func (m *Manager) SetSlack(bytes int64) { m.slack, m.collectAt = bytes, bytes }

func (m *Manager) hold(n Node) *handle {
	h := &handle{m: m, node: n}
	m.scoped = append(m.scoped, h)
	return h
}

func (h *handle) copyToLast() *handle {
	lasting := &handle{m: h.m, node: h.edge()}
	h.m.lasting = append(h.m.lasting, lasting)
	return lasting
}

// A Scope has the handles that were made since it began, except the lasting ones.
type Scope struct {
	m     *Manager
	first int
}

// NewScope begins a scope. It ends with the next Retain of an older one.
func (m *Manager) NewScope() Scope { return Scope{m, len(m.scoped)} }

// Retain releases all of the scope's handles but these. It may be called again and again.
func (s Scope) Retain(retained ...Handle) {
	for _, h := range retained {
		h.held().isRetained = true
	}
	own := slices.DeleteFunc(s.m.scoped[s.first:], func(h *handle) bool {
		h.isReleased = h.isReleased || !h.isRetained
		return h.isReleased
	})
	s.m.scoped = s.m.scoped[:s.first+len(own)]
	for _, h := range retained {
		h.held().isRetained = false
	}
}

// Do runs f, which works on nodes. No collection comes until it returns, and what it
// wants to keep it gives a handle. If the memory runs out, Do collects and runs it
// once more, so f must change nothing else until its end.
func (m *Manager) Do(f func()) {
	if m.busy {
		f()
		return
	}
	if m.Bytes() >= m.collectAt {
		m.collect()
	}
	m.busy = true
	defer func() { m.busy = false }()
	garbage, scope := m.Bytes(), m.NewScope()
	err := m.Try(math.MaxUint64, f)
	if IsFull(err) {
		scope.Retain()
		m.collect()
		if m.Bytes() < garbage {
			err = m.Try(math.MaxUint64, f)
		}
	}
	if err != nil {
		Abort(err)
	}
}

// IsFull reports whether an error is a lack of memory.
func IsFull(err error) bool {
	_, full := errors.AsType[*mem.Exceeded](err)
	return full
}

func (m *Manager) made(f func() Node) (h *handle) {
	m.Do(func() { h = m.hold(f()) })
	return h
}

// collect frees all that no handle leads to, and lets the diagrams triple before
// the next time, or grow less as they near a quarter of the budget.
func (m *Manager) collect() {
	m.lasting = slices.DeleteFunc(m.lasting, func(h *handle) bool { return h.isReleased })
	var roots []*Node
	for _, h := range slices.Concat(m.lasting, m.scoped) {
		if !h.isReleased {
			roots = append(roots, &h.node)
		}
	}
	m.compact(roots)
	if live := m.Bytes(); m.slack > 0 {
		growth := min(2*live, max(m.budget.Limit()/4-live, live/4))
		m.collectAt = live + m.slack + growth
	}
}
