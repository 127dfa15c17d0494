package explore

import (
	"context"
	"math/big"

	"github.com/stabcheck/stabcheck/explore/internal/reorder"
	"github.com/stabcheck/stabcheck/model"
)

// A PortProver finds the graphs on which port order makes no difference. It keeps
// its proofs, so all its systems must come from one [model.Definition], with the
// same parameters set. It serves one goroutine, and its zero value is ready.
type PortProver struct{ prover reorder.Prover }

// AnyOrder reports whether it has proved that every port order of the system's graph
// gives the same system, once ports are renamed to the neighbours that they lead to.
// A check from those starts then has the same verdict, counts and worst cases on
// each, under any daemon, fairness and atomicity. The system must be composite.
//
// The work is counted, and is a fraction of that of searching so many networks.
// The only error is that of the context.
func (p *PortProver) AnyOrder(ctx context.Context, sys *model.System, from string, networks *big.Int) (bool, error) {
	if sys.Protocol().Byzantine != nil { // the proof compares moves, and not where a node is surely enabled
		return false, ctx.Err()
	}
	usesInitial := from != "" && from != "all"
	return p.prover.AnyOrder(ctx, sys, usesInitial, networks)
}
