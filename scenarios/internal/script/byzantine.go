package script

import (
	"errors"
	"fmt"
	"slices"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/model"
)

// These are what predicates may read of a node, in a script that has Byzantine ones.
const (
	faultyAttribute        = "faulty"
	faultDistanceAttribute = "fault_distance"
)

func isFaultAttribute(name string) bool {
	return name == faultyAttribute || name == faultDistanceAttribute
}

func (b *body) byzantine(a arguments) error {
	var faults int
	mayBeRoot := true
	if err := a.unpack("f", &faults, "root?", &mayBeRoot); err != nil {
		return err
	}
	taken := slices.IndexFunc(b.variables, func(x variable) bool { return isFaultAttribute(x.Name) })
	switch {
	case b.proto.Byzantine != nil:
		return errors.New("byzantine is called twice; give one call the greatest number of faulty nodes")
	case faults < 0:
		return fmt.Errorf("byzantine takes the greatest number of faulty nodes, which cannot be %d", faults)
	case b.standsOn != nil:
		return errors.New("a composition cannot have Byzantine nodes, so byzantine does not go with on_top_of")
	case len(b.proto.Interactions) > 0:
		return errLiesToAgents
	case taken >= 0:
		return fmt.Errorf("byzantine gives each node .%s, and a variable has that name; rename it", b.variables[taken].Name)
	}
	b.proto.Byzantine = &model.Byzantine{Faults: faults, SparesRoot: !mayBeRoot}
	return nil
}

var errLiesToAgents = errors.New("byzantine does not go with interaction, since faulty nodes lie only to actions")

// isAboutFaults reports whether an attribute is one that byzantine has added.
func (b *body) isAboutFaults(name string) bool {
	return b.proto.Byzantine != nil && isFaultAttribute(name)
}

// A suspect is a node or a neighbour.
type suspect interface {
	IsFaulty() bool
	FaultDistance() int
}

// aboutFaults returns such an attribute, of the node itself or of a neighbour.
func (v *node) aboutFaults(name string, of suspect) (starlark.Value, error) {
	switch {
	case v.isActing:
		return nil, fmt.Errorf("the rules are written as if nobody lied, so only a predicate may read .%s", name)
	case name == faultyAttribute:
		return starlark.Bool(of.IsFaulty()), nil
	}
	return starlark.MakeInt(of.FaultDistance()), nil
}
