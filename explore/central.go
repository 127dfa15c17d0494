package explore

import "slices"

// The dense path has two shortcuts for the central daemon, under which a state
// has so few steps that loading it is most of the work. Both use only the nodes'
// recalls, and give way to the general code at the first miss.

// listRecalled is load and list in one pass. It does nothing unless every node
// has at most one move.
func (d *descent) listRecalled(at ranked) (best uint32, enabled int, ok bool) {
	cells, nodes, n := d.cells, d.nodes, len(d.pending)
	pending := slices.Grow(d.pending, len(nodes))[:n+len(nodes)]
	for node := range nodes {
		r := nodes[node].get(at.state)
		if r == nil || r.count > 1 {
			return 0, 0, false
		}
		// No branch, since none could be predicted. A node with no move adds nothing.
		next, count := ranked{at.rank + r.delta, at.state ^ r.flip}, int(r.count)
		value := cells.Get(next.rank) & -uint32(count)
		pending[n], best = next, max(best, value)
		n, enabled = n+count-int(min(value, 1)), enabled+count
	}
	d.pending = pending[:n]
	return best, enabled, true
}

const longestRun = 16

// visitRun visits up to so many states from this one on, and returns how many.
// Over a run only the lowest field changes, so a node that does not see that
// field is looked up once.
func (d *descent) visitRun(state []uint64, most uint64) uint64 {
	if d.central && !d.fromStart && !d.isFull && len(d.layout.fields) > 0 {
		low := &d.layout.fields[0]
		if length := min(most, low.size-low.get(state), longestRun); d.countRun(state[0], length, low.mask()) {
			return length
		}
	}
	d.load(state, 1)
	d.record(state, 0, d.legitimate.holds(state, len(d.active)))
	return 1
}

// countRun does nothing unless it can do all.
func (d *descent) countRun(first, length, changing uint64) bool {
	var enabled [longestRun]uint8 // among the nodes that see the change
	var room [maxNodes]*outcome
	steady, seen, active, moves := room[:0], d.seen[:0], 0, uint64(0)
	for node := range d.nodes {
		recall := &d.nodes[node]
		for i := range length {
			r := recall.get(first + i)
			if r == nil {
				return false
			}
			if recall.mask&changing == 0 {
				steady, active, moves = append(steady, r.outcome), active+r.active, moves+length*r.count
				break
			}
			seen, moves = append(seen, r.outcome), moves+r.count
			enabled[i] += uint8(r.active)
		}
	}
	for _, o := range steady {
		o.hits += length
	}
	for _, o := range seen {
		o.hits++
	}
	d.seen, d.States, d.Transitions = seen, d.States+length, d.Transitions+moves
	for i, others := range enabled[:length] {
		word, n := first+uint64(i), active+int(others)
		if legitimate := d.legitimate.holds([]uint64{word}, n); legitimate || n == 0 {
			state := []uint64{word}
			d.load(state, 0)
			d.inspect(state, 0, legitimate)
		}
	}
	return true
}
