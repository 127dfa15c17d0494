package scenarios

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"os"
	"path/filepath"

	"github.com/stabcheck/stabcheck/internal/exact"
	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/invariants"
)

// A Result is a [*RunResult], [*SweepResult], [*VerifyResult], [*LabelsResult],
// [*HuntResult], [*SimulateResult], [*ProofResult] or [*SuiteResult].
type Result interface {
	Outcome() invariants.Verdict
	// Traces lists the counterexamples, and then any worst cases.
	Traces() []*invariants.Trace
}

// A RunResult is the check of one protocol on one network.
type RunResult struct {
	Kind string `json:"kind"`
	invariants.Result
	// Network is what the network was called, such as "ring:4".
	Network string `json:"network"`
	Root    string `json:"root"`
	// Command repeats the check.
	Command string `json:"command"`
	// Notes say what had to be assumed about the input.
	Notes []string `json:"notes,omitempty"`
	// HasStarts says that the protocol or the job restricts where executions begin.
	HasStarts bool `json:"has_starts,omitempty"`
	// Input is set if the network came from a file.
	Input *Input `json:"input,omitempty"`
}

// Outcome returns the verdict.
func (r *RunResult) Outcome() invariants.Verdict { return r.Verdict }

// runFields has the fields of a RunResult. Its own two hide the JSON methods of
// the embedded result, which would leave out the others.
type runFields struct {
	*RunResult
	MarshalJSON, UnmarshalJSON struct{} `json:"-"`
}

// MarshalJSON writes one object, with the counts in full.
func (r RunResult) MarshalJSON() ([]byte, error) {
	r.ExactStates = exact.Of(r.States, r.ExactStates)
	r.ExactTransitions = exact.Of(r.Transitions, r.ExactTransitions)
	r.ExactLegitimate = exact.Of(r.Legitimate, r.ExactLegitimate)
	return exact.JSON(runFields{RunResult: &r})
}

// UnmarshalJSON reads each count into both its fields.
func (r *RunResult) UnmarshalJSON(data []byte) error {
	if err := json.Unmarshal(data, &runFields{RunResult: r}); err != nil {
		return err
	}
	return r.Result.UnmarshalJSON(data)
}

// A Count is a whole number in decimal, for figures that outgrow a float.
type Count string

func countOf(n *big.Int) Count { return Count(n.String()) }

// Int returns the number.
func (c Count) Int() *big.Int {
	if n, ok := new(big.Int).SetString(string(c), 10); ok {
		return n
	}
	return new(big.Int)
}

func (c *Count) add(d Count) { *c = countOf(new(big.Int).Add(c.Int(), d.Int())) }

// traceFile is a trace that was saved by itself.
type traceFile struct{ invariants.Trace }

func (t *traceFile) Outcome() invariants.Verdict { return invariants.Inconclusive }
func (t *traceFile) Traces() []*invariants.Trace { return []*invariants.Trace{&t.Trace} }

// ReadResult reads what --json or --out wrote: a result, or one trace. The path
// may be "-", or the directory given to --out.
func ReadResult(path string) (Result, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, "result.json")
	}
	f, err := textfile.Read(path)
	if err != nil {
		return nil, err
	}
	result, err := decodeResult([]byte(f.Text))
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, f.Errorf(f.LineAt(int(syntax.Offset)), "this is not a whole JSON result: %w", err)
	}
	if err != nil {
		return nil, f.Errorf(0, "%w", err)
	}
	return result, nil
}

func decodeResult(data []byte) (result Result, err error) {
	var head struct {
		Schema int
		Kind   string
		Vars   json.RawMessage
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return nil, err
	}
	switch {
	case head.Schema > invariants.Schema:
		return nil, fmt.Errorf("it has schema %d, and this version reads schema %d; use a newer version", head.Schema, invariants.Schema)
	case head.Schema < 1:
		return nil, errors.New("this is not a result or a trace: it has no schema")
	case head.Vars != nil:
		result = new(traceFile)
	case head.Kind == "run" || head.Kind == "":
		result = new(RunResult)
	case head.Kind == "sweep":
		result = new(SweepResult)
	case head.Kind == "verify":
		result = new(VerifyResult)
	case head.Kind == "prove":
		result = new(ProofResult)
	case head.Kind == "hunt":
		result = new(HuntResult)
	case head.Kind == "simulate":
		result = new(SimulateResult)
	case head.Kind == "suite":
		result = new(SuiteResult)
	default:
		return nil, fmt.Errorf("a result of kind %q has no traces or shards", head.Kind)
	}
	if err := json.Unmarshal(data, result); err != nil {
		return nil, err
	}
	for _, t := range result.Traces() {
		if t == nil {
			return nil, errors.New("a trace is null")
		}
		if err := t.Validate(); err != nil {
			return nil, err
		}
	}
	return result, nil
}
