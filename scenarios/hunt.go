package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/version"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/library"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
)

// HuntTimeout is how long the command line and a suite let a hunt take, unless they say otherwise.
const HuntTimeout = time.Minute

// A HuntResult is a hunt on one network, or over many. It is violated, or else inconclusive.
type HuntResult struct {
	Schema  int    `json:"schema"`
	Version string `json:"version"`
	Kind    string `json:"kind"`
	// Over many networks, this is about the one with the counterexample. If there is none, it has no graph.
	invariants.HuntResult
	// Reason says why an inconclusive hunt ended.
	Reason string `json:"reason,omitempty"`
	// Network is what the network was called, and Among what all of them were, if there were many.
	Network string `json:"network,omitempty"`
	Among   string `json:"among,omitempty"`
	// Networks counts those that were tried.
	Networks int `json:"networks"`
	// Tallies says what was ruled out on how many of them. LongestOn names the network of each of the Longest.
	Tallies   []HuntTally `json:"tallies,omitempty"`
	LongestOn []string    `json:"longest_on,omitempty"`
	// Command repeats the hunt, on the one network if it found a counterexample.
	Command string   `json:"command"`
	Notes   []string `json:"notes,omitempty"`
	// Input is set if the network came from a file.
	Input *Input `json:"input,omitempty"`
}

// Outcome returns the verdict.
func (r *HuntResult) Outcome() invariants.Verdict { return r.Verdict }

// Traces has the counterexample, or else the longest execution, if that was kept.
func (r *HuntResult) Traces() []*invariants.Trace {
	if t := cmp.Or(r.Counterexample(), r.Slowest); t != nil {
		return []*invariants.Trace{t}
	}
	return nil
}

// shortfall says why the hunt might have found more, or is empty.
func (r *HuntResult) shortfall() string {
	if r.IsFinished && len(r.Limits) == 0 {
		return ""
	}
	return r.Reason
}

func (j Job) validateHunt() error {
	switch {
	case j.Graph == "" && j.Nodes == "":
		return errors.New("a hunt needs --graph, as in --graph grid:10x10, or --nodes, as in --nodes 2..6")
	case j.Depth < 0:
		return errors.New("--depth must not be negative")
	case j.Nodes != "" && len(j.Given)+len(j.Start) > 0:
		return errors.New("--given and --start list the values of one network, so they do not go with a hunt's --nodes")
	case j.Graph == "" && (j.Root != "" || j.Undirected):
		return errors.New("--root and --undirected go with --graph")
	}
	return nil
}

func (j Job) huntOptions(res invariants.Resources) invariants.HuntOptions {
	// A built-in protocol is hunted under what it is meant for.
	used := model.Assumptions{Daemon: model.Daemon(j.Daemon), Fairness: model.Fairness(j.Fairness)}.Or(listedNeeds(j.Protocol))
	o := explore.HuntOptions{
		Daemon: used.Daemon, Fairness: used.Fairness, Only: retypeList[string](j.Only),
		Seed: j.Seed, Depth: j.Depth, Solver: j.Solver, Resources: res,
	}
	return invariants.HuntOptions{HuntOptions: o, Atomicity: model.Atomicity(j.Atomicity)}
}

func (j Job) hunt(ctx context.Context, res invariants.Resources) (r *HuntResult, err error) {
	d, err := Protocol(j.Protocol)
	if err != nil {
		return nil, err
	}
	if j.Nodes == "" {
		r, err = j.huntOne(ctx, d, j.huntOptions(res))
	} else {
		r, err = j.huntMany(ctx, d, res)
	}
	switch {
	case err != nil:
		return nil, err
	case r.Verdict == invariants.Violated:
		r.Warnings = append(r.Warnings, library.UnmetNeeds(j.Protocol, r.Daemon, r.Fairness)...)
	case !r.IsFinished:
		r.Reason = "no counterexample was found: " + invariants.Why(cmp.Or(ctx.Err(), context.DeadlineExceeded))
	case j.Depth > 0:
		r.Reason = fmt.Sprintf("the hunt to the depth of %d found no counterexample, and rules out only what it lists", j.Depth)
	default:
		r.Reason = "nothing is left to hunt for, but the solver's word is no proof; check run gives one"
	}
	return r, nil
}

func (j Job) huntOne(ctx context.Context, d model.Definition, o invariants.HuntOptions) (*HuntResult, error) {
	b, err := j.place(d, networks.AnySize)
	if err != nil {
		return nil, err
	}
	found, err := invariants.Hunt(ctx, b.Pinned, o)
	if err != nil {
		return nil, err
	}
	found.Warnings = slices.Concat(b.Warnings, found.Warnings)
	if j.Graph == "-" {
		j.Given, j.Start = listsOf(b.Lists()), listsOf(b.StartLists())
	}
	j = j.repeatable(b.Network)
	return &HuntResult{
		Schema: invariants.Schema, Version: version.String(), Kind: "hunt", HuntResult: *found,
		Network: j.Graph, Networks: 1, Command: j.Command(), Notes: b.Notes, Input: inputOf(b.Loaded),
	}, nil
}

// tryHunt is [Job.tryInputs] for a hunt. One whose time is up finds the mistakes that show at once.
func (j Job) tryHunt() (warnings []string, err error) {
	d, err := Protocol(j.Protocol)
	if err != nil {
		return nil, err
	}
	if j.Nodes != "" {
		names, err := j.huntedNetworks(d)
		if err != nil {
			return nil, err
		}
		for name := range names {
			j = j.on(name)
			break
		}
		if j.Nodes != "" {
			return nil, j.nowhereToHunt()
		}
	}
	ended, end := context.WithCancel(context.Background())
	end()
	r, err := j.huntOne(ended, d, j.huntOptions(invariants.Resources{}))
	if err != nil {
		return nil, err
	}
	return r.Warnings, nil
}
