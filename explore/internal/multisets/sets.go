package multisets

import (
	"cmp"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// marks is a set of multisets: by number, 1 for a member.
type marks []uint8

func (m marks) has(id uint32) bool   { return m[id] != 0 }
func (m marks) lacks(id uint32) bool { return m[id] == 0 }

// mark returns the covered multisets that satisfy a predicate. With closed, it keeps
// only the largest set of them that no step leaves. They must be freed, even after an error.
func (s *Search) mark(p predicate, closed bool) (set marks, err error) {
	set, err = mem.Make[uint8](s.budget, int(s.size))
	if err != nil {
		return nil, err
	}
	c := &cursor{Search: s}
	for _, id := range s.covered.order {
		holds, err := c.holds(p, id)
		if err := cmp.Or(err, s.tick()); err != nil {
			return set, err
		}
		if holds {
			set[id] = 1
		}
	}
	if closed {
		err = s.close(set)
	}
	return set, err
}

// close takes the components in their order, in which each is judged after all that it leads to.
func (s *Search) close(set marks) error {
	g := s.graphWithin(set.has, s.covered)
	t := cycles.NewTarjan(s.budget, g.Edges)
	defer t.Free()
	return t.All(s.size, set.has, func(members []uint32, _ bool) error {
		leaves := false
		for _, id := range members {
			edges, _, err := g.Edges(id)
			if err != nil {
				return err
			}
			leaves = leaves || slices.ContainsFunc(edges, func(e cycles.Edge) bool { return set.lacks(e.To) })
		}
		for i := 0; leaves && i < len(members); i++ {
			set[members[i]] = 0
		}
		return nil
	})
}

// A flood is a breadth-first search from some sources. It must be freed.
type flood struct {
	*Search
	order []uint32 // what it has reached, the nearest first
	// These are by multiset. A turn is the position in order, from 1, and 0 for what is
	// not reached. A source is its own parent.
	turns, parents []uint32
}

func (s *Search) newFlood() (f *flood, err error) {
	f = &flood{Search: s}
	if f.turns, err = mem.Make[uint32](s.budget, int(s.size)); err != nil {
		return f, err
	}
	if f.parents, err = mem.Make[uint32](s.budget, int(s.size)); err != nil {
		return f, err
	}
	return f, mem.Grow(s.budget, &f.order, int(s.size))
}

func (f *flood) free() {
	if f != nil {
		mem.Free(f.budget, f.order)
		mem.Free(f.budget, f.turns)
		mem.Free(f.budget, f.parents)
	}
}

func (f *flood) reach(id, parent uint32) {
	if f.turns[id] == 0 {
		f.order = append(f.order, id)
		f.turns[id], f.parents[id] = uint32(len(f.order)), parent
	}
}

func (f *flood) isSource(id uint32) bool { return f.turns[id] != 0 && f.parents[id] == id }

// A test is asked about a multiset that need not be loaded.
type test func(id uint32) (bool, error)

func sure(f func(id uint32) bool) test { return func(id uint32) (bool, error) { return f(id), nil } }

// spread reaches all that it can, going on only from the multisets that pass.
func (f *flood) spread(passes test) error {
	c := &cursor{Search: f.Search}
	for i := 0; i < len(f.order); i++ {
		id := f.order[i]
		goesOn, err := passes(id)
		if err := cmp.Or(err, f.tick(), c.load(id)); err != nil {
			return err
		}
		for j := 0; goesOn && j < len(c.moves); j++ {
			f.reach(c.successor(c.moves[j]), id)
		}
	}
	return nil
}

// nearest returns the first multiset reached that passes a test, or [cycles.None].
func (f *flood) nearest(isTarget test) (uint32, error) {
	for _, id := range f.order {
		found, err := isTarget(id)
		if err := cmp.Or(err, f.tick()); found || err != nil {
			return id, err
		}
	}
	return cycles.None, nil
}

// wayTo lists the multisets on a shortest way from a source to one that is reached.
func (f *flood) wayTo(id uint32) []uint32 {
	way := []uint32{id}
	for ; f.parents[id] != id; id = f.parents[id] {
		way = append(way, f.parents[id])
	}
	slices.Reverse(way)
	return way
}
