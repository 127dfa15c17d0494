package learn

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/model"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const nodes = 3

// A maker makes random functions of a protocol with two variables.
type maker struct {
	*rand.Rand
	p       *model.Protocol
	x, flag model.Var
	mayFail bool
}

func newMaker(seed uint64) *maker {
	m := &maker{Rand: rand.New(rand.NewPCG(seed, 1)), p: &model.Protocol{Legitimate: model.Enabled(0)}, mayFail: seed%3 == 0}
	m.x, m.flag = m.p.IntOf("x", 1, 2, 5), m.p.Bool("flag")
	return m
}

// test returns a function of two values that mostly holds, and may panic on some.
func (m *maker) test() func(a, b int) bool {
	luck := m.Perm(36)
	return func(a, b int) bool {
		if m.mayFail && luck[6*a+b] == 0 {
			panic("bad luck")
		}
		return luck[6*a+b] >= 10
	}
}

// local returns a function for which what it reads depends on what it has read.
func (m *maker) local() func(model.View) bool {
	test := m.test()
	return func(v model.View) bool {
		if v.Get(m.flag) == 0 {
			return test(v.Get(m.x), 0)
		}
		return v.Any(func(u model.Neighbor) bool { return test(v.Get(m.x), u.Get(m.x)) })
	}
}

func (m *maker) check() model.Check {
	test := m.test()
	return model.Check{Node: m.local(), Edge: func(v model.View, u model.Neighbor) bool { return test(v.Get(m.flag), u.Get(m.x)) }}
}

func (m *maker) addAction(name string, unless ...model.Check) {
	test := m.test()
	apply := func(v model.View, u *model.Update) {
		if test(v.Get(m.x), v.Neighbor(0).Get(m.flag)) {
			u.Set(m.x, v.Neighbor(0).Get(m.x))
		} else {
			u.Choose(2, func(choice int) { u.Set(m.flag, choice) })
		}
	}
	m.p.Actions = append(m.p.Actions, model.Action{Name: name, Guard: m.local(), Unless: unless, Apply: apply, Priority: m.IntN(2)})
}

// try runs f with a learner of the protocol on a path.
func (m *maker) try(t *testing.T, f func(l *Learner)) error {
	sys := must(model.Bind(m.p, must(model.ParseNetwork("ports:1/2,0/1", nil))))
	order := must(NewOrder(sys))
	diagrams := must(diagram.New(t.Context(), mem.NewBudget(64<<20), order.Sizes()))
	defer diagrams.Close()
	return diagrams.Try(math.MaxUint64, func() { f(New(sys, order, diagrams)) })
}

func everyConfig(l *Learner) []*model.Config {
	all := []*model.Config{l.sys.NewConfig()}
	for _, v := range l.Variables {
		var longer []*model.Config
		for _, c := range all {
			for _, value := range v.Values {
				d := c.Clone()
				d.Set(v.Node, v.Var, value)
				longer = append(longer, d)
			}
		}
		all = longer
	}
	return all
}

func leafFor(holds bool, err error) diagram.Node {
	if err != nil {
		return Fails
	}
	return diagram.Bool(holds)
}

func TestATableHasTheMovesOfEveryConfiguration(t *testing.T) {
	for seed := range uint64(40) {
		m := newMaker(seed)
		m.addAction("a")
		m.addAction("b", m.check(), m.check())
		m.addAction("c")
		err := m.try(t, func(l *Learner) {
			eval := l.sys.NewEvaluator()
			for node := range nodes {
				table := l.Table(node)
				for _, c := range everyConfig(l) {
					want, _, err := eval.Moves(c, node)
					leaf := l.m.Eval(table, l.Digits(c))
					if (leaf == Fails) != (err != nil) || !slices.EqualFunc(l.Moves(leaf), want, sameMove) {
						t.Fatalf("seed %d, node %d, %s: got leaf %d, %v; want %v (%v)", seed, node, c, leaf, l.Moves(leaf), want, err)
					}
				}
			}
		})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestAPredicateHoldsAndFailsWhereThePlainOneDoes(t *testing.T) {
	for seed := range uint64(60) {
		m := newMaker(seed)
		whole := m.test()
		p := model.Exactly(m.IntN(nodes+1), m.local())
		p.Everywhere = []model.Check{m.check()}
		p.Whole = func(c *model.Config) bool { return whole(c.Get(0, m.x), c.Get(2, m.x)) }
		err := m.try(t, func(l *Learner) {
			within := l.Local(1, func(v model.View) bool { return v.Get(m.x) != 2 }).Holds
			learnt := l.Leaves(l.Predicate(within, p, make([]diagram.Node, nodes)))
			for _, c := range everyConfig(l) {
				want := diagram.False
				if c.Get(1, m.x) != 2 {
					want = leafFor(l.sys.NewEvaluator().Satisfies("", c, p))
				}
				if got := l.m.Eval(learnt, l.Digits(c)); got != want {
					t.Fatalf("seed %d, %s: got leaf %d, want %d", seed, c, got, want)
				}
			}
		})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

func TestAStepRuleReadsBothLevelsOfAVariable(t *testing.T) {
	m := newMaker(1)
	grows := func(before, after *model.Config) bool { return after.Get(1, m.x) > before.Get(1, m.x) }
	err := m.try(t, func(l *Learner) {
		learnt := l.StepRule(diagram.True, model.StepRule{Holds: grows}).Holds
		i := l.Index(1, m.x)
		digits := make([]int, len(l.Sizes()))
		for before := range 3 {
			for after := range 3 {
				digits[2*i], digits[2*i+1] = before, after
				if got := l.leafAt(learnt, digits); got != diagram.Bool(after > before) {
					t.Errorf("from digit %d to %d: got leaf %d", before, after, got)
				}
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestOneCallCoversAllThatAgreeOnItsReads(t *testing.T) {
	m, calls := newMaker(1), 0
	err := m.try(t, func(l *Learner) {
		l.Local(1, func(v model.View) bool {
			calls++
			return v.Get(m.flag) == 1 && v.Neighbor(0).Get(m.x) == 5
		})
	})
	if want := 1 + 3; err != nil || calls != want {
		t.Errorf("got %d calls (%v), want %d", calls, err, want)
	}
}

func TestAnImpureGuardIsAContradiction(t *testing.T) {
	m, calls := newMaker(1), 0
	m.addAction("a")
	m.p.Actions[0].Guard = func(model.View) bool {
		calls++
		return calls%2 == 0
	}
	if err := m.try(t, func(l *Learner) { l.Rules(0) }); !IsContradiction(err) {
		t.Errorf("got %v", err)
	}
}

func TestAnOrderFollowsAPathAndLeavesOutFixedVariables(t *testing.T) {
	m := newMaker(1)
	fixed := m.p.Int("fixed", 7, 7)
	sys := must(model.Bind(m.p, must(model.ParseNetwork("ports:3,4/3/4/1,0/0,2", nil))))
	o := must(NewOrder(sys))
	if want := []int{1, 3, 0, 4, 2}; !slices.Equal(o.Nodes, want) {
		t.Errorf("got the nodes %v, want %v", o.Nodes, want)
	}
	if len(o.Variables) != 2*len(o.Nodes) || o.Index(0, fixed) != -1 {
		t.Errorf("got the variables %v", o.Variables)
	}
	for i, v := range o.Variables {
		if o.Index(v.Node, v.Var) != i {
			t.Errorf("variable %d has the index %d", i, o.Index(v.Node, v.Var))
		}
	}
}
