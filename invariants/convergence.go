package invariants

import (
	"cmp"
	"fmt"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/model"
)

const (
	noLegitimate = "There is no legitimate configuration."
	noneReached  = "The initial configuration reaches no legitimate one, so faults have none to strike."

	onlyWithFairness  = "Only with fairness: an unfair daemon can loop for ever."
	onlyWithFairCoins = "With probability 1, and only with fairness: an unfair daemon has a trap."
)

var deadlocked = finding{claims.Convergence, Deadlock, "Deadlock: no node is enabled, and the configuration is not legitimate."}

// needsCut reports whether convergence takes a search of its own. Past a legitimate
// configuration that is not closed lie some that no execution meets before it has
// converged, and they must not count against it.
func (c *checker) needsCut() bool {
	return c.survey.Closure != nil && !c.sys.Protocol().Eventually && (c.from != "all" || !c.sys.Starts().IsEmpty())
}

// deadlock refutes convergence, if the survey has seen one.
func (c *checker) deadlock() error {
	w := c.survey.Deadlock
	if w == nil || !c.needsConvergence() {
		return nil
	}
	// One that is no farther from the starts than the first step out of legitimacy does not lie past it.
	if c.needsCut() && (c.survey.Counted || w.Depth < 0 || w.Depth > c.survey.Closure.Depth) {
		return nil
	}
	return c.showDeadlock()
}

func (c *checker) showDeadlock() error {
	err := c.showWitness(deadlocked, c.survey.Deadlock)
	if err != nil && !explore.Unfinished(err) {
		return err
	}
	return cmp.Or(c.borrowAll(), err)
}

func (c *checker) convergenceWhenCut() error {
	cut := c.searchOptions()
	cut.Cut = true
	return c.convergenceIn(cutSearch, cut)
}

// convergenceIn decides convergence in a search of its own.
func (c *checker) convergenceIn(name string, o explore.Options) error {
	surveying := c.explore(name, o)
	if c.inquiry != nil && c.survey.Deadlock != nil && (surveying == nil || explore.Unfinished(surveying)) {
		if err := c.showDeadlock(); err != nil {
			return err
		}
	}
	if surveying != nil {
		return surveying
	}
	return c.convergence()
}

// initialNeverConverges shows why faults had nothing to strike.
func (c *checker) initialNeverConverges() error {
	if p := c.property(claims.Convergence); p.Detail != noneReached {
		return nil
	}
	o := c.searchOptions()
	o.From = "initial"
	err := c.convergenceIn(initialSearch, o)
	if p := c.property(claims.Convergence); p.Trace != nil {
		p.Detail = noneReached + " " + p.Detail
	} else if err == nil { // the initial configuration is no start, so no execution shows it
		for _, b := range claims.Bounds(c.sys.Protocol()) {
			*c.property(b.Property()) = Property{Name: b.Property(), Verdict: Violated, Detail: noneReached}
		}
	}
	return err
}

// convergence follows deadlock.
func (c *checker) convergence() (err error) {
	switch {
	case c.survey.States == 0 && c.strikesWhatInitialReaches():
		*c.property(claims.Convergence) = Property{Name: claims.Convergence, Verdict: Violated, Detail: noneReached}
		return nil
	case c.survey.States == 0:
		*c.property(claims.Convergence) = Property{Name: claims.Convergence, Verdict: Violated, Detail: noLegitimate}
		return nil
	case c.survey.Legitimate == 0:
		c.result.Warnings = append(c.result.Warnings, "no legitimate configuration was reached")
	}
	if c.survey.Deadlock != nil {
		return nil
	}
	switch loops, worst, err := c.loops(); {
	case err != nil:
		return err
	case !loops:
		c.holds(claims.Convergence)
		c.result.WorstSteps = worst
		return nil
	}
	if c.tosses() {
		err = c.lookForTrap()
	} else {
		err = c.lookForLivelock()
	}
	return cmp.Or(err, c.borrowAll())
}

// lookForLivelock decides convergence where there is a cycle and no deadlock.
func (c *checker) lookForLivelock() error {
	loop, err := c.converging.Loop(c.ctx, c.options.Fairness, false)
	if err != nil {
		err = fmt.Errorf("the illegitimate configurations hold a cycle, but finding it fell short: %w", err)
	}
	switch isUnfair := c.options.Fairness == model.Unfair; {
	case err != nil && isUnfair:
		return c.untraced(claims.Convergence, "Livelock: the illegitimate configurations hold a loop.", err)
	case err != nil:
		return err
	case loop != nil:
		return c.showLivelock(loop)
	case isUnfair:
		return errLost
	}
	c.holds(claims.Convergence)
	c.property(claims.Convergence).Detail = onlyWithFairness
	return nil
}

func (c *checker) showLivelock(path *explore.Path) error {
	c.livelock = path
	summary := "Livelock: " + c.describeLoop(path) + ", and no configuration on it is legitimate."
	if path.Trap > 0 {
		summary = "Trap: " + c.describeLoop(path) + ", and none of them is legitimate."
	}
	if c.sys.Protocol().Eventually {
		summary += " From each, the daemon could still reach one where the predicate is false."
	}
	return c.show(finding{claims.Convergence, Lasso, summary}, path)
}

func (c *checker) describeLoop(path *explore.Path) string {
	return describeLoop(path, c.options.Fairness)
}

func describeLoop(path *explore.Path, fairness model.Fairness) string {
	text := "a loop of " + words.Plural(len(path.Steps)-1-path.Loop, "step") + " can repeat for ever"
	if path.Trap > 0 && fairness == model.Global {
		return "no step leads out of " + describeTrap(path) + ", so global fairness does not help"
	}
	if path.Trap > 0 {
		text = "whatever the coins do, the daemon can keep the execution for ever in " + describeTrap(path)
	}
	if fairness != model.Unfair {
		text += fmt.Sprintf(", even under %s fairness", fairness)
	}
	return text
}

func describeTrap(path *explore.Path) string {
	if path.TrapOfMultisets {
		return "the configurations of " + words.Plural(path.Trap, "multiset")
	}
	return "a set of " + words.Plural(path.Trap, "configuration")
}
