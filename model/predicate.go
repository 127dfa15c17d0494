package model

import "slices"

// A Predicate is a set of configurations: those that satisfy all of its parts.
// State as much as possible in Counts and Everywhere. They are cached node by
// node, and they let the checker list the legitimate configurations of a space
// that is too large to scan.
type Predicate struct {
	Counts []Count
	// Everywhere lists checks that every node passes.
	Everywhere []Check
	// Whole is asked only about configurations that satisfy the other parts.
	Whole func(*Config) bool
}

// A Count says how many nodes satisfy Of, or with a nil Of, are enabled.
type Count struct {
	Of      func(View) bool
	Exactly int
}

// AllNodes is the predicate that holds where every node satisfies f.
func AllNodes(f func(View) bool) Predicate {
	return Predicate{Everywhere: []Check{{Node: f}}}
}

// Exactly is the predicate that holds where exactly k nodes satisfy f.
func Exactly(k int, f func(View) bool) Predicate {
	return Predicate{Counts: []Count{{Of: f, Exactly: k}}}
}

// Enabled is the predicate that holds where exactly k nodes are enabled.
func Enabled(k int) Predicate { return Exactly(k, nil) }

// AtRest says what Enabled(0) does, in many small checks that a search can prune by.
func (p *Protocol) AtRest() (rest Predicate) {
	for _, a := range p.Actions {
		if len(a.Unless) == 0 {
			rest.Everywhere = append(rest.Everywhere, Check{Node: func(v View) bool { return !a.Guard(v) }})
		}
		for _, check := range a.Unless {
			var guarded Check
			if check.Node != nil {
				guarded.Node = func(v View) bool { return !a.Guard(v) || check.Node(v) }
			}
			if check.Edge != nil {
				guarded.Edge = func(v View, u Neighbor) bool { return !a.Guard(v) || check.Edge(v, u) }
			}
			rest.Everywhere = append(rest.Everywhere, guarded)
		}
	}
	return rest
}

// And is the predicate that holds where both do.
func (p Predicate) And(q Predicate) Predicate {
	both := Predicate{slices.Concat(p.Counts, q.Counts), slices.Concat(p.Everywhere, q.Everywhere), p.Whole}
	if p.Whole == nil {
		both.Whole = q.Whole
	} else if q.Whole != nil {
		both.Whole = func(c *Config) bool { return p.Whole(c) && q.Whole(c) }
	}
	return both
}

// IsEmpty reports whether the predicate states no condition, and so holds everywhere.
func (p Predicate) IsEmpty() bool {
	return len(p.Counts) == 0 && len(p.Everywhere) == 0 && p.Whole == nil
}
