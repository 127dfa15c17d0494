package labelling

import "slices"

// search tries each possible tuple of cell i, and for each that passes, the cells after it.
func (s *solver) search(i int) error {
	if i == len(s.cells) {
		s.config.Watch(nil)
		defer s.config.Watch(s.watch)
		return s.yield(s.config)
	}
	c := &s.cells[i]
	s.setAssigned(i, true)
	deferred, spent := len(s.deferred), len(s.spent)
	for n := range c.possible[len(c.possible)-1].all {
		if err := s.poll(); err != nil {
			return err
		}
		s.assign(c, c.tuples[n])
		narrowed, allFit, err := s.narrow(i, n)
		if err != nil {
			return err
		}
		if allFit && s.runWaiting(c) {
			if err := s.search(i + 1); err != nil {
				return err
			}
		}
		s.undo(narrowed, deferred, spent)
	}
	s.setAssigned(i, false)
	return nil
}

// narrow strikes from later cells the tuples that do not fit tuple n of cell i, which is
// forward checking. It returns the links that it has followed, and whether all have a tuple left.
func (s *solver) narrow(i, n int) (narrowed []link, allFit bool, err error) {
	links := s.cells[i].later
	for k := range links {
		l := &links[k]
		if l.fits[n] == nil {
			l.fits[n], err = s.fitting(i, l)
			if err != nil {
				return nil, false, err
			}
		}
		someLeft := s.cells[l.to].restrict(l.fits[n])
		if !someLeft {
			return links[:k+1], false, nil
		}
	}
	return links, true, nil
}

// restrict adds a set to c.possible, in the room of one that was undone if there is any.
// It reports whether a tuple is left.
func (c *cell) restrict(fits tupleSet) bool {
	depth := len(c.possible)
	c.possible = slices.Grow(c.possible, 1)[:depth+1]
	if c.possible[depth] == nil {
		c.possible[depth] = newTupleSet(len(c.tuples))
	}
	return c.possible[depth].intersect(c.possible[depth-1], fits)
}

// fitting tries a link's conditions with only its two cells assigned, so that
// the answer holds whatever the others are.
func (s *solver) fitting(i int, l *link) (tupleSet, error) {
	saved := slices.Clone(s.unassigned)
	defer copy(s.unassigned, saved)
	for k := range s.cells {
		s.setAssigned(k, k == i || k == l.to)
	}
	far := &s.cells[l.to]
	fits := newTupleSet(len(far.tuples))
	for n, tuple := range far.tuples {
		if err := s.poll(); err != nil {
			return nil, err
		}
		s.assign(far, tuple)
		if !s.isRefuted(l.conditions) {
			fits.add(n)
		}
	}
	return fits, nil
}

// runWaiting runs the conditions that wait for a cell, and defers those that need
// more. It reports whether none has failed.
func (s *solver) runWaiting(c *cell) bool {
	for k, cond := range c.waiting {
		isOwn := k < c.own
		if isOwn && cond.quota == nil && s.firstPointers > 0 {
			cond.calm++
			if cond.isResting() {
				s.postpone(cond, s.firstPointers)
				continue
			}
		}
		holds, known := s.try(cond)
		switch {
		case s.blockedBy != noCell:
			s.postpone(cond, s.blockedBy)
		case !known:
			// It panicked, and the plain semantics will say whether that matters.
		case cond.quota != nil:
			left := s.spend(cond.quota, holds)
			if left < 0 {
				return false
			}
		case !holds:
			// What failed once is likely to fail again, so it moves to the front.
			// The deferred conditions must stay at the end, where undo finds them.
			if isOwn {
				copy(c.waiting[1:k+1], c.waiting[:k])
				c.waiting[0] = cond
				cond.calm = 0
			}
			return false
		}
	}
	return true
}

// isResting reports whether a condition is to wait until all numbers are set. One that
// has long pruned nothing at its own cell is only now and then tried there.
func (c *condition) isResting() bool {
	const patience = 32
	return c.calm > patience && c.calm%patience != 0
}

func (s *solver) postpone(c *condition, until int) {
	s.cells[until].waiting = append(s.cells[until].waiting, c)
	s.deferred = append(s.deferred, until)
}

// spend counts a node against one side of a quota, and returns what is left of that.
func (s *solver) spend(q *quota, satisfies bool) int {
	left := &q.failing
	if satisfies {
		left = &q.satisfying
	}
	s.spent = append(s.spent, left)
	*left--
	return *left
}

// undo takes back a tuple's consequences, given the lengths that the lists had before it.
func (s *solver) undo(narrowed []link, deferred, spent int) {
	for k := range narrowed {
		far := &s.cells[narrowed[k].to]
		far.possible = far.possible[:len(far.possible)-1]
	}
	for _, i := range s.deferred[deferred:] {
		c := &s.cells[i]
		c.waiting = c.waiting[:len(c.waiting)-1]
	}
	for _, left := range s.spent[spent:] {
		*left++
	}
	s.deferred = s.deferred[:deferred]
	s.spent = s.spent[:spent]
}
