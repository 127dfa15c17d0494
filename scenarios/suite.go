package scenarios

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios/internal/batch"
	"github.com/stabcheck/stabcheck/scenarios/internal/suitefile"
)

// A SuiteResult holds if every check gave what was expected of it.
type SuiteResult struct {
	Header
	Suite string `json:"suite"`
	Title string `json:"title,omitempty"`
	// Total is the number of checks in the whole suite, and Networks the number
	// of networks that those in Checks covered.
	Total    int   `json:"total"`
	Networks Count `json:"networks"`
	Checks   []Row `json:"checks"`
	// Warnings are about the checks' scripts and network files, each once.
	Warnings []string `json:"warnings,omitempty"`
}

// A Row is one check of a suite.
type Row struct {
	Index   int                `json:"index"`
	Name    string             `json:"name"`
	Command string             `json:"command"`
	Expect  invariants.Verdict `json:"expect"`
	// Verdict is the check's own. Met is the verdict on the expectation:
	// inconclusive if the check did not get far enough to tell.
	Verdict invariants.Verdict `json:"verdict"`
	Met     invariants.Verdict `json:"met"`
	// Problems says how the expectation was missed.
	Problems []string `json:"problems,omitempty"`
	// Invalid says that the check ended in an error of its input or its protocol.
	Invalid bool    `json:"invalid,omitempty"`
	Seconds float64 `json:"seconds"`
	// Result is nil if the check is invalid, or was refused as too large.
	Result Result `json:"result"`
}

// UnmarshalJSON reads the result by its kind.
func (r *Row) UnmarshalJSON(data []byte) (err error) {
	type fields Row
	row := struct {
		*fields
		Result json.RawMessage `json:"result"`
	}{fields: (*fields)(r)}
	if err := json.Unmarshal(data, &row); err != nil {
		return err
	}
	if row.Result == nil || string(row.Result) == "null" {
		return nil
	}
	r.Result, err = decodeResult(row.Result)
	return err
}

// Traces lists the traces of all the checks.
func (r *SuiteResult) Traces() (traces []*invariants.Trace) {
	for _, row := range r.Checks {
		if row.Result != nil {
			traces = append(traces, row.Result.Traces()...)
		}
	}
	return traces
}

func (r *SuiteResult) add(other *SuiteResult) {
	for _, row := range other.Checks {
		*entry(&r.Checks, row, func(a, b Row) int { return a.Index - b.Index }) = row
	}
	r.Warnings = union(r.Warnings, other.Warnings)
}

func (r *SuiteResult) conclude() {
	verdict, reason := invariants.Holds, ""
	r.Networks = "0"
	for _, row := range r.Checks {
		verdict = verdict.And(row.Met)
		if row.Met == invariants.Inconclusive {
			reason = cmp.Or(reason, fmt.Sprintf("%q was not decided", row.Name))
		}
		if n := findingsOf(row.Result).Figures["networks"]; n != nil {
			r.Networks.add(countOf(n))
		}
	}
	r.account(Count(strconv.Itoa(len(r.Checks))), "checks")
	r.settle(verdict, reason)
}

// dropShortChecks removes the stored checks that fail their audit, and returns their indices.
func (r *SuiteResult) dropShortChecks() (indices []int) {
	var sound []Row
	for _, row := range r.Checks {
		if row.audit("") {
			indices = append(indices, row.Index)
		} else {
			sound = append(sound, row)
		}
	}
	r.Checks = sound
	return indices
}

// Err names the first check that could not run for a mistake in it, such as a
// protocol error, or is nil.
func (r *SuiteResult) Err() error {
	for _, row := range r.Checks {
		if row.Invalid {
			return fmt.Errorf("%q could not run: %s", row.Name, strings.TrimPrefix(strings.Join(row.Problems, "; "), "error: "))
		}
	}
	return nil
}

// Run does the suite's checks, or a shard of them, one after another. A check
// that misses its expectation or cannot run does not stop the others. A failure
// of the machine does, and a resumed run starts from that check again.
func (s *Suite) Run(ctx context.Context, res invariants.Resources, shard Shard) (*SuiteResult, error) {
	res, err := res.Resolved()
	if err != nil {
		return nil, err
	}
	s, err = s.editionFor(res)
	if err != nil {
		return nil, err
	}
	sum := &SuiteResult{Suite: s.Name, Title: s.Title, Total: len(s.checks), Warnings: s.warnings, Header: Header{
		Schema: invariants.Schema, Kind: "suite", Shard: shard, Notes: s.notes,
		Command: words.Shell("check", "suite", words.Operand(s.Name)),
		Job:     map[string]string{"kind": "suite", contentsKey: s.hash}, Planned: Count(strconv.Itoa(len(s.checks))),
	}}
	return runBatch(ctx, batch.Batch[check, SuiteResult]{
		Items: batch.Listed(s.checks), Total: len(s.checks), Workers: 1,
		FellShort: func(r *SuiteResult) bool { return r.Checks[0].fellShort() },
		Distrust:  (*SuiteResult).dropShortChecks,
		Do: func(ctx context.Context, at batch.Lot, c check, dir *statedir.Dir) (*SuiteResult, error) {
			own := res
			own.StateDir, own.Resume = dir.Path(fmt.Sprint("check-", at.Index)), dir != nil
			own.Progress = func(p invariants.Progress) {
				p.Phase = fmt.Sprintf("check %d of %d: %s", at.Index+1, len(s.checks), p.Phase)
				res.Progress(p)
			}
			return c.run(ctx, at.Index, own)
		},
	}, sum, res)
}

func (r Row) fellShort() bool { return r.Result == nil || findingsOf(r.Result).Shortfall != "" }

// run returns an error only if the whole suite must stop: for the context, or for a
// failure of the machine, which the next check would meet too. A check that the
// context cuts short still has a result, if it had found a violation.
func (c check) run(suite context.Context, index int, res invariants.Resources) (*SuiteResult, error) {
	timeout, memory, err := c.Limits()
	if err != nil {
		return nil, err
	}
	if c.Kind == "hunt" {
		timeout = cmp.Or(timeout, HuntTimeout)
	}
	ctx := suite
	if timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(suite, timeout)
		defer cancel()
	}
	res.Memory = min(cmp.Or(memory, res.Memory), res.Memory)
	res.Store = cmp.Or(c.Store, res.Store)

	began := time.Now()
	result, err := c.Run(ctx, res, Shard{})
	row := Row{
		Index: index, Name: c.Name, Command: c.Command(), Expect: c.Expect, Verdict: invariants.Inconclusive, Met: invariants.Inconclusive,
		Seconds: time.Since(began).Round(time.Millisecond).Seconds(),
	}
	stopped := suite.Err()
	switch {
	case stopped != nil && (err != nil || result.Outcome() != invariants.Violated):
		return nil, stopped
	case fault.Is(err):
		return nil, fmt.Errorf("check %q: %w", c.Name, err)
	case errors.Is(err, fault.ErrTooLarge):
		row.Problems = []string{"it was refused: " + err.Error()}
	case err != nil:
		row.Invalid, row.Problems = true, []string{"error: " + err.Error()}
	default:
		row.Result, row.Verdict = result, result.Outcome()
		row.Met, row.Problems = c.Judge(findingsOf(result))
	}
	one := &SuiteResult{Checks: []Row{row}}
	if swept, ok := result.(*SweepResult); ok {
		one.Warnings = swept.protocolWarnings()
	}
	return one, stopped
}

// findingsOf is empty for a check with no result.
func findingsOf(result Result) (f suitefile.Findings) {
	whole := suitefile.Whole
	switch r := result.(type) {
	case *RunResult:
		f.Shortfall, f.Coins, f.Lemmas = r.Reason, r.Expectation, map[string]suitefile.LemmaFindings{}
		for _, l := range r.Lemmas {
			f.Lemmas[l.Name] = suitefile.LemmaFindings{Verdict: verdictOn(&r.Result, l.Name), Lemma: l}
		}
		f.Figures = map[string]*big.Int{
			"networks": big.NewInt(1), "assignments": cmp.Or(r.Assignments, big.NewInt(1)),
			"states": r.ExactStates, "transitions": r.ExactTransitions, "legitimate": r.ExactLegitimate,
			"worst_steps": whole(r.WorstSteps), "worst_moves": whole(r.WorstMoves), "worst_rounds": whole(r.WorstRounds),
		}
	case *SweepResult:
		f.Shortfall, f.Coins, f.Lemmas = r.Reason, r.Expectation, map[string]suitefile.LemmaFindings{}
		for _, l := range r.Lemmas {
			f.Lemmas[l.Name] = suitefile.LemmaFindings{Verdict: l.Verdict, Lemma: l.figures()}
		}
		f.Figures = map[string]*big.Int{
			"rooted_graphs": whole(&r.RootedGraphs), "networks": r.Networks.Int(), "skipped": r.Skipped.Int(),
			"states": r.ExactStates, "transitions": r.ExactTransitions,
			"worst_steps": whole(r.WorstSteps), "worst_moves": whole(r.WorstMoves), "worst_rounds": whole(r.WorstRounds),
		}
	case *ProofResult:
		f.Shortfall = r.Unfinished
		f.MovesPerNode, _ = new(big.Rat).SetString(r.MovesPerNode)
	case *HuntResult:
		f.Shortfall, f.Figures = r.shortfall(), map[string]*big.Int{"networks": whole(&r.Networks)}
	case *VerifyResult:
		f.Shortfall = r.Reason
		f.Figures = map[string]*big.Int{
			"rooted_graphs": whole(&r.RootedGraphs), "networks": r.Networks.Int(), "accepted": r.Accepted.Int(),
			"wrong_trees": r.WrongTrees.Int(), "wrong_graphs": whole(&r.WrongGraphs), "improper_labels": r.Improper.Int(),
		}
	default:
		return f
	}
	f.Verdict, f.Traces = result.Outcome(), result.Traces()
	return f
}
