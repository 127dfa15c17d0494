package explore

import (
	"encoding/binary"
	"fmt"
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// maxChoices is the most daemon choices that one configuration may have.
const maxChoices = 1 << 22

// A stepper gives the successors of packed states. It serves one goroutine.
// Failures collect in err, which must be read before any result is trusted.
type stepper struct {
	*forest
	eval   *model.Evaluator
	daemon model.Daemon
	// central and synchronous say the same as daemon, without comparing strings.
	central, synchronous bool
	ranked               bool // moves carry changes of rank

	outcomes []*outcome        // the answers of the nodes' trees
	known    map[string]uint32 // their positions, by contents
	key      []byte
	isFull   bool
	fired    []uint64 // by action, for the outcomes already dropped

	legitimate *predicate

	nodes    []recall
	adjacent []uint64              // by node, its neighbours
	after    []uint64              // scratch space for a state
	leaves   [][lookupBatch]uint64 // by node, for the preloaded states

	// The loaded state.
	active []*outcome // of the nodes that have a move
	sure   uint64     // the nodes that are surely enabled
	moves  int        // of all nodes
	room   [maxNodes]*outcome
}

// An outcome is what one node can do in some of its views.
type outcome struct {
	sure   uint64 // node, or 0 if an abstraction cannot tell that it is enabled
	active int    // 1 if there are moves
	hits   uint64 // how often it was counted
	moves  []move
	node   uint64 // as a set
}

type move struct {
	keep, set uint64 // the new word is old&keep | set
	word      int
	// The change of rank is delta, less the place values of the fields that the
	// move overwrites without having read them.
	delta   uint64
	unread  []*field
	actions uint64
	may     bool
}

func (m *move) apply(state []uint64) { state[m.word] = state[m.word]&m.keep | m.set }

func newStepper(sys *model.System, l *layout, daemon model.Daemon, ranked bool, bytes int64) *stepper {
	n := sys.Network().Nodes()
	s := &stepper{
		forest: newForest(sys, l, bytes/2), eval: sys.NewEvaluator(), ranked: ranked,
		daemon: daemon, central: daemon == model.Central, synchronous: daemon == model.Synchronous,
		outcomes: []*outcome{{}}, known: map[string]uint32{}, fired: make([]uint64, len(sys.Protocol().Actions)),
		nodes: make([]recall, n),
	}
	s.adjacent = make([]uint64, n)
	for node := range n {
		for port := range sys.Network().Degree(node) {
			s.adjacent[node] |= 1 << sys.Network().Neighbor(node, port)
		}
	}
	s.plant(n)
	s.legitimate = s.compile("legitimacy", sys.Protocol().Legitimate)
	return s
}

// load looks up what every node can do in a state, and adds so many visits to
// the firing counts.
func (s *stepper) load(state []uint64, visits uint64) {
	if s.isFull {
		s.forget()
	}
	var sure uint64
	n, moves, word := 0, 0, state[0]
	for node := range s.nodes {
		var o *outcome
		if r := s.nodes[node].get(word); r != nil {
			o = r.outcome
		} else {
			o = s.outcome(node, state)
		}
		s.room[n%maxNodes] = o
		n, moves, sure = n+o.active, moves+len(o.moves), sure|o.sure
		o.hits += visits
	}
	s.active, s.moves, s.sure = s.room[:n], moves, sure
}

// preload looks up many states at once, for loadAt. They lie end to end.
func (s *stepper) preload(states []uint64) {
	if s.isFull {
		s.forget()
	}
	if s.leaves == nil {
		s.leaves = make([][lookupBatch]uint64, len(s.nodes))
	}
	for node := range s.nodes {
		s.lookupAll(node, states, s.leaves[node][:len(states)/s.layout.words])
	}
}

// loadAt is load for the i-th of the preloaded states.
func (s *stepper) loadAt(i int, state []uint64, visits uint64) {
	var sure uint64
	n, moves := 0, 0
	for node := range s.leaves {
		leaf := s.leaves[node][i%lookupBatch]
		o := s.outcomes[uint32(leaf)]
		if leaf == 0 {
			o = s.outcome(node, state)
		}
		s.room[n%maxNodes] = o
		n, moves, sure = n+o.active, moves+len(o.moves), sure|o.sure
		o.hits += visits
	}
	s.active, s.moves, s.sure = s.room[:n], moves, sure
}

// forget drops all outcomes. No state may be loaded.
func (s *stepper) forget() {
	s.firings()
	s.outcomes, s.isFull = s.outcomes[:1], false
	clear(s.known)
	s.reset()
	for node := range s.nodes {
		s.nodes[node].empty()
	}
}

func (s *stepper) outcome(node int, state []uint64) *outcome {
	leaf := s.lookup(node, state)
	if leaf == 0 {
		leaf = s.learn(node, state, func(c *model.Config) (uint32, error) { return s.tabulate(c, node, state) })
		s.nodes[node].widen(s.reads, s.outcomes[uint32(leaf)], s.limit/len(s.nodes))
	}
	o := s.outcomes[uint32(leaf)]
	s.nodes[node].put(state[0], o)
	return o
}

// tabulate runs a node's actions, and returns the position of their outcome.
func (s *stepper) tabulate(c *model.Config, node int, state []uint64) (uint32, error) {
	moves, sure, err := s.eval.Moves(c, node)
	if err != nil || len(moves) == 0 {
		return 0, err
	}
	o := &outcome{node: 1 << node, active: 1}
	if sure {
		o.sure = o.node
	}
	s.key = binary.AppendUvarint(binary.AppendUvarint(s.key[:0], o.node), o.sure)
	for _, plain := range moves {
		m := move{keep: ^uint64(0), actions: plain.Actions, may: plain.May}
		var flags uint64 // the unread bits
		for _, w := range plain.Writes {
			f := &s.layout.at[node][w.Var]
			digit := uint64(w.Value - f.lo)
			m.word, m.keep, m.set = int(f.word), m.keep&^f.mask(), m.set|digit<<f.shift
			switch {
			case !s.ranked || f.bits == 0:
			case s.wasRead(f):
				m.delta += (digit - f.get(state)) * f.weight
			default:
				m.delta, m.unread, flags = m.delta+digit*f.weight, append(m.unread, f), flags|f.mask()
			}
		}
		o.moves = append(o.moves, m)
		for _, part := range []uint64{m.keep, m.set, m.delta, m.actions, flags} {
			s.key = binary.AppendUvarint(s.key, part)
		}
		s.key = append(s.key, map[bool]byte{true: 1}[m.may])
	}
	at, ok := s.known[string(s.key)]
	if !ok {
		at = uint32(len(s.outcomes))
		s.outcomes, s.known[string(s.key)] = append(s.outcomes, o), at
		const outcomeWords = 64 // a generous size of an outcome, with its key
		s.isFull = len(s.outcomes) > s.limit/outcomeWords+maxNodes
	}
	return at, nil
}

// firings returns the counts by action. The caller may clear them.
func (s *stepper) firings() []uint64 {
	for _, o := range s.outcomes {
		var actions uint64
		for _, m := range o.moves {
			actions |= m.actions
		}
		for ; actions != 0; actions &= actions - 1 {
			s.fired[bits.TrailingZeros64(actions)] += o.hits
		}
		o.hits = 0
	}
	return s.fired
}

// enabled counts the enabled nodes of a state without loading it.
func (s *stepper) enabled(state []uint64) (n int) {
	for node := range s.nodes {
		n += s.outcome(node, state).active
	}
	return n
}

// forced reports whether the daemon must move a node.
func (s *stepper) forced(o *outcome) bool { return s.synchronous && o.sure != 0 }

// choices returns how many steps the daemon can take from the loaded state.
func (s *stepper) choices() uint64 {
	if s.central {
		return uint64(s.moves)
	}
	return s.combinations()
}

func (s *stepper) combinations() uint64 {
	n, idle := uint64(1), uint64(1)
	for _, o := range s.active {
		if s.forced(o) {
			n, idle = n*uint64(len(o.moves)), 0
		} else {
			n *= uint64(len(o.moves) + 1)
		}
		if n > maxChoices {
			if s.err == nil {
				s.err = fmt.Errorf("with %d nodes enabled at once, the %s daemon has more than %d choices, which is past the limit; try --daemon central", len(s.active), s.daemon, maxChoices)
			}
			s.active = s.active[:0]
			return 0
		}
	}
	return n - idle
}

// listed bounds the length of a list of steps while it is built. That has the
// step in which nobody moves, and those in which only the first forced nodes do.
func (s *stepper) listed() int {
	if s.synchronous {
		return int(s.choices()+1) * (len(s.active) + 1)
	}
	return int(s.choices()) + 1
}

// steps are the daemon's choices from one state.
type steps struct {
	states          []uint64 // end to end
	movers          []uint64 // a set of nodes for each, if detailed
	buffer, reduced []uint64
	// detailed asks for movers, and onlySure leaves out an abstraction's may-moves.
	detailed, onlySure bool
}

// successors fills out with the steps from the loaded state, in a fixed order.
func (s *stepper) successors(state []uint64, out *steps) {
	// The list starts with the step in which nobody moves, and each node extends
	// the steps listed before it.
	w := len(state)
	n := s.listed()
	out.buffer = slices.Grow(out.buffer[:0], n*w)
	states, movers := out.buffer[:n*w], append(out.movers[:0], 0)
	copy(states, state)
	from, to, end := 0, w, w
	for _, o := range s.active {
		for i := range o.moves {
			m := &o.moves[i]
			if m.may && out.onlySure {
				continue
			}
			added := states[end:][:to-from]
			end += copy(added, states[from:to])
			for at := m.word; at < len(added); at += w {
				added[at] = added[at]&m.keep | m.set
			}
			if out.detailed {
				for _, moved := range movers[from/w : to/w] {
					movers = append(movers, moved|o.node)
				}
			}
		}
		if s.forced(o) {
			from = to
		}
		if !s.central {
			to = end
		}
	}
	from = max(from, w)
	out.states, out.movers = states[from:end], movers[:0]
	if out.detailed {
		out.movers = append(out.movers, movers[from/w:]...)
	}
}
