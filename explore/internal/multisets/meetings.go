package multisets

import "github.com/stabcheck/stabcheck/model"

// A pair has the locals of an initiator and a responder.
type pair [2]local

// A meeting is what two agents can do.
type meeting struct {
	moves   []move
	choices int
	actions uint64 // that can fire
}

// A move is a [model.Move], without its writes, and what those make of the two agents.
type move struct {
	model.Move
	before, after pair
}

// An encounter is a meeting that is enabled in a multiset, for so many ordered pairs of its agents.
type encounter struct {
	*meeting
	pairs int
}

// A cursor has one multiset loaded. It serves one goroutine.
type cursor struct {
	*Search
	runs       []run
	encounters []encounter
	// moves has those of all the encounters, in order.
	moves []*move

	line  lineup // see lineup
	spare []run
}

// load fails only as the protocol does. The survey loads every covered multiset, and so learns
// every meeting; later cursors may therefore work side by side.
func (c *cursor) load(id uint32) error {
	c.runs, c.encounters, c.moves = c.unrank(id, c.runs), c.encounters[:0], c.moves[:0]
	for _, first := range c.runs {
		for _, second := range c.runs {
			if first.local == second.local {
				second.agents--
			}
			if second.agents == 0 {
				continue
			}
			m, err := c.meetingOf(pair{first.local, second.local})
			if err != nil {
				return err
			}
			if m.choices > 0 {
				c.encounters = append(c.encounters, encounter{m, int(first.agents * second.agents)})
			}
			for i := range m.moves {
				c.moves = append(c.moves, &m.moves[i])
			}
		}
	}
	return nil
}

func (c *cursor) meetingOf(locals pair) (_ *meeting, err error) {
	known := &c.meetings[int(locals[0])*c.locals+int(locals[1])]
	if *known == nil {
		*known, err = c.evaluate(locals)
	}
	return *known, err
}

// evaluate runs the plain semantics on two agents of the loaded multiset.
func (c *cursor) evaluate(locals pair) (*meeting, error) {
	initiator, responder := c.lineup().pairWith(locals)
	config := c.configOf(c.line)
	config.Meet(c.portTo(initiator, responder))
	plain, _, err := c.eval.Moves(config, initiator)
	if err != nil {
		return nil, err
	}
	m := new(meeting)
	for _, made := range plain {
		next := config.Clone()
		next.Apply(initiator, made)
		made.Writes, made.Theirs = nil, nil
		m.moves = append(m.moves, move{made, locals, pair{c.localAt(next, initiator), c.localAt(next, responder)}})
		m.actions |= made.Actions
		if made.Outcome == 0 {
			m.choices++
		}
	}
	return m, nil
}

// lineup returns the configuration that stands for the loaded multiset, until the next call.
func (c *cursor) lineup() lineup {
	c.line = c.line.sorted(c.runs)
	return c.line
}

// successor returns what a move makes of the loaded multiset.
func (c *cursor) successor(m *move) uint32 {
	runs := append(c.spare[:0], c.runs...)
	for i, before := range m.before {
		if after := m.after[i]; after != before {
			runs = add(add(runs, before, -1), after, 1)
		}
	}
	c.spare = runs
	return c.rank(runs)
}

// holds evaluates a predicate on a multiset, which it may load.
func (c *cursor) holds(p predicate, id uint32) (bool, error) {
	c.runs = c.unrank(id, c.runs)
	if !c.isTrue(p.holds, c.lineup(), nil) {
		return false, nil
	}
	if !p.needsRest {
		return true, nil
	}
	err := c.load(id)
	return len(c.moves) == 0, err
}
