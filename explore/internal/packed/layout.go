// Package packed lays a configuration out in a few words. Such a packed
// configuration is called a state.
package packed

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/model"
)

// The limits of a layout.
const (
	MaxNodes = 64 // a set of nodes, or of processes, is one word
	MaxWords = 16
)

const wordBits = 64

// A Layout packs a configuration into words. A node never straddles two.
type Layout struct {
	Words  int
	Spare  int       // unused high bits of the last word
	Fields []Field   // those with more than one value, from the lowest bit up
	At     [][]Field // by node, then variable

	gapless bool // every size is a power of two, so a state of one word is its own rank
}

// NewLayout refuses a system that is past a limit.
func NewLayout(sys *model.System) (*Layout, error) {
	if err := admits(sys); err != nil {
		return nil, err
	}
	l := &Layout{Words: 1, Spare: wordBits, At: make([][]Field, sys.Network().Nodes())}
	for node := range l.At {
		if err := l.addNode(sys, node); err != nil {
			return nil, err
		}
	}
	if l.Words > MaxWords {
		return nil, pastLimit(fmt.Sprintf("a configuration takes %d bits", wordBits*l.Words-l.Spare), wordBits*MaxWords, "a smaller network, or ")
	}
	l.gapless = !slices.ContainsFunc(l.Fields, func(f Field) bool { return f.Size != 1<<f.Bits })
	return l, nil
}

func admits(sys *model.System) error {
	switch nodes := sys.Network().Nodes(); {
	case nodes > MaxNodes:
		return pastLimit(fmt.Sprintf("the network has %d nodes", nodes), MaxNodes, "")
	case sys.Processes() > MaxNodes:
		return pastLimit(DescribeProcesses(sys), MaxNodes, "a smaller network, or ")
	case len(sys.Vars()) == 0 && nodes > 1: // a lone node has no ports, and so no link registers
		return fmt.Errorf("protocol %s declares no variable that can change", sys.Protocol().Name)
	}
	return nil
}

// DescribeProcesses says, for an error about a limit, how many processes a system has.
func DescribeProcesses(sys *model.System) string {
	if len(sys.Protocol().Interactions) > 0 {
		return fmt.Sprintf("the ordered pairs of neighbours make %d processes", sys.Processes())
	}
	if sys.Atomicity() == model.ReadWrite {
		return fmt.Sprintf("under %s atomicity the nodes and their ports make %d processes", model.ReadWrite, sys.Processes())
	}
	return fmt.Sprintf("the network has %d nodes", sys.Processes())
}

func pastLimit(has string, limit int, try string) error {
	const tooLarge = "%w: %s, and an exhaustive check takes at most %d; try %scheck hunt or check simulate"
	return fmt.Errorf(tooLarge, fault.ErrTooLarge, has, limit, try)
}

// addNode places a node's fields after all that there are.
func (l *Layout) addNode(sys *model.System, node int) error {
	vars := sys.Vars()
	fields := make([]Field, slices.Max(append(vars, 0))+1)
	need := 0
	for _, x := range vars {
		values := sys.Values(node, x)
		width := bits.Len(uint(values.Len() - 1))
		fields[x] = Field{Node: node, Var: x, values: values, Size: uint64(values.Len()), Bits: uint8(width)}
		need += width
	}
	if need > wordBits {
		return pastLimit(fmt.Sprintf("node %s has %d bits of state", sys.Network().Name(node), need), wordBits, "smaller domains, or ")
	}
	if need > l.Spare {
		l.Words++
		l.Spare = wordBits
	}
	for _, x := range vars {
		f := &fields[x]
		f.Word, f.Shift, f.Weight = uint8(l.Words-1), uint8(wordBits-l.Spare), l.nextWeight()
		f.mask = (1<<f.Bits - 1) << f.Shift
		l.Spare -= int(f.Bits)
		if f.Bits > 0 {
			l.Fields = append(l.Fields, *f)
		}
	}
	l.At[node] = fields
	return nil
}

func (l *Layout) nextWeight() uint64 {
	if len(l.Fields) == 0 {
		return 1
	}
	last := &l.Fields[len(l.Fields)-1]
	return last.Weight * last.Size
}

// Pack returns a configuration as a state.
func (l *Layout) Pack(c *model.Config) []uint64 {
	state := make([]uint64, l.Words)
	for i := range l.Fields {
		f := &l.Fields[i]
		f.Set(state, f.Digit(c.Get(f.Node, f.Var)))
	}
	return state
}

// Unpack writes a state into c, and returns c.
func (l *Layout) Unpack(state []uint64, c *model.Config) *model.Config {
	for i := range l.Fields {
		f := &l.Fields[i]
		c.Set(f.Node, f.Var, f.values.At(int(f.Get(state))))
	}
	return c
}

// Rank returns a state's position among all configurations.
func (l *Layout) Rank(state []uint64) (rank uint64) {
	for i := range l.Fields {
		rank += l.Fields[i].Get(state) * l.Fields[i].Weight
	}
	return rank
}

// Unrank is the inverse of Rank. Every space that can be ranked fits one word.
func (l *Layout) Unrank(rank uint64) (state uint64) {
	if l.gapless {
		return rank
	}
	for i := range l.Fields {
		f := &l.Fields[i]
		state |= rank % f.Size << f.Shift
		rank /= f.Size
	}
	return state
}

// Compare is the order in which ties between counterexamples are broken,
// so that the choice does not depend on workers or stores.
func Compare(a, b []uint64) int {
	for i := len(a) - 1; i >= 0; i-- {
		if a[i] != b[i] {
			return cmp.Compare(a[i], b[i])
		}
	}
	return 0
}
