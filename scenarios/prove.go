package scenarios

import (
	"cmp"
	"context"
	"maps"
	"math/big"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/version"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/prove"
)

// ProofOptions say what to prove.
type ProofOptions struct {
	// Degree is the greatest that a node may have.
	Degree int
	// Daemon is by default the one that the protocol is meant for.
	Daemon model.Daemon
	Set    map[string]string
	// Nodes, as in [SweepOptions], is where to look for a counterexample to what is not proved.
	// By default that is the sizes that take a few seconds.
	Nodes string
	invariants.Resources
}

// A ProofResult is about every network whose degrees are at most Degree.
type ProofResult struct {
	Schema  int    `json:"schema"`
	Version string `json:"version"`
	Kind    string `json:"kind"`
	Command string `json:"command"`
	// The Origin has only the parameters that were set.
	model.Origin
	Daemon model.Daemon `json:"daemon"`
	Degree int          `json:"degree"`

	// Verdict is holds if every property is proved, except perhaps the protocol's own bounds, and none is violated.
	Verdict invariants.Verdict `json:"verdict"`
	Reason  string             `json:"reason,omitempty"`
	// Unfinished says why the search for a proof was cut short, if it was.
	Unfinished string `json:"unfinished,omitempty"`
	// Properties hold only if they are proved, and are violated only with a trace.
	Properties []invariants.Property `json:"properties"`
	// Moves bounds those of every execution, as in "2n + 11m", and MovesPerNode is the fraction of n
	// that this comes to at most. With coins they are InExpectation. Both are empty if there is no proof that executions end.
	Moves         string `json:"moves_bound,omitempty"`
	MovesPerNode  string `json:"moves_per_node,omitempty"`
	InExpectation bool   `json:"in_expectation"`
	Stars         int    `json:"stars"`
	// Obstacles has, for a property that is not proved, some of the stars that defeat the proof.
	Obstacles map[string][]string `json:"obstacles,omitempty"`
	// SweptNodes is the greatest size that was searched whole for a counterexample, and Failure is the network that has one.
	SweptNodes int   `json:"swept_nodes"`
	Failure    *Case `json:"failure,omitempty"`

	Notes       []string    `json:"notes,omitempty"`
	Warnings    []string    `json:"warnings,omitempty"`
	Certificate []Potential `json:"certificate"`
}

// A Potential is a number for each configuration, which every move lowers by at least Drop, and which is
// between 0 and PerNode × n + PerEdge × edges. It is a sum of terms, by name; docs/prove.md explains them.
type Potential struct {
	// MaxDegrees has the least and the greatest max_degree of the networks that it is for.
	MaxDegrees [2]int           `json:"max_degrees"`
	Drop       int64            `json:"drop"`
	PerNode    int64            `json:"per_node"`
	PerEdge    int64            `json:"per_edge"`
	Nodes      map[string]int64 `json:"nodes,omitempty"`
	Edges      map[string]int64 `json:"edges,omitempty"`
	Stars      map[string]int64 `json:"stars,omitempty"`
	// Transfers, in Parts of 1, pass between an edge's ends, and let the fall be checked star by star.
	Transfers map[string]int64 `json:"transfers,omitempty"`
	Parts     int64            `json:"parts"`
}

// Bounds returns the most that the potential can be, and the moves that this allows, each as in "2n + 11m".
func (p Potential) Bounds() (most, moves string) {
	over := func(divisor int64) string {
		return prove.Formula(big.NewRat(p.PerNode, divisor), big.NewRat(p.PerEdge, divisor))
	}
	return over(1), over(max(p.Drop, 1))
}

// Outcome returns the verdict.
func (r *ProofResult) Outcome() invariants.Verdict { return r.Verdict }

// Traces lists the counterexamples.
func (r *ProofResult) Traces() []*invariants.Trace {
	return (&invariants.Result{Properties: r.Properties}).Traces()
}

// Prove tries to prove a script, built in or from a file, for networks of every size.
// It refuses one whose rules may depend on the size. Where a proof fails, it looks for a counterexample.
func Prove(ctx context.Context, protocol string, o ProofOptions) (*ProofResult, error) {
	res, err := o.Resolved()
	if err != nil {
		return nil, err
	}
	o.Resources = res
	d, subject, err := openProof(protocol, o)
	if err != nil {
		return nil, err
	}
	proof, err := subject.Prove(ctx, func(maxDegree int) { o.Progress(progressOfProof(maxDegree)) })
	cutShort := ""
	if explore.Unfinished(err) {
		cutShort = invariants.Why(err)
		proof, err = subject.Nothing(cutShort, nil), nil
	}
	if err != nil {
		return nil, err
	}
	r := &ProofResult{
		Schema: invariants.Schema, Version: version.String(), Kind: "prove",
		Origin: model.Origin{Protocol: d.Name, Params: maps.Clone(o.Set), Hash: d.Hash},
		Daemon: subject.Daemon, Degree: o.Degree, Unfinished: cutShort, Notes: subject.Notes, Warnings: subject.Warnings,
	}
	r.take(proof)
	if err := r.refute(ctx, d, subject.Assumes.Or(listedNeeds(protocol)).Fairness, o); err != nil {
		return nil, err
	}
	if r.Verdict == invariants.Inconclusive {
		r.Reason = cmp.Or(cutShort, "neither a proof nor a counterexample was found for "+strings.Join(r.open(), ", "))
	}
	return r, nil
}

// open names the properties that are not decided.
func (r *ProofResult) open() (names []string) {
	for _, p := range r.Properties {
		if p.Verdict == invariants.Inconclusive {
			names = append(names, p.Name)
		}
	}
	return names
}

func (j Job) proofOptions(res invariants.Resources) ProofOptions {
	return ProofOptions{j.Degree, model.Daemon(j.Daemon), retypeMap[string](j.Set), string(j.Nodes), res}
}

func (j Job) prove(ctx context.Context, res invariants.Resources) (*ProofResult, error) {
	r, err := Prove(ctx, j.Protocol, j.proofOptions(res))
	if err != nil {
		return nil, err
	}
	r.Command = j.Command()
	return r, nil
}

func openProof(protocol string, o ProofOptions) (model.Definition, *prove.Subject, error) {
	d, err := Protocol(protocol)
	if err != nil {
		return d, nil, err
	}
	if _, err := sizesToSweep(o.Nodes); err != nil {
		return d, nil, err
	}
	subject, err := prove.Open(prove.Request{
		Protocol: d, Library: builtIn, Set: o.Set, Degree: o.Degree, Daemon: o.Daemon, Fallback: listedNeeds(protocol).Daemon,
	})
	return d, subject, err
}

// mostObstacles is as many as a reader will look at, for one property.
const mostObstacles = 8

// take fills in what a proof has established.
func (r *ProofResult) take(proof *prove.Proof) {
	r.Moves, r.InExpectation, r.Stars = proof.Moves, proof.HasCoins, proof.Stars
	if proof.PerNode != nil {
		r.MovesPerNode = proof.PerNode.RatString()
	}
	if proof.Failure != nil {
		r.Notes = append(r.Notes, strings.Split("on a star that the proof tried, "+proof.Failure.Error(), "\n")...)
	}
	r.Verdict, r.Obstacles, r.Certificate = invariants.Holds, map[string][]string{}, []Potential{}
	for _, f := range proof.Findings {
		p := invariants.Property{Name: f.Name, Verdict: invariants.Holds, Detail: f.Detail}
		if !f.IsProved {
			p.Verdict = invariants.Inconclusive
		}
		if !f.IsBound {
			r.Verdict = r.Verdict.And(p.Verdict)
		}
		if len(f.Doubts) > 0 {
			doubts := slices.Compact(f.Doubts)
			r.Obstacles[f.Name] = doubts[:min(len(doubts), mostObstacles)]
		}
		r.Properties = append(r.Properties, p)
	}
	for _, p := range proof.Parts {
		degrees := [2]int{p.Least, p.Most}
		r.Certificate = append(r.Certificate, Potential{degrees, p.Drop, p.PerNode, p.PerEdge, p.Nodes, p.Edges, p.Stars, p.Transfers, p.Parts})
	}
}

func (r *ProofResult) property(name string) *invariants.Property {
	for i := range r.Properties {
		if r.Properties[i].Name == name {
			return &r.Properties[i]
		}
	}
	return nil
}
