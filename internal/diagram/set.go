package diagram

// A Set is a handle on a diagram whose leaves are False and True. Its operations
// belong inside a [Manager.Try].
type Set struct {
	_ [0]func() // two handles on one set differ, so == must not compile
	h *handle
}

func (x Set) held() *handle { return x.h }

// SetOf returns a handle on a node: a leaf, or one that was made in the running [Manager.Do].
func (m *Manager) SetOf(n Node) Set { return Set{h: m.hold(n)} }

// Make returns a handle on what f works out, as [Manager.Do] runs it.
func (m *Manager) Make(f func() Node) Set { return Set{h: m.made(f)} }

// Node returns the set's diagram. Outside [Manager.Do], the next operation on a handle may move it.
func (x Set) Node() Node { return x.h.edge() }

// Lasting returns a handle on the same set that belongs to no scope.
func (x Set) Lasting() Set { return Set{h: x.h.copyToLast()} }

// Release lets one handle go. That of the zero Set does nothing.
func (x Set) Release() {
	if x.h != nil {
		x.h.isReleased = true
	}
}

// IsEmpty reports whether the set has no member.
func (x Set) IsEmpty() bool { return x.Node() == False }

// Equal reports whether two sets have the same members.
func (x Set) Equal(y Set) bool { return x.Node() == y.Node() }

// Has reports whether the set has the member with these digits.
func (x Set) Has(digit func(level int) int) bool { return x.h.m.Eval(x.Node(), digit) == True }

func (x Set) with(y Set, op func(m *Manager, a, b Node) Node) Set {
	return x.h.m.Make(func() Node { return op(x.h.m, x.Node(), y.Node()) })
}

// And returns the intersection.
func (x Set) And(y Set) Set { return x.with(y, (*Manager).And) }

// Or returns the union.
func (x Set) Or(y Set) Set { return x.with(y, (*Manager).Or) }

// Diff returns x without y.
func (x Set) Diff(y Set) Set { return x.with(y, (*Manager).Diff) }

// Not returns the complement.
func (x Set) Not() Set { return x.h.m.Make(func() Node { return x.h.m.Not(x.Node()) }) }

// Shift is as [Manager.Shift] says.
func (x Set) Shift() Set { return x.h.m.Make(func() Node { return x.h.m.Shift(x.Node()) }) }

// Image is as [Manager.Image] says.
func (x Set) Image(r *Relation) Set {
	return x.h.m.Make(func() Node { return x.h.m.Image(x.Node(), r) })
}

// ImageOfAny is as [Manager.ImageOfAny] says.
func (x Set) ImageOfAny(u *Union) Set {
	return x.h.m.Make(func() Node { return x.h.m.ImageOfAny(x.Node(), u) })
}

// Saturate is as [Manager.Saturate] says.
func (x Set) Saturate(within Set, u *Union, bytes int64) (reached Set, isWhole bool) {
	reached = x.h.m.Make(func() (n Node) {
		n, isWhole = x.h.m.Saturate(x.Node(), within.Node(), u, bytes)
		return n
	})
	return reached, isWhole
}

// Restrict is as [Manager.Restrict] says.
func (x Set) Restrict(level, digit int) Set {
	return x.h.m.Make(func() Node { return x.h.m.Restrict(x.Node(), level, digit) })
}

// Rotate is as [Manager.Rotate] says.
func (x Set) Rotate(turned []bool) Set {
	return x.h.m.Make(func() Node { return x.h.m.Rotate(x.Node(), turned) })
}

// Project is as [Manager.Project] says.
func (x Set) Project(keep func(level int) bool) Set {
	return x.h.m.Make(func() Node { return x.h.m.Project(x.Node(), keep) })
}
