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
	// MergesRoots says that some search covers networks that differ in the root. A shard, or a ledger,
	// of such a plan means something else than one of a plan that does not.
	MergesRoots bool
	// Largest is the system with the most configurations, if there is any.
	Largest *model.System
	// Warnings are the protocol's, on any of the networks, sorted.
	Warnings []string

	sweep    Sweep
	shard    batch.Shard
	graphs   []plannedGraph // by their indices
	checked  *big.Int       // the networks that are not skipped
	densest  networks.Member
	prover   explore.PortProver
	rootings map[networks.Graph]*rootings
}

type plannedGraph struct {
	treatment treatment
	items     int
	rootings  *rootings // nil unless roots may be merged
}

// A treatment is what a sweep does with the networks of a rooted graph.
type treatment uint8

const (
	skipAll treatment = iota
	searchEach
	searchOne
	searchFirstRoots // of each network, unless the sweep has met it with another root
	covered          // by the search of the graph with another root
)

// Plan returns the whole plan or an error, and never a part of the plan.
func (s Sweep) Plan(ctx context.Context, shard batch.Shard) (*Plan, error) {
	p := &Plan{Networks: new(big.Int), sweep: s, shard: shard, checked: new(big.Int), rootings: map[networks.Graph]*rootings{}}
	p.sweep.MayMergeRoots = s.MayMergeRoots && shard.Count <= 1 && s.Networks.HasEveryRoot() && !s.Options.Abstract && len(s.Start) == 0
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
		if err != nil {
			return err
		}
		rootings, err := p.join(ctx, m, sys, n)
		if err != nil {
			return err
		}
		if sys == nil {
			p.graphs = append(p.graphs, plannedGraph{skipAll, 1, nil})
			return nil
		}
		p.graphs = append(p.graphs, plannedGraph{searchEach, itemsOf(n), rootings})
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

// count adds the next graph's items to the totals.
func (p *Plan) count(graph plannedGraph) {
	own := p.shard.Share(p.Items+graph.items) - p.shard.Share(p.Items)
	if graph.treatment == searchOne || graph.treatment == covered {
		own = min(own, 1)
	}
	p.Items += graph.items
	p.Visits += own
	if graph.treatment != skipAll && graph.treatment != covered {
		p.Searches += own
	}
}
