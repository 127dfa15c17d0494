package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/library"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

// Unless the sizes are given, the search for a counterexample takes the next while it expects no more than so many states.
const (
	statesWithoutProof = 1e6
	statesForBounds    = 5e4
	// statesOfSearch is what a search costs beyond its states.
	statesOfSearch = 500
	// refutingTime is for the protocols on which that guess is far out.
	refutingTime = 30 * time.Second
)

func progressOfProof(maxDegree int) invariants.Progress {
	return invariants.Progress{Phase: fmt.Sprint("proving, with max_degree = ", maxDegree)}
}

// sizesToSweep lists those of "A..B", or by default all that a sweep takes.
func sizesToSweep(nodes string) (sizes []int, err error) {
	least, most := 1, networks.MaxEnumerated
	if nodes != "" {
		least, most, err = networks.ParseSizes(nodes)
	}
	if err := cmp.Or(err, networks.Enumerable(most)); err != nil {
		return nil, err
	}
	for size := least; size <= most; size++ {
		sizes = append(sizes, size)
	}
	return sizes, nil
}

// refute sweeps the small networks, if some property is not proved.
func (r *ProofResult) refute(ctx context.Context, d model.Definition, fairness model.Fairness, o ProofOptions) error {
	if !slices.ContainsFunc(r.Properties, func(p invariants.Property) bool { return p.Verdict != invariants.Holds }) {
		return nil
	}
	sizes, err := sizesToSweep(o.Nodes)
	if err != nil {
		return err
	}
	budget := statesWithoutProof
	if r.Verdict == invariants.Holds {
		budget = statesForBounds
	}
	if o.Nodes == "" {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, refutingTime)
		defer cancel()
	}
	options := SweepOptions{Set: o.Set, Options: invariants.Options{Daemon: r.Daemon, Fairness: fairness, Resources: o.Resources}}
	options.StateDir, options.Resume = "", false
	var cost costOfSweeps
	for _, size := range sizes {
		if ctx.Err() != nil || o.Nodes == "" && cost.ofNext() > budget {
			break
		}
		options.Nodes = strconv.Itoa(size)
		swept, err := Sweep(ctx, upToDegree(d, r.Degree), options)
		switch {
		case errors.Is(err, fault.ErrTooLarge) && o.Nodes == "":
			return nil
		case err != nil && r.Verdict == invariants.Holds && !fault.Is(err): // such as too few identifiers for that size
			r.Warnings = append(r.Warnings, fmt.Sprintf("the script's bounds were not tried on %d nodes: %v", size, err))
			return nil
		case err != nil:
			return err
		case swept.Failure != nil:
			return r.takeFailures(swept, fairness)
		case swept.Unfinished != "" || swept.Undecided != nil:
			return nil
		}
		r.SweptNodes = size
		cost.add(swept)
	}
	return nil
}

// upToDegree returns a protocol that applies to no network of a greater degree.
func upToDegree(d model.Definition, degree int) model.Definition {
	build := d.Build
	d.Build = func(s model.Setting) (*model.Protocol, error) {
		if s.MaxDegree > degree {
			return nil, fmt.Errorf("%w: the proof is for degrees up to %d", model.ErrNotApplicable, degree)
		}
		return build(s)
	}
	return d
}

// costOfSweeps has the cost of the last size, and by how much its networks had more states than those before.
type costOfSweeps struct{ searches, statesEach, growth float64 }

func (c *costOfSweeps) add(swept *SweepResult) {
	if swept.Searches == 0 {
		return
	}
	each, _ := new(big.Rat).SetFrac(swept.ExactStates, swept.Networks.Int()).Float64()
	c.searches, c.statesEach, c.growth = float64(swept.Searches), each, each/max(c.statesEach, 1)
}

func (c costOfSweeps) ofNext() float64 {
	const moreNetworks = 4
	return moreNetworks * c.searches * (statesOfSearch + c.statesEach*max(c.growth, 1))
}

func (r *ProofResult) takeFailures(swept *SweepResult, fairness model.Fairness) error {
	r.Verdict, r.Failure = invariants.Violated, swept.Failure
	r.Warnings = append(r.Warnings, library.UnmetNeeds(r.Protocol, r.Daemon, fairness)...)
	for _, found := range swept.Failures {
		own := r.property(found.Name)
		switch {
		case own == nil:
			r.Properties = append(r.Properties, found.Property)
		case own.Verdict == invariants.Holds:
			return fault.Internal(fmt.Errorf("%s was proved, and fails on %s", found.Name, found.Graph))
		default:
			*own = found.Property
			delete(r.Obstacles, found.Name)
		}
	}
	return nil
}
