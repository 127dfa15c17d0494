// Package simplex solves linear programs with few unknowns and many rows, in floating point.
//
// It is the dual simplex method, with steepest-edge pricing. The basis has one row for each
// unknown. The pivots work on a pool of rows, to which others are added as they are violated.
package simplex

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
)

// A Term is one unknown's coefficient.
type Term struct {
	Unknown     int
	Coefficient float64
}

// A Row says that the sum of its terms is at least Least.
type Row struct {
	Terms []Term
	Least float64
}

func (r Row) times(x []float64) (sum float64) {
	for _, t := range r.Terms {
		sum += t.Coefficient * x[t.Unknown]
	}
	return sum
}

func (r Row) shortfall(x []float64) float64 { return r.Least - r.times(x) }

// Infeasible lists rows that contradict each other, the weightiest first.
type Infeasible []int

func (Infeasible) Error() string { return "the rows contradict each other" }

// ErrStalled says that the solver gave up.
var ErrStalled = errors.New("the linear program was not solved within its limit")

const (
	tolerance  = 1e-8  // of a row's shortfall
	leastPivot = 1e-7  // a smaller weight is taken for rounding
	negligible = 1e-13 // in the inverse
	costSlack  = 1e-12 // by which a price may go below 0, for the sake of a greater pivot
	// pivotsPerUnknown is several times what a program needs that does not cycle.
	pivotsPerUnknown = 50
)

// A candidate is a row of the pool.
type candidate struct {
	row int
	// norm is the sum of the squares of its weights in the basis.
	norm float64
}

type solver struct {
	// rows begins with one for each unknown, which says that it is not negative.
	rows  []Row
	pool  []candidate
	basis []int
	// inverse[j][k] is how unknown j changes with the right side of the basis's row k.
	inverse [][]float64
	prices  []float64 // by row of the basis
	x       []float64
}

// Minimize returns the cheapest point, with no negative unknown, that satisfies the rows. Every cost must be positive.
func Minimize(ctx context.Context, costs []float64, rows []Row) ([]float64, error) {
	n := len(costs)
	s := &solver{prices: slices.Clone(costs), x: make([]float64, n)}
	for j := range n {
		s.rows = append(s.rows, Row{Terms: []Term{{j, 1}}})
		s.basis, s.pool = append(s.basis, j), append(s.pool, candidate{j, 1})
		s.inverse = append(s.inverse, make([]float64, n))
		s.inverse[j][j] = 1
	}
	s.rows = append(s.rows, rows...)
	for range pivotsPerUnknown * (n + 1) {
		entering := s.steepest()
		if entering < 0 {
			s.refine()
			s.fillPool()
			entering = s.steepest()
		}
		if entering < 0 {
			return s.x, nil
		}
		if err := cmp.Or(s.pivot(entering), ctx.Err()); err != nil {
			return nil, err
		}
	}
	return nil, ErrStalled
}

// steepest returns the violated row of the pool that promises most, or -1 if all hold.
func (s *solver) steepest() int {
	best, most := -1, 0.0
	for _, c := range s.pool {
		short := s.rows[c.row].shortfall(s.x)
		if promise := short * short / c.norm; short > tolerance && promise > most {
			best, most = c.row, promise
		}
	}
	return best
}

// fillPool adds the most violated rows, up to a few for each unknown. The pool's own all hold, and those with room to spare leave it.
func (s *solver) fillPool() {
	const rowsPerUnknown, roomy = 2, 0.5
	var violated []int
	short := make([]float64, len(s.rows))
	for row, r := range s.rows {
		short[row] = r.shortfall(s.x)
		if short[row] > tolerance {
			violated = append(violated, row)
		}
	}
	isIdle := func(c candidate) bool { return c.row >= len(s.x) && short[c.row] < -roomy }
	s.pool = slices.DeleteFunc(s.pool, isIdle)
	slices.SortFunc(violated, func(a, b int) int { return cmp.Or(cmp.Compare(short[b], short[a]), a-b) })
	for _, row := range violated[:min(len(violated), rowsPerUnknown*len(s.x))] {
		s.pool = append(s.pool, candidate{row, max(normOf(s.inBasis(s.rows[row])), negligible)})
	}
}

func normOf(weights []Term) (squares float64) {
	for _, w := range weights {
		squares += w.Coefficient * w.Coefficient
	}
	return squares
}

// reweigh gives the pool the norms that it has after a pivot.
func (s *solver) reweigh(weights []Term, pivot Term) {
	direction, overlap := make([]float64, len(s.x)), make([]float64, len(s.x))
	for j, line := range s.inverse {
		direction[j] = line[pivot.Unknown] / pivot.Coefficient
		overlap[j] = Row{Terms: weights}.times(line)
	}
	entering := normOf(weights) + 1
	for i, c := range s.pool {
		r := s.rows[c.row]
		if ratio := r.times(direction); math.Abs(ratio) > negligible {
			s.pool[i].norm = max(c.norm-2*ratio*r.times(overlap)+ratio*ratio*entering, ratio*ratio)
		}
	}
}

// refine takes out the error that the pivots have left in the point.
func (s *solver) refine() {
	residuals := make([]float64, len(s.basis))
	for k, row := range s.basis {
		residuals[k] = s.rows[row].shortfall(s.x)
	}
	for j, line := range s.inverse {
		for k, residual := range residuals {
			s.x[j] += line[k] * residual
		}
	}
}

// pivot takes a violated row into the basis.
func (s *solver) pivot(entering int) error {
	weights := s.inBasis(s.rows[entering])
	at := s.leaving(weights)
	if at < 0 {
		return s.contradiction(entering, weights)
	}
	s.reweigh(weights, weights[at])
	leaving, pivot := weights[at].Unknown, weights[at].Coefficient
	update := func(line []float64) {
		factor := line[leaving] / pivot
		if math.Abs(factor) < negligible {
			line[leaving] = 0
			return
		}
		for _, w := range weights {
			line[w.Unknown] -= factor * w.Coefficient
		}
		line[leaving] = factor
	}
	short := s.rows[entering].shortfall(s.x)
	for j, line := range s.inverse {
		update(line)
		s.x[j] += short * line[leaving]
	}
	s.prices[leaving] = max(s.prices[leaving], 0)
	update(s.prices)
	s.basis[leaving] = entering
	return nil
}

// inBasis writes a row's left side as a sum of the basis's rows.
func (s *solver) inBasis(r Row) (weights []Term) {
	dense := make([]float64, len(s.basis))
	for _, t := range r.Terms {
		for k, entry := range s.inverse[t.Unknown] {
			dense[k] += t.Coefficient * entry
		}
	}
	for k, weight := range dense {
		if math.Abs(weight) > negligible {
			weights = append(weights, Term{k, weight})
		}
	}
	return weights
}

// leaving is Harris's ratio test: of the weights whose prices reach 0 nearly first, it returns the place of the greatest, or -1.
func (s *solver) leaving(weights []Term) int {
	limit := math.Inf(1)
	for _, w := range weights {
		if w.Coefficient > leastPivot {
			limit = min(limit, (max(s.prices[w.Unknown], 0)+costSlack)/w.Coefficient)
		}
	}
	best, greatest := -1, leastPivot
	for i, w := range weights {
		if w.Coefficient > greatest && s.prices[w.Unknown]/w.Coefficient <= limit {
			best, greatest = i, w.Coefficient
		}
	}
	return best
}

// contradiction returns the caller's rows among those that forbid one to hold.
func (s *solver) contradiction(entering int, weights []Term) (rows Infeasible) {
	involved := []Term{{entering, -1}}
	for _, w := range weights {
		involved = append(involved, Term{s.basis[w.Unknown], w.Coefficient})
	}
	slices.SortStableFunc(involved, func(a, b Term) int { return cmp.Compare(a.Coefficient, b.Coefficient) })
	for _, w := range involved {
		if w.Coefficient < -leastPivot && w.Unknown >= len(s.x) {
			rows = append(rows, w.Unknown-len(s.x))
		}
	}
	return rows
}
