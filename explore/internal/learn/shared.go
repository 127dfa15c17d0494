package learn

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/stabcheck/stabcheck/internal/observe"
)

// A function of a view is given the values of the node and its neighbours, and the answers to what it asks
// about the network. So it is the same wherever the domains and those answers are, and is learnt once for all
// such nodes: of one network, of its assignments, and of the other networks that the built protocol is placed on.

// Shared has what was learnt. Goroutines may share it. A nil one shares nothing.
type Shared struct {
	mu      sync.Mutex
	shelves map[shelfKey]*shelf
	bytes   int64
	most    int64
}

// NewShared returns one that holds at most about so many bytes.
func NewShared(bytes int64) *Shared { return &Shared{most: bytes} }

type shelfKey struct {
	identity
	domains string
}

// A shelf has one function, for the nodes with some domains in their view.
type shelf struct {
	turn      chan struct{} // is full while the shelf is in use, which may be as long as learning takes
	questions []observe.Set
	byAnswers map[string]*Portable
	// isCostly says that [Views.IfCheap] has given up on it.
	isCostly atomic.Bool
}

// pulsePeriod is the time between two signs of life from whoever waits for a shelf.
const pulsePeriod = 100 * time.Millisecond

// take waits for the shelf to be free. The caller gives it back with [shelf.leave].
func (at *shelf) take(ctx context.Context, meanwhile func()) error {
	select {
	case at.turn <- struct{}{}:
		return nil
	default:
	}
	for {
		select {
		case at.turn <- struct{}{}:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pulsePeriod):
			meanwhile()
		}
	}
}

func (at *shelf) leave() { <-at.turn }

func (s *Shared) shelf(key shelfKey) *shelf {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.shelves == nil {
		s.shelves = map[shelfKey]*shelf{}
	}
	if s.shelves[key] == nil {
		s.shelves[key] = &shelf{turn: make(chan struct{}, 1), byAnswers: map[string]*Portable{}}
	}
	return s.shelves[key]
}

// charge forgets all, once that takes too much.
func (s *Shared) charge(p *Portable) {
	const perPortable, perBranch, perChild, perList = 1 << 10, 32, 4, 256 // bytes
	bytes := perPortable + perList*len(p.moves)
	for _, b := range p.branches {
		bytes += perBranch + perChild*len(b.Children)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.bytes += int64(bytes)
	if s.bytes > s.most {
		s.shelves, s.bytes = nil, 0
	}
}
