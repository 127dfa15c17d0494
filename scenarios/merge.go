package scenarios

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/internal/version"
)

// Merge reads the results of a job's shards, as [ReadResult] does, and joins them
// into the result of the whole job. That holds only if the shards add up to
// what was planned. A shard that is doubled, or from another job, is an error.
func Merge(names ...string) (Result, error) { return MergeWithGraphs("", names...) }

// MergeWithGraphs is [Merge] for shards of a graph6 sweep that do not say what was
// planned. The file, or "-", has the sweep's graphs, which are then counted.
func MergeWithGraphs(graphs string, names ...string) (Result, error) {
	if len(names) == 0 {
		return nil, errors.New("there are no results to merge")
	}
	shards := map[string]Result{}
	for _, name := range names {
		shard, err := ReadResult(name)
		if err != nil {
			return nil, err
		}
		shards[name] = shard
	}
	switch shards[names[0]].(type) {
	case *SweepResult:
		return asResult(merge[SweepResult](names, shards, graphs))
	case *VerifyResult:
		return asResult(merge[VerifyResult](names, shards, graphs))
	case *SuiteResult:
		for _, shard := range shards {
			if suite, ok := shard.(*SuiteResult); ok {
				for i := range suite.Checks {
					suite.Checks[i].audit(graphs)
				}
			}
		}
		return asResult(merge[SuiteResult](names, shards, graphs))
	}
	return nil, fmt.Errorf("%s is not a shard of a sweep, a verification or a suite", names[0])
}

// merge adds the other shards to the first.
func merge[R any, A aggregate[R]](names []string, shards map[string]Result, graphs string) (A, error) {
	sum := shards[names[0]].(A)
	roll := rollCall{whole: sum.header(), first: names[0], present: map[int]string{}}
	for _, name := range names {
		shard, ok := shards[name].(A)
		if !ok {
			return nil, fmt.Errorf("%s is from another job than %s: it is another kind of result", name, names[0])
		}
		if err := roll.admit(name, shard.header()); err != nil {
			return nil, err
		}
	}
	for _, name := range names[1:] {
		sum.add(shards[name].(A))
	}
	roll.close()
	if sum.header().needsRecount() {
		sum.recount(graphs)
	}
	sum.conclude()
	return sum, nil
}

// A rollCall checks the headers of a job's shards, and makes that of the whole.
type rollCall struct {
	whole   *Header // of the first shard, until the call is closed
	first   string
	present map[int]string // the names, by index
	gaps    []string
	builds  []string // other than this one
}

func (c *rollCall) admit(name string, h *Header) error {
	count, its := max(c.whole.Shard.Count, 1), max(h.Shard.Count, 1)
	differences := statedir.Job(c.whole.Job).Differences(h.Job)
	c.whole.Planned = cmp.Or(c.whole.Planned, h.Planned)
	double, isDoubled := c.present[h.Shard.Index]
	switch {
	case differences != "" || len(h.Job) == 0:
		return fmt.Errorf("%s is from another job than %s: %s", name, c.first, differences)
	case its != count:
		return fmt.Errorf("%s is from another job than %s: it is one of %d shards, not of %d", name, c.first, its, count)
	case h.Planned != "" && h.Planned != c.whole.Planned:
		return fmt.Errorf("%s is from another job than the shards before it: its plan has the size %s, not %s", name, h.Planned,
			c.whole.Planned)
	case isDoubled:
		return fmt.Errorf("shard %d/%d is doubled: it is in both %s and %s", h.Shard.Index, count, double, name)
	}
	c.present[h.Shard.Index] = name
	if h.Version != version.String() {
		c.builds = append(c.builds, cmp.Or(h.Version, "one that did not record its version"))
	}
	if h.Unfinished != "" {
		c.gaps = append(c.gaps, fmt.Sprintf("shard %d/%d is unfinished (%s)", h.Shard.Index, count, h.Unfinished))
	}
	return nil
}

// mostGaps keeps the reason for an unfinished merge readable.
const mostGaps = 8

func (c *rollCall) close() {
	count := max(c.whole.Shard.Count, 1)
	for i := range count {
		if _, ok := c.present[i]; !ok {
			c.gaps = append(c.gaps, fmt.Sprintf("shard %d/%d is missing", i, count))
		}
	}
	if len(c.gaps) > mostGaps {
		c.gaps = append(c.gaps[:mostGaps], fmt.Sprintf("and %d more", len(c.gaps)-mostGaps))
	}
	c.whole.Shard, c.whole.Unfinished = Shard{}, strings.Join(c.gaps, "; ")
	if c.builds != nil {
		slices.Sort(c.builds)
		c.whole.Notes = append(c.whole.Notes, "other builds of Stabcheck checked shards: "+strings.Join(slices.Compact(c.builds), ", "))
	}
}
