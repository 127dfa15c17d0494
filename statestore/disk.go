package statestore

import (
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// disk is the backend that keeps every partition in the archive. It never looks
// up one state. Entries wait in memory until their share of the budget is full
// or the level ends; then one pass over the partition settles them all.
type disk struct {
	*archive
	budget  *mem.Budget
	share   int // words of waiting entries for each partition
	waiting [Parts]struct {
		sync.Mutex
		entries []uint64
	}
	// joins holds the scratch space of the passes, and so limits their number.
	joins chan *hashJoin
}

const (
	mostPasses = 8       // at once
	mostShare  = 1 << 22 // words
	// Waiting entries get one part in waitingPart of the budget.
	waitingPart = 3
)

func newDisk(a *archive, budget *mem.Budget) *disk {
	passes := min(runtime.GOMAXPROCS(0), mostPasses)
	d := &disk{archive: a, budget: budget, joins: make(chan *hashJoin, passes)}
	d.share = min(int(budget.Limit()/waitingPart/Parts/wordBytes), mostShare)
	for range passes {
		d.joins <- &hashJoin{words: a.words}
	}
	return d
}

func (d *disk) put(part int, entries []uint64, fill Level) error {
	w := &d.waiting[part]
	w.Lock()
	defer w.Unlock()
	if len(w.entries)+len(entries) > d.share {
		if err := d.settle(part, fill); err != nil {
			return err
		}
	}
	return mem.Push(d.budget, &w.entries, entries...)
}

func (d *disk) read(part int, level Level, offset int, buf []uint64) ([]uint64, error) {
	d.waiting[part].Lock()
	defer d.waiting[part].Unlock()
	return d.archive.read(part, level, offset, buf)
}

func (d *disk) settleAll(fill Level) error {
	var group errgroup.Group
	group.SetLimit(cap(d.joins))
	for part := range d.waiting {
		if len(d.waiting[part].entries) > 0 {
			group.Go(func() error { return d.settle(part, fill) })
		}
	}
	return group.Wait()
}

// settle applies a partition's waiting entries.
func (d *disk) settle(part int, fill Level) error {
	w := &d.waiting[part]
	if len(w.entries) == 0 {
		return nil
	}
	j := <-d.joins
	defer func() { d.joins <- j }()
	entries := w.entries
	w.entries = entries[:0]
	if err := j.build(d.budget, entries); err != nil {
		return err
	}
	j.counts = j.counts[:0]
	if err := mem.Grow(d.budget, &j.counts, countStates(d.parts[part].Grown)+j.distinct); err != nil {
		return err
	}
	counts, err := d.readLedger(part, j.counts)
	if err != nil {
		return err
	}
	j.counts = counts
	for i, r := range d.parts[part].Grown {
		own := counts[:r.States]
		counts = counts[r.States:]
		if fill.Peeling && slices.Max(own) == 0 {
			continue
		}
		j.run, err = d.readRun(part, false, i, j.run[:0])
		if err != nil {
			return err
		}
		if err := j.probe(own, fill.Peeling); err != nil {
			return err
		}
	}
	if err := j.keepUnmatched(fill.Peeling); err != nil {
		return err
	}
	if err := d.append(part, fill, j.out); err != nil {
		return err
	}
	return d.writeLedger(part, j.counts)
}

func (d *disk) seed(part int) error {
	first := Level{Peeling: true}
	counts, err := d.readLedger(part, nil)
	if err != nil {
		return err
	}
	var states, free []uint64
	for i, r := range d.parts[part].Grown {
		states, err = d.readRun(part, false, i, states[:0])
		if err != nil {
			return err
		}
		for j, count := range counts[:r.States] {
			if count == 0 {
				free = append(free, states[j*d.words:][:d.words]...)
			}
		}
		counts = counts[r.States:]
		if len(free) >= runSize*d.words || len(counts) == 0 {
			if err := d.append(part, first, free); err != nil {
				return err
			}
			free = free[:0]
		}
	}
	return nil
}

// free returns the buffers to the budget. Nothing may be waiting.
func (d *disk) free() {
	for part := range d.waiting {
		mem.Free(d.budget, d.waiting[part].entries)
		d.waiting[part].entries = nil
	}
	for range cap(d.joins) {
		j := <-d.joins
		j.free(d.budget)
		d.joins <- j
	}
}
