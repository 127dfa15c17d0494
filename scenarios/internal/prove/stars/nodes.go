package stars

import (
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/model"
)

// maxStates is the limit on the states of a node, and on the values of an edge.
const maxStates = 1 << 14

// A slot holds one of a node's values.
type slot struct {
	x    model.Var
	port int // of a link register, or noPort
}

const noPort = -1

func (s slot) get(c *model.Config, at int) int {
	if s.port == noPort {
		return c.Get(at, s.x)
	}
	return c.GetAt(at, s.x, s.port)
}

func (s slot) set(c *model.Config, at, value int) {
	if s.port == noPort {
		c.Set(at, s.x, value)
	} else {
		c.SetAt(at, s.x, s.port, value)
	}
}

// A node is a whole state of one, but for its identifiers.
type node struct {
	degree int
	isRoot bool
	slots  []slot
	values []int
	core   Core
	faces  []Face // by port
}

func nodeKey(degree int, isRoot bool, values []int) string { return fmt.Sprint(degree, isRoot, values) }

func (n *node) place(c *model.Config, at int) {
	for i, s := range n.slots {
		s.set(c, at, n.values[i])
	}
}

// A face has one node that shows it, at one of its ports.
type face struct {
	name string
	node *node
	port int
}

type core struct {
	name   string
	isRoot bool
}

// edgeValues are those of an edge's constants.
type edgeValues struct {
	name   string
	values []int
}

// listNodes finds every state of a node, and so every face. The greatest degree comes
// first, so that few networks are enough to show all the faces.
func (b *builder) listNodes() error {
	for degree := b.Most; degree >= b.Least; degree-- {
		for _, isRoot := range []bool{true, false} {
			if !isRoot && (!b.SeesRoot || degree == 0) {
				continue
			}
			if err := b.listNodesOf(degree, isRoot); err != nil {
				return err
			}
		}
	}
	for port := range b.Most {
		for _, n := range b.nodes {
			if port < n.degree {
				n.faces[port] = b.faceOf(n, port)
			}
		}
	}
	return nil
}

func (b *builder) listNodesOf(degree int, isRoot bool) error {
	site := shape{degree: degree, root: atCentre}
	for port := range degree {
		site.degrees[port] = b.Most
	}
	if !isRoot {
		site.root = 0
	}
	h, err := b.hostFor(site)
	if err != nil {
		return err
	}
	slots := b.slotsOf(degree)
	states, err := valuesOf(h, slots)
	for _, values := range states {
		n := &node{degree: degree, isRoot: isRoot && b.SeesRoot, slots: slots, values: values, faces: make([]Face, degree)}
		n.core = b.coreOf(n)
		b.nodes = append(b.nodes, n)
		b.nodeIndex[nodeKey(degree, n.isRoot, values)] = n
	}
	return err
}

func (b *builder) slotsOf(degree int) (slots []slot) {
	for i, v := range b.variables {
		x := model.Var(i)
		switch {
		case v.Role == model.PortRole:
			for port := range degree {
				slots = append(slots, slot{x, port})
			}
		case v.Role != model.EdgeRole && !slices.Contains(b.identifiers, x):
			slots = append(slots, slot{x, noPort})
		}
	}
	return slots
}

// valuesOf lists every way to fill some slots of a host's centre.
func valuesOf(h *host, slots []slot) (all [][]int, err error) {
	var domains []model.Values
	var sizes []int
	for _, s := range slots {
		x := s.x
		if s.port != noPort {
			x = h.system.AtPort(x, s.port)
		}
		domain := h.system.Values(h.system.Home(h.centre, x))
		domains, sizes = append(domains, domain), append(sizes, domain.Len())
	}
	for picks := range tuples(sizes) {
		if len(all) == maxStates {
			return nil, tooLarge("a node or an edge has more than %d states", maxStates)
		}
		values := make([]int, len(slots))
		for i, pick := range picks {
			values[i] = domains[i].At(pick)
		}
		all = append(all, values)
	}
	return all, nil
}

// listEdgeValues finds every way to give an edge its constants.
func (b *builder) listEdgeValues() error {
	if b.Most == 0 {
		return nil
	}
	h, err := b.hostFor(shape{degree: 1, root: atCentre, degrees: [MaxDegree]int{1}})
	if err != nil {
		return err
	}
	var slots []slot
	for _, x := range b.edgeConstants {
		slots = append(slots, slot{x, 0})
	}
	all, err := valuesOf(h, slots)
	for _, values := range all {
		var d description
		for i, s := range slots {
			d.addValue(b.variables[s.x], "", values[i])
		}
		b.constants = append(b.constants, edgeValues{d.name(), values})
	}
	return err
}

// A description has a key, which tells any two apart, and words for a reader.
type description struct {
	key   string
	words []string
}

func (d *description) add(word string) {
	d.key += fmt.Sprintf("%q", word)
	d.words = append(d.words, word)
}

func (d *description) addValue(v model.Variable, index string, value int) {
	d.key += fmt.Sprint(value)
	d.add(v.Name + index + "=" + v.Format(value))
}

func (d *description) name() string { return strings.Join(d.words, " ") }

func (b *builder) faceOf(n *node, port int) Face {
	var d description
	if n.isRoot {
		d.add("root")
	}
	if b.seesDegrees {
		d.add(fmt.Sprint("degree=", n.degree))
	}
	if b.SeesPorts {
		d.add(fmt.Sprint("port=", port))
	}
	for i, s := range n.slots {
		v, value := b.variables[s.x], n.values[i]
		switch {
		case s.port != noPort:
			d.addValue(v, fmt.Sprintf("[%d]", s.port), value)
		case v.Kind != model.PortKind || value < 0 || b.SeesPorts:
			d.addValue(v, "", value)
		case value == port:
			d.add(v.Name + "=here")
		default:
			d.add(v.Name + "=elsewhere")
		}
	}
	return Face(intern(b.faceIndex, d.key, &b.faces, face{d.name(), n, port}))
}

func (b *builder) coreOf(n *node) Core {
	var d description
	if n.isRoot {
		d.add("root")
	}
	for i, s := range n.slots {
		v, value := b.variables[s.x], n.values[i]
		switch {
		case s.port != noPort:
		case v.Kind == model.PortKind && value >= 0:
			d.add(v.Name + "=set")
		default:
			d.addValue(v, "", value)
		}
	}
	return Core(intern(b.coreIndex, d.key, &b.cores, core{d.name(), n.isRoot}))
}

// intern returns the place in a list of what has a key, and appends it if the key is new.
func intern[K comparable, V any](index map[K]int, key K, list *[]V, value V) int {
	at, isKnown := index[key]
	if !isKnown {
		at = len(*list)
		index[key] = at
		*list = append(*list, value)
	}
	return at
}
