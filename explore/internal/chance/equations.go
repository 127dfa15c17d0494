package chance

import (
	"math"
	"math/bits"

	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// A place's equation says that its value is the greatest of some sums, one for each
// choice. Outcomes in solved components are part of a sum's constant, and a state's
// return to itself is divided out.
//
// An equation is stored as the number of choices, and then for each a head and its
// terms. Both are an integer and a float: a head has the number of terms and the
// constant, and a term has a place and its coefficient.
type term [termWords]uint32

const termWords = 3

func termAt(words []uint32, at int) *term { return (*term)(words[at : at+termWords]) }

func (t *term) integer() uint32 { return t[0] }

func (t *term) float() float64 { return math.Float64frombits(uint64(t[1]) | uint64(t[2])<<32) }

func (t *term) set(integer uint32, float float64) {
	word := math.Float64bits(float)
	t[0], t[1], t[2] = integer, uint32(word), uint32(word>>32)
}

// A batch is the equations of the places from..to-1.
type batch struct {
	from, to  int
	words     []uint32
	isDrawn   bool // the words are laid out as draws.go says
	roundings int  // at most so many are behind any one value
}

// mostWords bounds those of a vertex's equation: its counts, heads and terms.
func (s *Steps) mostWords() int {
	const forNullStep = 2 + 2*termWords
	return forNullStep + len(s.Draws) + termWords*(len(s.Choices)+len(s.outcomes()))
}

// fill works out a batch's equations. The places before first are solved.
func (s *solver) fill(worker int, b *batch, first uint32) error {
	b.words, b.roundings, b.isDrawn = b.words[:0], 0, s.isDrawn
	for place := b.from; place < b.to; place++ {
		steps, err := s.graph.Steps(worker, s.vertexAt(place), true)
		if err != nil {
			return err
		}
		if err := mem.Grow(s.budget, &b.words, steps.mostWords()); err != nil {
			return err
		}
		if s.isDrawn {
			s.addDraws(b, uint32(place), steps)
			continue
		}
		b.words = append(b.words, uint32(len(steps.Choices)))
		for i := range steps.Choices {
			s.addChoice(b, first, uint32(place), steps, &steps.Choices[i])
		}
	}
	return nil
}

// A sum taken in blocks of this length is rounded fewer times on the way from any term.
const block = 256

// addChoice appends a head and its terms to a batch that has room for them.
func (s *solver) addChoice(b *batch, first, self uint32, steps *Steps, c *moves.Choice) {
	places, values := s.places, s.values
	outcomes, chances := steps.To[c.From:c.To], steps.Chances[c.From:c.To]
	words := b.words[len(b.words):cap(b.words)]
	end := termWords // the head comes first

	constant := 1.0 // the step itself
	leaving := 0.0  // this chance is summed, since one minus that of staying would lose digits
	mayStay := false
	for from := 0; from < len(outcomes); from += block {
		var solved, left float64
		for i := from; i < min(from+block, len(outcomes)); i++ {
			place, chance := places[outcomes[i]], chances[i]
			switch {
			case place < first:
				solved += chance * values[place]
				left += chance
			case place == self:
				mayStay = true
			default:
				termAt(words, end).set(place, chance)
				end += termWords
				left += chance
			}
		}
		constant += solved
		leaving += left
	}
	if mayStay {
		constant /= leaving
		for at := termWords; at < end; at += termWords {
			t := termAt(words, at)
			t.set(t.integer(), t.float()/leaving)
		}
	}
	terms := end/termWords - 1
	termAt(words, 0).set(uint32(terms), constant)
	b.words = b.words[:len(b.words)+end]
	b.roundings = max(b.roundings, roundingsOf(bits.OnesCount64(c.Movers), len(outcomes), terms))
}

// roundingsOf bounds the roundings behind the value of a choice. Nothing is
// subtracted, so their relative errors add.
func roundingsOf(movers, outcomes, terms int) int {
	const spare = 3        // for a product, the last block and the division
	inChance := 2 * movers // a quotient and a product for each
	inSum := min(outcomes, block) + outcomes/block
	inDividend := inChance + inSum + spare
	inDivisor := inDividend
	inSweep := terms + 1
	return inDividend + inDivisor + inSweep
}

// sweep gives each place of a batch the value of its best choice. Unless changes
// is nil, it notes there how far that moved each.
func (b *batch) sweep(values, changes []float64) {
	if b.isDrawn {
		b.sweepDraws(values, changes)
		return
	}
	words, at := b.words, 0
	for place := b.from; place < b.to; place++ {
		choices := words[at]
		at++
		best := 0.0
		for range choices {
			head := termAt(words, at)
			at += termWords
			sum := head.float()
			for range head.integer() {
				t := termAt(words, at)
				at += termWords
				sum += t.float() * values[t.integer()]
			}
			best = max(best, sum)
		}
		if changes != nil {
			changes[place-b.from] = best - values[place]
		}
		values[place] = best
	}
}
