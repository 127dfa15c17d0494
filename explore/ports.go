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
	usesInitial := from != "" && from != "all"
	return p.prover.AnyOrder(ctx, sys, usesInitial, networks)
}

// IgnoresRoot reports whether it has proved that the rules and the local predicates never ask about the root, under any
// port order of the system's graph. If the graph with another root has the same [PortProver.Form], each of its networks then
// gives the same system as the one that differs only in the root. The arguments and the error are as for [PortProver.AnyOrder].
func (p *PortProver) IgnoresRoot(ctx context.Context, sys *model.System, from string, networks *big.Int) (bool, error) {
	if mayUseInitial(sys, from) {
		return false, ctx.Err()
	}
	return p.prover.IgnoresRoot(ctx, sys, networks)
}

// Form describes all else that the root could change. If it is empty, it stands for nothing, and is not the same as any.
func (p *PortProver) Form(ctx context.Context, sys *model.System) (string, error) {
	return p.prover.Form(ctx, sys)
}

// mayUseInitial reports whether some starts may depend on the initial configuration, which knows the nodes by number.
func mayUseInitial(sys *model.System, from string) bool {
	return from != "" && from != "all" && sys.Protocol().Initial != nil
}

// AlikeAssignments returns, for each of [model.System.Assignments], the position of the first that is proved to give the same
// system, but for the nodes' numbers. A check with those options then has the same verdict, counts and worst cases on
// both. It is nil if nothing is proved within a fraction of the work of searching them all. The only error is that of the context.
func AlikeAssignments(ctx context.Context, sys *model.System, o Options) ([]int, error) {
	if o.Abstract || mayUseInitial(sys, o.From) {
		return nil, ctx.Err()
	}
	return reorder.FirstAlike(ctx, sys, o.forEngine().Shared)
}
