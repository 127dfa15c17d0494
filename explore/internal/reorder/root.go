package reorder

import (
	"context"
	"fmt"
	"maps"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/observe"
	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/model"
)

// Another root renumbers the nodes. A function of a view that never asks about the root then runs the same code
// on the same values, if the domains stay with their nodes. A function of the whole configuration sees the numbers.

// IgnoresRoot reports whether it has proved that no function of a view asks about the root, under any port
// order. Its work is that of [Prover.AnyOrder]. The only error is the context's.
func (p *Prover) IgnoresRoot(ctx context.Context, sys *model.System, networks *big.Int) (bool, error) {
	f := p.newProof(ctx, sys, networks)
	defer f.close()
	proved := f.isRenamable()
	for node := 0; proved && node < sys.Network().Nodes(); node++ {
		found, ok := f.node(node)
		proved = ok && found.asked&observe.OfRoot == 0
	}
	return proved, f.interruption()
}

// Form describes what else a root could change: the domains, and the functions of whole
// configurations. It is empty unless those are proved not to depend on the nodes' numbers or on the port orders.
func (p *Prover) Form(ctx context.Context, sys *model.System) (string, error) {
	f := p.newProof(ctx, sys, big.NewInt(2))
	defer f.close()
	g, byDegree := sys.Network(), map[int]string{}
	for node := range g.Nodes() {
		domains := f.domains(node)
		if other, ok := byDegree[g.Degree(node)]; ok && other != domains {
			return "", nil
		}
		byDegree[g.Degree(node)] = domains
	}
	form := "domains"
	for _, degree := range slices.Sorted(maps.Keys(byDegree)) {
		form += byDegree[degree] + ";"
	}
	for _, c := range sys.Constants() {
		if c.Given != nil {
			return "", nil
		}
		if c.Role == model.EdgeRole && len(c.Places) > 0 { // which has one domain on all edges
			form += f.domain(c.Places[0].Node, c.Places[0].Var)
		}
	}
	if !hasWholes(sys.Protocol()) {
		return form, nil
	}
	f.hasPointers, f.isPlain = false, true
	if !f.try(func() bool { return f.describeWholes(&form) }) {
		return "", f.interruption()
	}
	return form, nil
}

// describeWholes adds their diagrams to a form, if they ask nothing and no renumbering of the nodes changes them.
func (f *proof) describeWholes(form *string) bool {
	g := f.base.Network()
	if f.hasPorts || slices.ContainsFunc(f.variables, func(v model.Variable) bool { return v.Role == model.EdgeRole }) {
		return false
	}
	for node := range g.Nodes() {
		if f.domains(node) != f.domains(0) {
			return false
		}
	}
	base, possible := f.variant(nil), f.possible(permute.Identity(g.Nodes()))
	hasAsked := func() bool { return f.asked != 0 }
	f.asked = 0
	want := f.learnWholes(base, possible, hasAsked)
	// An exchange and a rotation generate all renumberings.
	for _, length := range []int{min(2, g.Nodes()), g.Nodes()} {
		moved := func(at model.Place) model.Place {
			if at.Node < length {
				at.Node = (at.Node + 1) % length
			}
			return at
		}
		renumbered := variant{sys: base.sys, order: f.order.Renamed(moved, func(_ model.Place, value int) int { return value })}
		if hasAsked() || !slices.Equal(f.learnWholes(renumbered, possible, hasAsked), want) {
			return false
		}
	}
	for _, whole := range want {
		for _, leaf := range []diagram.Node{diagram.True, learn.Fails} {
			*form += fmt.Sprintf("%x;", f.m.Encode(f.m.Is(whole, leaf), permute.Identity(f.m.Levels())))
		}
	}
	return !hasAsked()
}
