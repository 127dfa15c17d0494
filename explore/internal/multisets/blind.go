package multisets

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/model"
)

// proofWork is the most that learning one condition, three times over, may take: some seconds.
const proofWork = 1 << 29

// A prover shows that conditions are blind to the agents' positions. It learns each as a decision diagram,
// and again with the agents renumbered. Diagrams are canonical, so one comparison shows whether that changes
// the condition. An exchange of two agents and a rotation of all generate every renumbering.
type prover struct {
	*space
	order *learn.Order
	m     *diagram.Manager
	// digitsAt has, by variable of the diagrams, its digit for each local.
	digitsAt [][]int
}

func newProver(s *space, budget *mem.Budget) (_ *prover, err error) {
	p := &prover{space: s}
	p.order, err = learn.NewPlainOrder(s.sys)
	if err != nil {
		return nil, err
	}
	for _, v := range p.order.Variables {
		p.digitsAt = append(p.digitsAt, s.digits[v.Var])
	}
	p.m, err = diagram.New(context.Background(), budget, p.order.Sizes())
	return p, err
}

// renumberings returns the generators.
func (p *prover) renumberings() []func(node int) int {
	exchange := func(node int) int {
		if node < 2 && p.agents > 1 {
			return 1 - node
		}
		return node
	}
	rotate := func(node int) int { return (node + 1) % p.agents }
	return []func(int) int{exchange, rotate}
}

// prove returns the diagram of a condition that is blind, and nowhere ends in an error. What names it.
func (p *prover) prove(ctx context.Context, what string, learnt func(*learn.Learner) learn.Condition) (diagram.Node, error) {
	var base learn.Condition
	isBlind := true
	p.m.Watch(ctx)
	err := p.m.Try(proofWork, func() {
		base = learnt(learn.New(p.sys, p.order, p.m))
		for _, renumber := range p.renumberings() {
			place := func(at model.Place) model.Place { return model.Place{Node: renumber(at.Node), Var: at.Var} }
			renamed := p.order.Renamed(place, func(_ model.Place, value int) int { return value })
			isBlind = isBlind && learnt(learn.New(p.sys, renamed, p.m)) == base
		}
	})
	switch {
	case errors.Is(err, diagram.ErrWork), errors.Is(err, diagram.ErrLimit), diagram.IsFull(err):
		return 0, fmt.Errorf("%w: %s is too large to be proved blind to the agents' positions", engine.ErrLimit, what)
	case err != nil:
		return 0, err
	case base.Fails != diagram.False:
		return 0, fmt.Errorf("%s ends in an error in some configuration", what)
	case !isBlind:
		return 0, fmt.Errorf("%s depends on the agents' positions", what)
	}
	return base.Holds, nil
}

// A predicate is a [model.Predicate] that is proved blind.
type predicate struct {
	holds diagram.Node
	// needsRest says that, besides, no pair is enabled.
	needsRest bool
}

func (p *prover) predicate(ctx context.Context, what string, q model.Predicate) (proved predicate, err error) {
	isRest := func(c model.Count) bool { return c.Of == nil }
	if slices.ContainsFunc(q.Counts, func(c model.Count) bool { return isRest(c) && c.Exactly != 0 }) {
		return proved, fmt.Errorf("%s counts the enabled nodes", what)
	}
	proved.needsRest = slices.ContainsFunc(q.Counts, isRest)
	q.Counts = slices.DeleteFunc(slices.Clone(q.Counts), isRest)
	proved.holds, err = p.prove(ctx, what, func(l *learn.Learner) learn.Condition {
		return l.Predicate(diagram.True, q, make([]diagram.Node, p.agents))
	})
	return proved, err
}

func (p *prover) stepRule(ctx context.Context, rule model.StepRule) (diagram.Node, error) {
	return p.prove(ctx, "step rule "+rule.Name, func(l *learn.Learner) learn.Condition { return l.StepRule(diagram.True, rule) })
}

// isTrue evaluates a diagram. Only that of a step rule looks at the lineup after.
func (p *prover) isTrue(condition diagram.Node, before, after lineup) bool {
	return diagram.True == p.m.Eval(condition, func(level int) int {
		line := before
		if level%2 == 1 {
			line = after
		}
		return p.digitsAt[level/2][line[p.order.Variables[level/2].Node]]
	})
}
