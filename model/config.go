package model

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/lift"
)

// A Config is a configuration: a value for every variable of every node.
type Config struct {
	sys      *System
	width    int // variables per node
	values   []int
	watch    func(node int, x Var)
	lifted   *lift.Context
	memory   *memory // see Evaluator.Remember
	liar     *liar   // nil unless it is shown to a node that may be lied to
	copied   bool    // a node sees its copies in place of its neighbours' variables
	isActing bool    // it is shown to a guard or an effect
	meets    int     // see Meet: 0, or one more than the port
}

// NewConfig returns the configuration in which every variable has its least value.
func (s *System) NewConfig() *Config {
	c := &Config{sys: s, width: len(s.proto.vars), values: make([]int, len(s.domains))}
	for i, d := range s.domains {
		c.values[i] = d.lo
	}
	return c
}

// Network returns the network that the configuration lives on.
func (c *Config) Network() *Network { return c.sys.net }

// Get returns one node's value of x.
func (c *Config) Get(node int, x Var) int {
	if c.watch != nil {
		c.watch(node, x)
	}
	return c.values[node*c.width:][:c.width][x]
}

// Set changes one node's value of x. It does not check the domain.
func (c *Config) Set(node int, x Var, value int) { c.values[node*c.width:][:c.width][x] = value }

// GetAt is Get for one port's value of a variable declared with [Protocol.PerPort]
// or [Protocol.EdgeConstant].
func (c *Config) GetAt(node int, x Var, port int) int {
	return c.Get(c.sys.Home(node, c.sys.atPortOf(node, x, port)))
}

// SetAt is Set for what GetAt reads.
func (c *Config) SetAt(node int, x Var, port, value int) {
	node, x = c.sys.Home(node, c.sys.atPortOf(node, x, port))
	c.Set(node, x, value)
}

// AsActionsSee returns the configuration as guards and effects see it. Under
// [ReadWrite], a view of the result shows a node's copies as its neighbours'
// variables. The two share their values.
func (c *Config) AsActionsSee() *Config {
	seen := *c
	seen.isActing = true
	seen.copied = c.sys.proto.copies != nil
	return &seen
}

// View returns what one node sees.
func (c *Config) View(node int) View { return View{c, node} }

// Apply carries out a move of one node.
func (c *Config) Apply(node int, m Move) {
	for _, w := range m.Writes {
		c.Set(node, w.Var, w.Value)
	}
	for _, w := range m.Theirs {
		c.Set(c.sys.net.ports[node][m.Meets-1], w.Var, w.Value)
	}
}

// Watch has f called before every read, which is how a search learns what a
// guard depends on. A nil f ends that.
func (c *Config) Watch(f func(node int, x Var)) { c.watch = f }

// Lift is for the searches: it lets scripts answer for all values at once.
func (c *Config) Lift(context *lift.Context) { c.lifted = context }

// Lifted is for scripts: it says whether a search has called [Config.Lift].
func (c *Config) Lifted() lift.Site { return lift.At(c.lifted, -1) }

// Lifted is [Config.Lifted] for a view.
func (v View) Lifted() lift.Site { return lift.At(v.c.lifted, v.node) }

// Clone returns an unwatched copy.
func (c *Config) Clone() *Config {
	return &Config{sys: c.sys, width: c.width, values: slices.Clone(c.values)}
}

// CopyFrom takes the values of another configuration of the same shape.
func (c *Config) CopyFrom(d *Config) { copy(c.values, d.values) }

// Equal reports whether two configurations of one system agree.
func (c *Config) Equal(d *Config) bool { return slices.Equal(c.values, d.values) }

func (c *Config) describeNode(node int) string {
	if p := &c.sys.proto; p.Byzantine != nil && c.values[node*c.width+int(p.faulty)] != 0 {
		return "{faulty}"
	}
	var parts []string
	for x, d := range c.sys.proto.vars {
		isMark := c.sys.proto.Byzantine != nil && Var(x) == c.sys.proto.faulty
		if d.input == nil && !isMark && c.sys.exists(node, Var(x)) {
			home, kept := c.sys.Home(node, Var(x))
			parts = append(parts, d.Name+"="+d.Format(c.values[home*c.width+int(kept)]))
		}
	}
	return "{" + strings.Join(parts, " ") + "}"
}

// mostDescribed keeps an error about a large network readable.
const mostDescribed = 12

func (c *Config) describeView(node int) string {
	text := c.describeNode(node)
	for port, u := range c.sys.net.ports[node] {
		if port == mostDescribed {
			return text + ", …"
		}
		text += fmt.Sprintf(", port %d %s", port, c.describeNode(u))
	}
	return text
}

// String lists the nodes' values, up to a dozen nodes.
func (c *Config) String() string {
	var parts []string
	for node := range c.sys.net.Nodes() {
		if node == mostDescribed {
			parts = append(parts, "…")
			break
		}
		parts = append(parts, c.sys.net.Name(node)+" "+c.describeNode(node))
	}
	return strings.Join(parts, ", ")
}

// Scramble gives some variables random values: at the listed nodes or, if none
// is listed, at all. Like a fault, it leaves constants alone.
func (s *System) Scramble(c *Config, vars []Var, random *rand.Rand, nodes ...int) {
	if len(nodes) == 0 {
		for node := range s.net.Nodes() {
			s.Scramble(c, vars, random, node)
		}
	}
	for _, node := range nodes {
		for _, x := range vars {
			if domain := s.Values(node, x); !s.proto.vars[x].Role.IsConstant() {
				c.Set(node, x, domain.At(random.IntN(domain.Len())))
			}
		}
	}
}
