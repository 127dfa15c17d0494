package search

import (
	"context"
	"encoding/binary"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/stabcheck/stabcheck/scenarios/internal/prove/simplex"
	"github.com/stabcheck/stabcheck/scenarios/internal/prove/stars"
)

// The bound comes first. The terms' costs only break its ties, towards few and small
// terms, and all are shaken a little so that the pivots meet no ties of their own.
const (
	termCost     = 1e-6
	transferCost = 1e-8
	shaking      = 0.1
	// edgePreference makes n + 2m better than 4n at degree 3.
	edgePreference = 1e-3
)

// The limits on a program. The solver keeps a square matrix of the unknowns.
const (
	maxUnknowns = 4000
	maxTerms    = 20_000_000
)

// errLarge says that a program is past its limits.
var errLarge = errors.New("the linear program is too large")

// A program is a linear one in the making. Its first two unknowns are the bound's.
type program struct {
	costs   []float64
	rows    []simplex.Row
	reasons []func() string // by row, or nil
	isKnown map[string]bool
	terms   int
	random  *rand.Rand
	row     []simplex.Term
	key     []byte
}

const (
	perNode = iota
	perEdge
)

func newProgram(t *stars.Table) *program {
	costs := []float64{perNode: 1, perEdge: float64(max(t.Most, 1))/2 - edgePreference}
	return &program{costs: costs, isKnown: map[string]bool{}, random: rand.New(rand.NewPCG(1, 1))}
}

// unknowns has one of a program's for each key that has been asked for.
type unknowns[K comparable] struct {
	program *program
	cost    float64
	index   map[K]int
}

func newUnknowns[K comparable](p *program, cost float64) unknowns[K] {
	return unknowns[K]{p, cost, map[K]int{}}
}

// add puts a term into the row that is being made.
func (u unknowns[K]) add(key K, coefficient float64) {
	p := u.program
	unknown, ok := u.index[key]
	if !ok {
		unknown = len(p.costs)
		u.index[key] = unknown
		p.costs = append(p.costs, u.cost*(1+shaking*p.random.Float64()))
	}
	p.add(unknown, coefficient)
}

func (u unknowns[K]) all() []int { return slices.Sorted(maps.Values(u.index)) }

// value returns a key's unknown in a solution.
func (u unknowns[K]) value(key K, x []int64) int64 {
	if unknown, ok := u.index[key]; ok {
		return x[unknown]
	}
	return 0
}

// named returns the unknowns that are not 0 in a solution.
func (u unknowns[K]) named(x []int64, name func(K) string) map[string]int64 {
	values := map[string]int64{}
	for key, unknown := range u.index {
		if x[unknown] != 0 {
			values[name(key)] = x[unknown]
		}
	}
	return values
}

func (p *program) add(unknown int, coefficient float64) {
	p.row = append(p.row, simplex.Term{Unknown: unknown, Coefficient: coefficient})
}

// atLeast ends the row that is being made. It reports whether the row is a new one.
func (p *program) atLeast(least float64) (isNew bool) {
	const noise = 1e-12
	slices.SortFunc(p.row, func(a, b simplex.Term) int { return a.Unknown - b.Unknown })
	merged := p.row[:0]
	for _, t := range p.row {
		if last := len(merged) - 1; last >= 0 && merged[last].Unknown == t.Unknown {
			merged[last].Coefficient += t.Coefficient
		} else {
			merged = append(merged, t)
		}
	}
	merged = slices.DeleteFunc(merged, func(t simplex.Term) bool { return math.Abs(t.Coefficient) < noise })
	p.row = p.row[:0]
	p.key = binary.AppendVarint(p.key[:0], int64(least/noise))
	for _, t := range merged {
		p.key = binary.AppendVarint(p.key, int64(t.Unknown))
		p.key = binary.AppendVarint(p.key, int64(math.Round(t.Coefficient/noise)))
	}
	if p.isKnown[string(p.key)] {
		return false
	}
	p.isKnown[string(p.key)] = true
	p.rows = append(p.rows, simplex.Row{Terms: slices.Clone(merged), Least: least})
	p.reasons = append(p.reasons, nil)
	p.terms += len(merged)
	return true
}

func (p *program) isLarge() bool { return len(p.costs) > maxUnknowns || p.terms > maxTerms }

// solve returns whole numbers, and what they must be divided by. Terms are the unknowns that a reader will see.
func (p *program) solve(ctx context.Context, terms []int) (x []int64, denominator int64, err error) {
	if p.isLarge() {
		return nil, 0, errLarge
	}
	point, err := simplex.Minimize(ctx, p.costs, p.rows)
	if err != nil {
		return nil, 0, err
	}
	x, denominator = rationals(p.tidy(ctx, point, terms))
	return x, denominator, nil
}

// rationals guesses the fractions that some numbers stand for. A vertex of a program has a small common denominator.
func rationals(point []float64) (x []int64, denominator int64) {
	const maxDenominator = 1 << 36
	denominator = 1
	for _, value := range point {
		factor := denominatorOf(value*float64(denominator), float64(denominator))
		if factor > maxDenominator/denominator {
			break
		}
		denominator *= factor
	}
	for _, value := range point {
		x = append(x, int64(math.Round(value*float64(denominator))))
	}
	return x, denominator
}

// denominatorOf expands a value, which has been multiplied by some scale, as a continued fraction until that is near enough.
func denominatorOf(value, scale float64) int64 {
	const precision, most = 1e-11, 1 << 40
	margin := precision * max(scale, math.Abs(value))
	earlier, denominator, rest := 0.0, 1.0, value-math.Floor(value)
	for denominator < most && math.Abs(value*denominator-math.Round(value*denominator)) > margin*denominator {
		whole, fraction := math.Modf(1 / rest)
		earlier, denominator, rest = denominator, whole*denominator+earlier, fraction
	}
	return int64(min(denominator, most))
}
