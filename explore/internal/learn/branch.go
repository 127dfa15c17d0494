package learn

import (
	"slices"

	"github.com/stabcheck/stabcheck/internal/diagram"
)

// A branch is a variable that the running call has read, or a compiled function
// that it has asked. The calls try each of its answers, depth first.
type branch struct {
	level    int // of the variable, or noLevel
	compiled diagram.Node
	leaves   []diagram.Node // of the compiled function, in ascending order
	at       int            // the digit, or the place in leaves
	care     diagram.Node   // before the branch
	results  []diagram.Node // of those tried so far
}

// push adds a branch that is before its first answer, in the room of an old one.
func (l *Learner) push() *branch {
	l.branches = slices.Grow(l.branches, 1)[:len(l.branches)+1]
	b := &l.branches[len(l.branches)-1]
	*b = branch{level: noLevel, at: -1, care: l.care, results: b.results[:0]}
	return b
}

// The next two run with the protocol's code on the stack, which must not see an abort.

// branchOn gives a variable its first value that matters.
func (l *Learner) branchOn(level int) {
	if l.context.Failure != nil {
		return
	}
	b := l.push()
	b.level = level
	l.isSet[level] = true
	l.context.Failure = diagram.Shield(func() { l.advance(b) })
}

// branchOnLeaves returns the leaf that a compiled function has in the running call.
func (l *Learner) branchOnLeaves(compiled diagram.Node) diagram.Node {
	if compiled.IsLeaf() {
		return compiled
	}
	for i := range l.branches {
		if b := &l.branches[i]; b.compiled == compiled {
			return b.leaves[b.at]
		}
	}
	var leaves []diagram.Node
	err := diagram.Shield(func() { leaves = l.m.Leaves(compiled) })
	if err != nil {
		l.context.Failure = err
		return l.m.Eval(compiled, func(int) int { return 0 }) // any leaf lets the call end
	}
	b := l.push()
	b.compiled, b.leaves, b.at = compiled, leaves, 0
	return leaves[0]
}

// advance moves a branch on to its next value that matters, if there is one.
func (l *Learner) advance(b *branch) bool {
	b.at++
	if b.level == noLevel {
		l.care = b.care
		return b.at < len(b.leaves)
	}
	v, c := l.variableAt(b.level), l.before
	if momentOf(b.level) == afterStep {
		c = l.after
	}
	for ; b.at < len(v.Values); b.at++ {
		l.care = l.m.Restrict(b.care, b.level, b.at)
		switch {
		case l.care == diagram.False:
			b.results = append(b.results, diagram.False)
			continue
		case v.IsFlag():
			l.flags[b.level/2] = b.at
		default:
			c.Set(v.Node, v.Var, v.Values[b.at])
		}
		return true
	}
	return false
}

// backtrack takes the result of a call, and prepares the next. If no branch has an
// answer left, it returns the whole diagram instead.
func (l *Learner) backtrack(result diagram.Node) (learnt diagram.Node, isWhole bool) {
	for len(l.branches) > 0 {
		last := len(l.branches) - 1
		b := &l.branches[last]
		b.results = append(b.results, result)
		hasMore := l.advance(b)
		if hasMore {
			return diagram.False, false
		}
		result = l.join(b)
		l.branches = l.branches[:last]
	}
	return result, true
}

// join returns the diagram of a branch that has been tried to its end.
func (l *Learner) join(b *branch) diagram.Node {
	if b.level != noLevel {
		l.isSet[b.level] = false
		return l.m.Select(b.level, b.results)
	}
	return l.m.Substitute(b.compiled, func(leaf diagram.Node) diagram.Node {
		at, _ := slices.BinarySearch(b.leaves, leaf)
		return b.results[at]
	})
}
