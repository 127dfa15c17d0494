package model

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
)

// Compose returns the fair composition of lower with the protocol that build
// declares on top of it. The upper layer reads both layers' variables and
// writes only its own. A node that moves fires one enabled action of each layer
// that has one, so neither layer can starve the other.
//
// The composition is legitimate where both layers are, is silent if both are,
// and makes the claims of both, except that its bounds are the upper layer's. So
// are its stale variables, since that layer may depend on any of the lower one's.
// The lower layer's lemmas keep no bound but that of 0 steps, and those with a probability are dropped.
// If only one layer is Eventually, the other still claims closure; see [LayerClosure].
func Compose(name string, lower *Protocol, build func(upper *Protocol)) *Protocol {
	upper := &Protocol{vars: slices.Clone(lower.vars), layer: lower.layer + 1}
	build(upper)
	upper.Actions = slices.Clone(upper.Actions)
	for i := range upper.Actions {
		upper.Actions[i].layer = upper.layer
	}
	both := &Protocol{
		Name:         name,
		Actions:      slices.Concat(lower.Actions, upper.Actions),
		Interactions: slices.Concat(lower.Interactions, upper.Interactions), // for Bind to refuse
		Byzantine:    cmp.Or(upper.Byzantine, lower.Byzantine),              // likewise
		Legitimate:   lower.own(lower.Legitimate).And(upper.own(upper.Legitimate)),
		Eventually:   lower.Eventually || upper.Eventually,
		Silent:       lower.Silent && upper.Silent,
		StepRules:    slices.Concat(lower.StepRules, upper.StepRules),
		Randomized:   lower.Randomized || upper.Randomized,
		Compiles:     lower.Compiles || upper.Compiles,
		Starts:       lower.own(lower.Starts).And(upper.own(upper.Starts)),
		Assumes:      upper.Assumes.Or(lower.Assumes),
		Bounds:       upper.Bounds,
		Stale:        upper.Stale,
		Warnings:     slices.Concat(lower.Warnings, upper.Warnings),
		vars:         upper.vars,
		layer:        upper.layer,
		closures:     layerClosures(lower, upper),
	}
	both.addClaims(lower)
	both.Lemmas = underLayer(both.Lemmas)
	both.addClaims(upper)
	switch {
	case lower.Initial == nil:
		both.Initial = upper.Initial
	case upper.Initial == nil:
		both.Initial = lower.Initial
	default:
		both.Initial = func(c *Config) {
			lower.Initial(c)
			upper.Initial(c)
		}
	}
	return both
}

// A LayerClosure is the claim of closure of one layer of a composition, where
// another layer is Eventually, and so the whole has no closure to check.
type LayerClosure struct {
	// No step leaves Holds, once the configuration is in the largest closed set within
	// Below. That is the legitimacy of the lower layers, or nil if there are none.
	Holds Predicate
	Below *Predicate
}

// LayerClosures lists the claims that together are the closure of an Eventually protocol.
func (p *Protocol) LayerClosures() []LayerClosure {
	if !p.Eventually {
		return nil
	}
	return slices.Clone(p.closures)
}

func layerClosures(lower, upper *Protocol) []LayerClosure {
	closures := lower.LayerClosures()
	below := lower.own(lower.Legitimate)
	switch {
	case lower.Eventually && !upper.Eventually && !upper.Legitimate.IsEmpty():
		return append(closures, LayerClosure{Holds: upper.own(upper.Legitimate), Below: &below})
	case upper.Eventually && !lower.Eventually && !below.IsEmpty():
		return append(closures, LayerClosure{Holds: below})
	}
	return closures
}

// own returns q with "enabled" meaning enabled by one of p's own actions.
func (p *Protocol) own(q Predicate) Predicate {
	q.Counts = slices.Clone(q.Counts)
	for i := range q.Counts {
		if q.Counts[i].Of == nil {
			q.Counts[i].Of = func(v View) bool {
				return slices.ContainsFunc(p.Actions, func(a Action) bool { return a.enabled(v) })
			}
		}
	}
	return q
}

// combine replaces the lower layers' moves, e.moves[:split], and the next
// layer's, e.moves[split:], by their pairs. A side's moves also stand alone
// unless the other side is sure to be enabled.
func (e *Evaluator) combine(split int, lowerSure, upperSure bool) {
	end := len(e.moves)
	if split == 0 || split == end {
		return
	}
	e.moves = AppendPairs(e.moves, e.moves[:split], e.moves[split:end])
	for i, m := range e.moves[:end] {
		if i < split && !upperSure || i >= split && !lowerSure {
			m.May = true
			e.moves = append(e.moves, m)
		}
	}
	e.moves = slices.Delete(e.moves, 0, end)
}

// AppendPairs appends to moves what a node does when two layers are enabled: each
// choice of the lower one together with each of the upper one. Their coins fall
// independently. It panics, as an effect would, if they are too fine together.
func AppendPairs(moves, lower, upper []Move) []Move {
	for first := range choicesOf(lower) {
		for second := range choicesOf(upper) {
			from := len(moves)
			for _, a := range first {
				for _, b := range second {
					both := Move{Actions: a.Actions | b.Actions, Writes: slices.Concat(a.Writes, b.Writes), May: a.May || b.May}
					both.Outcome = len(moves) - from
					if a.Total > 0 || b.Total > 0 {
						both.Weight, both.Total = max(a.Weight, 1)*max(b.Weight, 1), max(a.Total, 1)*max(b.Total, 1)
					}
					if both.Total > maxValue {
						panic(fmt.Errorf("the layers' coins have weights whose sums multiply to more than %d", maxValue))
					}
					moves = append(moves, both)
				}
			}
		}
	}
	return moves
}

// choicesOf yields the daemon's choices: a move alone, or all outcomes of a coin.
func choicesOf(moves []Move) iter.Seq[[]Move] {
	return func(yield func([]Move) bool) {
		for from, to := 0, 1; from < len(moves); from, to = to, to+1 {
			for to < len(moves) && moves[to].Outcome > 0 {
				to++
			}
			if !yield(moves[from:to]) {
				return
			}
		}
	}
}

// addClaims adds the invariants, recurrences and lemmas of q, with "enabled" meaning
// enabled by one of q's actions.
func (p *Protocol) addClaims(q *Protocol) {
	for _, c := range q.Invariants {
		c.Holds = q.own(c.Holds)
		p.Invariants = append(p.Invariants, c)
	}
	for _, c := range q.Recurrences {
		c.Holds = q.own(c.Holds)
		p.Recurrences = append(p.Recurrences, c)
	}
	for _, l := range q.Lemmas {
		l.Given, l.Then = q.own(l.Given), q.own(l.Then)
		p.Lemmas = append(p.Lemmas, l)
	}
}
