package scenarios

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/big"
	"math/rand/v2"
	"strconv"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/model/dfs"
	"github.com/stabcheck/stabcheck/scenarios/internal/batch"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

// maxVerified is the largest single network whose labellings are all searched.
const maxVerified = 9

func verifiable(nodes int) error {
	if nodes > maxVerified {
		return fmt.Errorf("%w: every labelling can be searched on up to %d nodes, not %d; to test one labelling, use --labels",
			fault.ErrTooLarge, maxVerified, nodes)
	}
	return nil
}

// VerifyOptions say which networks a verifier is checked on.
type VerifyOptions struct {
	// Nodes is "N" or "A..B", for all networks of those sizes. Or else Network is the one.
	Nodes   string
	Network *model.Network
	Shard   Shard
	invariants.Resources
}

// A VerifyResult is the check of a verifier over every labelling.
type VerifyResult struct {
	Header
	model.Origin
	// Graph is set if one network was checked.
	Graph string `json:"graph,omitempty"`
	// Input is set if the network came from a file.
	Input    *Input   `json:"input,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// The embedded census is the total of Sizes.
	Census
	Sizes []Census `json:"sizes"`
	// Properties are soundness and completeness, and Ranks places their
	// counterexamples, which are the smallest.
	Properties [2]invariants.Property `json:"properties"`
	Ranks      [2]Rank                `json:"ranks"`
}

// A Census counts up to isomorphism; see [invariants.Census].
type Census struct {
	Nodes        int   `json:"nodes,omitempty"`
	RootedGraphs int   `json:"rooted_graphs"`
	Networks     Count `json:"networks"`
	Accepted     Count `json:"accepted"`
	WrongTrees   Count `json:"wrong_trees"`
	// WrongGraphs counts the rooted graphs on which a wrong tree is accepted.
	WrongGraphs int   `json:"wrong_graphs"`
	Improper    Count `json:"improper_labels"`
	Rejected    Count `json:"proper_rejected"`
}

func (c *Census) add(d Census) {
	c.RootedGraphs += d.RootedGraphs
	c.WrongGraphs += d.WrongGraphs
	c.Networks.add(d.Networks)
	c.Accepted.add(d.Accepted)
	c.WrongTrees.add(d.WrongTrees)
	c.Improper.add(d.Improper)
	c.Rejected.add(d.Rejected)
}

// Traces lists the counterexamples.
func (r *VerifyResult) Traces() []*invariants.Trace {
	return (&invariants.Result{Properties: r.Properties[:]}).Traces()
}

func (r *VerifyResult) add(other *VerifyResult) {
	for _, size := range other.Sizes {
		entry(&r.Sizes, Census{Nodes: size.Nodes}, func(a, b Census) int { return a.Nodes - b.Nodes }).add(size)
	}
	for i, p := range other.Properties {
		if p.Trace != nil && (r.Properties[i].Trace == nil || other.Ranks[i].before(r.Ranks[i])) {
			r.Properties[i].Trace, r.Ranks[i] = p.Trace, other.Ranks[i]
		}
	}
}

func (r *VerifyResult) conclude() {
	r.Census = Census{}
	for _, size := range append(r.Sizes, Census{}) {
		r.Census.add(size)
	}
	r.account(Count(strconv.Itoa(r.RootedGraphs)), "rooted graphs")
	verdict := invariants.Holds
	for i, name := range []string{"soundness", "completeness"} {
		p := &r.Properties[i]
		p.Name, p.Verdict = name, invariants.Holds
		if p.Trace != nil {
			p.Verdict, p.Detail = invariants.Violated, p.Trace.Summary
		} else if r.Unfinished != "" {
			p.Verdict = invariants.Inconclusive
		}
		verdict = verdict.And(p.Verdict)
	}
	r.settle(verdict, "")
}

func (j Job) verify(ctx context.Context, res invariants.Resources, shard Shard) (*VerifyResult, error) {
	scheme, err := dfs.Verifier(j.Verifier, j.Order)
	if err != nil {
		return nil, err
	}
	o := VerifyOptions{Nodes: string(j.Nodes), Shard: shard, Resources: res}
	var l networks.Loaded
	if j.Graph != "" {
		l, err = j.network().Load(verifiable)
		if err != nil {
			return nil, err
		}
		o.Network = l.Network
	} else if j.Root != "" {
		return nil, errors.New("--nodes covers every root, so it does not go with --root")
	}
	r, err := Verify(ctx, scheme, o)
	if err != nil {
		return nil, err
	}
	r.Command = j.repeatable(o.Network).Command()
	r.Notes, r.Input, r.Warnings = l.Notes, inputOf(l), l.Warnings
	return r, nil
}

// Verify checks a proof-labelling scheme's soundness and completeness, over
// every labelling of every network, several graphs at once.
func Verify(ctx context.Context, scheme func(nodes int) *model.Scheme, o VerifyOptions) (*VerifyResult, error) {
	res, err := o.Resolved()
	if err != nil {
		return nil, err
	}
	graphs, name, err := o.graphs()
	if err != nil {
		return nil, err
	}
	sum := &VerifyResult{Origin: scheme(graphs[0]().Nodes()).Origin}
	sum.Header = Header{
		Schema: invariants.Schema, Kind: "verify", Shard: o.Shard, Planned: Count(strconv.Itoa(len(graphs))),
		Job: map[string]string{"kind": "verify", "networks": name, "scheme": sum.Protocol},
	}
	maps.Copy(sum.Job, sum.Params)
	if o.Network != nil {
		sum.Graph = name
	}
	return runBatch(ctx, batch.Batch[int, VerifyResult]{
		// Dense graphs take far longer. A shuffle balances shards, and makes the
		// rate so far a fair guide to the time left.
		Items: batch.Listed(fixedShuffle(len(graphs))), Total: len(graphs), Unit: "graphs", Workers: res.Workers,
		Do: func(ctx context.Context, _ batch.Lot, i int, _ *statedir.Dir) (*VerifyResult, error) {
			g := graphs[i]()
			return verifyGraph(ctx, scheme(g.Nodes()), g, o.Network == nil, i)
		},
	}, sum, res)
}

// graphs returns a function that builds each graph, and their name for the job.
func (o VerifyOptions) graphs() (graphs []func() *model.Network, name string, err error) {
	if o.Network != nil {
		graphs = append(graphs, func() *model.Network { return o.Network })
		return graphs, o.Network.String(), verifiable(o.Network.Nodes())
	}
	codes, name, err := networks.OfSizes(o.Nodes)
	for _, code := range codes {
		graphs = append(graphs, code.Network)
	}
	return graphs, name, err
}

// fixedShuffle returns the numbers below n in an order that is the same in every build.
func fixedShuffle(n int) []int {
	order := permute.Identity(n)
	source := rand.NewPCG(1, 1) // unlike Shuffle, its output is specified
	for i := range order {
		k := int(source.Uint64() % uint64(i+1))
		order[i], order[k] = order[k], order[i]
	}
	return order
}

func verifyGraph(ctx context.Context, scheme *model.Scheme, g *model.Network, allOrders bool, index int) (*VerifyResult, error) {
	c, err := invariants.Verify(ctx, scheme, g, allOrders)
	if err != nil {
		return nil, err
	}
	copies := big.NewInt(1)
	if allOrders {
		copies = networks.Rooted{Network: g}.Automorphisms()
	}
	for _, n := range []*big.Int{c.Networks, c.Accepted, c.WrongTrees, c.Improper, c.Rejected} {
		if new(big.Int).Rem(n, copies).Sign() != 0 {
			return nil, fmt.Errorf("scheme %s treats isomorphic networks on the graph of %s differently; "+
				"does a check depend on a neighbour's port numbers, or is one wrongly marked AnyOrder?", scheme.Protocol, g)
		}
	}
	distinct := func(n *big.Int) Count { return countOf(new(big.Int).Quo(n, copies)) }
	return &VerifyResult{
		Sizes: []Census{{
			Nodes: g.Nodes(), RootedGraphs: 1, Networks: distinct(c.Networks), Accepted: distinct(c.Accepted),
			WrongTrees: distinct(c.WrongTrees), WrongGraphs: c.WrongTrees.Sign(),
			Improper: distinct(c.Improper), Rejected: distinct(c.Rejected),
		}},
		Properties: [2]invariants.Property{{Trace: c.Unsound}, {Trace: c.Incomplete}},
		Ranks:      [2]Rank{rankOf(g, c.Grade, index), rankOf(g, 0, index)},
	}, nil
}
