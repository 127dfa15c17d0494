package report

import (
	"testing"
	"time"

	"github.com/stabcheck/stabcheck/invariants"
)

func TestTheTimeLeftFollowsTheLatestRate(t *testing.T) {
	var p pace
	at := func(seconds int) time.Time { return time.Unix(int64(seconds), 0) }
	report := func(seconds int, done uint64) {
		p.note(invariants.Progress{Phase: "solving", Done: done, Total: 10_000, Unit: "states"}, at(seconds))
	}
	expect := func(seconds int, want string) {
		t.Helper()
		if got := p.line(at(seconds), 1<<20); got != want {
			t.Errorf("after %d s: got %q, want %q", seconds, got, want)
		}
	}
	report(0, 0)
	report(1, 9_000)
	expect(1, "solving: 9,000 of 10,000 states, 9,000/s, 1.0 MiB, 1s left")
	report(30, 9_000)
	expect(30, "solving: 9,000 of 10,000 states, 1.0 MiB, at this point for 29s")
	for seconds := 31; seconds <= 50; seconds++ {
		report(seconds, 9_000+10*uint64(seconds-30))
	}
	expect(50, "solving: 9,200 of 10,000 states, 10/s, 1.0 MiB, 1m21s left")

	// One item in ten seconds is slow, and is no stall.
	p = pace{}
	for item := range 4 {
		p.note(invariants.Progress{Phase: "checking", Done: uint64(item), Total: 5, Unit: "networks"}, at(10*item))
	}
	expect(35, "checking: 3 of 5 networks, 1.0 MiB, 31s left")
}
