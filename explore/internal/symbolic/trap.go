package symbolic

import (
	"context"
	"errors"
	"fmt"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// Trap is as [engine.Trapping] says. That there is one takes no numbers: only which outcomes are possible.
func (a *answer) Trap(ctx context.Context, fairness model.Fairness) (lasso *engine.Path, unfair bool, err error) {
	err = a.try(ctx, func() {
		name := a.name("looking for a trap")
		z, _ := a.fixpoint(name+", for any daemon", a.region, a.keptWithin)
		unfair = !z.IsEmpty()
		if fairness != model.Unfair {
			z, _ = a.fixpoint(fmt.Sprintf("%s, with %s fairness", name, fairness), z, func(z set) set { return a.keptFairly(z, fairness) })
		}
		if !z.IsEmpty() {
			lasso = a.leadInto(a.loopInTrap(ctx, z, fairness))
		}
	})
	return lasso, unfair, err
}

// keptWithin returns the members of a set in which some choice has all its outcomes in the set.
func (s *Search) keptWithin(z set) set { return s.keeping(z).towards(s.all, anyone) }

// keptFairly is a pass of [steps.fair], by the choices that keep to the set.
func (s *Search) keptFairly(z set, fairness model.Fairness) set {
	z, _ = s.fixpoint("", z, s.keptWithin)
	scope := s.m.NewScope()
	for i := 0; i < len(s.processes) && !z.IsEmpty(); i++ {
		k := s.keeping(z)
		z = s.unstarved(i, z, k.towards(s.all, i), fairness, k.leadingTo)
		scope.Retain(z)
	}
	return z
}

// A keeper has the daemon's choices that keep to a set, whatever the coins do.
type keeper struct {
	*Search
	within set
	// Under a daemon that moves one actor, each has where each of its choices does that.
	each [][]set
	// Under any other, all has where the nodes' picks do, whether or not the daemon allows them.
	all set
}

func (s *Search) keeping(z set) *keeper {
	k, outside := &keeper{Search: s, within: z}, z.Not()
	if !s.own.daemon.MovesOne() {
		k.all = z.Diff(s.tossing().outcomes.before(outside, anyone))
		return k
	}
	for _, choices := range s.tossing().choices {
		var keeps []set
		for i := range choices {
			keeps = append(keeps, z.Diff(s.mayLead(&choices[i], outside)))
		}
		k.each = append(k.each, keeps)
	}
	return k
}

// mayLead returns where some outcome of a choice is in a set.
func (s *Search) mayLead(c *choice, target set) set {
	return target.Image(s.relationOf(&c.actor, anyMove, diagram.Backward))
}

// towards returns where one of the choices, in which the process moves, has some outcome in the target.
func (k *keeper) towards(target set, mover int) set {
	if !k.own.daemon.MovesOne() {
		picks := k.own.together(k.all, mover, func(from set, node int, p part) set { return from.And(k.picking(node, p)) })
		if !target.Equal(k.Search.all) {
			picks = picks.And(k.coins.outcomes.before(target, anyone))
		}
		return picks.Project(func(level int) bool { return !k.isPick(level) })
	}
	sources, scope := k.none, k.m.NewScope()
	for actor, choices := range k.coins.choices {
		if mover != anyone && k.processes[mover].actor != actor {
			continue
		}
		for i := range choices {
			c := &choices[i]
			sources = sources.Or(k.each[actor][i].And(c.whereOf(mover)).And(k.mayLead(c, target)))
			scope.Retain(sources)
		}
	}
	return sources
}

// picking returns the set in which a node's pick is a part that it can take.
func (s *Search) picking(node int, p part) set {
	picks := s.none
	switch p {
	case stay, moveOrStay:
		picks = s.picked(node, 0)
	case stayIfDisabled, moveIfEnabled:
		picks = s.picked(node, 0).Diff(s.own.actors[node].sure)
	}
	if p == stay || p == stayIfDisabled {
		return picks
	}
	mover := anyone
	if p.isProcess() {
		mover = int(p)
	}
	for i, c := range s.coins.choices[node] {
		picks = picks.Or(s.picked(node, 1+i).And(c.whereOf(mover)))
	}
	return picks
}

// leadingTo returns the members from which the choices may lead to a target.
func (k *keeper) leadingTo(target set) set {
	reached, _ := k.fixpoint("", target.And(k.within), func(last set) set { return last.Or(k.towards(last, anyone)) })
	return reached
}

// loopInTrap returns a loop in a trap that some member of a set leads to. A trap is shown with its
// size, and is replayed state by state, so an explicit search from that member finds it.
func (s *Search) loopInTrap(ctx context.Context, z set, fairness model.Fairness) *engine.Path {
	s.begin("tracing")
	lasso, err := s.trapFrom(ctx, s.least(z), z, fairness)
	fail(err)
	if lasso == nil {
		fail(engine.ErrNoPath)
	}
	loop := &engine.Path{Steps: lasso.Steps[lasso.Loop:], Trap: lasso.Trap}
	for i, step := range loop.Steps {
		own := s.sys.NewConfig()
		own.CopyFrom(step.Config)
		loop.Steps[i].Config, loop.Steps[i].Legitimate = own, s.isLegitimate(own)
	}
	return loop
}

func (s *Search) trapFrom(ctx context.Context, start *model.Config, z set, fairness model.Fairness) (*engine.Path, error) {
	p := *s.sys.PinnedAs(start).Protocol()
	p.Eventually, p.Invariants, p.StepRules = false, nil, nil
	p.Initial = func(c *model.Config) { c.CopyFrom(start) }
	p.Legitimate = model.Predicate{Whole: func(c *model.Config) bool { return !s.has(z, c) }}
	sys, err := model.Bind(&p, s.sys.Network())
	if err != nil {
		return nil, err
	}
	resources := engine.Resources{Workers: 1, Store: "auto", TempDir: s.options.TempDir, Progress: s.options.Progress}
	resources.Memory = max(s.budget.Available(), engine.MinMemory)
	search, err := s.visiting(sys.FromAnywhere(), engine.Options{Daemon: s.own.daemon, From: "initial", Cut: true, Resources: resources})
	if err != nil {
		return nil, err
	}
	lasso, err := trapOf(ctx, search, fairness)
	return lasso, errors.Join(err, search.Close())
}

func trapOf(ctx context.Context, search engine.Engine, fairness model.Fairness) (*engine.Path, error) {
	if _, err := search.Survey(ctx); err != nil {
		return nil, err
	}
	a := search.Ask(engine.Question{})
	defer a.Close()
	lasso, _, err := a.(engine.Trapping).Trap(ctx, fairness)
	return lasso, err
}
