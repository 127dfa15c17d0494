package report

import (
	"fmt"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/invariants"
)

// A Meter shows how far a long job has come: on a terminal in one line that is
// redrawn, and elsewhere in a plain line now and then.
type Meter struct {
	mu   sync.Mutex
	pace pace

	stop, stopped chan struct{}
}

// StartMeter returns a running meter, which must be stopped.
func StartMeter(out *os.File) *Meter {
	m := &Meter{stop: make(chan struct{}), stopped: make(chan struct{})}
	go m.draw(out)
	return m
}

// Update takes a report from any goroutine.
func (m *Meter) Update(p invariants.Progress) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.pace.note(p, time.Now())
}

// Stop ends the meter, and clears its line.
func (m *Meter) Stop() {
	close(m.stop)
	<-m.stopped
}

func (m *Meter) draw(out *os.File) {
	const redraw = "\r\x1b[K"
	defer close(m.stopped)
	room, _, err := term.GetSize(int(out.Fd()))
	isTerminal := err == nil && room > 1 && os.Getenv("TERM") != "dumb"
	wait, drawn := 3*time.Second, false
	if isTerminal {
		wait = 200 * time.Millisecond
	}
	for {
		select {
		case <-m.stop:
			if drawn {
				fmt.Fprint(out, redraw)
			}
			return
		case <-time.After(wait):
		}
		m.mu.Lock()
		line := []rune(m.pace.line(time.Now(), mem.Resident()))
		m.mu.Unlock()
		if isTerminal {
			fmt.Fprint(out, redraw, string(line[:min(len(line), room-1)]))
			drawn = true
		} else {
			fmt.Fprintln(out, string(line))
			wait = min(2*wait, time.Minute)
		}
	}
}
