package sweepplan

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/batch"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

const (
	// MaxSearches is the limit on a whole sweep.
	MaxSearches = 1_000_000_000
	// Each network is one item of the batch, whatever is proved, so that shards and
	// state directories mean the same to every build. But a rooted graph takes at
	// most maxItems, far more than could be walked, which keeps the indices in an int.
	maxItems = 1 << 40
)

// A Plan says which networks of a set a protocol is to be checked on.
type Plan struct {
	// Networks counts those to check or to skip, and Items those of the batch, in all shards.
	Networks *big.Int
	Items    int
	// Visits counts the values of [Item] that the shard has a part in, and Searches
	// those of them that it checks.
	Visits, Searches int
	// HasAlike says that the port orders of some graph were proved alike.
	HasAlike bool
	// Largest is the system with the most configurations, if there is any.
	Largest *model.System
	// Warnings are the protocol's, on any of the networks, sorted.
	Warnings []string

	sweep   Sweep
	shard   batch.Shard
	graphs  []plannedGraph // by their indices
	checked *big.Int       // the networks that are not skipped
	densest networks.Member
}

type plannedGraph struct {
	treatment treatment
	items     int
}

// A treatment is what a sweep does with the networks of a rooted graph.
type treatment uint8

const (
	skipAll treatment = iota
	searchEach
	searchOne
)

// Plan returns the whole plan or an error, and never a part of the plan.
func (s Sweep) Plan(ctx context.Context, shard batch.Shard) (*Plan, error) {
	p := &Plan{Networks: new(big.Int), sweep: s, shard: shard, checked: new(big.Int)}
	if err := p.survey(ctx); err != nil {
		return nil, err
	}
	err := p.prove(ctx)
	if err == errTooMany {
		return nil, fmt.Errorf("%w: that is %s networks, and the limit is %s searches; "+
			"one covers all port orders of a graph only where they are proved alike; try --ports sample:10",
			fault.ErrTooLarge, words.Decimal(p.checked.String()), words.Count(MaxSearches))
	}
	if err != nil {
		return nil, err
	}
	for _, graph := range p.graphs {
		p.count(graph)
	}
	return p, nil
}

// survey counts each graph's networks, and finds those that the protocol does not apply to.
func (p *Plan) survey(ctx context.Context) error {
	most := new(big.Int)
	return p.sweep.Networks.Each(ctx, func(m networks.Member) error {
		n, err := p.sweep.Networks.Count(ctx, m)
		if err != nil {
			return err
		}
		p.Networks.Add(p.Networks, n)
		sys, err := p.systemOn(m)
		if sys == nil {
			p.graphs = append(p.graphs, plannedGraph{skipAll, 1})
			return err
		}
		p.graphs = append(p.graphs, plannedGraph{searchEach, itemsOf(n)})
		p.checked.Add(p.checked, n)
		if p.Largest == nil || sys.Size().Cmp(p.Largest.Size()) > 0 {
			p.Largest = sys
		}
		if n.Cmp(most) > 0 {
			p.densest, most = m, n
		}
		p.Warnings = append(p.Warnings, sys.Protocol().Warnings...)
		p.Warnings = append(p.Warnings, sys.Protocol().Assumes.Overridden(p.sweep.Conditions())...)
		slices.Sort(p.Warnings)
		p.Warnings = slices.Compact(p.Warnings)
		return nil
	})
}

// systemOn is nil, with no error, if the graph is to be skipped.
func (p *Plan) systemOn(m networks.Member) (*model.System, error) {
	if m.Network == nil {
		return nil, nil
	}
	sys, err := p.sweep.Bind(m.Network)
	if errors.Is(err, model.ErrNotApplicable) {
		return nil, nil
	}
	return sys, err
}

func itemsOf(networks *big.Int) int {
	if networks.Cmp(big.NewInt(maxItems)) > 0 {
		return maxItems
	}
	return int(networks.Int64())
}

// isVast reports whether the networks are too many to search one by one.
func (p *Plan) isVast() bool { return p.checked.Cmp(big.NewInt(MaxSearches)) > 0 }

var errTooMany = errors.New("too many searches")

// prove marks the graphs whose port orders are alike. It fails if the searches are then
// past the limit, and so starts with the graph that is likeliest to show that.
func (p *Plan) prove(ctx context.Context) error {
	s := p.sweep
	// An abstraction depends on the order in which a function reads, which no diagram shows.
	if s.Networks.Ports != networks.AllPorts || s.Options.Abstract || p.densest.Network == nil {
		if p.isVast() {
			return errTooMany
		}
		return nil
	}
	s.Options.Atomicity = model.Composite
	var prover explore.PortProver
	searches := 0
	try := func(m networks.Member) error {
		n, err := p.searchesOn(ctx, s, &prover, m)
		searches += n
		if err == nil && searches > MaxSearches {
			return errTooMany
		}
		return err
	}
	if err := try(p.densest); err != nil {
		return err
	}
	return s.Networks.Each(ctx, func(m networks.Member) error {
		if m.Index == p.densest.Index {
			return nil
		}
		if p.HasAlike { // finding a difference takes no time to speak of
			s.Options.Progress(invariants.Progress{
				Phase: "comparing port orders", Done: uint64(m.Index), Total: uint64(len(p.graphs)), Unit: "rooted graphs",
			})
		}
		return try(m)
	})
}

// searchesOn tries to prove a graph's port orders alike, and returns how many searches it then takes.
func (p *Plan) searchesOn(ctx context.Context, s Sweep, prover *explore.PortProver, m networks.Member) (int, error) {
	graph := &p.graphs[m.Index]
	if graph.treatment == skipAll {
		return 0, nil
	}
	if graph.items == 1 {
		return 1, nil
	}
	sys, err := s.Bind(m.Network)
	if err != nil {
		return 0, err
	}
	alike, err := prover.AnyOrder(ctx, sys, s.Options.From, big.NewInt(int64(graph.items)))
	if !alike {
		return graph.items, err
	}
	graph.treatment = searchOne
	p.HasAlike = true
	return 1, nil
}

// count adds the next graph's items to the totals.
func (p *Plan) count(graph plannedGraph) {
	own := p.shard.Share(p.Items+graph.items) - p.shard.Share(p.Items)
	if graph.treatment == searchOne {
		own = min(own, 1)
	}
	p.Items += graph.items
	p.Visits += own
	if graph.treatment != skipAll {
		p.Searches += own
	}
}
