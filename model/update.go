package model

import (
	"errors"
	"fmt"
	"slices"
)

// maxAlternatives is the most choices and outcomes that one effect may offer.
const maxAlternatives = 1 << 16

var errTooManyAlternatives = fmt.Errorf("it offers more than %d choices and outcomes, which is past the limit", maxAlternatives)

// An Update collects what an action writes.
type Update struct {
	sys       *System
	node      int
	meets     int // as in Move
	layer     int
	readStale bool
	writes    []Write
	from      int // where the writes of the running alternative begin

	alternatives []Move // those of the running action that are finished
	coin         Move   // the Outcome, Weight and Total of the running alternative
	branched     bool   // the running alternative has ended in Choose or Toss
}

// Set gives the node's variable x a new value. A value outside the domain is a
// protocol error.
func (u *Update) Set(x Var, value int) {
	u.check(u.node, x, value)
	u.write(x, value)
}

// check panics unless the running effect may give a node's x that value.
func (u *Update) check(node int, x Var, value int) {
	d, domain := &u.sys.proto.vars[x], u.sys.Values(node, x)
	switch _, inside := domain.Index(value); {
	case d.Role.IsConstant():
		panic(fmt.Errorf("it writes %s, which is a constant", d.Name))
	case d.input != nil || d.layer != u.layer || d.Role == CopyRole:
		panic(fmt.Errorf("it writes %s, which it may only read", d.Name))
	case d.isSpread():
		panic(fmt.Errorf("it writes %s, which has a value for each port, as one value", d.Name))
	case !inside:
		panic(fmt.Errorf("it sets %s to %d, outside its domain %s", d.Name, value, domain.Format(d.Variable)))
	case u.readStale && !u.sys.stale[x]:
		panic(fmt.Errorf("it writes %s after reading a stale variable; write %[1]s first", d.Name))
	case u.branched:
		panic(fmt.Errorf("it writes %s after a choice or a coin; write %[1]s first", d.Name))
	}
}

func (u *Update) write(x Var, value int) {
	for i := u.from; i < len(u.writes); i++ {
		if u.writes[i].Var == x {
			u.writes[i].Value = value
			return
		}
	}
	u.writes = append(u.writes, Write{x, value})
}

// SetAt is Set for one port's value of a variable declared with [Protocol.PerPort].
func (u *Update) SetAt(x Var, port, value int) { u.Set(u.sys.atPortOf(u.node, x, port), value) }

// Choose lets the daemon pick any of n choices; choice(i) writes the i-th, on top
// of what was written before. It must be the last thing that its caller does.
func (u *Update) Choose(n int, choice func(i int)) {
	switch {
	case n < 1:
		panic(errors.New("it offers an empty list of choices; make the guard false instead"))
	case u.coin.Total > 0:
		panic(errors.New("it offers a choice inside a coin, but the daemon chooses first"))
	}
	u.branch(n, choice)
}

// Toss picks outcome i with a probability in proportion to weights[i], and is
// otherwise like Choose. The protocol must be [Protocol.Randomized].
func (u *Update) Toss(weights []int, outcome func(i int)) {
	total := 0
	for _, weight := range weights {
		total += min(weight, maxValue+1)
		if weight < 1 || total > maxValue {
			panic(fmt.Errorf("a coin has the weight %d; weights must be positive integers, with a sum of at most %d", weight, maxValue))
		}
	}
	switch {
	case !u.sys.proto.Randomized:
		panic(errors.New("it tosses a coin, and the protocol is not declared Randomized"))
	case len(weights) == 0:
		panic(errors.New("it tosses a coin with no outcomes"))
	case u.coin.Total > 0:
		panic(errors.New("it tosses a coin inside a coin; list all the outcomes in one"))
	}
	u.branch(len(weights), func(i int) {
		u.coin = Move{Outcome: i, Weight: weights[i], Total: total}
		outcome(i)
	})
	u.coin = Move{}
}

func (u *Update) branch(n int, alternative func(i int)) {
	switch {
	case u.branched:
		panic(errors.New("it goes on after a choice or a coin; put the second inside the first"))
	case u.readStale:
		panic(errors.New("it offers a choice after reading a stale variable"))
	}
	common := slices.Clip(u.writes[u.from:])
	for i := range n {
		if u.readStale {
			panic(errors.New("it offers a choice after reading a stale variable"))
		}
		u.from, u.branched = len(u.writes), false
		u.writes = append(u.writes, common...)
		alternative(i)
		u.finish()
	}
	u.branched = true
}

// finish ends the running alternative, unless it has ended in others.
func (u *Update) finish() {
	if u.branched {
		return
	}
	if len(u.alternatives) == maxAlternatives {
		panic(errTooManyAlternatives)
	}
	m := u.coin
	m.Writes = slices.Clip(u.writes[u.from:])
	if u.meets > 0 {
		u.part(&m)
	}
	u.alternatives = append(u.alternatives, m)
}
