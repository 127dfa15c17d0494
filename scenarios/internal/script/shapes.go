package script

import (
	"errors"
	"fmt"
	"maps"

	"github.com/stabcheck/stabcheck/model"
)

func (b *body) require(a arguments) error {
	var isMet bool
	var why string
	if err := a.unpack("condition", &isMet, "reason", &why); err != nil {
		return err
	}
	awaitsBase := b.rehearsal && b.standsOn == nil && b.program.Mentions("on_top_of") // which is needed whatever the size
	if isMet || awaitsBase {
		return nil
	}
	return fmt.Errorf("%w: %s", model.ErrNotApplicable, why)
}

func (b *body) ring(a arguments) error {
	pred, succ := b.proto.OrientedRing()
	return b.link(a, map[string]model.Var{"pred": pred, "succ": succ})
}

func (b *body) path(a arguments) error {
	pred, succ := b.proto.OrientedPath()
	return b.link(a, map[string]model.Var{"pred": pred, "succ": succ})
}

func (b *body) tree(a arguments) error {
	return b.link(a, map[string]model.Var{"parent": b.proto.RootedTree()})
}

// link gives each node the attributes that come with a shape of network.
func (b *body) link(a arguments, links map[string]model.Var) error {
	if b.hasShape {
		return errors.New("a script may call only one of ring(), path() and tree(), once")
	}
	for name := range links {
		if b.lookup(name) != nil {
			return fmt.Errorf("%s() gives each node a .%s, and there is a variable of that name", a.name, name)
		}
	}
	maps.Copy(b.links, links)
	b.hasShape = true
	return a.unpack()
}
