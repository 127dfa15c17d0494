package model

import "slices"

// Compose returns the fair composition of lower with the protocol that build
// declares on top of it. The upper layer reads both layers' variables and
// writes only its own. A node that moves fires one enabled action of each layer
// that has one, so neither layer can starve the other.
//
// The composition is legitimate where both layers are, is silent if both are,
// and makes the claims of both. Its stale variables are those that the upper
// layer lists, since that layer may depend on any of the lower one's.
func Compose(name string, lower *Protocol, build func(upper *Protocol)) *Protocol {
	upper := &Protocol{vars: slices.Clone(lower.vars), layer: lower.layer + 1}
	build(upper)
	upper.Actions = slices.Clone(upper.Actions)
	for i := range upper.Actions {
		upper.Actions[i].layer = upper.layer
	}
	both := &Protocol{
		Name:       name,
		Actions:    slices.Concat(lower.Actions, upper.Actions),
		Legitimate: lower.own(lower.Legitimate).And(upper.own(upper.Legitimate)),
		Eventually: lower.Eventually || upper.Eventually,
		Silent:     lower.Silent && upper.Silent,
		StepRules:  slices.Concat(lower.StepRules, upper.StepRules),
		Stale:      upper.Stale,
		vars:       upper.vars,
		layer:      upper.layer,
	}
	for _, p := range []*Protocol{lower, upper} {
		for _, c := range p.Invariants {
			c.Holds = p.own(c.Holds)
			both.Invariants = append(both.Invariants, c)
		}
		for _, c := range p.Recurrences {
			c.Holds = p.own(c.Holds)
			both.Recurrences = append(both.Recurrences, c)
		}
	}
	switch {
	case lower.Initial == nil:
		both.Initial = upper.Initial
	case upper.Initial == nil:
		both.Initial = lower.Initial
	default:
		both.Initial = func(c *Config) { lower.Initial(c); upper.Initial(c) }
	}
	return both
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
	for _, a := range e.moves[:split] {
		for _, b := range e.moves[split:end] {
			e.moves = append(e.moves, Move{a.Actions | b.Actions, slices.Concat(a.Writes, b.Writes), a.May || b.May})
		}
	}
	for i, m := range e.moves[:end] {
		if i < split && !upperSure || i >= split && !lowerSure {
			m.May = true
			e.moves = append(e.moves, m)
		}
	}
	e.moves = slices.Delete(e.moves, 0, end)
}
