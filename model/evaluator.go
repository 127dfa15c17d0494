package model

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strings"
)

// A Move is one thing that an enabled node can do. An effect that offers choices,
// or tosses a coin, gives several.
type Move struct {
	// Actions has bit i set if Protocol.Actions[i] fires: one action, or in a
	// composition one from each enabled layer.
	Actions uint64
	Writes  []Write
	// May marks a move of an abstraction that some of the real configurations
	// behind it might not allow.
	May bool
	// Read is 0, or for a read under [ReadWrite] one more than the port.
	Read int
	// The outcomes of one coin are consecutive moves, which together are one
	// choice of the daemon. Outcome is the position among them, from 0, so each
	// choice begins at a move whose Outcome is 0. Its probability is Weight / Total.
	// Without a coin all three are 0.
	Outcome, Weight, Total int
	// Meets is 0, or for an [Interaction] one more than the port that leads to the
	// responder. Theirs are then the writes to that node.
	Meets  int
	Theirs []Write
}

// Clone returns a move that outlives the evaluator's next call.
func (m Move) Clone() Move {
	m.Writes, m.Theirs = slices.Clone(m.Writes), slices.Clone(m.Theirs)
	return m
}

// A Write gives one of the moving node's variables a value.
type Write struct {
	Var   Var
	Value int
}

// MoveName names the actions of a move, joined by "+".
func (s *System) MoveName(actions uint64) string {
	var names []string
	for ; actions != 0; actions &= actions - 1 {
		names = append(names, s.proto.Actions[bits.TrailingZeros64(actions)].Name)
	}
	return strings.Join(names, "+")
}

// An Evaluator runs a protocol's own functions, one call at a time, and turns
// their failures into errors that say where. It serves one goroutine.
type Evaluator struct {
	sys     *System
	memory  *memory // see Remember
	update  Update
	moves   []Move
	enabled []candidate
	action  int // the one being run, for errors

	outer  *Config // the caller's configuration
	inner  Config  // the same values as an effect sees them, watched by onRead
	guards Config  // and as a guard sees them
	onRead func(int, Var)
}

type candidate struct {
	action int
	may    bool
}

// NewEvaluator returns an evaluator for the system.
func (s *System) NewEvaluator() *Evaluator {
	e := &Evaluator{sys: s, update: Update{sys: s}}
	e.onRead = e.noteRead
	return e
}

// Moves returns what a node can do, in the order of the actions. The moves are
// valid until the next call. Sure says that the node is enabled; only in an
// abstraction, or beside a [Byzantine] node, can a node have moves and not be sure.
func (e *Evaluator) Moves(c *Config, node int) (moves []Move, sure bool, err error) {
	actions := e.sys.proto.Actions
	defer func() {
		if r := recover(); r != nil {
			moves, sure, err = nil, false, e.failure(e.running(), c, node, asError(r))
			if e.sys.forgotten >= 0 {
				err = fmt.Errorf("%w\n  an abstraction also runs an effect where the guard only may hold; test stale variables last", err)
			}
		}
	}()
	e.begin(c, node)
	if e.sys.proto.interacts() {
		sure = e.addMeetings(node)
		return e.moves, sure, nil
	}
	for from := 0; from < len(actions); {
		to := from + 1
		for to < len(actions) && actions[to].layer == actions[from].layer {
			to++
		}
		lower := len(e.moves)
		layerSure := e.addLayer(from, to, node)
		e.combine(lower, sure, layerSure)
		sure = sure || layerSure
		from = to
	}
	if e.sys.forgotten >= 0 {
		for i := range e.moves {
			e.forget(&e.moves[i], node)
		}
	}
	sure = sure && e.guards.View(node).IsSure()
	if e.sys.proto.copies != nil {
		e.addReads(c, node)
		sure = len(e.moves) > 0
	}
	return e.moves, sure, nil
}

// Effect returns the moves of one action, as if it alone were enabled.
// They are valid until the next call.
func (e *Evaluator) Effect(c *Config, node, action int) (moves []Move, err error) {
	a := &e.sys.proto.Actions[action]
	defer func() {
		if r := recover(); r != nil {
			moves, err = nil, e.failure(e.running(), c, node, asError(r))
		}
	}()
	e.begin(c, node)
	e.action = action
	e.addEffect(a, node, false)
	return e.moves, nil
}

// running names the action that is being run.
func (e *Evaluator) running() string {
	name := e.sys.proto.Actions[e.action].Name
	if u := &e.update; u.meets > 0 {
		return fmt.Sprintf("interaction %s with node %s,", name, e.sys.net.Name(e.sys.net.ports[u.node][u.meets-1]))
	}
	return "action " + name
}

func (e *Evaluator) begin(c *Config, node int) {
	e.outer, e.inner = c, *c
	e.inner.copied, e.inner.isActing = e.sys.proto.copies != nil, true
	e.inner.memory = e.memory
	e.guards = e.inner
	if len(e.sys.proto.Stale) > 0 {
		e.inner.watch = e.onRead
	}
	e.update.node, e.update.meets = node, c.meets
	e.update.writes = e.update.writes[:0]
	e.moves = e.moves[:0]
}

// addLayer appends a move for each action in from..to that the daemon may pick.
func (e *Evaluator) addLayer(from, to, node int) (sure bool) {
	actions := e.sys.proto.Actions
	e.enabled = e.enabled[:0]
	topSure, top := math.MinInt, math.MinInt
	for e.action = from; e.action < to; e.action++ {
		a := &actions[e.action]
		if enabled, may := e.guard(a, node); enabled {
			e.enabled = append(e.enabled, candidate{e.action, may})
			top = max(top, a.Priority)
			if !may {
				sure, topSure = true, max(topSure, a.Priority)
			}
		}
	}
	for _, c := range e.enabled {
		if a := &actions[c.action]; a.Priority >= topSure {
			e.action = c.action
			e.addEffect(a, node, c.may || a.Priority < top)
		}
	}
	return sure
}

func (a *Action) enabled(v View) bool {
	if !a.Guard(v) {
		return false
	}
	for i := range a.Unless {
		if !a.Unless[i].Holds(v) {
			return true
		}
	}
	return len(a.Unless) == 0
}

func (e *Evaluator) guard(a *Action, node int) (enabled, may bool) {
	if e.sys.forgotten < 0 {
		return a.enabled(e.guards.View(node)), false
	}
	e.update.readStale = false
	known := untilUnknown(func() { enabled = a.enabled(e.inner.View(node)) })
	return enabled || !known, !known
}

func (e *Evaluator) addEffect(a *Action, node int, may bool) {
	u := &e.update
	u.layer, u.readStale, u.from = a.layer, false, len(u.writes)
	u.alternatives, u.coin, u.branched = u.alternatives[:0], Move{}, false
	if e.sys.forgotten < 0 {
		a.Apply(e.inner.View(node), u)
	} else if !untilUnknown(func() { a.Apply(e.inner.View(node), u) }) {
		u.writes = append(u.writes, Write{e.sys.forgotten, 1})
	}
	u.finish()
	for _, m := range u.alternatives {
		m.Actions, m.May = 1<<e.action, may
		e.moves = append(e.moves, m)
	}
}

// At evaluates a local condition at one node. What names it in an error.
func (e *Evaluator) At(what string, c *Config, node int, f func(View) bool) (bool, error) {
	ok, err := guarded(func() bool { return f(c.View(node)) })
	if err != nil {
		return false, e.failure(what, c, node, err)
	}
	return ok, nil
}

// On evaluates a condition on a whole configuration. What names it in an error.
func (e *Evaluator) On(what string, c *Config, f func(*Config) bool) (bool, error) {
	ok, err := guarded(func() bool { return f(c) })
	if err != nil {
		return false, fmt.Errorf("protocol %s: %s: %w\n  in the configuration %s", e.sys.proto.Name, what, err, c)
	}
	return ok, nil
}

// Satisfies reports whether a configuration is in p. What names p in an error.
func (e *Evaluator) Satisfies(what string, c *Config, p Predicate) (bool, error) {
	for _, count := range p.Counts {
		if n, err := e.count(what, c, count.Of); err != nil || n != count.Exactly {
			return false, err
		}
	}
	for node := range e.sys.net.Nodes() {
		for _, check := range p.Everywhere {
			if ok, err := e.At(what, c, node, check.Holds); !ok {
				return false, err
			}
		}
	}
	if p.Whole == nil {
		return true, nil
	}
	return e.On(what, c, p.Whole)
}

func (e *Evaluator) count(what string, c *Config, of func(View) bool) (n int, err error) {
	for node := range e.sys.net.Nodes() {
		var ok bool
		if of == nil {
			var moves []Move
			moves, _, err = e.Moves(c, node)
			ok = len(moves) > 0
		} else {
			ok, err = e.At(what, c, node, of)
		}
		if err != nil {
			return 0, err
		}
		if ok {
			n++
		}
	}
	return n, nil
}

func (e *Evaluator) failure(what string, c *Config, node int, err error) error {
	const failed = "protocol %s: %s at node %s: %w\n  the node sees %s"
	return fmt.Errorf(failed, e.sys.proto.Name, what, e.sys.net.Name(node), err, c.describeView(node))
}

// guarded runs a protocol's function, and returns its panic as an error.
func guarded(f func() bool) (ok bool, err error) {
	defer func() {
		if r := recover(); r != nil {
			err = asError(r)
		}
	}()
	return f(), nil
}

// attempt is guarded for a function that returns nothing.
func attempt(f func()) error {
	_, err := guarded(func() bool {
		f()
		return true
	})
	return err
}

func asError(recovered any) error {
	if err, ok := recovered.(error); ok {
		return err
	}
	return fmt.Errorf("panic: %v", recovered)
}
