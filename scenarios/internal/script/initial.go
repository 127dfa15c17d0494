package script

import (
	"fmt"
	"slices"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/meter"
)

// A start is one node of the initial configuration.
type start struct {
	config *model.Config
	node   int
}

func (s start) Set(x model.Var, value int)         { s.config.Set(s.node, x, value) }
func (s start) SetAt(x model.Var, port, value int) { s.config.SetAt(s.node, x, port, value) }

func (b *body) initial(a arguments) error {
	var values *starlark.Function
	if err := a.unpack("values", &values); err != nil {
		return err
	}
	if b.initialValues != nil {
		b.warn(a.at, "initial is called again, and only the last call counts; for both to count, have one function return all the values")
	}
	b.initialValues, b.initialAt = values, a.at
	set := func(result starlark.Value, s start) {
		defer blame(values)
		if _, ok := result.(*starlark.Dict); !ok {
			panic(fmt.Errorf("initial's function must return one dict of values, not %s", meter.Describe(result)))
		}
		b.assign(result, s.config.Network().Degree(s.node), s)
	}
	b.proto.Initial = func(c *model.Config) {
		for id, v := range b.nodesOf(c.Clone(), 0, false) {
			set(call(values, v), start{c, id})
		}
	}
	return b.keep(values, "initial's function", 1)
}

// warnOfUnsaidStarts names the variables such as port("idle", "done") that initial leaves
// out. They start at their last name, where a list of names starts at its first.
func (b *body) warnOfUnsaidStarts() {
	if b.initialValues == nil {
		return
	}
	open := slices.DeleteFunc(slices.Clone(b.variables), func(x variable) bool {
		isStartedBeneath := b.isBeneath(x.Var) && b.lower.Initial != nil
		return x.Kind != model.PortKind || len(x.Symbols) < 2 || x.Role.IsConstant() || isStartedBeneath
	})
	if len(open) == 0 {
		return
	}
	starts := b.tryInitial()
	for _, x := range open {
		leavesOut := func(values *starlark.Dict) bool {
			_, isSet, _ := values.Get(starlark.String(x.Name))
			return !isSet
		}
		if slices.ContainsFunc(starts, leavesOut) {
			first, last := x.Symbols[0], x.Symbols[len(x.Symbols)-1]
			b.warn(b.initialAt, "where initial does not set %s, it starts at its last name, %q, and not at %q; set it to say which",
				x.Name, last, first)
		}
	}
}

// tryInitial returns what initial's function gives the nodes of a stand-in, since a protocol is built
// without its network. It leaves out what fails, which the check reports if it happens on the real one.
func (b *body) tryInitial() (starts []*starlark.Dict) {
	g, err := model.NewNetwork(standIn(b.setting), nil)
	if err != nil {
		return nil
	}
	sys, err := model.Bind(b.composed(), g)
	if err != nil {
		return nil
	}
	for _, v := range b.nodesOf(sys.NewConfig(), 0, false) {
		result, _ := dialect.Call(b.initialValues, v)
		if values, ok := result.(*starlark.Dict); ok {
			starts = append(starts, values)
		}
	}
	return starts
}

// standIn returns the ports of a network with a setting's nodes, greatest degree and, as nearly
// as comes easily, edges. It is a path, a ring, a star or a clique just if the real one is.
func standIn(s model.Setting) [][]int {
	ports, spare := make([][]int, s.Nodes), s.Edges()
	join := func(a, b int) {
		ports[a] = append(ports[a], b)
		ports[b] = append(ports[b], a)
		spare--
	}
	// A path from the root, which ends in a star.
	hub := max(s.Nodes-s.MaxDegree, 0)
	parentOf := func(node int) int { return min(node-1, hub) }
	for node := 1; node < s.Nodes; node++ {
		join(parentOf(node), node)
	}
	// The further edges start from the root, and reach as far as they can.
	hasRoom := func(node int) bool { return spare > 0 && len(ports[node]) < s.MaxDegree }
	farthest := s.Nodes - 1
	for a := 0; a < farthest; a++ {
		for b := farthest; b > a && hasRoom(a); b-- {
			if hasRoom(b) && parentOf(b) != a {
				join(a, b)
			}
		}
		for farthest > a && !hasRoom(farthest) {
			farthest--
		}
	}
	return ports
}
