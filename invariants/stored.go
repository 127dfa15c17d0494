package invariants

import (
	"fmt"
	"os"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/invariants/internal/assignments"
	"github.com/stabcheck/stabcheck/invariants/internal/stores"
)

// These are the entries of a check's state directory: a directory for each search
// that it may make, and in the end the result alone.
const (
	mainSearch       = "search"
	cutSearch        = "cut"
	legitimateSearch = "legitimate"
	initialSearch    = "initial"
	resultRecord     = "result"
)

func (c *checker) openDir() (err error) {
	if err := c.refusal(); err != nil {
		return err // and the directory is free for a check that fits
	}
	job := explore.Job(c.sys, c.searchOptions())
	job["fairness"], job["rounds"] = string(c.options.Fairness), fmt.Sprint(c.options.Rounds)
	job["node names"] = fmt.Sprint(c.sys.Network().Names())
	if c.isSelective() {
		job["left out"] = fmt.Sprintf("%q", c.leftOut)
	}
	c.dir, err = statedir.Open(c.options.StateDir, job, c.options.Resume)
	return err
}

// storedResult returns the result of a finished check, or nil if there is work to do.
func (c *checker) storedResult() (*Result, error) {
	done, err := statedir.Load[Result](c.dir, resultRecord)
	if done == nil || !c.isCurrent(done) {
		return nil, err
	}
	return done, nil
}

// isCurrent reports whether a stored result has a verdict on each property. The build
// that made it may have overlooked one.
func (c *checker) isCurrent(r *Result) bool {
	return slices.EqualFunc(c.asked(r.Properties), c.asked(c.undecided().Properties), func(a, b Property) bool { return a.Name == b.Name })
}

// hasExplicitCheckpoint reports whether an explicit search has begun in the state directory.
func (c *checker) hasExplicitCheckpoint() bool {
	for _, name := range []string{mainSearch, assignments.Dir, assignments.Record + ".json"} {
		if _, err := os.Stat(c.dir.Path(name)); err == nil {
			return true
		}
	}
	return false
}

// retire replaces a finished check's stores by its result.
func (c *checker) retire() error {
	if err := statedir.Save(c.dir, resultRecord, c.result); err != nil {
		return err
	}
	return c.removeSearches(append(symbolicSearches(), mainSearch, cutSearch, legitimateSearch, initialSearch, assignments.Dir))
}

// symbolicSearch returns the directory that a search has on the symbolic store.
func symbolicSearch(name string) string {
	if name == mainSearch {
		return stores.Symbolic
	}
	return stores.Symbolic + "-" + name
}

func symbolicSearches() []string {
	return []string{symbolicSearch(mainSearch), symbolicSearch(cutSearch), symbolicSearch(initialSearch)}
}

func (c *checker) removeSearches(names []string) error {
	for _, name := range names {
		if err := os.RemoveAll(c.dir.Path(name)); err != nil {
			return fault.Machine(err)
		}
	}
	return nil
}
