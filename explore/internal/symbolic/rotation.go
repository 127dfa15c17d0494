package symbolic

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// A rotation is a symmetry: adding one to a counter at every node at once, modulo
// its k values, changes neither the steps nor the region. Protocols that only
// compare their clocks or labels have it. A set that the rotation leaves alone is
// known from its slice, in which the first of those counters has the digit 0, and
// whose diagram is up to k times smaller.
type rotation struct {
	turned  []bool // by level
	pivot   int    // the first counter
	writers []int  // the actors that may change it
	k       int
	// reach is the greatest digit that a step can give the pivot from 0.
	reach int
}

// fewestValues is the least k for which slices are worth their cost.
const fewestValues = 4

// findRotation proves a rotation by comparing diagrams. It returns nil if there
// is none, or if a step can take the pivot so far that slices would gain little.
func (s steps) findRotation(region set) (best *rotation) {
	defer s.m.NewScope().Retain()
	for _, x := range s.sys.Vars() {
		r := s.counters(x)
		if r == nil || best != nil && best.k >= r.k {
			continue
		}
		changes := func(x set) bool { return !x.Rotate(r.turned).Equal(x) }
		if slices.ContainsFunc(s.actors, func(n actor) bool { return changes(n.moves) || changes(n.sure) }) || changes(region) {
			continue
		}
		moves := s.none
		for i, a := range s.actors {
			if slices.Contains(a.variables, r.pivot) {
				r.writers = append(r.writers, i)
				moves = moves.Or(a.moves.Restrict(2*r.pivot, 0))
			}
		}
		for digit := range r.k {
			if !moves.Restrict(2*r.pivot+1, digit).IsEmpty() {
				r.reach = digit
			}
		}
		if 2*(r.reach+1) <= r.k {
			best = r
		}
	}
	return best
}

// counters returns the rotation of x and its copies, if they are all of one size.
func (s *Search) counters(x model.Var) *rotation {
	if s.sys.Variable(x).Role != "" {
		return nil
	}
	r := &rotation{turned: make([]bool, s.m.Levels())}
	for i, v := range s.order.Own() {
		from, isCopy := s.sys.Original(v.Node, v.Var)
		if v.Var != x && (!isCopy || from.Var != x) {
			continue
		}
		if r.k == 0 {
			r.pivot, r.k = i, len(v.Values)
		}
		if len(v.Values) != r.k {
			return nil
		}
		r.turned[2*i], r.turned[2*i+1] = true, true
	}
	if r.k < fewestValues {
		return nil
	}
	return r
}

// slice returns the part of a set that stands for it.
func (s *Search) slice(x set, r *rotation) set {
	if r == nil {
		return x
	}
	return x.And(s.isZero(2 * r.pivot))
}

// turns returns the union of a slice turned once, twice, and so on up to so often.
func (s *Search) turns(slice set, r *rotation, times int) set {
	union, scope := s.none, s.m.NewScope()
	for range times {
		slice = slice.Rotate(r.turned)
		union = union.Or(slice)
		scope.Retain(slice, union)
	}
	return union
}

// whole is the inverse of slice.
func (s *Search) whole(slice set, r *rotation) set {
	if r == nil {
		return slice
	}
	return slice.Or(s.turns(slice, r, r.k-1))
}

// outlastingSlice is outlasting, from a slice to a slice.
func (s steps) outlastingSlice(slice set, r *rotation) set {
	if r == nil {
		return s.outlasting(slice)
	}
	turned := s.turns(slice, r, r.reach)
	if !s.daemon.MovesOne() {
		return slice.And(s.before(slice.Or(turned), anyone))
	}
	// Only those who write the pivot can move into another slice.
	sources := s.before(slice, anyone)
	for _, actor := range r.writers {
		sources = sources.Or(turned.Image(s.relation(actor, anyMove, diagram.Backward)))
	}
	return slice.And(sources)
}

// inSlice reports whether a configuration is in the set that a slice stands for.
func (s *Search) inSlice(slice set, r *rotation, digits []int) bool {
	return slice.Has(func(level int) int {
		if r != nil && r.turned[level] {
			return (digits[level] + r.k - digits[2*r.pivot]) % r.k
		}
		return digits[level]
	})
}
