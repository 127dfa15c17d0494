// Package labelling finds the configurations that satisfy a predicate, by a
// constraint search. It misses none, and the plain semantics confirms each.
package labelling

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

const (
	maxNodes      = 64
	maxCellValues = 1 << 24
	// maxUnguided is the most configurations that are tried one by one when a
	// predicate has no local part to prune by.
	maxUnguided = 1 << 30
)

// Solve calls yield with every configuration in p, in a fixed order, without
// trying them all. If like is not nil, only the protocol's stale variables vary,
// and the others have like's values. The configuration is valid during the call.
//
// It assigns the nodes one by one, and runs each local condition as soon as all
// that it reads has a value. So every pruning is a condition of p that failed.
func Solve(ctx context.Context, sys *model.System, p model.Predicate, like *model.Config, yield func(*model.Config) error) error {
	if like != nil {
		return solve(ctx, sys, goal{"legitimacy", p}, like, yield)
	}
	for pinned := range sys.Assignments() {
		if err := solve(ctx, pinned, goal{"legitimacy", p}, nil, yield); err != nil {
			return err
		}
	}
	return nil
}

// Starts is Solve for the starts of a system whose constants are pinned.
func Starts(ctx context.Context, sys *model.System, yield func(*model.Config) error) error {
	return solve(ctx, sys, goal{"starts", sys.Starts()}, nil, yield)
}

// A goal is a predicate, and what an error calls it.
type goal struct {
	name string
	model.Predicate
}

func solve(ctx context.Context, sys *model.System, g goal, like *model.Config, yield func(*model.Config) error) error {
	if err := checkSize(sys, g, like); err != nil {
		return err
	}
	s, err := newSolver(ctx, sys, g.Predicate, like)
	if err != nil {
		return err
	}
	// The conditions ran out of their order, and their errors were put aside.
	// The plain semantics has the last word.
	s.yield = func(c *model.Config) error {
		ok, err := s.eval.Satisfies(g.name, c, g.Predicate)
		if !ok {
			return err
		}
		return yield(c)
	}
	return s.search(0)
}

// A solver assigns the cells in their order, and backtracks.
type solver struct {
	ctx    context.Context
	sys    *model.System
	eval   *model.Evaluator
	config *model.Config
	yield  func(*model.Config) error

	cells []cell
	// firstPointers is the first cell of pointers, if all numbers come before them, or else 0.
	firstPointers int
	// unassigned has, by node and then variable, the cell if that has no value, and else noCell.
	unassigned []int
	width      int // of a node in unassigned
	// blockedBy is the first unassigned cell that the running condition has read, or noCell.
	blockedBy int
	watch     func(int, model.Var) // sets blockedBy

	// Backtracking undoes these.
	deferred []int  // the cells whose waiting lists have grown
	spent    []*int // the quotas that have shrunk

	tried int // tuples
}

const noCell = -1

func newSolver(ctx context.Context, sys *model.System, p model.Predicate, like *model.Config) (*solver, error) {
	noneEnabled := func(c model.Count) bool { return c.Of == nil && c.Exactly == 0 }
	if slices.ContainsFunc(p.Counts, noneEnabled) && sys.Atomicity() == model.Composite {
		p = p.And(sys.Protocol().AtRest())
	}
	s := &solver{ctx: ctx, sys: sys, eval: sys.NewEvaluator(), config: sys.NewConfig()}
	s.makeCells(like, slices.ContainsFunc(p.Everywhere, func(c model.Check) bool { return c.Edge != nil }))
	s.watch = s.noteRead
	s.config.Watch(s.watch)
	byNode := s.nodeConditions(p)
	for i, c := range s.cells {
		if err := s.listTuples(i, byNode[c.node]); err != nil {
			return nil, err
		}
	}
	s.linkCells(edgeConditions(sys.Network(), p))
	for node, conditions := range byNode {
		c := &s.cells[s.firstCellFor(node)]
		c.waiting = append(c.waiting, conditions...)
		c.own = len(c.waiting)
	}
	return s, nil
}

func checkSize(sys *model.System, p goal, like *model.Config) error {
	if nodes := sys.Network().Nodes(); nodes > maxNodes {
		return fmt.Errorf("%w: the network has %d nodes, and an exhaustive check takes at most %d", fault.ErrTooLarge, nodes, maxNodes)
	}
	isUnguided := len(p.Counts)+len(p.Everywhere) == 0 && like == nil
	if isUnguided && sys.Size().BitLen() > bits.Len(maxUnguided) {
		const why = "the predicate for %s has no local part, so listing its configurations means trying all %s; state it node by node"
		return fmt.Errorf("%w: "+why, fault.ErrTooLarge, p.name, words.Decimal(sys.Size().String()))
	}
	return nil
}

// poll counts a tuple, and now and then returns the context's error.
func (s *solver) poll() error {
	const pollEvery = 1 << 10
	s.tried++
	if s.tried%pollEvery != 0 {
		return nil
	}
	return s.ctx.Err()
}
