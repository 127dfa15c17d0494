package moves

import (
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/schedule"
)

// Distributions are the steps from one state, grouped by the daemon's choice. They
// are valid until the table next distributes.
type Distributions struct {
	Choices []Choice
	// Targets has, end to end, the outcomes of all choices, and some that belong
	// to none. They are states or, if the table is ranked, ranks.
	Targets []uint64
	// Chances has their probabilities, if asked for. Each is a product with one
	// rounded quotient for each mover.
	Chances []float64

	all                  []Choice // Choices, after the partial ones that they extend
	isRanked, isWeighted bool
	words                int // of a target

	choices mem.Scratch[Choice]
	targets mem.Scratch[uint64]
	chances mem.Scratch[float64]
}

// A Choice is one thing that the daemon can do. Its outcomes are From..To-1.
type Choice struct {
	From, To int
	Movers   uint64
	// It extends the parent by the coin that begins at the pick's move.
	pick pick
}

func (d *Distributions) free(budget *mem.Budget) {
	d.choices.Free(budget)
	d.targets.Free(budget)
	d.chances.Free(budget)
}

// coin returns the moves of the choice that begins at the i-th.
func (o *Outcome) coin(i int) []move {
	end := i + 1
	for end < len(o.moves) && o.moves[end].outcome > 0 {
		end++
	}
	return o.moves[i:end]
}

func (m *move) chance() float64 { return float64(max(m.weight, 1)) / float64(max(m.total, 1)) }

// Distribute returns the daemon's choices in the loaded state, in a fixed order. The
// rank matters only if the table is ranked.
func (s *Table) Distribute(state []uint64, rank uint64, weighted bool) *Distributions {
	d := &s.distributions
	d.isRanked, d.isWeighted, d.words = s.isRanked, weighted, len(state)
	if !s.roomForDistributions(d) {
		d.Choices = nil
		return d
	}
	// It all starts from the choice in which nobody moves.
	d.all = append(d.choices.Items, Choice{To: 1})
	d.Targets = append(d.targets.Items, state...)
	if d.isRanked {
		d.Targets[0] = rank
	}
	if weighted {
		d.Chances = append(d.chances.Items, 1)
	}
	if s.Daemon.MovesOne() && len(state) == 1 {
		d.singles(s.Active, state)
	} else {
		s.combine(d, state)
	}
	s.listed += uint64(len(d.Targets))
	return d
}

// hasNoSay reports whether a node must move, and leaves the daemon no choice of how.
func (s *Table) hasNoSay(o *Outcome) bool { return o.choices == 1 && !s.mayRest(o) }

func (s *Table) roomForDistributions(d *Distributions) bool {
	choices, outcomes := s.moves+1, s.moves+1
	switch {
	case !s.Daemon.AllowsParts():
		choices, outcomes = s.forcedLengths()
	case !s.Daemon.MovesOne():
		choices, outcomes = int(s.count(false))+1, int(s.count(true))+1
	}
	return room(s, &d.choices, choices) && room(s, &d.targets, outcomes*d.words) && (!d.isWeighted || room(s, &d.chances, outcomes))
}

// forcedLengths returns how many choices and outcomes combine lists for a daemon that
// forces, the partial ones included.
func (s *Table) forcedLengths() (choices, outcomes int) {
	s.count(true) // which holds the state to the limit
	choices, outcomes = 1, 1
	for _, o := range s.Active {
		if s.hasNoSay(o) {
			outcomes *= len(o.moves)
		}
	}
	openChoices, openOutcomes := choices, outcomes
	for _, o := range s.Active {
		if s.hasNoSay(o) {
			continue
		}
		moreChoices, moreOutcomes := openChoices*o.choices, openOutcomes*len(o.moves)
		if !s.mayRest(o) {
			openChoices, openOutcomes = 0, 0
		}
		choices, openChoices = choices+moreChoices, openChoices+moreChoices
		outcomes, openOutcomes = outcomes+moreOutcomes, openOutcomes+moreOutcomes
	}
	return choices, outcomes
}

// combine lets each node extend the open choices, those from..to, by each of its coins.
func (s *Table) combine(d *Distributions, state []uint64) {
	if !s.Daemon.AllowsParts() {
		s.tossInPlace(d, state)
	}
	all := d.all
	from, to, end := 0, 1, all[0].To
	for active, o := range s.Active {
		if s.hasNoSay(o) {
			continue
		}
		for i := 0; i < len(o.moves); {
			coin := o.coin(i)
			for parent := from; parent < to; parent++ {
				p := &all[parent]
				if !p.pick.Allows(o.node) {
					continue
				}
				joined := pick{s.Daemon.Join(p.pick.Choice, s.neighbors[o.node]), int32(parent), int32(active), int32(i)}
				c := Choice{From: end, To: d.toss(state, p.From, p.To, coin, end), Movers: p.Movers | coin[0].process, pick: joined}
				all, end = append(all, c), c.To
			}
			i += len(coin)
		}
		if !s.mayRest(o) {
			from = to
		}
		if !s.Daemon.MovesOne() { // whose choices no later node could extend
			to = len(all)
		}
	}
	if all[from].Movers == 0 {
		from++
	}
	d.all, d.Choices = all, all[from:]
}

// tossInPlace adds to the first choice the nodes that leave the daemon no say. Those
// with no coin go first, while there is only one outcome to change.
func (s *Table) tossInPlace(d *Distributions, state []uint64) {
	first := &d.all[0]
	for _, o := range s.Active {
		if m := &o.moves[0]; s.hasNoSay(o) && len(o.moves) == 1 {
			d.Targets[m.word] += d.change(state, m)
			first.Movers |= m.process
		}
	}
	for _, o := range s.Active {
		if s.hasNoSay(o) && len(o.moves) > 1 {
			first.To = d.toss(state, 0, first.To, o.moves, 0)
			first.Movers |= o.moves[0].process
		}
	}
}

// singles is combine for single moves, whose choices extend no others, on states of one word.
func (d *Distributions) singles(nodes []*Outcome, state []uint64) {
	all, targets, chances := d.all, d.Targets, d.Chances
	for active, o := range nodes {
		for i := range o.moves {
			m := &o.moves[i]
			if m.outcome == 0 {
				all = append(all, Choice{From: len(targets), Movers: m.process, pick: pick{schedule.Choice{}, 0, int32(active), int32(i)}})
			}
			targets = append(targets, targets[0]+d.change(state, m))
			if d.isWeighted {
				chances = append(chances, m.chance())
			}
			all[len(all)-1].To = len(targets)
		}
	}
	d.Targets, d.Chances, d.all, d.Choices = targets, chances, all, all[1:]
}

// change returns what a move adds to its word of a target. The movers of a step
// write different fields, so their changes add up.
func (d *Distributions) change(state []uint64, m *move) uint64 {
	if d.isRanked {
		return m.changeOfRank(state[0])
	}
	return (state[m.word]&m.keep | m.set) - state[m.word]
}

// toss follows the outcomes from..to-1 by each side of a coin, and puts the results
// from at on, which is the end of the list or from itself. It returns the new end.
func (d *Distributions) toss(state []uint64, from, to int, coin []move, at int) (end int) {
	w, n := d.words, to-from
	end = at + n*len(coin)
	d.Targets = d.Targets[:end*w]
	if d.isWeighted {
		d.Chances = d.Chances[:end]
	}
	// The first side goes last, since it may overwrite what all of them start from.
	for side := len(coin) - 1; side >= 0; side-- {
		m, first := &coin[side], at+side*n
		change, before := d.change(state, m), d.Targets[from*w:to*w]
		after := d.Targets[first*w:][:len(before)]
		if w == 1 {
			for i, target := range before {
				after[i] = target + change
			}
		} else {
			copy(after, before)
			for i := m.word; i < len(after); i += w {
				after[i] += change
			}
			for i := 0; m.far != nil && i < len(after); i += w {
				m.far.apply(after[i:])
			}
		}
		if d.isWeighted {
			chance, after := m.chance(), d.Chances[first:][:n]
			for i, before := range d.Chances[from:to] {
				after[i] = before * chance
			}
		}
	}
	return end
}

// MoversOf is Movers for a step that is an outcome of one of the choices that were
// last distributed. It unloads the state.
func (s *Table) MoversOf(c Choice, before, after []uint64) []engine.Mover {
	to := Hop{after, c.Movers}
	for ; c.From > 0; c = s.distributions.all[c.pick.parent] {
		narrowed := *s.Active[c.pick.active]
		narrowed.moves = narrowed.coin(int(c.pick.move))
		s.Active[c.pick.active] = &narrowed
	}
	return s.Movers(before, to)
}
