package batch

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// ledger is what a state directory holds of a batch. It knows items by their
// positions in the shard.
type ledger[R any] struct {
	Next  int          `json:"next"` // the items before this one are in Sum, except those in Again
	Again map[int]bool `json:"again,omitempty"`
	// Lengths says how many items an entry of Again stands for, if more than one.
	Lengths map[int]int `json:"lengths,omitempty"`
	Sum     *R          `json:"sum"`
}

// A stretch is so many consecutive items of a shard.
type stretch struct{ position, items int }

func (s stretch) end() int { return s.position + s.items }

// owe notes that a stretch is to be done again.
func (l *ledger[R]) owe(s stretch) {
	l.Again[s.position] = true
	if s.items > 1 {
		l.Lengths[s.position] = s.items
	}
}

// settle undoes owe.
func (l *ledger[R]) settle(s stretch) {
	delete(l.Again, s.position)
	delete(l.Lengths, s.position)
}

// A backlog is what a ledger lacks: some stretches, in order, and all from an item on.
type backlog struct {
	again []stretch
	from  int
}

func (l *ledger[R]) backlog() backlog {
	b := backlog{from: l.Next}
	for _, position := range slices.Sorted(maps.Keys(l.Again)) {
		b.again = append(b.again, stretch{position, max(l.Lengths[position], 1)})
	}
	return b
}

// done counts the items that are not in the backlog.
func (b *backlog) done() int {
	n := b.from
	for _, s := range b.again {
		n -= s.items
	}
	return n
}

var errOtherWidths = errors.New("the state directory is from a build that proved other port orders alike; " +
	"resume with that build, or use another directory")

// take returns the parts of the next stretch that are yet to be done.
func (b *backlog) take(s stretch) (parts []stretch, err error) {
	for len(b.again) > 0 && b.again[0].position < min(s.end(), b.from) {
		if b.again[0].end() > s.end() {
			return nil, errOtherWidths
		}
		parts = append(parts, b.again[0])
		b.again = b.again[1:]
	}
	from := max(s.position, b.from)
	if from < s.end() {
		parts = append(parts, stretch{from, s.end() - from})
	}
	return parts, nil
}

// HasLedger reports whether a state directory holds a ledger of that name.
func HasLedger(dir, name string) bool {
	_, err := os.Stat(filepath.Join(dir, name+".json"))
	return err == nil
}
