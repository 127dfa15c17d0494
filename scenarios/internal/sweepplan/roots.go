package sweepplan

import (
	"context"
	"math/big"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

// Where a protocol ignores the root, the first network that a sweep meets stands for all that differ from it
// only in the root. The later ones are still items of the batch, and add nothing.

// rootings are the members of a set that are one graph.
type rootings struct {
	first    int // its index
	members  int
	networks *big.Int
	// form is that of them all, as [explore.PortProver.Form] gives it, or else empty.
	form string
	// IsMerged says that they are proved to give the same systems, and isOne that those are all one.
	isMerged, isOne bool
	// firstNetworks counts the members by the class of their first network, if they are merged and not one.
	firstNetworks map[string]int
}

// join notes a member among those of its graph. Its system is nil if it is skipped.
func (p *Plan) join(ctx context.Context, m networks.Member, sys *model.System, count *big.Int) (_ *rootings, err error) {
	if !p.sweep.MayMergeRoots || m.Network == nil {
		return nil, nil
	}
	graph := m.Graph()
	r, isKnown := p.rootings[graph]
	if !isKnown {
		r = &rootings{first: m.Index, networks: new(big.Int)}
		p.rootings[graph] = r
	}
	r.members++
	r.networks.Add(r.networks, count)
	var form string
	if sys != nil && (!isKnown || r.form != "") {
		form, err = p.formOf(ctx, sys)
	}
	if isKnown && form != r.form {
		form = ""
	}
	r.form = form
	return r, err
}

func (p *Plan) formOf(ctx context.Context, sys *model.System) (_ string, err error) {
	if sys.Atomicity() != model.Composite {
		if sys, err = p.sweep.bindComposite(sys.Network()); err != nil {
			return "", err
		}
	}
	return p.prover.Form(ctx, sys)
}

// mergeRoots tries to prove the members of a graph alike, given the first, whose port orders have been compared.
func (p *Plan) mergeRoots(ctx context.Context, first plannedGraph, sys *model.System) (err error) {
	r := first.rootings
	if r == nil || r.form == "" || r.members == 1 && (first.treatment == searchOne || first.items == 1) {
		return nil
	}
	r.isMerged, err = p.prover.IgnoresRoot(ctx, sys, p.sweep.Options.From, r.networks)
	r.isOne = r.isMerged && (first.treatment == searchOne || first.items == 1)
	p.MergesRoots = p.MergesRoots || r.isMerged
	return err
}

// noteFirstNetwork is for each member of a graph whose networks are merged one by one.
func (p *Plan) noteFirstNetwork(ctx context.Context, m networks.Member, r *rootings) error {
	orders, _, err := p.sweep.Networks.Orders(ctx, m)
	if err != nil {
		return err
	}
	if r.firstNetworks == nil {
		r.firstNetworks = map[string]int{}
	}
	for g := range orders {
		class, _ := networks.Unrooted(g)
		r.firstNetworks[class]++
		break
	}
	return nil
}

// unmet has, for each class of networks that a walk has met, how many are yet to come.
type unmet map[unmetKey]int

type unmetKey struct {
	*rootings
	class string
}

// taskFor returns the task for a network of a graph whose networks are merged one by one.
func (u unmet) taskFor(g *model.Network, r *rootings) Task {
	class, size := networks.Unrooted(g)
	key := unmetKey{r, class}
	task := Task{Nodes: g.Nodes()}
	left, isMet := u[key]
	if !isMet {
		task.Network, task.Covers, task.RootedGraphs = g, big.NewInt(int64(size)), r.firstNetworks[class]
		left = size
	}
	u[key] = left - 1
	if left == 1 {
		delete(u, key)
	}
	return task
}
