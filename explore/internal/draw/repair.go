package draw

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

const (
	// A domain counts as at most so many values when the effort is set.
	mostValues = 256
	// triesPerValue times the values of all the domains is how many changes are tried.
	triesPerValue = 64
	// After patiencePerValue times a node's values without progress, a change for the worse is kept.
	patiencePerValue = 8
	// what names the predicate in an error.
	what = "starts"
)

// A repairer turns a configuration into a start by local search (min-conflicts). It changes
// one variable at or beside a node that fails a check, and keeps the change unless more then fails.
type repairer struct {
	sys    *model.System
	eval   *model.Evaluator
	config *model.Config
	random *rand.Rand
	starts model.Predicate

	free      [][]model.Var // by node, the variables that may change
	failed    []int         // by node, how many checks it fails
	failures  int           // the sum of those
	suspects  []int         // the nodes that fail a check, and some that once did
	isSuspect []bool
	isCounted [][]bool // by count, and then by node
	totals    []int    // by count
}

// repair reports whether it has made a start of c.
func repair(ctx context.Context, sys *model.System, c *model.Config, random *rand.Rand) (bool, error) {
	nodes := sys.Network().Nodes()
	r := &repairer{
		sys: sys, eval: sys.NewEvaluator(), config: c, random: random, starts: sys.Starts(),
		free: make([][]model.Var, nodes), failed: make([]int, nodes), isSuspect: make([]bool, nodes),
	}
	r.totals = make([]int, len(r.starts.Counts))
	for range r.starts.Counts {
		r.isCounted = append(r.isCounted, make([]bool, nodes))
	}
	values := r.pin()
	for node := range nodes {
		if err := r.score(node); err != nil {
			return false, err
		}
	}
	return r.search(ctx, triesPerValue*values, patiencePerValue*values/nodes)
}

// pin writes the values that are pinned, lists the other variables, and counts their values.
func (r *repairer) pin() (values int) {
	isPinned := map[model.Place]bool{}
	for name, started := range r.sys.Started() {
		places, _ := r.sys.StartPlaces(name) // which StartingAt has seen to succeed
		for i, at := range places {
			r.config.Set(at.Node, at.Var, started[i])
			isPinned[at] = true
		}
	}
	vars := slices.DeleteFunc(r.sys.Vars(), func(x model.Var) bool { return r.sys.Variable(x).Role == model.CopyRole })
	for node := range r.free {
		for _, x := range vars {
			size := r.sys.Values(node, x).Len()
			if size > 1 && !isPinned[model.Place{Node: node, Var: x}] {
				r.free[node] = append(r.free[node], x)
				values += min(size, mostValues)
			}
		}
	}
	return values
}

func (r *repairer) search(ctx context.Context, tries, patience int) (bool, error) {
	stalled := 0
	for try := 0; ; try++ {
		before := r.cost()
		if before == 0 {
			isStart, err := r.eval.Satisfies(what, r.config, r.starts)
			if isStart || err != nil {
				return isStart, err
			}
		}
		if try == tries || ctx.Err() != nil {
			return false, ctx.Err()
		}
		node, allowance := r.target(), patience
		if r.failures == 0 {
			allowance *= len(r.free) // a count does not say which node is to blame
		}
		if len(r.free[node]) == 0 {
			continue
		}
		x := r.free[node][r.random.IntN(len(r.free[node]))]
		old := r.config.Get(node, x)
		err := r.set(node, x, r.proposal(node, x))
		stalled++
		switch after := r.cost(); {
		case err != nil:
		case after < before || after > before && stalled > allowance:
			stalled = 0
		case after > before:
			err = r.set(node, x, old)
		}
		if err != nil {
			return false, err
		}
	}
}

// cost says how far the local parts of the predicate are from holding.
func (r *repairer) cost() int {
	cost := r.failures
	for i, count := range r.starts.Counts {
		cost += max(r.totals[i]-count.Exactly, count.Exactly-r.totals[i])
	}
	return cost
}

// target returns a node that fails a check, or its neighbour. If none fails it returns any.
func (r *repairer) target() int {
	for len(r.suspects) > 0 {
		at, last := r.random.IntN(len(r.suspects)), len(r.suspects)-1
		node := r.suspects[at]
		if r.failed[node] > 0 && r.random.IntN(2) == 0 {
			return r.neighbor(node)
		}
		if r.failed[node] > 0 {
			return node
		}
		r.suspects[at] = r.suspects[last]
		r.suspects = r.suspects[:last]
		r.isSuspect[node] = false
	}
	return r.random.IntN(len(r.free))
}

// neighbor returns a random one, or the node itself if it has none.
func (r *repairer) neighbor(node int) int {
	g := r.sys.Network()
	if g.Degree(node) == 0 {
		return node
	}
	return g.Neighbor(node, r.random.IntN(g.Degree(node)))
}

// proposal returns a value to try. Starts often ask for a low value, or for one that
// another node has, which chance alone seldom finds in a wide domain.
func (r *repairer) proposal(node int, x model.Var) int {
	const low, neighbors, anyones, kinds = 0, 1, 2, 6
	domain := r.sys.Values(node, x)
	choices, other := domain.Len(), node
	switch r.random.IntN(kinds) {
	case low:
		choices >>= r.random.IntN(bits.Len(uint(choices)))
	case neighbors:
		other = r.neighbor(node)
	case anyones:
		other = r.random.IntN(len(r.free))
	}
	if _, isInside := domain.Index(r.config.Get(other, x)); isInside && other != node {
		return r.config.Get(other, x)
	}
	return domain.At(r.random.IntN(choices))
}

// set changes a variable, and scores the nodes that can see it.
func (r *repairer) set(node int, x model.Var, value int) error {
	r.config.Set(node, x, value)
	g := r.sys.Network()
	for port := range g.Degree(node) {
		if err := r.score(g.Neighbor(node, port)); err != nil {
			return err
		}
	}
	return r.score(node)
}

func (r *repairer) score(node int) error {
	r.failures -= r.failed[node]
	r.failed[node] = 0
	for _, check := range r.starts.Everywhere {
		holds, err := r.eval.At(what, r.config, node, check.Holds)
		if err != nil {
			return err
		}
		if !holds {
			r.failed[node]++
		}
	}
	r.failures += r.failed[node]
	if r.failed[node] > 0 && !r.isSuspect[node] {
		r.isSuspect[node] = true
		r.suspects = append(r.suspects, node)
	}
	for i, count := range r.starts.Counts {
		isCounted, err := r.counts(count, node)
		if err != nil {
			return err
		}
		if r.isCounted[i][node] {
			r.totals[i]--
		}
		if isCounted {
			r.totals[i]++
		}
		r.isCounted[i][node] = isCounted
	}
	return nil
}

func (r *repairer) counts(count model.Count, node int) (bool, error) {
	if count.Of != nil {
		return r.eval.At(what, r.config, node, count.Of)
	}
	// A configuration that is no start may have moves that fail, and that is no error.
	_, isEnabled, _ := r.eval.Moves(r.config, node)
	return isEnabled, nil
}
