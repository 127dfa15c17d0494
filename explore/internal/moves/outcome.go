package moves

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/explore/internal/trees"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/model"
)

// An Outcome is what one actor can do in some of its views.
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
	far *edit // of a second word, if the move writes two nodes that lie apart
	// The change of rank is delta, less the place values of the fields that the
	// move overwrites without having read them.
	delta   uint64
	unread  []*packed.Field
	actions uint64
	process uint64 // as a set
	may     bool
	// These are as in [model.Move].
	read, meets            uint8
	outcome, weight, total int32
}

func (m *move) apply(state []uint64) {
	m.edit.apply(state)
	if m.far != nil {
		m.far.apply(state)
	}
}

func (m *move) changesNothing(state []uint64) bool {
	isIdle := func(e *edit) bool { return state[e.word]&^e.keep == e.set }
	return isIdle(&m.edit) && (m.far == nil || isIdle(m.far))
}

// editOf returns the move's edit of a word.
func (m *move) editOf(word int) *edit {
	if m.word == word || m.keep == keepAll {
		m.word = word
		return &m.edit
	}
	if m.far == nil {
		m.far = &edit{keep: keepAll, word: word}
	}
	return m.far
}

const keepAll = ^uint64(0)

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
		far := cmp.Or(m.far, new(edit))
		for _, part := range [...]uint64{
			uint64(m.word), m.keep, m.set, far.keep, far.set, m.delta, unread, m.actions, m.process, uint64(diagram.Bool(m.may)),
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

// outcome returns what an actor can do in a state.
func (s *Table) outcome(actor int, state []uint64) *Outcome {
	leaf := s.forest.Lookup(actor, state)
	if leaf == trees.Miss {
		leaf = s.learnOutcome(actor, state)
	}
	o := s.all[leaf.Answer()]
	s.Views[actor].put(state[0], o)
	return o
}

func (s *Table) learnOutcome(actor int, state []uint64) trees.Cell {
	var compiled []uint32
	who := s.actors[actor]
	answer := func(moves []model.Move) uint32 {
		compiled = append(compiled, s.tabulate(actor, moves, true, nil))
		return compiled[len(compiled)-1]
	}
	leaf := s.forest.Learn(actor, state, trees.Function{
		Compute: func(c *model.Config) (uint32, error) {
			c.Meet(who.Port)
			defer c.Meet(schedule.AllPorts)
			moves, sure, err := s.eval.Moves(c, who.Node)
			return s.tabulate(actor, moves, sure, state), err
		},
		Diagram: func(l *learn.Learner) diagram.Node {
			l.Meet(who.Port)
			return l.Table(who.Node)
		},
		Answer: func(l *learn.Learner, leaf diagram.Node) uint32 { return answer(l.Moves(leaf)) },
		View: func() trees.View {
			answerOf := func(p *learn.Portable, leaf diagram.Node) uint32 { return answer(p.Moves(leaf)) }
			return trees.View{Function: learn.TableOf(s.Sys), Node: who.Node, Answer: answerOf}
		},
	})
	for _, at := range append(compiled, leaf.Answer()) {
		s.Views[actor].widen(s.forest.Reads(), s.all[at], s.viewWords)
	}
	s.isWide = s.Layout.Words == 1 && !slices.ContainsFunc(s.Views, func(v ViewCache) bool { return !v.tooWide })
	return leaf
}

// tabulate returns the position of an actor's outcome. State is the one whose reads
// have just been noted, or nil if the outcome is to serve any.
func (s *Table) tabulate(actor int, moves []model.Move, sure bool, state []uint64) uint32 {
	if len(moves) == 0 {
		return 0
	}
	o := &Outcome{node: s.actors[actor].Node, Active: 1}
	for _, plain := range moves {
		m := s.pack(actor, plain, state)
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

func (s *Table) pack(actor int, plain model.Move, state []uint64) move {
	who := s.actors[actor]
	m := move{
		edit:    edit{keep: keepAll},
		actions: plain.Actions, process: 1 << s.Sys.ProcessOf(who.Node, plain), may: plain.May,
		read: uint8(plain.Read), meets: uint8(plain.Meets),
		outcome: int32(plain.Outcome), weight: int32(plain.Weight), total: int32(plain.Total),
	}
	for _, w := range plain.Writes {
		s.addWrite(&m, &s.Layout.At[who.Node][w.Var], w.Value, state)
	}
	for _, w := range plain.Theirs {
		s.addWrite(&m, &s.Layout.At[who.Writes[1]][w.Var], w.Value, state)
	}
	return m
}

func (s *Table) addWrite(m *move, f *packed.Field, value int, state []uint64) {
	if f.Bits == 0 {
		return
	}
	digit, e := f.Digit(value), m.editOf(int(f.Word))
	e.keep &^= f.Mask()
	e.set |= digit << f.Shift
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
