package simplex_test

import (
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stabcheck/stabcheck/scenarios/internal/prove/simplex"
)

const unknowns = 3

// A plane is a row's coefficients, and then its right side.
type plane [unknowns + 1]float64

func (p plane) admits(x []float64) bool { return p[0]*x[0]+p[1]*x[1]+p[2]*x[2] >= p[unknowns]-1e-7 }

func determinant(p []plane, a, b, c int) float64 {
	minor := func(i, j int) float64 { return p[i][b]*p[j][c] - p[i][c]*p[j][b] }
	return p[0][a]*minor(1, 2) - p[1][a]*minor(0, 2) + p[2][a]*minor(0, 1)
}

// cheapestVertex tries every three planes, by Cramer's rule. It returns +Inf if no point satisfies them all.
func cheapestVertex(costs []float64, rows []plane) float64 {
	planes := append([]plane{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}}, rows...)
	least := math.Inf(1)
	for set := range uint(1) << len(planes) {
		if bits.OnesCount(set) != unknowns {
			continue
		}
		var tight []plane
		for rest := set; rest != 0; rest &= rest - 1 {
			tight = append(tight, planes[bits.TrailingZeros(rest)])
		}
		d := determinant(tight, 0, 1, 2)
		x := []float64{determinant(tight, 3, 1, 2) / d, determinant(tight, 0, 3, 2) / d, determinant(tight, 0, 1, 3) / d}
		isFeasible := d != 0
		for _, p := range planes {
			isFeasible = isFeasible && p.admits(x)
		}
		if isFeasible {
			least = min(least, costs[0]*x[0]+costs[1]*x[1]+costs[2]*x[2])
		}
	}
	return least
}

func TestTheOptimumIsTheCheapestVertex(t *testing.T) {
	const cases = 2000
	random, solved := rand.New(rand.NewPCG(1, 2)), 0
	for range cases {
		costs := []float64{1 + float64(random.IntN(3)), 1 + float64(random.IntN(3)), 1}
		planes := make([]plane, 1+random.IntN(7))
		rows := make([]simplex.Row, len(planes))
		for i := range planes {
			for j := range planes[i] {
				planes[i][j] = float64(random.IntN(7) - 3)
			}
			for j, coefficient := range planes[i][:unknowns] {
				rows[i].Terms = append(rows[i].Terms, simplex.Term{Unknown: j, Coefficient: coefficient})
			}
			rows[i].Least = planes[i][unknowns]
		}
		x, err := simplex.Minimize(t.Context(), costs, rows)
		if blamed, ok := errors.AsType[simplex.Infeasible](err); ok {
			var some []plane
			for _, row := range blamed {
				some = append(some, planes[row])
			}
			if !math.IsInf(cheapestVertex(costs, some), 1) {
				t.Fatalf("rows %v of %v do not contradict each other", blamed, planes)
			}
			continue
		}
		solved++
		if want := cheapestVertex(costs, planes); err != nil || math.Abs(costs[0]*x[0]+costs[1]*x[1]+costs[2]*x[2]-want) > 1e-6 {
			t.Fatalf("%v at the costs %v gives %v, %v; the optimum is %v", planes, costs, x, err, want)
		}
	}
	if solved < cases/4 || solved > cases*3/4 {
		t.Errorf("%d of %d have a solution, so the test says little", solved, cases)
	}
}
