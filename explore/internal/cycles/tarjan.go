package cycles

import (
	"math"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// A Tarjan finds strongly connected components, each after all that it leads to.
// It lists their members in postorder, in which values spread fastest.
//
// It tries a vertex's successors from the last that it remembers to the first.
// Expected times are rounded in the resulting order, so their last digits depend on it.
type Tarjan struct {
	budget     *mem.Budget
	successors Successors
	firstQuota uint32
	targets    []uint64 // the ends of the last edges, if it was given [Edges]

	// low is, by vertex, unseen or finished, or else the least number of an open
	// vertex that it is known to reach.
	low      []uint32
	numbered uint32   // vertices, since the search left its root
	path     []uint32 // frames, end to end
	pending  []uint32 // the successors that the frames have yet to try
	returned []uint32 // the open vertices that are not on the path
}

const (
	unseen   = 0
	finished = math.MaxUint32
)

// noQuota is more successors than any vertex has.
const noQuota = math.MaxInt32

// A frame is a vertex on the path. It is made of words, since the budget's arrays hold no structs.
type frame [frameWords]uint32

const (
	frameVertex = iota
	frameNumber
	framePending // how many of the pending successors are its own
	frameQuota   // how many to remember when they are next listed, or 0 if there is no need
	frameLoops   // 1 if it is its own successor
	frameWords
)

// Successors gives the vertices that one leads to, which are valid until the next
// call. A vertex that is not inside belongs to no component.
type Successors func(id uint32) (to []uint64, inside bool, err error)

// A Visitor is told each component, and whether it holds a cycle. The members are valid during the call.
type Visitor func(members []uint32, cyclic bool) error

// NewTarjan returns a search that asks for each vertex's edges once. They may lead
// to vertices of any number. It must be freed.
func NewTarjan(budget *mem.Budget, edges Edges) *Tarjan {
	t := &Tarjan{budget: budget, firstQuota: noQuota}
	t.successors = func(id uint32) ([]uint64, bool, error) {
		out, _, err := edges(id)
		if err == nil {
			err = t.setTargets(out)
		}
		return t.targets, true, err
	}
	return t
}

func (t *Tarjan) setTargets(out []Edge) error {
	t.targets = t.targets[:0]
	if err := mem.Grow(t.budget, &t.targets, len(out)); err != nil {
		return err
	}
	t.targets = t.targets[:len(out)]
	var greatest uint32
	for i, e := range out {
		t.targets[i] = uint64(e.To)
		greatest = max(greatest, e.To)
	}
	return extend(t.budget, &t.low, int(greatest)+1)
}

// NewSparingTarjan returns a search of so many vertices, each of which may have very
// many successors, as where coins fall. It remembers a quota of them and then asks
// again. The quota doubles, so it asks only a few times. It must be freed.
func NewSparingTarjan(budget *mem.Budget, vertices uint32, successors Successors) (*Tarjan, error) {
	const firstQuota = 16
	low, err := mem.Make[uint32](budget, int(vertices))
	if err != nil {
		return nil, err
	}
	return &Tarjan{budget: budget, successors: successors, firstQuota: firstQuota, low: low}, nil
}

// InComponent tells a visitor whether an edge from its component stays inside.
func (t *Tarjan) InComponent(to uint32) bool { return t.low[to] != finished }

// All searches from each of the first n vertices that is a root, or with a nil
// isRoot from all of them.
func (t *Tarjan) All(n uint32, isRoot func(uint32) bool, visit Visitor) error {
	if err := extend(t.budget, &t.low, int(n)); err != nil {
		return err
	}
	for id := range n {
		if t.low[id] == unseen && (isRoot == nil || isRoot(id)) {
			if err := t.From(id, visit); err != nil {
				return err
			}
		}
	}
	return nil
}

// Again forgets some vertices, and searches from them. It enters no other vertex that it has seen.
func (t *Tarjan) Again(ids []uint32, visit Visitor) error {
	for _, id := range ids {
		t.low[id] = unseen
	}
	for _, id := range ids {
		if err := t.From(id, visit); err != nil {
			return err
		}
	}
	return nil
}

// From visits the new components that a vertex reaches. The search must know of the
// vertex, from [NewSparingTarjan] or [Tarjan.All].
func (t *Tarjan) From(root uint32, visit Visitor) error {
	if t.low[root] != unseen {
		return nil
	}
	t.numbered = 0
	err := t.enter(root)
	for err == nil && len(t.path) > 0 {
		top := t.top()
		switch {
		case top[framePending] > 0:
			err = t.tryPending(top)
		case top[frameQuota] > 0:
			err = t.list(top)
		default:
			err = t.leave(top, visit)
		}
	}
	return err
}

func (t *Tarjan) top() *frame { return (*frame)(t.path[len(t.path)-frameWords:]) }

func (t *Tarjan) pop() { t.path = t.path[:len(t.path)-frameWords] }

func (t *Tarjan) enter(id uint32) error {
	t.numbered++
	t.low[id] = t.numbered
	f := frame{frameVertex: id, frameNumber: t.numbered, frameQuota: t.firstQuota}
	if err := mem.Push(t.budget, &t.path, f[:]...); err != nil {
		return err
	}
	return t.list(t.top())
}

// list makes a quota of the unseen successors pending, and takes account of those that have been seen.
func (t *Tarjan) list(top *frame) error {
	id, quota := top[frameVertex], int(top[frameQuota])
	successors, inside, err := t.successors(id)
	if err != nil {
		return err
	}
	if !inside {
		t.low[id] = finished
		t.pop()
		return nil
	}
	if err := mem.Grow(t.budget, &t.pending, min(quota, len(successors))); err != nil {
		return err
	}
	least, fresh := t.low[id], 0
	for _, to := range successors {
		if low := t.low[to]; low != unseen {
			least = min(least, low)
			if to == uint64(id) {
				top[frameLoops] = 1
			}
			continue
		}
		fresh++
		if fresh <= quota {
			t.pending = append(t.pending, uint32(to))
		}
	}
	t.low[id] = least
	top[framePending] = uint32(min(fresh, quota))
	top[frameQuota] = 0
	if fresh > quota {
		top[frameQuota] = uint32(2 * quota)
	}
	return nil
}

// tryPending enters the next unseen successor, which stays pending until the search is back.
func (t *Tarjan) tryPending(top *frame) error {
	id := top[frameVertex]
	for ; top[framePending] > 0; top[framePending]-- {
		last := len(t.pending) - 1
		next := t.pending[last]
		if t.low[next] == unseen {
			return t.enter(next)
		}
		t.low[id] = min(t.low[id], t.low[next])
		t.pending = t.pending[:last]
	}
	return nil
}

// leave takes a vertex off the path, and visits its component if it was the first of that.
func (t *Tarjan) leave(top *frame, visit Visitor) error {
	id, number, loops := top[frameVertex], top[frameNumber], top[frameLoops] == 1
	t.pop()
	if err := mem.Push(t.budget, &t.returned, id); err != nil {
		return err
	}
	if t.low[id] != number {
		return nil
	}
	first := len(t.returned) - 1
	for first > 0 && t.low[t.returned[first-1]] >= number {
		first--
	}
	members := t.returned[first:]
	err := visit(members, len(members) > 1 || loops)
	for _, member := range members {
		t.low[member] = finished
	}
	t.returned = t.returned[:first]
	return err
}

// Free returns the memory to the budget. It may be called twice.
func (t *Tarjan) Free() {
	mem.Free(t.budget, t.targets)
	mem.Free(t.budget, t.low)
	mem.Free(t.budget, t.path)
	mem.Free(t.budget, t.pending)
	mem.Free(t.budget, t.returned)
	*t = Tarjan{budget: t.budget}
}

// extend pads an array that never shrinks with zeros, to at least n elements.
func extend(budget *mem.Budget, array *[]uint32, n int) error {
	if n <= len(*array) {
		return nil
	}
	if err := mem.Grow(budget, array, n-len(*array)); err != nil {
		return err
	}
	*array = (*array)[:n]
	return nil
}
