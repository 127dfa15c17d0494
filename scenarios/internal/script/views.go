package script

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/internal/lift"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/partial"
)

// reserved are the attributes of nodes and neighbours that are not variables.
var reserved = []string{"is_root", "degree", "neighbors", "follow", "port", "back", "points_here", "id", "distance"}

// A site is what a domain function is given.
type site struct {
	opaque
	model.Site
}

func (site) String() string      { return "node" }
func (site) Type() string        { return "node" }
func (site) AttrNames() []string { return []string{"degree", "distance", "is_root"} }

func (s site) Attr(name string) (starlark.Value, error) {
	switch name {
	case "degree":
		return starlark.MakeInt(s.Degree), nil
	case "is_root":
		return starlark.Bool(s.Root), nil
	case "distance":
		return starlark.MakeInt(s.Distance), nil
	}
	return nil, nil
}

// anonymous is the id of a node that is seen by a guard or an effect.
const anonymous = -1

// A node is a view. It has an id only in a function of the whole configuration.
type node struct {
	opaque
	*body
	view model.View
	id   int
	// configuration is 1 for a node after a step, and otherwise 0.
	configuration int
	network       *model.Network
	around        []*neighbor // by port
	// deferred makes each variable read as an unknown, for the compiler.
	deferred bool
	// isActing says that it is seen by a guard or an effect.
	isActing bool
}

func (*node) String() string { return "node" }
func (*node) Type() string   { return "node" }

func (*node) Hash() (uint32, error) {
	return 0, errors.New("a node cannot be a key, nor be in a set; use its .id for its place, or its variables for their values")
}

func (v *node) Identity() (meter.Identity, bool) {
	return meter.Identity{Configuration: v.configuration, Position: v.id}, v.id != anonymous
}

func (b *body) attributes(others ...string) []string {
	for _, x := range b.variables {
		others = append(others, x.Name)
	}
	return others
}

func (v *node) AttrNames() []string {
	return v.attributes(append(slices.Collect(maps.Keys(v.links)), "is_root", "degree", "neighbors", "follow")...)
}

// neighbor returns None for what is not a port.
func (v *node) neighbor(port int) starlark.Value {
	if port < 0 {
		return starlark.None
	}
	if v.around == nil {
		v.around = make([]*neighbor, v.view.Degree())
	}
	if v.around[port] == nil {
		v.around[port] = &neighbor{viewer: v, Neighbor: v.view.Neighbor(port)}
	}
	return v.around[port]
}

// read returns what one variable's value means to the script.
func (v *node) read(get func() int, meaning func(int) starlark.Value) starlark.Value {
	return valueOrUnknown(v.deferred, get, meaning)
}

func valueOrUnknown(deferred bool, get func() int, meaning func(int) starlark.Value) starlark.Value {
	if deferred {
		return &partial.Unknown{Read: get, Meaning: meaning}
	}
	return meaning(get())
}

// readPorts is read for a variable with a value at each port.
func (v *node) readPorts(x *variable, degree int, getAt func(model.Var, int) int) starlark.Value {
	values := make([]starlark.Value, degree)
	for port := range values {
		values[port] = v.read(func() int { return getAt(x.Var, port) }, x.decode)
	}
	return starlark.NewList(values)
}

func (v *node) follow(x model.Var) starlark.Value {
	return v.read(func() int { return v.view.Get(x) }, v.neighbor)
}

// portMethod returns a method that takes the name of a port variable.
func (b *body) portMethod(method string, f func(model.Var) starlark.Value) starlark.Value {
	return builtin(method, func(a arguments) (starlark.Value, error) {
		var name string
		if err := a.unpack("variable", &name); err != nil {
			return nil, err
		}
		if x, ok := b.links[name]; ok {
			return f(x), nil
		}
		x, err := b.variable(name)
		if err != nil {
			return nil, err
		}
		if x.Kind != model.PortKind || x.Role == model.PortRole {
			return nil, fmt.Errorf("%s takes a variable declared with port(), with one value at each node, and %s is not one", method, name)
		}
		return f(x.Var), nil
	})
}

func onlyInWhole(name string) error {
	err := fmt.Errorf("nodes are anonymous: .%s is known only in a function of the whole configuration", name)
	if name == "id" {
		return fmt.Errorf(`%w; for identifiers, declare const("uid", range(n), distinct = True)`, err)
	}
	return err
}

func (v *node) Attr(name string) (starlark.Value, error) {
	switch name {
	case "is_root":
		return starlark.Bool(v.view.IsRoot()), nil
	case "degree":
		return starlark.MakeInt(v.view.Degree()), nil
	case "neighbors":
		return v.neighbors(model.Nil), nil
	case "follow":
		return v.portMethod(name, v.follow), nil
	case "id":
		return v.inWhole(name, v.id)
	case "distance":
		return v.distance(v.view.Distance)
	}
	if v.isAboutFaults(name) {
		return v.aboutFaults(name, v.view)
	}
	if x, ok := v.links[name]; ok {
		return v.follow(x), nil
	}
	if x := v.lookup(name); x != nil {
		return v.own(x)
	}
	switch name {
	case "pred", "succ":
		return nil, starlark.NoSuchAttrError(fmt.Sprintf("a node has no .%s unless the script calls ring() or path()", name))
	case "children":
		return v.children()
	}
	return nil, nil
}

func (v *node) inWhole(name string, value int) (starlark.Value, error) {
	if v.id == anonymous {
		return nil, onlyInWhole(name)
	}
	return starlark.MakeInt(value), nil
}

var errKnowsDistance = errors.New("a node does not know its .distance, so only a predicate or a domain may read it; " +
	`to tell it, declare const("level", lambda node: [node.distance]) and read .level`)

// distance returns the node's own, or a neighbour's.
func (v *node) distance(hops func() int) (starlark.Value, error) {
	if v.isActing {
		return nil, errKnowsDistance
	}
	return starlark.MakeInt(hops()), nil
}

func (v *node) own(x *variable) (starlark.Value, error) {
	switch x.Role {
	case model.EdgeRole:
		return nil, fmt.Errorf("%s belongs to an edge; read it from the neighbour at the other end, as u.%[1]s", x.Name)
	case model.PortRole:
		return v.readPorts(x, v.view.Degree(), v.view.GetAt), nil
	}
	return v.read(func() int { return v.view.Get(x.Var) }, x.decode), nil
}

func (v *node) children() (starlark.Value, error) {
	parent, isTree := v.links["parent"]
	if !isTree {
		return nil, starlark.NoSuchAttrError("a node has no .children unless the script calls tree(); " +
			`with a port variable, write [u for u in v.neighbors if u.points_here("parent")]`)
	}
	return v.read(func() int { return v.view.Get(parent) }, v.neighbors), nil
}

func (v *node) neighbors(exceptPort int) starlark.Value {
	var all []starlark.Value
	for port := range v.view.Degree() {
		if port != exceptPort {
			all = append(all, v.neighbor(port))
		}
	}
	return starlark.NewList(all)
}

func (*node) SetField(name string, _ starlark.Value) error {
	return fmt.Errorf("a node cannot be changed in place; have the effect return dict(%s = ...)", name)
}

type neighbor struct {
	opaque
	model.Neighbor
	viewer *node
}

func (u *neighbor) String() string { return fmt.Sprintf("the neighbour at port %d", u.Port()) }
func (*neighbor) Type() string     { return "neighbour" }

func (u *neighbor) Number() int { return u.Port() }

func (*neighbor) Hash() (uint32, error) {
	return 0, errors.New("a neighbour cannot be a key, nor be in a set; " +
		"use its .port or .id for its place, or its variables for their values")
}

func (u *neighbor) Identity() (meter.Identity, bool) {
	id, known := u.viewer.Identity()
	if known {
		id.Position = u.viewer.network.Neighbor(id.Position, u.Port())
	}
	return id, known
}

func (u *neighbor) AttrNames() []string {
	return u.viewer.attributes("is_root", "degree", "port", "back", "points_here")
}

func (u *neighbor) Attr(name string) (starlark.Value, error) {
	v := u.viewer
	switch name {
	case "is_root":
		return starlark.Bool(u.IsRoot()), nil
	case "port":
		return starlark.MakeInt(u.Port()), nil
	case "back":
		return starlark.MakeInt(u.Back()), nil
	case "points_here":
		return v.portMethod(name, u.pointsHere), nil
	case "id":
		if v.id == anonymous {
			return nil, onlyInWhole(name)
		}
		return starlark.MakeInt(v.network.Neighbor(v.id, u.Port())), nil
	case "degree":
		return starlark.MakeInt(u.Degree()), nil
	case "distance":
		return v.distance(u.Distance)
	case "follow":
		return nil, errors.New("a node sees its neighbours' variables, but not their .follow; " +
			`u.points_here("p") says whether u's p leads to this node`)
	case "neighbors":
		return nil, fmt.Errorf("a node sees its neighbours' variables, but not their .%s", name)
	}
	switch x := v.lookup(name); {
	case v.isAboutFaults(name):
		return v.aboutFaults(name, u.Neighbor)
	case x == nil:
		return nil, nil
	case x.Role == model.PortRole:
		return v.readPorts(x, u.Degree(), u.GetAt), nil
	default:
		return v.read(func() int { return u.Get(x.Var) }, x.decode), nil
	}
}

func (u *neighbor) pointsHere(x model.Var) starlark.Value {
	if !u.viewer.deferred {
		return starlark.Bool(u.PointsHere(x))
	}
	ask := func() int {
		u.PointsHere(x)
		return 0 // only what it reads matters: the variable, or the store's own answer
	}
	leadsBack := func(port int) starlark.Value {
		return starlark.Bool(port == lift.Here || port != lift.Elsewhere && port == u.Back())
	}
	return &partial.Unknown{Read: ask, Meaning: leadsBack}
}

// nodesOf is a whole configuration as a script sees it: the nodes, root first.
func (b *body) nodesOf(c *model.Config, configuration int, deferred bool) (nodes starlark.Tuple) {
	for id := range c.Network().Nodes() {
		nodes = append(nodes, &node{
			body: b, view: c.View(id), id: id, configuration: configuration, network: c.Network(), deferred: deferred,
		})
	}
	return nodes
}
