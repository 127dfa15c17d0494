package search

import (
	"context"
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/scenarios/internal/prove/simplex"
)

const (
	// A potential with more terms or unknowns than these is for a machine to read, and is not tidied.
	mostTidyTerms    = 40
	mostTidyUnknowns = 250
	nearly           = 1e-7
)

// tidy looks for a solution with the same bound, and with smaller whole numbers. It may find none.
func (p *program) tidy(ctx context.Context, point []float64, terms []int) []float64 {
	if len(point) > mostTidyUnknowns || countUsed(point, terms) > mostTidyTerms {
		return point
	}
	shown := func(x []float64) (values []float64) {
		for _, j := range append([]int{perNode, perEdge}, terms...) {
			values = append(values, x[j])
		}
		return values
	}
	_, present := rationals(shown(point))
	_, least := rationals(point[:perEdge+1])
	const mostMultiples = 6
	for denominator := least; denominator < present && denominator <= mostMultiples*least; denominator += least {
		if next := p.roundUp(ctx, point, terms, float64(denominator)); next != nil {
			return next
		}
	}
	return point
}

func countUsed(point []float64, terms []int) (used int) {
	for _, j := range terms {
		if point[j] > nearly {
			used++
		}
	}
	return used
}

// resolve returns nil unless it finds a solution with the bound of an earlier one.
func (p *program) resolve(ctx context.Context, rows []simplex.Row, earlier []float64) []float64 {
	x, err := simplex.Minimize(ctx, p.costs, rows)
	if err != nil || x[perNode] > earlier[perNode]+nearly || x[perEdge] > earlier[perEdge]+nearly {
		return nil
	}
	return x
}

// roundUp raises the terms to multiples of 1/denominator, and mends what that breaks, until all are such. It may return nil.
func (p *program) roundUp(ctx context.Context, point []float64, terms []int, denominator float64) []float64 {
	const mostTries = 12
	rows := slices.Clip(p.rows)
	for range mostTries {
		before := len(rows)
		for _, j := range terms {
			if raised := math.Ceil(point[j]*denominator-nearly) / denominator; raised > point[j]+nearly {
				rows = append(rows, simplex.Row{Terms: []simplex.Term{{Unknown: j, Coefficient: 1}}, Least: raised})
			}
		}
		if len(rows) == before {
			return point
		}
		point = p.resolve(ctx, rows, point)
		if point == nil {
			break
		}
	}
	return nil
}
