// Package circuit builds Boolean formulas in conjunctive normal form, and writes them as DIMACS.
package circuit

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strconv"
)

// A Lit is a variable, from 1, or its negation.
type Lit int32

// The constants. Every formula makes its first variable true.
const (
	True  Lit = 1
	False Lit = -True
)

// endOfClause follows each clause, as it does in DIMACS.
const endOfClause Lit = 0

// ErrTooLarge is the error of a formula that has outgrown its limit.
var ErrTooLarge = errors.New("the formula is too large")

// A Formula is a conjunction of clauses. A gate's output is equivalent to its function, so it may be negated.
type Formula struct {
	ctx       context.Context
	mostLits  int
	variables int
	clauses   int
	lits      []Lit
	isRefuted bool           // it has an empty clause
	gates     map[string]Lit // the conjunctions, by their inputs
	key       []byte         // scratch space
}

// stop unwinds the building of a formula.
type stop struct{ err error }

// Build returns the formula that fill makes, unless that takes more than so many literals or the context ends.
func Build(ctx context.Context, mostLits int, fill func(*Formula)) (f *Formula, err error) {
	defer func() {
		r := recover()
		if s, ok := r.(stop); ok {
			f, err = nil, s.err
		} else if r != nil {
			panic(r)
		}
	}()
	f = &Formula{ctx: ctx, mostLits: mostLits, variables: 1, clauses: 1, lits: []Lit{True, endOfClause}, gates: map[string]Lit{}}
	fill(f)
	f.gates = nil
	return f, nil
}

// New returns a variable about which nothing is said yet.
func (f *Formula) New() Lit {
	f.variables++
	return Lit(f.variables)
}

// Variables returns the greatest variable.
func (f *Formula) Variables() int { return f.variables }

// IsRefuted reports whether it takes no solver to see that nothing satisfies the formula.
func (f *Formula) IsRefuted() bool { return f.isRefuted }

// Require adds the clause that one of some literals is true.
func (f *Formula) Require(clause ...Lit) {
	const pollEvery = 1 << 14 // clauses
	if slices.Contains(clause, True) {
		return
	}
	before := len(f.lits)
	for _, l := range clause {
		if l != False {
			f.lits = append(f.lits, l)
		}
	}
	f.isRefuted = f.isRefuted || len(f.lits) == before
	f.lits = append(f.lits, endOfClause)
	f.clauses++
	if len(f.lits) > f.mostLits {
		panic(stop{ErrTooLarge})
	}
	if f.clauses%pollEvery == 0 && f.ctx.Err() != nil {
		panic(stop{f.ctx.Err()})
	}
}

// And returns a literal that is true where all the inputs are.
func (f *Formula) And(inputs ...Lit) Lit {
	inputs = slices.DeleteFunc(slices.Clone(inputs), func(l Lit) bool { return l == True })
	slices.Sort(inputs)
	inputs = slices.Compact(inputs)
	isContradicted := func(l Lit) bool {
		_, hasOpposite := slices.BinarySearch(inputs, -l)
		return l == False || hasOpposite
	}
	switch {
	case len(inputs) == 0:
		return True
	case slices.ContainsFunc(inputs, isContradicted):
		return False
	case len(inputs) == 1:
		return inputs[0]
	}
	f.key = f.key[:0]
	for _, l := range inputs {
		f.key = binary.AppendVarint(f.key, int64(l))
	}
	if output, ok := f.gates[string(f.key)]; ok {
		return output
	}
	output := f.New()
	f.gates[string(f.key)] = output
	for _, l := range inputs {
		f.Require(-output, l)
	}
	f.Require(append(Negated(inputs), output)...)
	return output
}

// Or returns a literal that is true where one of the inputs is.
func (f *Formula) Or(inputs ...Lit) Lit { return -f.And(Negated(inputs)...) }

// Negated returns the negation of each literal.
func Negated(lits []Lit) []Lit {
	negated := make([]Lit, len(lits))
	for i, l := range lits {
		negated[i] = -l
	}
	return negated
}

// DIMACS returns the formula as solvers read it.
func (f *Formula) DIMACS() []byte {
	text := fmt.Appendf(nil, "p cnf %d %d\n", f.variables, f.clauses)
	for _, l := range f.lits {
		text = strconv.AppendInt(text, int64(l), 10)
		if l == endOfClause {
			text = append(text, '\n')
		} else {
			text = append(text, ' ')
		}
	}
	return text
}

// An Assignment has a value for each variable, at its number.
type Assignment []bool

// Has reports whether a literal is true.
func (a Assignment) Has(l Lit) bool {
	if l < 0 {
		return !a[-l]
	}
	return a[l]
}

// IsSatisfiedBy reports whether each clause has a true literal.
func (f *Formula) IsSatisfiedBy(a Assignment) bool {
	isSatisfied := false
	for _, l := range f.lits {
		switch {
		case l != endOfClause:
			isSatisfied = isSatisfied || a.Has(l)
		case !isSatisfied:
			return false
		default:
			isSatisfied = false
		}
	}
	return true
}
