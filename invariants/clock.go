package invariants

import (
	"cmp"
	"slices"
	"strings"
	"sync"
	"time"
)

// A clock notes how long each phase takes, from the reports of progress.
type clock struct {
	report func(Progress) // may be nil

	mu       sync.Mutex
	phase    string // as it was last reported
	since    time.Time
	spent    map[string]time.Duration
	violated string
}

func newClock(report func(Progress)) *clock {
	return &clock{report: report, phase: "preparing", since: time.Now(), spent: map[string]time.Duration{}}
}

func (c *clock) note(p Progress) {
	p.Violated = c.begin(p.Phase)
	if c.report != nil {
		c.report(p)
	}
}

// found has later reports name a violation, since the rest of the check may take very long.
func (c *clock) found(property string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.violated = cmp.Or(c.violated, property)
}

func (c *clock) begin(phase string) (violated string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if phase == c.phase {
		return c.violated
	}
	name, _, _ := strings.Cut(c.phase, ", ") // the rest is detail, such as which pass it is
	now := time.Now()
	c.spent[name] += now.Sub(c.since)
	c.phase, c.since = phase, now
	return c.violated
}

// phases stops the clock.
func (c *clock) phases() (phases []Phase) {
	c.begin("")
	for name, spent := range c.spent {
		phases = append(phases, Phase{name, spent.Round(time.Millisecond).Seconds()})
	}
	slices.SortFunc(phases, func(a, b Phase) int { return cmp.Or(cmp.Compare(b.Seconds, a.Seconds), cmp.Compare(a.Name, b.Name)) })
	return phases
}
