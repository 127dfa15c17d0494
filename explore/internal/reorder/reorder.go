// Package reorder proves that a protocol is the same under every port order of a graph, at
// every root, or under some assignments of its constants.
//
// Another order renames things: a port variable's values, and the registers at the
// ports. A function is learnt as a decision diagram over the names of one base order,
// and diagrams are canonical, so one comparison shows whether an order changes it.
//
// Few orders need trying. A function is a black box, but it is given only values by
// port, and the answers to what it asks; package observe notes which those are. Orders
// that it cannot tell apart run the same code on permuted values. They form a group,
// and a diagram that the group's generators leave alone is left alone by all of it.
// Each order that the function can tell apart is tried by itself.
//
// Whether a neighbour points here is taken for one more value, and not for a look at its ports.
//
// Under read/write atomicity the same functions run on copies, which are renamed like
// their originals. So a proof about all composite configurations covers that too.
package reorder

import (
	"context"
	"errors"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/observe"
	"github.com/stabcheck/stabcheck/model"
)

// These are fixed, so that every shard of a sweep finds the same proofs.
const (
	memory    = 64 << 20
	leastWork = 1 << 20 // for one graph, in the diagrams' units
	mostWork  = 1 << 30
	// workPerSearch and one unit for each configuration are about a quarter of a search.
	workPerSearch = 1 << 14
	// bindWork is that of placing the protocol on another order, for each variable.
	bindWork = 64
)

// A Prover keeps what it has found about the views of one protocol's nodes.
type Prover struct {
	shared *learn.Shared
	views  map[surroundings]finding
	masks  []observe.Set // the questions in those keys
}

// A finding is about the functions of a node's view, under all port orders.
type finding struct {
	isSame bool
	// asked has all the questions that they ask or, if one is about the root, at least that.
	asked observe.Set
}

// AnyOrder reports whether it has proved all port orders alike, within a fraction of
// the work of searching so many networks. The only error is the context's.
func (p *Prover) AnyOrder(ctx context.Context, sys *model.System, usesInitial bool, networks *big.Int) (bool, error) {
	f := p.newProof(ctx, sys, networks)
	defer f.close()
	proved := f.isRenamable() && (!usesInitial || f.initial()) && f.wholes()
	for node := 0; proved && node < sys.Network().Nodes(); node++ {
		found, ok := f.node(node)
		proved = ok && found.isSame
	}
	return proved, f.interruption()
}

// newProof may take a fraction of the work of so many searches of the system.
func (p *Prover) newProof(ctx context.Context, sys *model.System, searches *big.Int) *proof {
	if p.shared == nil {
		p.shared = learn.NewShared(memory / 4)
	}
	return &proof{
		Prover: p, ctx: ctx, base: sys, names: namesOf(sys), predicates: learn.Predicates(sys.Protocol()), hasPointers: true,
		work: workFor(sys.Size(), searches), leaves: map[string]diagram.Node{},
	}
}

// interruption returns the context's error, if that is why the proof has given up.
func (f *proof) interruption() error {
	if errors.Is(f.stopped, context.Canceled) || errors.Is(f.stopped, context.DeadlineExceeded) {
		return f.stopped
	}
	return nil
}

// workFor is given the configurations of one search.
func workFor(size, searches *big.Int) uint64 {
	perSearch := new(big.Int).Add(size, big.NewInt(workPerSearch))
	searchesSaved := new(big.Int).Sub(searches, big.NewInt(1))
	work := new(big.Int).Mul(perSearch, searchesSaved)
	if !work.IsUint64() {
		return mostWork
	}
	return min(max(work.Uint64(), leastWork), mostWork)
}

// A proof is about one graph.
type proof struct {
	*Prover
	names
	ctx        context.Context
	base       *model.System
	predicates []model.Predicate
	setting    setting // once it is needed
	work       uint64
	stopped    error       // why it gave up
	asked      observe.Set // by the functions being learnt

	isPlain     bool // the variables go by the nodes' numbers
	hasPointers bool // see [learn.Order.AddPointers]
	order       *learn.Order
	m           *diagram.Manager
	leaves      map[string]diagram.Node // of the lists of moves, in the base order's names
}

// try runs a part of the proof that needs diagrams. Giving up counts as false.
func (f *proof) try(part func() bool) (ok bool) {
	if f.m == nil {
		f.stopped = f.open()
		if f.stopped != nil {
			return false
		}
	}
	f.stopped = f.m.Try(f.workLeft(), func() { ok = part() })
	return ok && f.stopped == nil
}

func (f *proof) open() (err error) {
	newOrder := learn.NewOrder
	if f.isPlain {
		newOrder = learn.NewPlainOrder
	}
	f.order, err = newOrder(f.base)
	if err != nil {
		return err
	}
	if f.hasPointers {
		f.order.AddPointers(f.base)
	}
	f.m, err = diagram.New(f.ctx, mem.NewBudget(memory), f.order.Sizes())
	return err
}

func (f *proof) workLeft() uint64 { return f.work - min(f.m.Work(), f.work) }

func (f *proof) close() {
	if f.m != nil {
		f.m.Close()
	}
}

// isRenamable reports whether another order leaves the domains as they are, but for
// their names. It may not if they fix a port: the root's order orients a ring, and a
// constant is pinned to a number. So may pinned starts. And the proofs are for plain views.
func (f *proof) isRenamable() bool {
	if !learn.HasPlainViews(f.base) || f.base.Started() != nil {
		return false
	}
	for x, v := range f.variables {
		if f.base.Protocol().IsInput(model.Var(x)) || v.Kind == model.PortKind && v.Role.IsConstant() {
			return false
		}
	}
	return true
}

// possible returns where the identifiers of some nodes differ, as they do in a check.
func (f *proof) possible(nodes []int) diagram.Node {
	set := diagram.True
	for _, c := range f.base.Constants() {
		var earlier []diagram.Node
		for _, at := range c.Places {
			i := f.order.Index(at.Node, at.Var)
			if !c.Distinct || i < 0 || !slices.Contains(nodes, at.Node) {
				continue
			}
			digit := f.m.Variable(2*i, func(d int) diagram.Node { return diagram.Node(d) })
			for _, other := range earlier {
				set = f.m.And(set, f.m.Apply(digit, other, func(a, b diagram.Node) diagram.Node { return diagram.Bool(a != b) }))
			}
			earlier = append(earlier, digit)
		}
	}
	return set
}
