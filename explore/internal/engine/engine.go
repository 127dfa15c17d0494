// Package engine is the contract between package explore and the methods of
// search behind it: the questions that each answers, and the words they share.
// Package explore declares its own twins of those, since its types are promised
// to users and these are not.
package engine

import (
	"context"
	"math/big"

	"github.com/stabcheck/stabcheck/model"
)

// An Engine answers questions about the configurations that one system reaches
// from its starts: the covered ones. Survey comes first. An error that is
// [Unfinished] leaves the question open, and any other means a faulty protocol or
// machine. The answers are the same on every run, whatever the resources.
type Engine interface {
	// Survey finds what single configurations and steps show. With an error that is
	// [Unfinished], it returns what it has so far.
	Survey(ctx context.Context) (Survey, error)
	// PathTo returns a shortest execution from a start to a witness of the survey.
	// It takes no search for a witness whose depth is given as 0.
	PathTo(ctx context.Context, w *Witness) (*Path, error)
	// Ask puts a question about whole executions, once the survey has finished.
	// The answer does its work when it is consulted, and must be closed.
	Ask(q Question) Answer

	// Store names the store that the search is on.
	Store() string
	// Suspend saves a checkpoint, if there is a state directory and something new to keep.
	Suspend() error
	// Close frees the engine's memory and its temporary files.
	Close() error
}

// Question is the twin of explore.Question, which says what the fields but the last mean.
type Question struct {
	Name        string
	Part        int
	Given, Then *model.Predicate
	Stays       bool
	// Recurs promises that there is no Given, and that the answer will not be asked for a worst case.
	Recurs bool
}

// IsConvergence reports whether the goal is the legitimate configurations.
func (q Question) IsConvergence() bool { return q.Then == nil }

// An Answer has the methods of explore.Answer, which says what they mean. Each
// counts every outcome of a coin as possible.
type Answer interface {
	Count(ctx context.Context) (*big.Int, error)
	Relapse(ctx context.Context, from *model.Config) (*Path, error)
	End(ctx context.Context) (*Path, error)
	Loop(ctx context.Context, fairness model.Fairness, onlySure bool) (*Path, error)
	Worst(ctx context.Context, measure Measure, withPath bool) (int, *Path, error)
	Close()
}

// A LoopFinding answer can tell whether there is a cycle in less time than the worst steps take.
type LoopFinding interface {
	Loops(ctx context.Context) (bool, error)
}

// A Trapping answer knows a coin from a choice. An engine that gives no such
// answers must refuse a protocol with coins.
type Trapping interface {
	Trap(ctx context.Context, fairness model.Fairness) (lasso *Path, unfair bool, err error)
}

// A Tossing answer also weighs the coins.
type Tossing interface {
	Trapping
	Expect(ctx context.Context, precision float64) (Expectation, error)
	Within(ctx context.Context, steps int) (Expectation, error)
}

// An Abstracting engine can search an abstraction.
type Abstracting interface {
	// Resting returns, after the survey, the configurations in which a real
	// execution might end. Their stale variables mean nothing.
	Resting() ([]*model.Config, error)
}

// Expectation is the twin of explore.Expectation, which says what the fields mean.
type Expectation struct {
	Lower, Upper float64
	Start        *Path
	Idles        bool
}

// A Measure is a way to count the length of an execution.
type Measure string

// The measures.
const (
	Steps  Measure = "steps"
	Moves  Measure = "moves"
	Rounds Measure = "rounds"
)

// Unbounded is the worst case of a measure that some cycle adds to.
const Unbounded = -1
