// Package moves gives the successors of packed states. It runs a protocol's
// functions once for each set of values that they read, and from then on looks
// the answer up. The answers, and their order, are those of the plain semantics.
package moves

import (
	"cmp"
	"context"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/explore/internal/trees"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// A Shape is what all the tables of one search share.
type Shape struct {
	Sys    *model.System
	Layout *packed.Layout
	Daemon schedule.Daemon
	// Shared, if set, has the functions that other nodes and searches have compiled.
	Shared *learn.Views
	// Budget pays for the lists of steps, where those are long.
	Budget *mem.Budget
}

// A Table is the move table of every actor. It serves one goroutine, and must be freed.
// Failures collect in [Table.Err], which must be asked before any result is trusted.
type Table struct {
	Shape
	Legitimacy *Predicate
	Views      []ViewCache // by actor

	// The loaded state has these.
	Active []*Outcome // of the actors that have a move
	Sure   uint64     // the processes that are surely enabled
	moves  int        // of all actors

	eval      *model.Evaluator
	processes schedule.Table
	actors    []schedule.Actor
	neighbors []uint64 // by node, as sets
	tosses    bool     // a choice of the daemon may have several moves, which are a coin's outcomes

	forest *trees.Forest // whose first trees are the actors', with positions in outcomes as answers
	outcomes
	viewWords int      // for each view cache
	isWide    bool     // no view has a cache, and a state is one word
	chartRows int      // 0 if there is to be no chart
	chart     []uint16 // by rank, then actor: one more than the position of the outcome, or 0

	halted error  // why some list of steps was left empty
	listed uint64 // how many steps those have had
	lists
	room   [packed.MaxNodes]*Outcome   // behind Active
	found  [packed.MaxNodes]trees.Cell // scratch space for a leaf of each actor
	widths [packed.MaxNodes]uint64     // scratch space for counting, by node
	leaves [][trees.Batch]trees.Cell   // by actor, for the preloaded states
}

// NewTable returns an empty table of at most about so many bytes. A ranked one
// also knows how each move changes the rank.
func NewTable(shape Shape, ranked bool, bytes int64) *Table {
	sys, nodes := shape.Sys, shape.Sys.Network().Nodes()
	s := &Table{
		Shape: shape,
		eval:  sys.NewEvaluator(), processes: sys.ProcessTable(), tosses: sys.Protocol().Randomized,
	}
	s.actors, s.neighbors = s.processes.Actors(nodes), s.processes.Neighbors(nodes)
	s.eval.Remember()
	s.viewWords = viewWords(sys, int(bytes/2/8)/len(s.actors))
	if shape.Shared != nil { // only then are the trees whole from the start
		s.chartRows = chartRows(shape.Layout, s.viewWords)
	}
	s.Views = make([]ViewCache, len(s.actors))
	words := int(bytes / 2 / 8) // the trees get half, and so do the outcomes
	s.outcomes = newOutcomes(len(sys.Protocol().Actions), ranked, words)
	s.forest = trees.New(sys, shape.Layout, shape.Shared, words, s.IsFull)
	s.forest.Add(len(s.actors))
	s.Legitimacy = s.Compile("legitimacy", sys.Protocol().Legitimate)
	return s
}

// Failure returns the first failure of the protocol. All answers after it mean nothing.
func (s *Table) Failure() error { return s.forest.Err }

// Err returns the first failure of the protocol, or else why the table has halted.
func (s *Table) Err() error {
	if s.forest.Err != nil {
		return s.forest.Err
	}
	return s.halted
}

// Halt gives up the work at hand, and unloads the state. What the table says of
// single states stays right.
func (s *Table) Halt(why error) {
	s.halted = cmp.Or(s.halted, why)
	s.Active, s.moves = s.Active[:0], 0
	s.listed += MuchEffort // so that whoever watches the effort takes a look
}

// Watch begins a new piece of work. Once its context has ended, the table
// compiles no more functions.
func (s *Table) Watch(ctx context.Context) {
	s.forest.Watch(ctx)
	s.halted = nil
}

// MuchEffort is what may pass between two looks at a context. One call of a
// protocol's function counts as so much, since an interpreter may take very long.
const MuchEffort = 1 << 14

// Effort grows with the time that the table has taken, by about one for each step listed.
func (s *Table) Effort() uint64 { return s.listed + MuchEffort*uint64(s.forest.Misses) }

// IsWide reports whether the view caches are known to be of no use.
func (s *Table) IsWide() bool { return s.isWide }

// HasPlainSteps reports whether each step is one move, with no coin, of a node that
// is surely enabled. The view caches then tell all about a state's steps.
func (s *Table) HasPlainSteps() bool { return s.Daemon.MovesOne() && s.HasPlainMoves() }

// HasPlainMoves is HasPlainSteps for whoever takes the moves one at a time, whatever the daemon.
func (s *Table) HasPlainMoves() bool { return !s.tosses && s.processes.IsAlwaysSure() }

// Fallback is as [trees.Forest.Fallback] says.
func (s *Table) Fallback() (calls int, why error) { return s.forest.Fallback() }

// A loading sums up the outcomes of the actors so far.
type loading struct {
	active, moves int
	sure          uint64
}

// add has no jump, since none could be predicted. An outcome with no move is overwritten by the next.
func (s *Table) add(l loading, o *Outcome, visits uint64) loading {
	s.room[l.active%packed.MaxNodes] = o
	o.Hits += visits
	return loading{l.active + o.Active, l.moves + len(o.moves), l.sure | o.sure}
}

func (s *Table) finish(l loading) { s.Active, s.moves, s.Sure = s.room[:l.active], l.moves, l.sure }

// Load looks up what every actor can do in a state, and adds so many visits to
// the firing counts.
func (s *Table) Load(state []uint64, visits uint64) {
	if s.IsFull() {
		s.forget()
	}
	if s.isWide {
		s.loadWide(state, visits)
		return
	}
	var l loading
	for actor := range s.Views {
		if cached := s.Views[actor].Get(state[0]); cached != nil {
			l = s.add(l, cached.Outcome, visits)
		} else {
			l = s.add(l, s.outcome(actor, state), visits)
		}
	}
	s.finish(l)
}

// loadWide is Load where no view is narrow enough for its cache.
func (s *Table) loadWide(state []uint64, visits uint64) {
	var l loading
	leaves := s.found[:len(s.Views)]
	s.forest.LookupEach(state[0], leaves)
	for actor, leaf := range leaves {
		o := s.all[leaf.Answer()]
		if leaf == trees.Miss {
			o = s.outcome(actor, state)
		}
		l = s.add(l, o, visits)
	}
	s.finish(l)
}

// Preload looks up at most [trees.Batch] states at once, for LoadAt. They lie end to end.
func (s *Table) Preload(states []uint64) {
	if s.IsFull() {
		s.forget()
	}
	if s.leaves == nil {
		s.leaves = make([][trees.Batch]trees.Cell, len(s.Views))
	}
	for actor := range s.leaves {
		s.forest.LookupAll(actor, states, s.leaves[actor][:len(states)/s.Layout.Words])
	}
}

// LoadAt is Load for the i-th of the preloaded states.
func (s *Table) LoadAt(i int, state []uint64, visits uint64) {
	var l loading
	for actor := range s.leaves {
		leaf := s.leaves[actor][i%trees.Batch]
		o := s.all[leaf.Answer()]
		if leaf == trees.Miss {
			o = s.outcome(actor, state)
		}
		l = s.add(l, o, visits)
	}
	s.finish(l)
}

// CountEnabled counts the enabled actors of a state without loading it.
func (s *Table) CountEnabled(state []uint64) (n int) {
	for actor := range s.Views {
		n += s.outcome(actor, state).Active
	}
	return n
}

// forget drops all outcomes. No state may be loaded.
func (s *Table) forget() {
	s.outcomes.empty()
	s.forest.Reset()
	s.chart = nil
	for actor := range s.Views {
		s.Views[actor].empty()
	}
}
