package scenarios

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/internal/version"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios/internal/batch"
)

// A Header is what the results of jobs with many items have in common.
type Header struct {
	Schema int `json:"schema"`
	// Version is that of the Stabcheck that reached the verdict. It is no part of Job.
	Version string             `json:"version,omitempty"`
	Kind    string             `json:"kind"`
	Verdict invariants.Verdict `json:"verdict"`
	// Reason says why the verdict is inconclusive, or the work incomplete.
	Reason  string   `json:"reason,omitempty"`
	Command string   `json:"command,omitempty"`
	Notes   []string `json:"notes,omitempty"`
	// Job names all that the result depends on. Shards merge only if they agree on it.
	Job map[string]string `json:"job,omitempty"`
	// Shard is set if the result covers only a share of the job.
	Shard Shard `json:"shard,omitzero"`
	// Planned is the size of the whole job, in all shards: the networks of a sweep,
	// with those that it skips, the rooted graphs of a verification, or the checks
	// of a suite. It is empty if the job was interrupted before that was known.
	Planned Count `json:"planned,omitempty"`
	// Unfinished says why some items were not done, and is empty if all were.
	Unfinished string `json:"unfinished,omitempty"`
}

// Outcome returns the verdict.
func (h *Header) Outcome() invariants.Verdict { return h.Verdict }

func (h *Header) header() *Header { return h }

// isWhole reports whether the result is to cover all of its job.
func (h *Header) isWhole() bool { return h.Shard.Count <= 1 }

// account makes a whole job unfinished unless what was done is what was planned.
func (h *Header) account(done Count, unit string) {
	if h.isWhole() && h.Unfinished == "" && done != h.Planned {
		h.Unfinished = fmt.Sprintf("the results cover %s of %s %s; run the job again, or resume it",
			words.Decimal(string(done)), words.Decimal(string(h.Planned)), unit)
	}
}

// settle gives the verdict, from what the items came to and whether all were done.
func (h *Header) settle(items invariants.Verdict, reason string) {
	h.Verdict, h.Reason, h.Version = items, reason, version.String()
	if h.Unfinished != "" {
		h.Verdict, h.Reason = items.And(invariants.Inconclusive), h.Unfinished
	}
}

// A Shard is every Count-th item of a job, from item Index on. The zero value
// is the whole job.
type Shard struct{ Index, Count int }

const maxShards = 1 << 16

// UnmarshalText reads "I/N", with I from 0.
func (s *Shard) UnmarshalText(text []byte) error {
	index, count, _ := strings.Cut(string(text), "/")
	i, badIndex := strconv.Atoi(index)
	n, badCount := strconv.Atoi(count)
	if badIndex != nil || badCount != nil || i < 0 || i >= n || n > maxShards {
		return fmt.Errorf("a shard is I/N, with I in 0..N-1 and N at most %d, not %q", maxShards, text)
	}
	*s = Shard{i, n}
	return nil
}

// MarshalText writes "I/N".
func (s Shard) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// A batchResult is the result of a job with many items.
type batchResult interface {
	Result
	header() *Header
	// conclude works out the totals and the verdict.
	conclude()
	// recount works out the plan of a stored result, if [Header.needsRecount].
	recount(graphs string)
}

// An aggregate is a result that is the sum of its items' results, in any order.
type aggregate[R any] interface {
	*R
	batchResult
	add(*R)
}

// runBatch adds the shard's items to sum, whose header says what the job is.
func runBatch[I, R any, A aggregate[R]](ctx context.Context, b batch.Batch[I, R], sum A, res invariants.Resources) (A, error) {
	h := sum.header()
	b.Shard = batch.Shard(h.Shard)
	b.Job = maps.Clone(h.Job)
	b.Job["shard"] = h.Shard.String()
	delete(b.Job, planKey) // a directory keeps a ledger for each plan
	b.Add = func(sum, part *R) { A(sum).add(part) }
	unfinished, err := b.Run(ctx, sum, res)
	if err != nil {
		return nil, err
	}
	h.Unfinished = unfinished
	sum.conclude()
	return sum, nil
}

// entry returns the element of a sorted list that compares equal to blank,
// which it inserts if there is none.
func entry[T any](list *[]T, blank T, compare func(a, b T) int) *T {
	i, found := slices.BinarySearchFunc(*list, blank, compare)
	if !found {
		*list = slices.Insert(*list, i, blank)
	}
	return &(*list)[i]
}

// union returns the warnings of two lists, each once, in an order that does not
// depend on which was found first.
func union(some, more []string) []string {
	all := slices.Concat(some, more)
	slices.Sort(all)
	return slices.Compact(all)
}
