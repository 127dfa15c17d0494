// Package meter is the run time of scripts: Starlark's operators, built-ins and
// methods, with the dialect's equality, and each paid for before it is done.
package meter

import (
	"errors"
	"fmt"
	"os"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/internal/words"
)

// The limits on one call from outside, and on the top level.
const (
	// MaxSteps bounds the interpreter's count, which rises by StepCost for each
	// turn of a loop, each entry to a function and each return from a call.
	MaxSteps = 1_000_000
	StepCost = 10
	// MaxWork bounds what operators and built-ins do: one for each element or
	// byte that they look at, and elementCost for each element that they make.
	MaxWork     = 1 << 27
	elementCost = 8
	entryCost   = 4 * elementCost // of a dict or a set, or a tuple that zip makes

	maxCalls   = 10_000        // in progress
	maxLength  = 1 << 22       // of a range, a list or a string
	maxWeight  = 2 * maxLength // of a value with all that it contains
	maxBits    = 1 << 16       // of an integer
	maxNesting = 1000          // of a value
	checkEvery = 10_000        // steps
	wordBits   = 64
)

var (
	errHugeInteger = fmt.Errorf("an integer may have at most %s bits", words.Count(maxBits))
	errHugeValue   = fmt.Errorf("a value may have at most %s elements or bytes", words.Count(maxLength))

	// ErrNested and ErrWork are for those who walk values themselves.
	ErrNested = errors.New("a value is nested too deeply, or contains itself")
	ErrWork   = fmt.Errorf("it handled more than %s elements or bytes; is a value growing without end?", words.Count(MaxWork))
)

// A Meter is an interpreter's thread, with the work that it has done.
type Meter struct {
	Thread *starlark.Thread
	Work   int
}

const meterKey = "meter"

// New returns a thread that has done nothing yet.
func New() *Meter {
	m := &Meter{Thread: &starlark.Thread{
		Print: func(_ *starlark.Thread, text string) { fmt.Fprintln(os.Stderr, text) },
		Load: func(*starlark.Thread, string) (starlark.StringDict, error) {
			return nil, errors.New("a script cannot read other files")
		},
		OnMaxSteps: checkProgress,
	}}
	m.Thread.SetLocal(meterKey, m)
	m.Thread.SetMaxExecutionSteps(checkEvery)
	return m
}

func checkProgress(t *starlark.Thread) {
	switch {
	case t.CallStackDepth() > maxCalls:
		t.Cancel("its calls are more than " + words.Count(maxCalls) + " deep; is a recursion endless?")
	case t.Steps >= MaxSteps:
		t.Cancel("it ran for more than " + words.Count(MaxSteps) + " steps; is a loop endless, or does whole() do what all_nodes() could?")
	default:
		t.SetMaxExecutionSteps(min(t.Steps+checkEvery, MaxSteps))
	}
}

// Of returns the meter of a thread that runs a script.
func Of(t *starlark.Thread) *Meter { return t.Local(meterKey).(*Meter) }

// Reset forgets what has been done, after a call that did not fail.
func (m *Meter) Reset() {
	m.Work, m.Thread.Steps = 0, 0
	m.Thread.SetMaxExecutionSteps(checkEvery)
}

func (m *Meter) spend(work int) error {
	m.Work += work
	if m.Work > MaxWork {
		return ErrWork
	}
	return nil
}

// Sized pays for a value that the interpreter has made by itself.
func (m *Meter) Sized(v starlark.Value) (starlark.Value, error) { return v, m.allocate(v, lengthOf(v)) }

// CheckLiteral refuses an integer that is written with too many digits.
func CheckLiteral(digits string) error {
	const mostBitsPerDigit = 4
	if len(digits) > maxBits/mostBitsPerDigit {
		return errHugeInteger
	}
	return nil
}

// allocate pays for a value of the same type as like, and of the given length.
func (m *Meter) allocate(like starlark.Value, length int) error {
	if length > maxLength {
		return errHugeValue
	}
	switch like.(type) {
	case starlark.String, starlark.Bytes:
		return m.spend(length)
	case *starlark.Dict, *starlark.Set:
		return m.spend(entryCost * length)
	}
	return m.spend(elementCost * length)
}

// A Holder is a value of the host's that holds others, and freezes them with itself.
type Holder interface{ Held() starlark.Tuple }

// Hold pays for a value of the host's with so many elements.
func (m *Meter) Hold(elements int) error { return m.spend(elementCost * elements) }

// lengthOf is 0 for what has no elements.
func lengthOf(v starlark.Value) int {
	n := starlark.Len(v)
	if items, ok := v.(starlark.Iterable); ok && n < 0 {
		return count(items)
	}
	return max(n, 0)
}

func count(items starlark.Iterable) (n int) {
	for range starlark.Elements(items) {
		n++
	}
	return n
}

func bitsOf(i starlark.Int) int {
	if _, small := i.Int64(); small {
		return wordBits
	}
	return i.BigInt().BitLen()
}
