package labelling

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/model"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// everyConfig calls f with each configuration that differs from c only in some variables.
func everyConfig(sys *model.System, c *model.Config, vars []model.Var, f func()) {
	var fill func(i int)
	fill = func(i int) {
		if i == len(vars)*sys.Network().Nodes() {
			f()
			return
		}
		node, x := i/len(vars), vars[i%len(vars)]
		values := sys.Values(node, x)
		for digit := range values.Len() {
			c.Set(node, x, values.At(digit))
			fill(i + 1)
		}
	}
	fill(0)
}

// randomTest returns a function of two small numbers, which holds for about so many of them in four.
func randomTest(random *rand.Rand, inFour int) func(a, b int) bool {
	var table [4][4]bool
	for a := range table {
		for b := range table[a] {
			table[a][b] = random.IntN(4) < inFour
		}
	}
	return func(a, b int) bool { return table[a&3][b&3] }
}

// randomProtocol has a number and a pointer at each node, and some of each kind of part in its legitimacy.
func randomProtocol(random *rand.Rand) *model.Protocol {
	p := &model.Protocol{}
	x, pointer := p.Int("x", 0, 2), p.Port("pointer")
	p.Stale = []model.Var{x}
	local := func(inFour int) func(model.View) bool {
		test := randomTest(random, inFour)
		return func(v model.View) bool {
			if u, ok := v.Follow(pointer); ok {
				return test(v.Get(x), u.Get(x))
			}
			return test(v.Get(x), 3)
		}
	}
	p.Actions = []model.Action{{Name: "clear", Guard: local(1), Apply: func(_ model.View, u *model.Update) { u.Set(x, 0) }}}
	edge, whole := randomTest(random, 3), randomTest(random, 3)
	p.Legitimate = model.AllNodes(local(3))
	for _, part := range []model.Predicate{
		{Everywhere: []model.Check{{Edge: func(v model.View, u model.Neighbor) bool { return edge(v.Get(x), u.Get(x)) }}}},
		model.Exactly(random.IntN(3), local(2)),
		model.Enabled(random.IntN(2)),
		{Whole: func(c *model.Config) bool { return whole(c.Get(0, x), c.Get(2, pointer)) }},
	} {
		if random.IntN(2) == 0 {
			p.Legitimate = p.Legitimate.And(part)
		}
	}
	return p
}

func TestSolveFindsWhatTryingEverythingDoes(t *testing.T) {
	networks := []string{"ports:1/0,2/1", "ports:1,2/2,0/0,1", "ports:2/2/3,0,1/2"}
	total := 0
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1))
		sys := must(model.Bind(randomProtocol(random), must(model.ParseNetwork(networks[seed%3], nil))))
		p, eval := sys.Protocol().Legitimate, sys.NewEvaluator()
		c, free := sys.NewConfig(), sys.Vars()
		var like *model.Config
		if seed%2 == 1 {
			sys.Scramble(c, sys.Vars(), random)
			like, free = c.Clone(), sys.Protocol().Stale
		}
		var got, want []string
		everyConfig(sys, c, free, func() {
			if must(eval.Satisfies("", c, p)) {
				want = append(want, c.String())
			}
		})
		err := Solve(t.Context(), sys, p, like, func(c *model.Config) error {
			got = append(got, c.String())
			return nil
		})
		slices.Sort(got)
		slices.Sort(want)
		if err != nil || !slices.Equal(got, want) {
			t.Fatalf("seed %d: got %d configurations (%v), want %d", seed, len(got), err, len(want))
		}
		total += len(want)
	}
	if total < 1000 {
		t.Errorf("only %d configurations were compared", total)
	}
}

// solveOnAnEdge searches two nodes that have a number below 1000 each.
func solveOnAnEdge(ctx context.Context, check func(own, other int) bool) error {
	p := &model.Protocol{}
	x := p.Int("x", 0, 999)
	p.Legitimate.Everywhere = []model.Check{{Edge: func(v model.View, u model.Neighbor) bool { return check(v.Get(x), u.Get(x)) }}}
	sys := must(model.Bind(p, must(model.ParseNetwork("ports:1/0", nil))))
	return Solve(ctx, sys, p.Legitimate, nil, func(*model.Config) error { return nil })
}

func TestAFailingCheckIsAnErrorAndNoPruning(t *testing.T) {
	err := solveOnAnEdge(t.Context(), func(own, other int) bool {
		if own == 2 && other == 2 {
			panic("both are two")
		}
		return false
	})
	if err == nil || !strings.Contains(err.Error(), "both are two") {
		t.Errorf("got %v", err)
	}
}

func TestSolveStopsEvenIfNothingFits(t *testing.T) {
	const cancelAt = 10_000
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	err := solveOnAnEdge(ctx, func(int, int) bool {
		calls++
		if calls == cancelAt {
			cancel()
		}
		return false
	})
	if !errors.Is(err, context.Canceled) || calls > 2*cancelAt {
		t.Errorf("got %v after %d calls", err, calls)
	}
}
