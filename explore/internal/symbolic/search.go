// Package symbolic answers an engine's questions about all configurations at
// once, by fixpoints over decision diagrams.
//
// Mostly every configuration is a start, so nothing needs reaching, and a bad state is
// its own shortest path. Constants are variables that no relation writes, so one
// search covers every assignment. Executions are rebuilt with the plain semantics,
// each step chosen to stay within the sets that the fixpoints left.
package symbolic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// A set is a set of configurations, or of pairs of them. One that is stored in a
// field must be lasting, since all others go when their question is answered.
type set = diagram.Set

// A Search is an [engine.Engine].
type Search struct {
	sys       *model.System
	options   engine.Options
	visiting  Visiting // for the states of a trap
	table     schedule.Table
	who       []schedule.Actor
	inOrder   []int    // the actors, as their nodes are in the diagrams
	neighbors []uint64 // by node, as sets
	order     *learn.Order
	// These are variables that are no part of a configuration. There is a flag for each process if rounds
	// are wanted, and a pick for each node if the daemon's choice must be told apart from its outcome.
	flags, picks []int
	eval         *model.Evaluator
	budget       *mem.Budget
	m            *diagram.Manager
	learner      *learn.Learner

	none, all  set
	assigned   set // the configurations whose constants are an assignment
	plausible  set // those, and some with equal identifiers; see identifiers.go
	universe   set // the plausible ones that are covered
	fromStarts *rings
	legitimate set
	isSettled  bool // that is known
	isClosed   bool // no step leaves it

	own       steps // the protocol's
	processes []process
	failures  []failure // outside the universe, once that is known
	fires     [][]set   // by action: for each actor, where it can fire
	// In a composition, lower has the steps of all layers but the top one, and frozen
	// those in which only the top one moves.
	lower, frozen *relations
	waiting       *relations // see awaiting
	coins         *coins     // see tossing

	recurs      *set    // see recurring
	convergence *answer // once that has been measured
	checkpoints
	reporter
}

// maxNodes lets a set of nodes be one word.
const maxNodes = 64

// collectsAlways has the garbage collected before every operation. Tests set it.
var collectsAlways = false

// A Visiting opens an engine that visits states one at a time, and whose answers are [engine.Trapping].
type Visiting func(*model.System, engine.Options) (engine.Engine, error)

// New prepares a search, or says why this store cannot make it.
func New(sys *model.System, o engine.Options, visiting Visiting) (*Search, error) {
	if err := Refusal(sys, o); err != nil {
		return nil, err
	}
	s := &Search{sys: sys, options: o, visiting: visiting, table: sys.ProcessTable(), eval: sys.NewEvaluator(), budget: mem.NewBudget(o.Memory)}
	s.neighbors = s.table.Neighbors(sys.Network().Nodes())
	s.who = s.table.Actors(sys.Network().Nodes())
	var err error
	if s.order, err = learn.NewOrder(sys); err != nil {
		return nil, err
	}
	s.addFlags()
	for _, node := range s.order.Nodes {
		for i, who := range s.who {
			if who.Node == node {
				s.inOrder = append(s.inOrder, i)
			}
		}
	}
	return s, nil
}

func (s *Search) addFlags() {
	var waiting, picking []int // the nodes that own them
	for i := 0; i < len(s.table) && s.options.Rounds; i++ {
		waiting = append(waiting, s.table[i].Node)
	}
	if d := s.options.Daemon; !d.MovesOne() && (s.sys.Protocol().Randomized || !d.BarsNobody()) {
		picking = permute.Identity(s.sys.Network().Nodes())
	}
	added := s.order.AddFlags(s.sys, slices.Concat(waiting, picking))
	s.flags, s.picks = added[:len(waiting)], added[len(waiting):]
}

// Refusal returns the error that New would.
func Refusal(sys *model.System, o engine.Options) error {
	switch nodes := sys.Network().Nodes(); {
	case o.Abstract:
		return errors.New("the symbolic store checks real values, and needs no abstraction; leave out --abstract, or try --store auto")
	case listsInitials(sys, o) && sys.CountAssignments().Cmp(big.NewInt(maxInitials)) > 0:
		const tooMany = "%w: the symbolic store lists the initial configurations of at most %s assignments; try --given"
		return fmt.Errorf(tooMany, fault.ErrTooLarge, words.Count(int64(maxInitials)))
	case nodes > maxNodes:
		const tooMany = "%w: the network has %d nodes, and an exhaustive check takes at most %d; try check hunt or check simulate"
		return fmt.Errorf(tooMany, fault.ErrTooLarge, nodes, maxNodes)
	}
	return learn.Refusal(sys)
}

func listsInitials(sys *model.System, o engine.Options) bool {
	p := sys.Protocol()
	return o.From == "initial" || o.From != "all" && p.Eventually && p.Initial != nil
}

// Store names this store.
func (s *Search) Store() string { return "symbolic" }

// Close frees the diagrams.
func (s *Search) Close() error {
	if s.m != nil {
		s.m.Close()
	}
	s.m = nil
	s.budget.Close()
	return nil
}

func (s *Search) open(ctx context.Context) (err error) {
	if s.m, err = diagram.New(ctx, s.budget, s.order.Sizes()); err != nil {
		return err
	}
	if collectsAlways {
		s.m.SetSlack(0)
	}
	s.m.OnPoll(s.pulse)
	s.learner = learn.New(s.sys, s.order, s.m)
	s.learner.Views, s.learner.Meanwhile = s.options.Shared.Of(s.sys), s.report
	s.none, s.all = s.m.SetOf(diagram.False).Lasting(), s.m.SetOf(diagram.True).Lasting()
	return nil
}

// try answers one question, within what is left of the search's work.
func (s *Search) try(ctx context.Context, f func()) error {
	if s.m == nil {
		if err := s.open(ctx); err != nil {
			return err
		}
	}
	work := cmp.Or(s.options.Work, math.MaxUint64)
	return s.tryWithin(ctx, work-min(s.m.Work(), work), f)
}

func (s *Search) tryWithin(ctx context.Context, work uint64, f func()) error {
	s.m.Watch(ctx)
	defer s.m.NewScope().Retain()
	switch err := s.m.Try(work, f); {
	case diagram.IsFull(err):
		text := fmt.Sprintf("the diagrams outgrew the budget of %s; try more --memory, %s", words.Bytes(s.options.Memory), s.alternatives())
		return outgrown{err, text}
	case errors.Is(err, diagram.ErrLimit), errors.Is(err, diagram.ErrWork):
		return fmt.Errorf("%w: %w; try %s", engine.ErrLimit, err, s.alternatives())
	default:
		return err
	}
}

// attempt runs what the search can do without, and reports whether that had enough work and memory.
func (s *Search) attempt(work uint64, f func()) bool {
	err := s.m.Try(work, f)
	if errors.Is(err, diagram.ErrWork) || errors.Is(err, diagram.ErrLimit) || diagram.IsFull(err) {
		return false
	}
	fail(err)
	return true
}

// outgrown rewords a lack of memory, since nobody knows how much would do.
type outgrown struct {
	error
	text string
}

func (o outgrown) Error() string { return o.text }
func (o outgrown) Unwrap() error { return o.error }

func (s *Search) alternatives() string {
	try := "--from faults:1, a smaller network, check hunt or check simulate"
	if p := s.sys.Protocol(); len(p.Stale) > 0 && p.Silent {
		return "--abstract, " + try
	}
	return try
}

// fail ends the question with an error, unless that is nil.
func fail(err error) {
	if err != nil {
		diagram.Abort(err)
	}
}
