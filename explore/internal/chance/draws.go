package chance

import "github.com/stabcheck/stabcheck/explore/internal/moves"

// Where a lot is drawn before the daemon picks, a value is a sum, over the draws, of the
// worst of each one's choices. So a vertex's words are a number of parts, and then each
// part as the words of an ordinary equation. All the draws that leave the daemon no
// say are together the first part, with one choice.

// A Draw is one result of the lot. Its choices end before End, and begin where those of the draw before end.
type Draw struct {
	End int
	// Chance is a rounded quotient.
	Chance float64
}

// AddDraw makes a draw of the choices up to end. So many of all the lots lead to it.
func (s *Steps) AddDraw(end, lots, all int) {
	s.Draws = append(s.Draws, Draw{end, float64(lots) / float64(all)})
}

// choicesOf returns those of the i-th draw.
func (s *Steps) choicesOf(i int) []moves.Choice {
	if i == 0 {
		return s.Choices[:s.Draws[0].End]
	}
	return s.Choices[s.Draws[i-1].End:s.Draws[i].End]
}

// drawnRoundings bounds the roundings behind a vertex's value. Nothing is subtracted, so their relative errors add.
func (s *Steps) drawnRoundings() int {
	const inChance = 3 // two quotients and a product
	const spare = 4    // for a division, a product, and the first two additions
	inSum := len(s.outcomes()) + len(s.Draws)
	return 2*(inChance+inSum) + spare
}

// A drawnWriter appends the words of one vertex.
type drawnWriter struct {
	words  []uint32
	steps  *Steps
	places []uint32
	// Each chance is divided by the divisor.
	divisor float64
}

// appendParts writes the parts. The first has a constant and, unless its chance is 0, a term
// for the vertex itself. It leaves out the outcomes whose place is skipped.
func (w *drawnWriter) appendParts(constant float64, self uint32, staying float64, skipped func(place uint32) bool) {
	count := len(w.words)
	w.words = append(w.words, 1, 1)
	head := w.beginChoice()
	if staying > 0 {
		w.words = appendTerm(w.words, self, staying)
	}
	for i, draw := range w.steps.Draws {
		if choices := w.steps.choicesOf(i); len(choices) == 1 {
			w.appendOutcomes(choices[0], draw.Chance, skipped)
		}
	}
	w.endChoice(head, constant)
	for i, draw := range w.steps.Draws {
		choices := w.steps.choicesOf(i)
		if len(choices) == 1 {
			continue
		}
		w.words[count]++
		w.words = append(w.words, uint32(len(choices)))
		for _, c := range choices {
			head := w.beginChoice()
			w.appendOutcomes(c, draw.Chance, skipsNone)
			w.endChoice(head, 0)
		}
	}
}

func skipsNone(uint32) bool { return false }

func (w *drawnWriter) beginChoice() (head int) {
	w.words = appendTerm(w.words, 0, 0)
	return len(w.words) - termWords
}

func (w *drawnWriter) endChoice(head int, constant float64) {
	termAt(w.words, head).set(uint32((len(w.words)-head)/termWords-1), constant)
}

func (w *drawnWriter) appendOutcomes(c moves.Choice, drawn float64, skipped func(place uint32) bool) {
	for i := c.From; i < c.To; i++ {
		if place := w.places[w.steps.To[i]]; !skipped(place) {
			w.words = appendTerm(w.words, place, drawn*w.steps.Chances[i]/w.divisor)
		}
	}
}

// addDraws appends a place's equation to a batch that has room for it. The null steps
// are divided out, and so is each return to the place over which the daemon has no say.
func (s *solver) addDraws(b *batch, self uint32, steps *Steps) {
	leaving := 0.0
	for i, draw := range steps.Draws {
		choices := steps.choicesOf(i)
		if len(choices) > 1 {
			leaving += draw.Chance
			continue
		}
		for at := choices[0].From; at < choices[0].To; at++ {
			if s.places[steps.To[at]] != self {
				leaving += draw.Chance * steps.Chances[at]
			}
		}
	}
	w := drawnWriter{b.words, steps, s.places, leaving}
	w.appendParts(1/leaving, self, 0, func(place uint32) bool { return place == self })
	b.words, b.roundings = w.words, max(b.roundings, steps.drawnRoundings())
}

// appendDraws appends a place's steps to words that have room for them.
func (c *countdown) appendDraws(words []uint32, self uint32, steps *Steps) []uint32 {
	w := drawnWriter{words, steps, c.places, 1}
	w.appendParts(0, self, steps.Idle, skipsNone)
	return w.words
}

// sumAt returns the value of the choice whose head is at a position, and where the next begins.
func sumAt(words []uint32, at int, values []float64) (sum float64, next int) {
	head := termAt(words, at)
	at += termWords
	sum = head.float()
	for range head.integer() {
		t := termAt(words, at)
		at += termWords
		sum += t.float() * values[t.integer()]
	}
	return sum, at
}

// partsAt returns the value of the vertex whose words begin at a position, and where the next
// begins. The daemon takes the greatest choice of each part, or else the least.
func partsAt(words []uint32, at int, values []float64, takesGreatest bool) (total float64, next int) {
	parts := words[at]
	at++
	for range parts {
		choices := words[at]
		var worst, sum float64
		worst, at = sumAt(words, at+1, values)
		for range choices - 1 {
			sum, at = sumAt(words, at, values)
			if sum > worst == takesGreatest {
				worst = sum
			}
		}
		total += worst
	}
	return total, at
}

// sweepDraws is [batch.sweep] for equations with draws.
func (b *batch) sweepDraws(values, changes []float64) {
	at := 0
	for place := b.from; place < b.to; place++ {
		var value float64
		value, at = partsAt(b.words, at, values, true)
		if changes != nil {
			changes[place-b.from] = value - values[place]
		}
		values[place] = value
	}
}

// drawnMeans is [leastMeans] for steps with draws.
func drawnMeans(words []uint32, before, after []float64) {
	at := 0
	for place := range after {
		after[place], at = partsAt(words, at, before, false)
		after[place] = min(after[place], 1)
	}
}
