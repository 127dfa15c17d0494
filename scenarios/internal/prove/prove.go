package prove

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/scenarios/internal/prove/checker"
	"github.com/stabcheck/stabcheck/scenarios/internal/prove/search"
	"github.com/stabcheck/stabcheck/scenarios/internal/prove/stars"
)

const (
	// maxWork is the limit on the outcomes of one table's steps.
	maxWork = 1e9
	// Where the nodes' and edges' terms suffice, a tighter bound is worth a program of only so many unknowns, and so much work.
	worthwhileUnknowns = 1000
	worthwhileWork     = 2e7
)

// A Part of a certificate is a potential for the networks whose greatest degree is in Least..Most.
type Part struct {
	Least, Most int
	checker.Potential
}

func (p Part) isFor(c *class) bool { return p.Least == c.least && p.Most == c.most }

// A Proof is what was established, which may be nothing.
type Proof struct {
	Findings []Finding
	Parts    []Part
	// Stars counts those of all classes.
	Stars    int
	HasCoins bool
	// Moves bounds them on every network, and PerNode is the least multiple of n that does. Both are empty if some class has no potential.
	Moves   string
	PerNode *big.Rat
	// Failure is an error that the protocol raises on some star. Nothing is then proved.
	Failure error
}

// A supplier returns potentials, and leaves the evidence that the checker gave for them.
type supplier func(context.Context, *class, *evidence) ([]checker.Potential, error)

// Prove searches for a proof. It tells of each class as it begins.
func (s *Subject) Prove(ctx context.Context, begins func(maxDegree int)) (*Proof, error) {
	return s.decide(ctx, s.search, begins)
}

// Replay finds what a certificate proves. The error for a potential that is wrong is a [checker.Rejection].
func (s *Subject) Replay(ctx context.Context, parts []Part) (*Proof, error) {
	for _, part := range parts {
		if !slices.ContainsFunc(s.classes, part.isFor) {
			return nil, checker.Rejection(fmt.Sprintf("the protocol has no class of greatest degrees %d to %d", part.Least, part.Most))
		}
	}
	read := func(ctx context.Context, c *class, e *evidence) ([]checker.Potential, error) {
		e.miss = "the certificate has no potential"
		for _, part := range parts {
			if !part.isFor(c) {
				continue
			}
			if err := e.take(ctx, part.Potential); err != nil {
				return nil, err
			}
		}
		return nil, nil
	}
	return s.decide(ctx, read, func(int) {})
}

// take is the only way for a bound to become evidence.
func (e *evidence) take(ctx context.Context, p checker.Potential) error {
	bound, err := checker.Verify(ctx, e.table, p, e.singly)
	if err == nil {
		e.bounds = append(e.bounds, bound)
	}
	return err
}

func (s *Subject) decide(ctx context.Context, supply supplier, begins func(int)) (*Proof, error) {
	proof := new(Proof)
	bounds, haveBounds := make([]checker.Bound, len(s.classes)), true
	for i, c := range slices.Backward(s.classes) { // so that what is too large is refused first
		begins(c.most)
		e, err := s.decideClass(ctx, c, supply, proof)
		if failure, ok := errors.AsType[stars.Failure](err); ok {
			return s.Nothing("the protocol raises an error on some star", failure), nil
		}
		if err != nil {
			return nil, err
		}
		haveBounds = haveBounds && len(e.bounds) > 0
		if haveBounds {
			bounds[i] = c.best(e.bounds)
		}
	}
	if haveBounds {
		all, perNode := s.overall(bounds)
		proof.Moves, proof.PerNode = Formula(all.PerNode, all.PerEdge), perNode
	}
	proof.Findings = slices.DeleteFunc(proof.Findings, s.isIdle)
	return proof, nil
}

// isIdle reports whether a finding is only that a silence which nobody claimed is not proved.
func (s *Subject) isIdle(f Finding) bool {
	return f.Name == silence && !f.IsProved && !slices.ContainsFunc(s.classes, func(c *class) bool { return c.protocol.Silent })
}

// Nothing returns the proof of no property.
func (s *Subject) Nothing(why string, failure error) *Proof {
	proof := &Proof{Failure: failure}
	for _, c := range s.classes {
		proof.HasCoins = c.protocol.Randomized
		for _, claim := range claimsOf(c.protocol).claims {
			proof.add(Finding{Name: claim.name, Detail: why})
		}
		for _, b := range s.boundsOf(c) {
			proof.add(b.judge(c, false, nil))
		}
	}
	proof.Findings = slices.DeleteFunc(proof.Findings, s.isIdle)
	return proof
}

func (s *Subject) decideClass(ctx context.Context, c *class, supply supplier, proof *Proof) (*evidence, error) {
	list := claimsOf(c.protocol)
	table, err := stars.Build(ctx, s.specOf(c, list.conditions))
	if err != nil {
		return nil, err
	}
	if work := table.Work(s.singly); work > maxWork {
		const past = "%w: at degree %d the stars' steps have %.3g outcomes, and the limit is %.0g; try a lower --degree"
		return nil, fmt.Errorf(past, fault.ErrTooLarge, c.most, work, maxWork)
	}
	e := &evidence{table: table, singly: s.singly}
	potentials, err := supply(ctx, c, e)
	if err != nil {
		return nil, err
	}
	for _, p := range potentials {
		proof.Parts = append(proof.Parts, Part{c.least, c.most, p})
	}
	proof.Stars += len(table.Stars)
	proof.HasCoins = c.protocol.Randomized
	converges := false
	for _, claim := range list.claims {
		f, err := claim.judge(ctx, e)
		if err != nil {
			return nil, err
		}
		converges = converges || f.IsProved && f.Name == convergence
		proof.add(f)
	}
	for _, b := range s.boundsOf(c) {
		proof.add(b.judge(c, converges, e.bounds))
	}
	return e, nil
}

// add joins one class's finding to the others'. Of those that are not proved the last is kept, whose stars are the smallest.
func (p *Proof) add(f Finding) {
	i := slices.IndexFunc(p.Findings, func(g Finding) bool { return g.Name == f.Name && g.IsBound == f.IsBound })
	switch {
	case i < 0:
		p.Findings = append(p.Findings, f)
	case !f.IsProved:
		p.Findings[i] = f
	}
}

// search tries the potential with few terms. It then tries the widest kind, if there was none or for a tighter bound.
func (s *Subject) search(ctx context.Context, c *class, e *evidence) (kept []checker.Potential, err error) {
	keep := func(p checker.Potential, err error) error {
		if err == nil && len(kept) > 0 && c.covers(p.Claim(), e.bounds[0]) {
			return nil
		}
		if err == nil {
			err = e.take(ctx, p)
		}
		switch failure := err.(type) {
		case nil:
			kept = append(kept, p)
		case search.Miss:
			e.miss, e.steps = failure.Reason, failure.Steps
		case checker.Rejection:
			e.miss, e.steps = "the solver's answer did not pass the exact check", nil
		default:
			return err
		}
		return nil
	}
	if err := keep(search.OfEdges(ctx, e.table, s.singly)); err != nil {
		return nil, err
	}
	isCostly := search.Unknowns(e.table, s.singly) > worthwhileUnknowns || e.table.Work(s.singly) > worthwhileWork
	if len(kept) > 0 && isCostly {
		return kept, nil
	}
	countsEdges := slices.ContainsFunc(s.boundsOf(c), func(b claimedBound) bool {
		claim, isLinear := b.Linear(c.params, c.most)
		return isLinear && claim.PerEdge.Sign() > 0
	})
	err = keep(search.OfStars(ctx, e.table, s.singly, countsEdges))
	return kept, err
}
