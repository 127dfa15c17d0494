package labelling

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/model"
)

// randomScheme has a check that ignores the order of the ports, and a check and a judge that do not.
func randomScheme(random *rand.Rand) *model.Scheme {
	s := &model.Scheme{Mark: func(*model.Config) {}}
	x := s.Labels.Int("x", 0, 1)
	s.Parent = s.Labels.Port("parent")
	edge, first := randomTest(random, 3), randomTest(random, 3)
	s.Checks = []model.Check{
		{AnyOrder: true, Edge: func(v model.View, u model.Neighbor) bool { return edge(v.Get(x), u.Get(x)) }},
		{Node: func(v model.View) bool { return first(v.Get(s.Parent), v.Neighbor(0).Get(x)) }},
	}
	grades, lowest := random.Perm(int(model.Marked)+1), model.Grade(random.IntN(4))
	s.Judge = func(c *model.Config, node int) model.Judgement {
		return model.Judgement{Grade: max(lowest, model.Grade(grades[1+c.Get(node, s.Parent)+c.Get(node, x)]))}
	}
	return s
}

// gradeOf returns the grade of a labelling, and whether every node accepts it.
func gradeOf(s *model.Scheme, c *model.Config, nodes int) (grade model.Grade, accepted bool) {
	grade = model.Marked
	for node := range nodes {
		if slices.ContainsFunc(s.Checks, func(check model.Check) bool { return !check.Holds(c.View(node)) }) {
			return 0, false
		}
		grade = min(grade, s.Judge(c, node).Grade)
	}
	return grade, true
}

func TestACensusCountsWhatWalkingEveryPortOrderDoes(t *testing.T) {
	const nodes = 4
	paths := []string{"ports:1/0,2/1,3/2", "ports:1/2,0/1,3/2", "ports:1/0,2/3,1/2", "ports:1/2,0/3,1/2"}
	for seed := range uint64(40) {
		s := randomScheme(rand.New(rand.NewPCG(seed, 2)))
		allOrders, orders := true, paths
		if seed%4 == 0 {
			allOrders, orders = false, paths[:1]
		}
		var want [model.Marked + 1]int64
		lowest := model.ImproperLabels
		for _, ports := range orders {
			sys := must(s.On(must(model.ParseNetwork(ports, nil))))
			c := sys.NewConfig()
			everyConfig(sys, c, sys.Vars(), func() {
				grade, accepted := gradeOf(s, c, nodes)
				if !accepted {
					return
				}
				lowest = min(lowest, grade)
				for g := range grade + 1 {
					want[g]++
				}
			})
		}
		got := must(TakeCensus(t.Context(), s, must(model.ParseNetwork(paths[0], nil)), allOrders))
		for g := range want {
			if got.AtLeast[g].Int64() != want[g] {
				t.Fatalf("seed %d: got %s of grade %d or better, want %d", seed, &got.AtLeast[g], g, want[g])
			}
		}
		if got.Networks.Int64() != int64(len(orders)) || got.WrongGrade != lowest || (got.Wrong != nil) != (lowest < model.ImproperLabels) {
			t.Fatalf("seed %d: got %+v, want %d networks and the grade %d", seed, got, len(orders), lowest)
		}
		if got.Wrong == nil {
			continue
		}
		if grade, accepted := gradeOf(s, got.Wrong, nodes); !accepted || grade != lowest {
			t.Fatalf("seed %d: %s is no accepted labelling of grade %d", seed, got.Wrong, lowest)
		}
	}
}

func TestACensusStopsAmidTheOrdersOfOneNode(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	judged := 0
	s := &model.Scheme{Mark: func(*model.Config) {}, Judge: func(*model.Config, int) model.Judgement {
		judged++
		cancel()
		return model.Judgement{}
	}}
	s.Labels.Int("x", 0, 0)
	s.Checks = []model.Check{{Node: func(model.View) bool { return true }}}
	_, err := TakeCensus(ctx, s, must(model.ParseNetwork("ports:1,2,3,4,5/0/0/0/0/0", nil)), true)
	if !errors.Is(err, context.Canceled) || judged > 10 {
		t.Errorf("got %v after %d orders", err, judged)
	}
}
