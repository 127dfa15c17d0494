package invariants

import (
	"fmt"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
)

// These write a lemma's counterexamples.

// refuteBy refutes the lemma by a path, unless it has a counterexample. Finish, if not nil, adds to the trace.
func (l *lemmaCheck) refuteBy(f finding, path *explore.Path, finish func(*Trace)) error {
	if l.isRefuted() {
		return nil
	}
	t, err := newTrace(l.sys, l.result.Subject, path)
	if err != nil {
		return err
	}
	t.Property, t.Kind, t.Summary, t.From, t.GivenAt = f.property, f.kind, f.summary, l.from, path.GivenAt
	if t.GivenAt > 0 {
		t.Summary += fmt.Sprintf(" The lemma is about what follows step %d; the steps up to there lead from a start.", t.GivenAt)
	}
	if finish != nil {
		finish(t)
	}
	if _, err := l.confirmed(t); err != nil {
		return l.untraced(f.property, f.summary, err)
	}
	l.refute(t)
	return nil
}

func (l *lemmaCheck) showEnd(end *explore.Path) error {
	summary := "Deadlock: no node is enabled, and the goal is not met."
	if l.claim.Stays && l.sys.Protocol().Byzantine != nil {
		summary = "Deadlock: no node is enabled, and the goal is not met for good."
	}
	return l.refuteBy(finding{l.claim.Name, Deadlock, summary}, end, nil)
}

func (l *lemmaCheck) showLoop(loop *explore.Path) error {
	summary := "Livelock: " + l.describeLoop(loop) + ", with " + l.without + "."
	if loop.Trap > 0 {
		summary = "Trap: " + l.describeLoop(loop) + ", and " + l.noneOfThem + "."
	}
	return l.showLasso(finding{l.claim.Name, Lasso, summary}, loop, "")
}

// breaking returns the pursuit whose lassos break a bound.
func (l *lemmaCheck) breaking(b claims.Bound) pursuit {
	p := l.pursuit
	p.show = func(f finding, loop *explore.Path) error { return l.showLasso(f, loop, b.Measure) }
	return p
}

// showLasso goes on from the loop to where the goal fails, if that is nowhere on the loop.
func (l *lemmaCheck) showLasso(f finding, loop *explore.Path, measure string) error {
	eval, last := l.sys.NewEvaluator(), len(loop.Steps)-1
	for _, step := range loop.Steps[loop.Loop:] {
		holds, err := eval.Satisfies(l.claim.Name, step.Config, l.claim.Then)
		if err != nil {
			return err
		}
		if !holds {
			return l.refuteBy(f, loop, func(t *Trace) { t.Measure = measure })
		}
	}
	relapse, err := l.Relapse(l.ctx, loop.Steps[last].Config)
	if err != nil {
		return l.untraced(f.property, f.summary, err)
	}
	if relapse == nil {
		return errLost
	}
	whole := *loop
	whole.Steps, whole.Loop = slices.Concat(loop.Steps, relapse.Steps[1:]), explore.NoLoop
	f.kind = Relapse
	f.summary += fmt.Sprintf(" The loop is from step %d to step %d, and the steps after it lead to where the goal fails.", loop.Loop, last)
	return l.refuteBy(f, &whole, func(t *Trace) { t.Measure, t.Repeats = measure, &[2]int{loop.Loop, last} })
}

// showNotAtOnce refutes a lemma that allows no step, by the nearest failure of its goal.
func (l *lemmaCheck) showNotAtOnce() error {
	path, err := l.Relapse(l.ctx, nil)
	if err != nil {
		return l.untraced(l.claim.Name, "Some configuration that meets the given does not meet "+l.goal+".", err)
	}
	if path == nil {
		return errLost
	}
	summary := "The last configuration meets the given, and not the goal."
	if steps := len(path.Steps) - 1 - path.GivenAt; steps > 0 {
		summary = "The goal does not stay: it fails " + words.Plural(steps, "step") + " after a configuration that meets the given."
	}
	return l.refuteBy(finding{l.claim.Name, Relapse, summary}, path, func(t *Trace) { t.Measure = claims.Steps })
}

func (l *lemmaCheck) showWorst(b claims.Bound, worst int) error {
	summary := b.Broken(fmt.Sprintf("The worst case in %s: %d, to reach %s.", b.Measure, worst, l.goal))
	_, path, err := l.Worst(l.ctx, explore.Measure(b.Measure), true)
	if err != nil {
		return l.untraced(l.claim.Name, summary, err)
	}
	if path == nil {
		return errLost
	}
	return l.refuteBy(finding{l.claim.Name, WorstCase, summary}, path, func(t *Trace) { t.Measure, t.Length = b.Measure, &worst })
}
