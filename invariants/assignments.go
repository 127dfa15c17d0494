package invariants

import (
	"fmt"

	"github.com/stabcheck/stabcheck/internal/version"
	"github.com/stabcheck/stabcheck/invariants/internal/assignments"
	"github.com/stabcheck/stabcheck/model"
)

// checkAssignments makes the check the sum of those of the assignments.
func (c *checker) checkAssignments() error {
	if err := assignments.Refusal(c.sys, c.searchOptions()); err != nil {
		return err
	}
	done, err := assignments.Walk(c.ctx, c.sys, parts{c}, c.options.Resources, c.dir)
	if done.Sum != nil {
		done.Sum.Assignments, done.Sum.Version = c.result.Assignments, version.String()
		c.result = done.Sum
	}
	c.result.concludeSum(c.sys, err == nil)
	return err
}

// parts is an [assignments.Checker].
type parts struct{ whole *checker }

func (p parts) Add(sum, later *Result) *Result { return add(sum, later) }
func (p parts) States(r *Result) uint64        { return r.States }
func (p parts) IsCurrent(r *Result) bool       { return p.whole.isCurrent(r) }

func (p parts) Check(pinned *model.System, r Resources) (result *Result, stopped, err error) {
	whole := p.whole
	one := &checker{ctx: whole.ctx, sys: pinned, options: whole.options, subject: whole.subject, clock: whole.clock, isPart: true}
	one.options.Resources = r
	if result, err = one.check(); err != nil {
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
