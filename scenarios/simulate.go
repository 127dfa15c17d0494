package scenarios

import (
	"cmp"
	"context"
	"slices"
	"strconv"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/library"
)

const (
	maxRuns         = 100_000
	defaultMaxMoves = 100_000_000
)

// SimulateOptions say which random runs to make.
type SimulateOptions struct {
	Protocols []string
	// Graph names a network. With Nodes it is a family's name alone, and Nodes is
	// a list "8,20,50", or a range "8..256" whose sizes double. "ring:8..256"
	// says the same.
	Graph, Nodes, Root string
	// GraphFormat and Undirected say how a file is read, as in a [Job].
	GraphFormat string
	Undirected  bool
	Set         map[string]string
	// Given pins constants as in a [Job]. Each run draws those that nothing pins.
	Given map[string]List
	// Start narrows the starts, as in a [Job].
	Start map[string]List
	// Schedule, unless it is empty, names the moves of one run, as [invariants.Play] reads them.
	Schedule string
	// Runs, by default one, is for each protocol and size. Run i has the seed
	// Seed+i, for its network and its daemon alike.
	Runs int
	// KeepLabels asks for the result's Labels. There must be only one run.
	KeepLabels bool
	explore.Simulation
	invariants.Resources
}

// A SimulateResult is a sample of executions, and so never holds. It is violated
// if a run ended in a deadlock or a livelock, and otherwise inconclusive.
type SimulateResult struct {
	Header
	// Daemon is "assumed" if the protocols assume different ones.
	Daemon string `json:"daemon"`
	// Atomicity is empty for [model.Composite].
	Atomicity model.Atomicity `json:"atomicity,omitempty"`
	From      string          `json:"from"`
	// Converged says that every run was made, and reached a legitimate configuration.
	Converged bool        `json:"converged"`
	Runs      []Simulated `json:"runs"`
	// Means has one for each size and each protocol that tosses coins.
	Means []Mean `json:"means,omitempty"`
	// Input is set if the network came from a file.
	Input    *Input   `json:"input,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	// Trace is the first deadlock or livelock, or the schedule that was played.
	Trace *invariants.Trace `json:"trace,omitempty"`
	// Schedule is as in the options. There are then no Runs.
	Schedule string `json:"schedule,omitempty"`
	// Labels is the last configuration, as a table that [Job.VerifyLabels] reads.
	Labels string `json:"-"`
}

// A Simulated is one run.
type Simulated struct {
	model.Origin
	// Network is the name of the network, and Graph its "ports:" form.
	Network string `json:"network"`
	Graph   string `json:"graph"`
	Nodes   int    `json:"nodes"`
	Seed    uint64 `json:"seed"`
	explore.Run
	// Drawn has the constants that nothing pinned, as [model.System.Given] takes them.
	Drawn map[string][]int `json:"drawn,omitempty"`
	// Bits is the size of the largest node's variables and copies, without the constants.
	Bits int `json:"bits_per_node"`

	labels string
	tosses bool
}

// Traces has at most one. Any other run is repeated by its seed.
func (r *SimulateResult) Traces() []*invariants.Trace {
	if r.Trace == nil {
		return nil
	}
	return []*invariants.Trace{r.Trace}
}

// Simulate makes seeded random runs, several at once.
func Simulate(ctx context.Context, o SimulateOptions) (*SimulateResult, error) {
	s, err := newSimulation(o)
	if err != nil {
		return nil, err
	}
	r := &SimulateResult{From: cmp.Or(o.From, "all"), Schedule: o.Schedule}
	r.Daemon, r.Atomicity = s.conditions()
	r.Header = Header{Schema: invariants.Schema, Kind: "simulate", Command: o.command()}
	if o.Schedule != "" {
		return s.play(ctx, r)
	}
	runs, err := s.runAll(ctx)
	if explore.Unfinished(err) {
		r.Unfinished = invariants.Why(err)
	} else if err != nil {
		return nil, err
	}
	// A failure that is in hand is traced even if the time is up. That takes no longer than its run did.
	r.Trace, err = s.traceFirstFailure(context.WithoutCancel(ctx), runs)
	if err != nil {
		return nil, err
	}
	r.Notes, r.Input = s.file.Notes, inputOf(s.file)
	r.Warnings = slices.Concat(s.file.Warnings, s.warnings)
	if t := r.Trace; t != nil && t.Kind == invariants.Lasso {
		r.Warnings = append(r.Warnings, unmetByLoop(t)...)
	}
	for group := range slices.Chunk(runs, s.Runs) {
		r.Means = append(r.Means, meanOf(group)...)
	}
	r.Runs = slices.DeleteFunc(runs, func(run Simulated) bool { return run.Ending == "" })
	if len(r.Runs) > 0 {
		r.Labels = r.Runs[0].labels
	}
	r.conclude()
	return r, nil
}

// unmetByLoop warns where a loop says nothing against a protocol of the library, under what that is meant for.
func unmetByLoop(t *invariants.Trace) (warnings []string) {
	for _, need := range library.UnmetNeeds(t.Protocol, t.Daemon, t.Fairness) {
		warnings = append(warnings, need+" in a check, so this loop may not count against it")
	}
	return warnings
}

// job returns the flags that a simulation shares with a check.
func (o SimulateOptions) job() Job {
	return Job{
		Kind: "simulate", Graph: o.Graph, GraphFormat: o.GraphFormat, Undirected: o.Undirected, Nodes: Text(o.Nodes), Root: o.Root,
		Seed: o.Seed, Daemon: o.Daemon, Atomicity: string(o.Atomicity), From: o.From, Set: retypeMap[Text](o.Set), Given: o.Given,
		Start: o.Start,
	}
}

func (o SimulateOptions) command() string {
	args := []string{"check", "simulate"}
	for _, protocol := range o.Protocols {
		args = append(args, words.Operand(protocol))
	}
	args = append(args, o.job().arguments()...)
	if o.Schedule != "" {
		args = append(args, "--schedule", o.Schedule)
	}
	if o.Runs != 0 {
		args = append(args, "--runs", strconv.Itoa(o.Runs))
	}
	if o.MaxMoves != 0 {
		args = append(args, "--max-moves", strconv.Itoa(o.MaxMoves))
	}
	return words.Shell(args...)
}
