package diagram

import (
	"cmp"
	"slices"
)

// A Union is some relations, of which a step takes any one.
type Union struct {
	parts []*Relation // the highest first
	op    operation
	// saturations has an operation for the parts from each one on.
	saturations []operation
}

// NewUnion returns the union of relations that are all Backward, or all Forward.
func (m *Manager) NewUnion(parts []*Relation) *Union {
	u := &Union{parts: slices.DeleteFunc(slices.Clone(parts), func(r *Relation) bool { return r.root == never }), op: m.newOp()}
	slices.SortStableFunc(u.parts, func(a, b *Relation) int { return cmp.Compare(b.height(), a.height()) })
	return u
}

// height is 0 for a relation that changes nothing, anywhere.
func (r *Relation) height() Node {
	if r.root == always {
		return 0
	}
	return r.code[r.root]
}

// ImageOfAny returns the union of a set's images. Each part is applied only from
// its own first level down, so the levels above it are visited once for all.
func (m *Manager) ImageOfAny(set Node, u *Union) Node { return m.imageOfAny(set, u, 0) }

func (m *Manager) imageOfAny(set Node, u *Union, from int) Node {
	if set == False || from == len(u.parts) {
		return False
	}
	if result, ok := m.cached(u.op, set, Node(from)); ok {
		return result
	}
	height, r := m.cells[set], u.parts[from]
	if r.height() >= height {
		return m.remember(u.op, set, Node(from), m.Or(m.imageOfAny(set, u, from+1), m.Image(set, r)))
	}
	out := m.push(height)
	var last, result Node
	for i, c := range m.Children(set) {
		if c != last {
			last, result = c, m.imageOfAny(c, u, from)
		}
		out[i] = result
	}
	return m.remember(u.op, set, Node(from), m.pop(height, out))
}

// Saturate adds to a part of a set all members that images lead to within that set. It finishes
// with the relations of the lower levels before it applies a higher one, which keeps the diagrams
// on the way small. This is saturation, after Ciardo and others.
//
// No garbage is collected meanwhile. So once it has made so many bytes it returns what it has, and isWhole is false.
func (m *Manager) Saturate(part, within Node, u *Union, bytes int64) (reached Node, isWhole bool) {
	for len(u.saturations) < len(u.parts) {
		u.saturations = append(u.saturations, m.newOp())
	}
	s := saturation{m, u, m.Bytes() + bytes}
	reached = s.from(0, part, within)
	return reached, !s.isFull()
}

type saturation struct {
	*Manager
	*Union
	mostBytes int64
}

func (s saturation) isFull() bool { return s.Bytes() > s.mostBytes }

// from saturates a set by the relations from the first on.
func (s saturation) from(first int, x, within Node) Node {
	if x == False || x == within || first == len(s.parts) || s.isFull() {
		return x
	}
	op := s.saturations[first]
	if result, ok := s.cached(op, x, within); ok {
		return result
	}
	height, lower := max(s.cells[x], s.cells[within], s.parts[first].height()), first
	for lower < len(s.parts) && s.parts[lower].height() == height {
		lower++
	}
	reached := x
	for last := False; reached != last; {
		reached = s.below(lower, height, reached, within)
		last = reached
		for _, r := range s.parts[first:lower] {
			reached = s.Or(reached, s.And(within, s.Image(reached, r)))
		}
		if s.isFull() {
			return reached
		}
	}
	s.remember(op, reached, within, reached)
	return s.remember(op, x, within, reached)
}

// below saturates each child that a set has at a height.
func (s saturation) below(first int, height, x, within Node) Node {
	if first == len(s.parts) {
		return x
	}
	out := s.push(height)
	for digit := range out {
		out[digit] = s.from(first, s.child(x, height, digit), s.child(within, height, digit))
	}
	return s.pop(height, out)
}
