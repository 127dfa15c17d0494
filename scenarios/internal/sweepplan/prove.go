package sweepplan

import (
	"context"
	"errors"
	"math/big"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

var errTooMany = errors.New("too many searches")

// prove marks the graphs whose port orders are alike, or whose roots are. It fails if the searches
// are then past the limit, and so starts with the graph that is likeliest to show that.
func (p *Plan) prove(ctx context.Context) error {
	s := p.sweep
	// An abstraction depends on the order in which a function reads, which no diagram shows.
	if s.Networks.Ports != networks.AllPorts && !s.MayMergeRoots || s.Options.Abstract || p.densest.Network == nil {
		if p.isVast() {
			return errTooMany
		}
		return nil
	}
	if p.graphs[p.densest.Index].items > MaxSearches {
		if _, err := p.compareOrders(ctx, p.densest); err != nil {
			return err
		}
		if p.graphs[p.densest.Index].treatment == searchEach {
			return errTooMany
		}
	}
	searches := 0
	return s.Networks.Each(ctx, func(m networks.Member) error {
		if p.HasAlike { // finding a difference takes no time to speak of
			s.Options.Progress(invariants.Progress{
				Phase: "comparing port orders", Done: uint64(m.Index), Total: uint64(len(p.graphs)), Unit: "rooted graphs",
			})
		}
		if err := p.treat(ctx, m); err != nil {
			return err
		}
		switch graph := p.graphs[m.Index]; graph.treatment {
		case searchOne:
			searches++
		case searchEach, searchFirstRoots:
			searches += graph.items
		}
		if searches > MaxSearches {
			return errTooMany
		}
		return nil
	})
}

// treat decides what is done with a member's networks, once that is decided for those before it.
func (p *Plan) treat(ctx context.Context, m networks.Member) error {
	graph := &p.graphs[m.Index]
	r := graph.rootings
	if graph.treatment == skipAll {
		return nil
	}
	if r == nil || !r.isMerged {
		sys, err := p.compareOrders(ctx, m)
		if err == nil && r != nil && r.first == m.Index {
			err = p.mergeRoots(ctx, *graph, sys)
		}
		if err != nil {
			return err
		}
	}
	switch {
	case r == nil || !r.isMerged:
	case !r.isOne:
		graph.treatment = searchFirstRoots
		return p.noteFirstNetwork(ctx, m, r)
	case r.first != m.Index:
		graph.treatment, p.HasAlike = covered, true
	}
	return nil
}

// compareOrders tries to prove a member's port orders alike, and returns its composite system.
func (p *Plan) compareOrders(ctx context.Context, m networks.Member) (*model.System, error) {
	graph := &p.graphs[m.Index]
	sys, err := p.sweep.bindComposite(m.Network)
	if err != nil || graph.items == 1 || graph.treatment == searchOne {
		return sys, err
	}
	alike, err := p.prover.AnyOrder(ctx, sys, p.sweep.Options.From, big.NewInt(int64(graph.items)))
	if alike {
		graph.treatment, p.HasAlike = searchOne, true
	}
	return sys, err
}
