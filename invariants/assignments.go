package invariants

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/version"
	"github.com/stabcheck/stabcheck/invariants/internal/assignments"
	"github.com/stabcheck/stabcheck/invariants/internal/stores"
	"github.com/stabcheck/stabcheck/model"
)

// checkAssignments makes the check the sum of those of the assignments.
func (c *checker) checkAssignments() error {
	if err := assignments.Refusal(c.sys, c.searchOptions()); err != nil {
		return err
	}
	firsts, err := c.alikeAssignments()
	if err != nil {
		return err
	}
	done, err := assignments.Walk(c.ctx, c.sys, firsts, parts{c}, c.options.Resources, c.dir)
	if done.Sum != nil {
		done.Sum.Assignments, done.Sum.Version = c.result.Assignments, version.String()
		c.result = done.Sum
	}
	if err == nil && done.Sum == nil {
		return c.noStart()
	}
	c.result.concludeSum(c.sys, err == nil)
	return err
}

// alikeAssignments is as [explore.AlikeAssignments] says. Only the first call takes any work.
func (c *checker) alikeAssignments() (_ []int, err error) {
	if !c.isSorted && assignments.AreFree(c.sys) {
		c.firsts, err = explore.AlikeAssignments(c.ctx, c.sys, c.searchOptions())
		c.isSorted = err == nil
	}
	return c.firsts, err
}

// addUnstruck follows a search of all assignments at once, which ended with an error or with nil.
// It adds the check of one that the search could not speak for, since it has no configuration.
func (c *checker) addUnstruck(searching error) error {
	if searching != nil && !explore.Unfinished(searching) {
		return searching
	}
	pinned := c.sys.PinnedAs(c.unstruck)
	resources := c.options.Resources
	resources.Store, resources.StateDir, resources.Resume = stores.Symbolic, "", false
	if err := errors.Join(c.suspend(), c.closeSearch()); err != nil {
		return err
	}
	part, stopped, err := parts{c}.Check(pinned, resources)
	if err != nil {
		return err
	}
	if c.result.States == 0 && searching == nil && part != nil {
		part.Assignments, c.result = c.result.Assignments, nil
	}
	c.result = add(c.result, part)
	c.result.concludeSum(c.sys, cmp.Or(searching, stopped) == nil)
	return cmp.Or(searching, stopped)
}

// parts is an [assignments.Checker].
type parts struct{ whole *checker }

func (p parts) Add(sum, later *Result) *Result {
	if sum == nil && later != nil {
		return later.clone()
	}
	return add(sum, later)
}

func (p parts) IsCurrent(r *Result) bool { return p.whole.isCurrent(r) }

func (p parts) States(r *Result) uint64 {
	if r == nil {
		return 0
	}
	return r.States
}

func (p parts) Check(pinned *model.System, r Resources) (result *Result, stopped, err error) {
	whole := p.whole
	one := &checker{ctx: whole.ctx, sys: pinned, options: whole.options, subject: whole.subject, clock: whole.clock, isPart: true}
	one.options.Resources, one.leftOut = r, whole.leftOut
	result, err = one.check()
	if errors.Is(err, ErrNoStart) {
		return nil, nil, nil
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%w\n  with %s", err, assignments.Describe(whole.sys, pinned))
	}
	for i := range result.Properties {
		// A trace would show the assignment.
		if q := &result.Properties[i]; q.Verdict != Holds && q.Trace == nil && q.Detail != "" {
			q.Detail = fmt.Sprintf("With %s: %s", assignments.Describe(whole.sys, pinned), q.Detail)
		}
	}
	return result, one.stopped, nil
}
