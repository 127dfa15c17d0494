package invariants

import (
	"fmt"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants/internal/claims"
	"github.com/stabcheck/stabcheck/invariants/internal/stores"
	"github.com/stabcheck/stabcheck/model"
)

// An inquiry is the search that a check is putting its questions to.
type inquiry struct {
	search *explore.Search
	from   string // its starts
	survey explore.Survey
	// converging is the answer about convergence, and livelock the loop that it has
	// shown, if that is how convergence fails.
	converging *explore.Answer
	livelock   *explore.Path
	unmeasured error // why its worst steps could not be found
}

func (c *checker) searchOptions() explore.Options {
	o := explore.Options{Daemon: c.options.Daemon, From: c.options.From, Abstract: c.options.Abstract, Resources: c.options.Resources}
	o.Fairness = c.options.Fairness
	o.Rounds = c.options.Rounds || claims.AnyBound(c.sys.Protocol(), func(b model.Bounds) bool { return b.Rounds != nil })
	o.Omit = c.omission()
	if c.plan.IsSymbolic {
		o.Store, o.Work = stores.Symbolic, c.plan.Work
	}
	return o
}

// explore replaces the current search by a new one, and surveys it. The name is that of its directory.
func (c *checker) explore(name string, o explore.Options) error {
	if err := c.closeSearch(); err != nil {
		return err
	}
	if c.plan.IsSymbolic {
		name = symbolicSearch(name)
	}
	o.StateDir, o.Resume = "", false
	if c.dir != nil && c.plan.KeepsCheckpoints() {
		o.StateDir, o.Resume = c.dir.Path(name), true
	}
	search, err := explore.New(c.sys, o)
	if err != nil {
		return err
	}
	c.inquiry = &inquiry{search: search, from: o.From, converging: search.Ask(explore.Question{})}
	c.survey, err = search.Cover(c.ctx)
	return err
}

// exploreAndCount is explore for the search whose counts are the result's.
func (c *checker) exploreAndCount() error {
	err := c.explore(mainSearch, c.searchOptions())
	if c.inquiry == nil {
		return err
	}
	r := c.result
	r.count(c.survey, c.sys.Protocol().Actions)
	r.Store, r.CutShort = c.search.Store(), &CutShort{Counted: c.survey.Counted}
	if c.survey.Slow != "" {
		r.Warnings = append(r.Warnings, "most of the time went to a function that could not be compiled: "+c.survey.Slow)
	}
	for _, f := range r.Coverage {
		if f.Count == 0 && c.survey.Counted && !c.isSelective() {
			r.Warnings = append(r.Warnings, fmt.Sprintf("action %s never fires", f.Action))
		}
	}
	return err
}

// worstSteps returns the most steps to legitimacy, or [explore.Unbounded]. Only the first call takes a search.
func (c *checker) worstSteps() (worst int, err error) {
	err = c.consult(func() (err error) {
		worst, _, err = c.converging.Worst(c.ctx, explore.Steps, false)
		return err
	})
	return worst, err
}

// loops reports whether the illegitimate configurations hold a cycle. If they do not, it also returns
// the worst steps, unless those are not wanted.
func (c *checker) loops() (loops bool, worst *int, err error) {
	if c.wantsSteps() {
		steps, err := c.worstSteps()
		return steps == explore.Unbounded, &steps, err
	}
	err = c.consult(func() (err error) {
		loops, err = c.converging.Loops(c.ctx)
		return err
	})
	return loops, nil, err
}

// consult looks for a cycle among the illegitimate configurations, unless that has fallen short before.
func (c *checker) consult(look func() error) error {
	if c.unmeasured != nil {
		return c.unmeasured
	}
	before := c.search.Store()
	c.unmeasured = look()
	if after := c.search.Store(); after != before && before == c.result.Store {
		c.result.Store = after // it ran out of room, and moved on
	}
	return c.unmeasured
}

func (c *checker) suspend() error {
	if c.inquiry == nil {
		return nil
	}
	return c.search.Suspend()
}

func (c *checker) closeSearch() error {
	if c.inquiry == nil {
		return nil
	}
	search := c.search
	c.inquiry = nil
	return search.Close()
}
