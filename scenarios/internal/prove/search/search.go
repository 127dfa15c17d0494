// Package search looks for potentials, by linear programming. Nothing that it returns is trusted.
package search

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/stabcheck/stabcheck/scenarios/internal/prove/checker"
	"github.com/stabcheck/stabcheck/scenarios/internal/prove/simplex"
	"github.com/stabcheck/stabcheck/scenarios/internal/prove/stars"
)

// A Miss says why a search found nothing.
type Miss struct {
	Reason string
	// Steps are some that no potential can all pay for.
	Steps []string
}

func (m Miss) Error() string { return m.Reason }

func (p *program) miss(err error) error {
	if errors.Is(err, errLarge) || errors.Is(err, simplex.ErrStalled) {
		return Miss{Reason: err.Error()}
	}
	rows, ok := errors.AsType[simplex.Infeasible](err)
	if !ok {
		return err
	}
	m := Miss{Reason: "no potential pays for all these steps"}
	for _, row := range rows {
		if reason := p.reasons[row]; reason != nil {
			m.Steps = append(m.Steps, reason())
		}
	}
	return m
}

// OfEdges looks for a potential with a term for each node's state and each edge, and none for stars.
// A mover takes a share of each of its edges' change, and the shares on an edge must cover it.
func OfEdges(ctx context.Context, t *stars.Table, singly bool) (checker.Potential, error) {
	p := newProgram(t)
	nodes, edges := newUnknowns[stars.Core](p, termCost), newUnknowns[stars.Edge](p, termCost)
	shares := newShares(p)
	for _, v := range t.Views {
		s := t.Stars[v.Star]
		for _, m := range v.Moves {
			nodes.add(s.Core, 1)
			for _, o := range m.Outcomes {
				nodes.add(o.Core, -float64(o.Weight)/float64(m.Total))
			}
			for i, e := range s.Edges {
				shares.add(e, m.Shows[i], -1)
			}
			p.atLeast(1)
		}
	}
	crossings := crossingsOf(t, singly)
	for _, c := range crossings {
		shares.add(c.Edge, c.Mine, 1)
		shares.add(t.Reverse(c.Edge), c.Theirs, 1)
		edges.add(t.Undirected(c.Edge), 1)
		t.EdgeAfter(c, func(e stars.Edge, probability float64) { edges.add(t.Undirected(e), -probability) })
		p.atLeast(0)
	}
	for _, s := range t.Stars {
		nodes.add(s.Core, -1)
		for _, e := range s.Edges {
			edges.add(t.Undirected(e), -0.5)
		}
		p.underCeiling(s, true)
	}
	x, denominator, err := p.solve(ctx, append(nodes.all(), edges.all()...))
	if err != nil {
		return checker.Potential{}, p.miss(err)
	}
	found := checker.Potential{
		Drop: denominator, PerNode: x[perNode], PerEdge: x[perEdge], Nodes: nodes.named(x, t.CoreName), Edges: edges.named(x, t.EdgeName),
		Transfers: map[string]int64{}, Parts: 2,
	}
	// Each end bears half of an edge's change, so half the difference of the shares must pass between them.
	for _, c := range crossings {
		if excess := shares.value(c.Edge, c.Mine, x) - shares.value(t.Reverse(c.Edge), c.Theirs, x); excess > 0 {
			found.Transfers[t.CrossingName(c)] = excess
		}
	}
	return reduced(found), nil
}

// underCeiling ends a row that has a star's part of the potential, negated.
func (p *program) underCeiling(s stars.Star, countsEdges bool) {
	p.add(perNode, 1)
	if countsEdges {
		p.add(perEdge, float64(len(s.Edges))/2)
	}
	p.atLeast(0)
}

// shares may have either sign, so each is the difference of two unknowns. That of a node at rest is 0.
type shares struct{ owed, earned unknowns[stars.Crossing] }

func newShares(p *program) shares {
	return shares{newUnknowns[stars.Crossing](p, transferCost), newUnknowns[stars.Crossing](p, transferCost)}
}

func (s shares) add(e stars.Edge, change stars.Change, coefficient float64) {
	if change != stars.Rest {
		s.owed.add(stars.Crossing{Edge: e, Mine: change}, coefficient)
		s.earned.add(stars.Crossing{Edge: e, Mine: change}, -coefficient)
	}
}

func (s shares) value(e stars.Edge, change stars.Change, x []int64) int64 {
	key := stars.Crossing{Edge: e, Mine: change}
	return s.owed.value(key, x) - s.earned.value(key, x)
}

// crossingsOf lists all that a step can do to an edge, by both ends' accounts.
func crossingsOf(t *stars.Table, singly bool) (crossings []stars.Crossing) {
	offers, isDone := t.Offers(t.Views), map[stars.Edge]bool{}
	for _, s := range t.Stars {
		for _, e := range s.Edges {
			if isDone[e] {
				continue
			}
			isDone[e] = true
			for _, theirs := range offers[t.Reverse(e)] {
				crossings = append(crossings, stars.Crossing{Edge: e, Theirs: theirs})
			}
			for _, mine := range offers[e] {
				crossings = append(crossings, stars.Crossing{Edge: e, Mine: mine})
				for _, theirs := range offers[t.Reverse(e)] {
					if !singly {
						crossings = append(crossings, stars.Crossing{Edge: e, Mine: mine, Theirs: theirs})
					}
				}
			}
		}
	}
	return crossings
}

// Unknowns returns how many [OfStars] would have.
func Unknowns(t *stars.Table, singly bool) int { return len(t.Stars) + len(crossingsOf(t, singly)) }

// OfStars looks for a potential with a term for each star, which is the widest kind. Its bound is a multiple of n, unless it countsEdges.
func OfStars(ctx context.Context, t *stars.Table, singly, countsEdges bool) (checker.Potential, error) {
	p := newProgram(t)
	if Unknowns(t, singly) > maxUnknowns {
		return checker.Potential{}, p.miss(errLarge)
	}
	terms, transfers := newUnknowns[int](p, termCost), newUnknowns[stars.Crossing](p, transferCost)
	for star, s := range t.Stars {
		terms.add(star, -1)
		p.underCeiling(s, countsEdges)
	}
	for step := range t.Steps(t.Views, singly) {
		total := 0.0
		t.After(step, func(star int, weight int64) {
			terms.add(star, -float64(weight))
			total += float64(weight)
		})
		for i := range p.row {
			p.row[i].Coefficient /= total
		}
		terms.add(step.Star, 1)
		for edge := range step.Theirs {
			if c := t.Crossing(step, edge); c.Mine != stars.Rest || c.Theirs != stars.Rest {
				transfers.add(c, -1)
				transfers.add(t.Opposite(c), 1)
			}
		}
		drop := 0.0
		if step.Move != nil {
			drop = 1
		}
		if p.atLeast(drop) && step.Move != nil {
			step.Theirs = slices.Clone(step.Theirs)
			p.reasons[len(p.rows)-1] = func() string { return t.StepName(step) }
		}
		if p.isLarge() || ctx.Err() != nil {
			break
		}
	}
	x, denominator, err := p.solve(ctx, terms.all())
	if err != nil {
		return checker.Potential{}, p.miss(err)
	}
	return reduced(checker.Potential{
		Drop: denominator, PerNode: x[perNode], PerEdge: x[perEdge], Stars: terms.named(x, t.StarName),
		Transfers: transfers.named(x, t.CrossingName), Parts: 1,
	}), nil
}

// reduced returns a potential in its lowest terms.
func reduced(p checker.Potential) checker.Potential {
	terms := []map[string]int64{p.Nodes, p.Edges, p.Stars}
	common := gcd(p.Drop, p.PerNode, p.PerEdge)
	for _, values := range terms {
		common = gcd(common, slices.Collect(maps.Values(values))...)
	}
	p.Drop, p.PerNode, p.PerEdge, p.Parts = p.Drop/common, p.PerNode/common, p.PerEdge/common, p.Parts*common
	for _, values := range terms {
		divide(values, common)
	}
	common = gcd(p.Parts, slices.Collect(maps.Values(p.Transfers))...)
	p.Parts /= common
	divide(p.Transfers, common)
	return p
}

func divide(values map[string]int64, divisor int64) {
	for name := range values {
		values[name] /= divisor
	}
}

func gcd(common int64, others ...int64) int64 {
	for _, other := range others {
		for other != 0 {
			common, other = other, common%other
		}
	}
	return max(common, -common)
}
