package report

import (
	"fmt"
	"time"

	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
)

const (
	// The rate is that over the last one or two windows, since the end of a phase may be far slower than its beginning.
	window = 5 * time.Second
	// After so long with no advance, the rate says nothing of the time left.
	patience = 2 * time.Second
)

// A pace follows the progress of a phase, to say how fast it goes.
type pace struct {
	now          invariants.Progress
	older, newer mark
	advanced     time.Time
}

// A mark is how much was done by some time.
type mark struct {
	done uint64
	at   time.Time
}

func (p *pace) note(progress invariants.Progress, at time.Time) {
	here := mark{progress.Done, at}
	switch {
	case progress.Phase != p.now.Phase || progress.Done < p.older.done:
		p.older, p.newer, p.advanced = here, here, at
	case at.Sub(p.newer.at) > window:
		p.older, p.newer = p.newer, here
	}
	if progress.Done != p.now.Done {
		p.advanced = at
	}
	p.now = progress
}

func (p *pace) line(at time.Time, memory int64) string {
	now := p.now
	if now.Phase == "" {
		return "working, " + words.Bytes(memory)
	}
	line := now.Phase
	if now.Done > 0 || now.Total > 0 {
		line += ": " + words.Count(now.Done)
		if now.Total > 0 {
			line += " of " + words.Count(now.Total)
		}
		line += " " + now.Unit
	}
	idle, rate := at.Sub(p.advanced), float64(now.Done-p.older.done)/at.Sub(p.older.at).Seconds()
	if rate >= 1 && idle <= patience {
		line += ", " + words.Count(int64(rate)) + "/s"
	}
	if now.Depth > 0 {
		line += fmt.Sprint(", depth ", now.Depth)
	}
	line += ", " + words.Bytes(memory)
	// Items that take many seconds each are no cause for doubt.
	isStalled := idle > patience && !(rate > 0 && idle.Seconds()*rate < 2)
	switch {
	case isStalled:
		line += fmt.Sprint(", at this point for ", idle.Round(time.Second))
	case now.Total > now.Done && rate > 0:
		const century = 100 * 365 * 24 * 3600
		seconds := min(float64(now.Total-now.Done)/rate+1, century)
		line += fmt.Sprint(", ", time.Duration(seconds)*time.Second, " left")
	}
	if now.Violated != "" {
		line = words.Plain(now.Violated) + " is violated (interrupt to see how); " + line
	}
	return line
}
