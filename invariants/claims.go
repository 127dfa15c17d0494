package invariants

import (
	"errors"
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/model"
)

func require(ok bool, otherwise string) error {
	if ok {
		return nil
	}
	return errors.New(otherwise)
}

// claim checks that a real execution shows what its trace says it does.
func (r *replay) claim() error {
	last := len(r.States) - 1
	switch r.Kind {
	case Lasso:
		if err := r.isFairLoop(); err != nil {
			return err
		}
	case Deadlock:
		if len(r.States[last].Enabled) > 0 {
			return errors.New("a node is still enabled")
		}
	case WorstCase:
		return r.attains()
	}
	p := r.sys.Protocol()
	endless, step := r.Kind == Lasso || r.Kind == Deadlock, r.Kind == BadStep && last > 0
	switch {
	case r.Property == convergence && endless:
		return r.neverConverges()
	case r.Property == silence && r.Kind == Lasso:
		return nil
	case r.Property == closure && step:
		return require(r.States[last-1].Legitimate && !r.States[last].Legitimate, "the step does not leave the legitimate configurations")
	}
	for _, claim := range p.Invariants {
		if claim.Name == r.Property && r.Kind == BadState {
			ok, err := r.eval.Satisfies(claim.Name, r.configs[last], claim.Holds)
			return errors.Join(err, require(!ok && (claim.FromStart || r.States[last].Legitimate), "the invariant is not broken"))
		}
	}
	for _, claim := range p.StepRules {
		if claim.Name == r.Property && step {
			ok, err := r.eval.On(claim.Name, r.configs[last-1], func(c *model.Config) bool { return claim.Holds(c, r.configs[last]) })
			return errors.Join(err, require(!ok && (claim.FromStart || r.States[last-1].Legitimate), "the rule is not broken"))
		}
	}
	for _, claim := range p.Recurrences {
		if claim.Name == r.Property && endless {
			return r.starves(claim)
		}
	}
	return fmt.Errorf("the protocol has no property %s that a trace of kind %s could break", r.Property, r.Kind)
}

// forever returns the position of the first state that the execution stays in
// or comes back to.
func (r *replay) forever() int {
	if r.Loop != nil {
		return *r.Loop
	}
	return len(r.States) - 1
}

func (r *replay) isFairLoop() error {
	if !r.configs[*r.Loop].Equal(r.configs[len(r.configs)-1]) {
		return fmt.Errorf("the loop does not return to step %d", *r.Loop)
	}
	fairness, err := model.ParseFairness(string(r.Fairness))
	if err != nil {
		return err
	}
	loop := r.States[*r.Loop+1:]
	for node := range r.sys.Network().Nodes() {
		enabled, moves := 0, false
		for _, s := range loop {
			if slices.Contains(nodesOf(s.Enabled), node) {
				enabled++
			}
			moves = moves || slices.Contains(nodesOf(s.Moves), node)
		}
		if !moves && (fairness == model.Weak && enabled == len(loop) || fairness == model.Strong && enabled > 0) {
			return fmt.Errorf("the loop is not fair to node %s, which never moves", r.name(node))
		}
	}
	return nil
}

func (r *replay) neverConverges() error {
	if at := slices.IndexFunc(r.States, func(s State) bool { return s.Legitimate }); at >= 0 {
		return fmt.Errorf("the execution has converged at step %d", at)
	}
	if !r.sys.Protocol().Eventually {
		return nil
	}
	// The whole trace is outside the largest closed set if its end can still
	// leave the predicate. That is an invariant to break, from that end.
	p := *r.sys.Protocol()
	for _, c := range r.configs[r.forever():] {
		if ok, err := r.eval.Satisfies("legitimacy", c, p.Legitimate); !ok {
			return err
		}
	}
	p.Eventually, p.StepRules, p.Invariants = false, nil, nil
	p.Initial = func(c *model.Config) {
		for node, row := range r.States[len(r.States)-1].Values {
			for i, x := range r.sys.Vars() {
				c.Set(node, x, row[i])
			}
		}
	}
	sys, err := model.Bind(&p, r.sys.Network())
	if err != nil {
		return err
	}
	search, err := explore.New(sys, explore.Options{Daemon: r.Daemon, From: "initial"})
	if err != nil {
		return err
	}
	survey, err := search.Survey(r.ctx)
	if err := errors.Join(err, search.Close()); err != nil {
		return err
	}
	return require(survey.Closure != nil, "the execution has converged: the predicate holds from here on")
}

func (r *replay) starves(claim model.Recurrence) error {
goals:
	for _, goal := range goalsOf(r.sys, claim) {
		for _, c := range r.configs[r.forever():] {
			if ok, err := r.eval.Satisfies(claim.Name, c, goal.Predicate); err != nil {
				return err
			} else if ok {
				continue goals
			}
		}
		return nil
	}
	return fmt.Errorf("%s does hold infinitely often", claim.Name)
}

func (r *replay) attains() error {
	if at := slices.IndexFunc(r.States, func(s State) bool { return s.Legitimate }); at != len(r.States)-1 {
		return errors.New("the trace does not end at its first legitimate configuration")
	}
	length := map[string]int{}
	var awaited []int
	for i, s := range r.States[1:] {
		if len(awaited) == 0 {
			awaited = nodesOf(r.States[i].Enabled)
			length["rounds"]++
		}
		length["steps"]++
		length["moves"] += len(s.Moves)
		awaited = slices.DeleteFunc(awaited, func(node int) bool {
			return slices.Contains(nodesOf(s.Moves), node) || !slices.Contains(nodesOf(s.Enabled), node)
		})
	}
	return require(r.Length != nil && *r.Length == length[r.Property], fmt.Sprintf("the execution takes %d %s, which is not what the trace says", length[r.Property], r.Property))
}
