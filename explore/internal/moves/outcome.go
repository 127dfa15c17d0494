package moves

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/explore/internal/trees"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/model"
)

// An Outcome is what one node can do in some of its views.
type Outcome struct {
	Active  int    // 1 if there are moves
	Hits    uint64 // how often it was counted
	sure    uint64 // its processes that are surely enabled
	moves   []move
	choices int // of the daemon
	node    int
}

// An edit changes one word of a state, to old&keep | set.
type edit struct {
	keep, set uint64
	word      int
}

func (e *edit) apply(state []uint64) { state[e.word] = state[e.word]&e.keep | e.set }

// A move is a [model.Move] on states.
type move struct {
	edit
	// The change of rank is delta, less the place values of the fields that the
	// move overwrites without having read them.
	delta   uint64
	unread  []*packed.Field
	actions uint64
	process uint64 // as a set
	may     bool
	// These are as in [model.Move].
	read                   uint8
	outcome, weight, total int32
}

// outcomes keeps each distinct outcome once.
type outcomes struct {
	all      []*Outcome        // the first has no move
	known    map[string]uint32 // their positions, by contents
	key      []byte
	fired    []uint64 // by action, for the hits that have been cleared
	isRanked bool     // moves carry changes of rank
	words    int      // that they may take
	most     int      // of them
}

func newOutcomes(actions int, ranked bool, words int) outcomes {
	const wordsEach = 64 // a generous size of an outcome, with its key
	return outcomes{
		all: []*Outcome{{}}, known: map[string]uint32{}, fired: make([]uint64, actions),
		isRanked: ranked, words: words, most: words/wordsEach + packed.MaxNodes,
	}
}

// IsFull reports whether the next Load will drop all outcomes.
func (s *outcomes) IsFull() bool { return len(s.all) > s.most }

func (s *outcomes) empty() {
	s.Firings()
	s.all = s.all[:1]
	clear(s.known)
}

// Firings returns the counts by action. The caller may clear them.
func (s *outcomes) Firings() []uint64 {
	for _, o := range s.all {
		var actions uint64
		for _, m := range o.moves {
			actions |= m.actions
		}
		for ; actions != 0; actions &= actions - 1 {
			s.fired[bits.TrailingZeros64(actions)] += o.Hits
		}
		o.Hits = 0
	}
	return s.fired
}

// positionOf returns where an outcome is, or one that equals it.
func (s *outcomes) positionOf(o *Outcome) uint32 {
	s.key = binary.AppendUvarint(s.key[:0], o.sure)
	for _, m := range o.moves {
		var unread uint64
		for _, f := range m.unread {
			unread |= f.Mask()
		}
		for _, part := range [...]uint64{
			m.keep, m.set, m.delta, unread, m.actions, m.process, uint64(diagram.Bool(m.may)),
			uint64(m.outcome), uint64(m.weight), uint64(m.total),
		} {
			s.key = binary.AppendUvarint(s.key, part)
		}
	}
	at, ok := s.known[string(s.key)]
	if !ok {
		at = uint32(len(s.all))
		s.all = append(s.all, o)
		s.known[string(s.key)] = at
	}
	return at
}

// outcome returns what a node can do in a state.
func (s *Table) outcome(node int, state []uint64) *Outcome {
	leaf := s.forest.Lookup(node, state)
	if leaf == trees.Miss {
		leaf = s.learnOutcome(node, state)
	}
	o := s.all[leaf.Answer()]
	s.Views[node].put(state[0], o)
	return o
}

func (s *Table) learnOutcome(node int, state []uint64) trees.Cell {
	var compiled []uint32
	leaf := s.forest.Learn(node, state, trees.Function{
		Compute: func(c *model.Config) (uint32, error) {
			moves, sure, err := s.eval.Moves(c, node)
			return s.tabulate(node, moves, sure, state), err
		},
		Diagram: func(l *learn.Learner) diagram.Node { return l.Table(node) },
		Answer: func(l *learn.Learner, leaf diagram.Node) uint32 {
			at := s.tabulate(node, l.Moves(leaf), true, nil)
			compiled = append(compiled, at)
			return at
		},
	})
	for _, at := range append(compiled, leaf.Answer()) {
		s.Views[node].widen(s.forest.Reads(), s.all[at], s.words/len(s.Views))
	}
	s.isWide = s.Layout.Words == 1 && !slices.ContainsFunc(s.Views, func(v ViewCache) bool { return !v.tooWide })
	return leaf
}

// tabulate returns the position of a node's outcome. State is the one whose reads
// have just been noted, or nil if the outcome is to serve any.
func (s *Table) tabulate(node int, moves []model.Move, sure bool, state []uint64) uint32 {
	if len(moves) == 0 {
		return 0
	}
	o := &Outcome{node: node, Active: 1}
	for _, plain := range moves {
		m := s.pack(node, plain, state)
		if sure {
			o.sure |= m.process
		}
		if plain.Outcome == 0 {
			o.choices++
		}
		o.moves = append(o.moves, m)
	}
	return s.positionOf(o)
}

func (s *Table) pack(node int, plain model.Move, state []uint64) move {
	m := move{
		edit:    edit{keep: ^uint64(0)},
		actions: plain.Actions, process: 1 << s.Sys.Process(node, plain.Read), may: plain.May, read: uint8(plain.Read),
		outcome: int32(plain.Outcome), weight: int32(plain.Weight), total: int32(plain.Total),
	}
	for _, w := range plain.Writes {
		s.addWrite(&m, &s.Layout.At[node][w.Var], w.Value, state)
	}
	return m
}

func (s *Table) addWrite(m *move, f *packed.Field, value int, state []uint64) {
	if f.Bits == 0 {
		return
	}
	digit := f.Digit(value)
	m.word = int(f.Word)
	m.keep &^= f.Mask()
	m.set |= digit << f.Shift
	if !s.isRanked {
		return
	}
	m.delta += digit * f.Weight
	if state != nil && slices.Contains(s.forest.Reads(), f) {
		m.delta -= f.Get(state) * f.Weight
	} else {
		m.unread = append(m.unread, f)
	}
}
