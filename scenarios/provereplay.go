package scenarios

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios/internal/prove"
	"github.com/stabcheck/stabcheck/scenarios/internal/prove/checker"
)

// Replay checks, with no search, that the certificate proves of today's protocol all that the result says
// holds. Protocol, if not empty, takes the place of the result's. An error means that there was no protocol to ask.
func (r *ProofResult) Replay(ctx context.Context, protocol string) (Replayed, error) {
	replayed := Replayed{Protocol: cmp.Or(protocol, r.Protocol), Property: "certificate", Verdict: invariants.Holds}
	d, subject, err := openProof(replayed.Protocol, ProofOptions{Degree: r.Degree, Daemon: r.Daemon, Set: r.Params})
	if err != nil {
		return replayed, err
	}
	if d.Hash != r.Hash {
		replayed.Warning = fmt.Sprintf("the script %s has changed since the certificate was made", replayed.Protocol)
	}
	var parts []prove.Part
	for _, p := range r.Certificate {
		parts = append(parts, prove.Part{Least: p.MaxDegrees[0], Most: p.MaxDegrees[1], Potential: checker.Potential{
			Drop: p.Drop, PerNode: p.PerNode, PerEdge: p.PerEdge,
			Nodes: p.Nodes, Edges: p.Edges, Stars: p.Stars, Transfers: p.Transfers, Parts: p.Parts,
		}})
	}
	proof, err := subject.Replay(ctx, parts)
	if err == nil {
		again := &ProofResult{Daemon: subject.Daemon}
		again.take(proof)
		err = r.overstates(again)
	}
	if explore.Unfinished(err) {
		replayed.Verdict, replayed.Problem = invariants.Inconclusive, invariants.Why(err)
		return replayed, nil
	}
	if rejection, ok := errors.AsType[checker.Rejection](err); ok {
		replayed.Verdict, replayed.Problem = invariants.Violated, rejection.Error()
		return replayed, nil
	}
	return replayed, err
}

// overstates says what a result claims beyond what was proved again, or returns nil.
func (r *ProofResult) overstates(again *ProofResult) error {
	for _, p := range r.Properties {
		found := again.property(p.Name)
		switch {
		case p.Verdict != invariants.Holds:
		case found == nil:
			return checker.Rejection("the protocol does not claim " + p.Name)
		case found.Verdict != invariants.Holds:
			return checker.Rejection(p.Name + " is not proved: " + found.Detail)
		}
	}
	hasBound := r.Moves != "" || r.MovesPerNode != ""
	isSameBound := r.Moves == again.Moves && r.MovesPerNode == again.MovesPerNode && r.InExpectation == again.InExpectation
	switch {
	case r.Daemon != again.Daemon:
		return checker.Rejection("the result names no daemon")
	case hasBound && !isSameBound:
		return checker.Rejection("the bound is not the one that the certificate gives, which is " + cmp.Or(again.Moves, "none"))
	case r.Verdict == invariants.Holds && again.Verdict != invariants.Holds:
		return checker.Rejection("the protocol has a claim that is not proved")
	}
	return nil
}
