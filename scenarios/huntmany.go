package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/version"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/dovetail"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

// A HuntTally counts the networks on which just so much was ruled out for a property.
type HuntTally struct {
	Property string `json:"property"`
	RuledOut string `json:"ruled_out"`
	Networks int    `json:"networks"`
}

// on returns the hunt of one of the job's networks.
func (j Job) on(network string) Job {
	j.Graph, j.Nodes = network, ""
	return j
}

func (j Job) among() string {
	return fmt.Sprintf("%s of %s nodes", cmp.Or(j.Graph, "all")+" networks", j.Nodes)
}

func (j Job) nowhereToHunt() error {
	return fmt.Errorf("%w: among %s, if there are any, protocol %s has a start on none", model.ErrNotApplicable, j.among(), j.Protocol)
}

func (j Job) huntedNetworks(d model.Definition) (iter.Seq[string], error) {
	if j.Graph != "" {
		return networks.OfFamily(j.Graph, string(j.Nodes))
	}
	return networks.Sparsest(string(j.Nodes), func(g *model.Network) bool {
		_, err := d.On(g, retypeMap[string](j.Set))
		return !errors.Is(err, model.ErrNotApplicable)
	})
}

// A ground is a network, with what its last hunt ruled out.
type ground struct {
	name    string
	cleared []explore.Cleared
}

// A campaign is the hunts of many networks.
type campaign struct {
	job      Job
	protocol model.Definition
	options  invariants.HuntOptions
	progress func(invariants.Progress)

	mu     sync.Mutex
	sum    *HuntResult
	caught *HuntResult
}

var errCaught = errors.New("a counterexample was found")

func (j Job) huntMany(ctx context.Context, d model.Definition, res invariants.Resources) (*HuntResult, error) {
	res, err := res.Resolved()
	if err != nil {
		return nil, err
	}
	names, err := j.huntedNetworks(d)
	if err != nil {
		return nil, err
	}
	each := invariants.Resources{Memory: max(res.Memory/int64(res.Workers), min(res.Memory, leastForAHunt))}
	c := &campaign{job: j, protocol: d, options: j.huntOptions(each), progress: res.Progress}
	c.sum = &HuntResult{Schema: invariants.Schema, Version: version.String(), Kind: "hunt", Among: j.among(), Command: j.Command()}
	c.sum.Protocol, c.sum.Verdict = d.Name, invariants.Inconclusive
	grounds := func(yield func(*ground) bool) {
		for name := range names {
			if !yield(&ground{name: name}) {
				return
			}
		}
	}
	err = dovetail.Run(ctx, grounds, int(min(int64(res.Workers), res.Memory/each.Memory)), c.try)
	switch {
	case c.caught != nil:
		c.caught.Among, c.caught.Networks = c.sum.Among, c.sum.Networks
		return c.caught, nil
	case err != nil && !explore.Unfinished(err):
		return nil, err
	case err == nil && c.sum.Networks == 0:
		return nil, j.nowhereToHunt()
	}
	c.sum.IsFinished = err == nil
	c.sum.Tallies = slices.DeleteFunc(c.sum.Tallies, func(t HuntTally) bool { return t.Networks == 0 })
	slices.SortStableFunc(c.sum.Tallies, func(a, b HuntTally) int { return b.Networks - a.Networks })
	return c.sum, nil
}

// leastForAHunt is the memory below which fewer networks are hunted side by side.
const leastForAHunt = 64 << 20

// try hunts one network. Each further effort has twice the passes, and four times the time.
func (c *campaign) try(ctx context.Context, g *ground, effort int) (wantsMore bool, err error) {
	const greatestEffort, leastTime = 12, 2 * time.Second
	o, factor := c.options, 1<<min(effort, greatestEffort)
	o.Passes = factor
	brief, cancel := context.WithTimeout(ctx, leastTime*time.Duration(factor*factor))
	defer cancel()
	r, err := c.job.on(g.name).huntOne(brief, c.protocol, o)
	switch {
	case errors.Is(err, model.ErrNotApplicable) || errors.Is(err, invariants.ErrNoStart):
		return false, nil
	case err != nil:
		return false, fmt.Errorf("on %s: %w", g.name, err)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if effort == 0 && (ctx.Err() == nil || r.Verdict == invariants.Violated) {
		c.sum.Networks++
	}
	if r.Verdict == invariants.Violated {
		c.caught = cmp.Or(c.caught, r)
		return false, errCaught
	}
	c.add(r)
	if brief.Err() == nil || g.cleared == nil && ctx.Err() == nil { // or else the hunt may have come less far than the last
		c.tally(g.cleared, -1)
		c.tally(r.Cleared, +1)
		g.cleared = r.Cleared
	}
	c.progress(invariants.Progress{Phase: "hunting", Done: uint64(c.sum.Networks), Unit: "networks"})
	return !r.IsFinished, nil
}

func (c *campaign) add(r *HuntResult) {
	sum := c.sum
	sum.Daemon, sum.Fairness, sum.Atomicity, sum.LeftOut = r.Daemon, r.Fairness, r.Atomicity, r.LeftOut
	sum.Runs += r.Runs
	sum.Warnings, sum.Limits = union(sum.Warnings, r.Warnings), union(sum.Limits, r.Limits)
	for _, p := range r.Properties {
		if !slices.ContainsFunc(sum.Properties, func(known invariants.Property) bool { return known.Name == p.Name }) {
			sum.Properties = append(sum.Properties, invariants.Property{Name: p.Name, Verdict: invariants.Inconclusive})
		}
	}
	for _, l := range r.Longest {
		l.IsWorst = false // as far as one network can tell of the others
		at := slices.IndexFunc(sum.Longest, func(k explore.Longest) bool { return k.Property == l.Property && k.Measure == l.Measure })
		if at < 0 {
			sum.Longest, sum.LongestOn = append(sum.Longest, l), append(sum.LongestOn, r.Network)
		} else if comesNearer(l, sum.Longest[at]) {
			sum.Longest[at], sum.LongestOn[at] = l, r.Network
		}
	}
}

// comesNearer reports whether an execution leaves less of its bound unused than another, or else is longer.
func comesNearer(a, b explore.Longest) bool {
	if a.Bound == nil || b.Bound == nil || *a.Bound-a.Length == *b.Bound-b.Length {
		return a.Length > b.Length
	}
	return *a.Bound-a.Length < *b.Bound-b.Length
}

func (c *campaign) tally(cleared []explore.Cleared, networks int) {
	for _, one := range cleared {
		if one.RuledOut == "" {
			continue
		}
		at := slices.IndexFunc(c.sum.Tallies, func(t HuntTally) bool { return t.Property == one.Property && t.RuledOut == one.RuledOut })
		if at < 0 {
			at = len(c.sum.Tallies)
			c.sum.Tallies = append(c.sum.Tallies, HuntTally{Property: one.Property, RuledOut: one.RuledOut})
		}
		c.sum.Tallies[at].Networks += networks
	}
}
