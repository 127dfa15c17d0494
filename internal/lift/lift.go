// Package lift lets one of a protocol's functions answer for all values at once.
//
// A store learns a function by calling it on a configuration, again and again,
// and branching on each variable that it reads. A function that can compile itself
// to a decision diagram does better: it hands the diagram to [Call], and the store
// branches on its few leaves. So whatever wraps the function, such as a composition,
// works as it always does, and the function is called once for each of its values.
package lift

import (
	"errors"
	"math"

	"github.com/stabcheck/stabcheck/internal/diagram"
)

// A Context is the store's side. It lasts while one function is learnt, and no
// diagram is collected meanwhile. One without Diagrams has nothing compiled.
type Context struct {
	Diagrams *diagram.Manager
	// Locate runs read, which reads one variable, and says which that was.
	Locate func(read func()) Variable
	// PointsHere, if set, may say whether a variable of the neighbour at a port leads to the viewer.
	// That is then a variable of its own, whose values are [Elsewhere] and [Here].
	PointsHere func(viewer, port, x int) (answer, ok bool)
	// Pick returns the leaf of a compiled diagram that the running call is to have.
	Pick func(diagram.Node) diagram.Node
	// Work is the most that compiling one function may spend.
	Work uint64

	// Compiled counts the functions that were, and Fallbacks says why others were not.
	Compiled  int
	Fallbacks []error
	// Failure is set when the store must stop: its memory or time has run out. The
	// running call's result then means nothing.
	Failure error

	tables map[call]table
}

// These are no value of any port variable.
const (
	Elsewhere = math.MinInt + iota
	Here
)

// A Variable is one node's copy of a variable.
type Variable struct {
	// Level is its place in the diagrams, or -1 if it has only one value.
	Level int
	// Values has its value for each digit.
	Values []int
}

// A Site is a view or a configuration, as a function that is being learnt gets it.
// The zero Site is that of an ordinary call.
type Site struct {
	context *Context
	node    int
}

// At returns the site of a node, of a pair of them that has a number of its own or, for -1, of the whole configuration.
func At(c *Context, node int) Site { return Site{c, node} }

// IsLifted reports whether [Call] might succeed.
func (s Site) IsLifted() bool { return s.context != nil && s.context.Diagrams != nil }

// A Function is the identity of a function whose results are of type T.
// Keep one for each, and pass its address.
type Function[T any] struct{ identity byte }

type call struct {
	function *byte
	node     int
}

type table struct {
	diagram diagram.Node
	leaves  any // a func(diagram.Node) T, or nil after a fallback
}

// A Compiler builds one function's diagram. Any of its operations may panic, in a
// way that [diagram.IsAbort] knows, and that must be let through.
type Compiler struct {
	*diagram.Manager
	// Locate runs read, which must read exactly one variable through the view or
	// the configuration that the function was given, and says which that was. It
	// sees through copies and the two ends of an edge. In a step rule, the variables
	// before and after have levels of their own.
	Locate func(read func()) Variable
}

// A Compilation is the work on one function, whose results are of type T.
type Compilation[T any] interface {
	// Compile returns the function's diagram and what each leaf stands for. If it
	// cannot, its error names the line and the construct.
	Compile() (diagram.Node, func(leaf diagram.Node) T, error)
	// TooLarge returns such an error for a diagram that has outgrown its work.
	TooLarge() error
}

// Call returns a function's result for the running call. If ok is false, the
// caller must work it out in the ordinary way, by reading variables.
//
// The first call at a site starts a compilation. A leaf may stand for a failure,
// at which the caller panics as it always does. The words of that panic are not
// shown: the store runs the function again, on a real configuration.
func Call[T any](s Site, f *Function[T], start func(Compiler) Compilation[T]) (result T, ok bool) {
	c := s.context
	if !s.IsLifted() || c.Failure != nil {
		return result, false
	}
	key := call{&f.identity, s.node}
	t, known := c.tables[key]
	if !known {
		t = compile(c, start(Compiler{c.Diagrams, c.Locate}))
		if c.tables == nil {
			c.tables = map[call]table{}
		}
		if c.Failure == nil {
			c.tables[key] = t
		}
	}
	if t.leaves == nil {
		return result, false
	}
	valueOf := t.leaves.(func(diagram.Node) T)
	return valueOf(c.Pick(t.diagram)), true
}

// compile notes in the context how the work went. Unless it went well, the table has no leaves.
func compile[T any](c *Context, work Compilation[T]) table {
	var root diagram.Node
	var leaves func(diagram.Node) T
	var unfit error
	c.Failure = diagram.Shield(func() {
		err := c.Diagrams.Try(c.Work, func() { root, leaves, unfit = work.Compile() })
		if errors.Is(err, diagram.ErrWork) {
			unfit = work.TooLarge()
		} else if err != nil {
			diagram.Abort(err)
		}
	})
	if errors.Is(c.Failure, diagram.ErrWork) {
		unfit = work.TooLarge()
	}
	if unfit != nil {
		c.Fallbacks = append(c.Fallbacks, unfit)
	}
	if unfit != nil || c.Failure != nil {
		return table{}
	}
	c.Compiled++
	return table{root, leaves}
}
