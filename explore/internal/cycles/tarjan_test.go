package cycles

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/internal/mem"
)

func (g *listed) successors(id uint32) (to []uint64, inside bool, err error) {
	for _, e := range g.out[id] {
		to = append(to, uint64(e.To))
	}
	return to, true, nil
}

func sparing(t *testing.T, budget *mem.Budget, g *listed) *Tarjan {
	tarjan, err := NewSparingTarjan(budget, g.Len(), g.successors)
	if err != nil {
		t.Fatal(err)
	}
	return tarjan
}

// postorder returns when a recursive search leaves each vertex.
func (g *listed) postorder(firstQuota int) []int {
	left, seen, clock := make([]int, g.Len()), make([]bool, g.Len()), 0
	var search func(id uint32)
	search = func(id uint32) {
		if seen[id] {
			return
		}
		seen[id] = true
		for quota := firstQuota; ; quota *= 2 {
			fresh := slices.DeleteFunc(slices.Clone(g.out[id]), func(e Edge) bool { return seen[e.To] })
			if len(fresh) == 0 {
				break
			}
			for _, e := range slices.Backward(fresh[:min(quota, len(fresh))]) {
				search(e.To)
			}
		}
		left[id] = clock
		clock++
	}
	for id := range g.Len() {
		search(id)
	}
	return left
}

func checkComponents(t *testing.T, g *listed, tarjan *Tarjan, firstQuota int) {
	defer tarjan.Free()
	reaches := make([]uint64, g.Len())
	for id := range g.Len() {
		reaches[id] = g.reached(id, math.MaxUint64)
	}
	left := g.postorder(firstQuota)
	var done uint64
	err := tarjan.All(g.Len(), nil, func(members []uint32, cyclic bool) error {
		one := members[0]
		var want []uint32
		for id := range g.Len() {
			if id == one || contains(reaches[one], id) && contains(reaches[id], one) {
				want = append(want, id)
				done |= 1 << id
			}
		}
		slices.SortFunc(want, func(a, b uint32) int { return left[a] - left[b] })
		if !slices.Equal(members, want) || cyclic != contains(reaches[one], one) || reaches[one]&^done != 0 {
			t.Fatalf("got %v, cyclic %v, want %v after all that it reaches, in %v", members, cyclic, want, g.out)
		}
		for _, e := range g.out[one] {
			if tarjan.InComponent(e.To) != slices.Contains(want, e.To) {
				t.Fatalf("InComponent(%d) is wrong for %v", e.To, want)
			}
		}
		return nil
	})
	if err != nil || done != 1<<g.Len()-1 {
		t.Fatalf("visited %b of %d vertices (%v)", done, g.Len(), err)
	}
}

func TestComponentsComeAfterWhatTheyReachAndInPostorder(t *testing.T) {
	budget := checkedBudget(t, 1<<20)
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		g := randomGraph(random, 1+random.IntN(60), 3)
		for range 70 * random.IntN(2) { // enough to pass two quotas
			g.add(0, random.IntN(len(g.out)), 1)
		}
		checkComponents(t, g, NewTarjan(budget, g.Edges), math.MaxInt32)
		checkComponents(t, g, sparing(t, budget, g), 16)
	}
}

func TestASparingSearchRemembersFewSuccessors(t *testing.T) {
	const vertices = 500
	g := newListed(vertices)
	for i := range vertices * vertices {
		g.add(i/vertices, i%vertices, 1)
	}
	budget := checkedBudget(t, 256*vertices)
	search := func(tarjan *Tarjan) error {
		defer tarjan.Free()
		return tarjan.All(vertices, nil, func([]uint32, bool) error { return nil })
	}
	if err := search(sparing(t, budget, g)); err != nil {
		t.Error(err)
	}
	var exceeded *mem.Exceeded
	if err := search(NewTarjan(budget, g.Edges)); !errors.As(err, &exceeded) {
		t.Errorf("remembering all successors gave %v", err)
	}
}
