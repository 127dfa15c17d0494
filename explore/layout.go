package explore

import (
	"cmp"
	"fmt"
	"math/bits"

	"github.com/stabcheck/stabcheck/model"
)

const (
	maxNodes = 64 // a set of nodes is one word
	maxWords = 16
)

// A layout packs a configuration into words. A node never straddles two, so a
// move changes one word.
type layout struct {
	words  int
	spare  int       // unused high bits of the last word
	fields []field   // those with more than one value, from the lowest bit up
	at     [][]field // by node, then variable
}

// A field is one variable of one node, stored as its distance from lo.
type field struct {
	node        int
	x           model.Var
	lo          int
	size        uint64
	word, shift uint8
	bits        uint8
	// weight is the field's place value in a rank. It means something only if the
	// number of configurations fits a word.
	weight uint64
}

func (f *field) mask() uint64 { return (1<<f.bits - 1) << f.shift }

func (f *field) get(state []uint64) uint64 { return state[f.word] & f.mask() >> f.shift }

func (f *field) set(state []uint64, digit uint64) {
	state[f.word] = state[f.word]&^f.mask() | digit<<f.shift
}

func newLayout(sys *model.System) (*layout, error) {
	n, vars := sys.Network().Nodes(), sys.Vars()
	if n > maxNodes {
		return nil, fmt.Errorf("the network has %d nodes, and an exhaustive check takes at most %d; try check simulate", n, maxNodes)
	}
	if len(vars) == 0 {
		return nil, fmt.Errorf("protocol %s declares no variable that can change", sys.Protocol().Name)
	}
	l := &layout{words: 1, spare: 64, at: make([][]field, n)}
	weight := uint64(1)
	for node := range n {
		l.at[node] = make([]field, vars[len(vars)-1]+1)
		need := 0
		for _, x := range vars {
			lo, hi := sys.Domain(node, x)
			l.at[node][x] = field{node: node, x: x, lo: lo, size: uint64(hi-lo) + 1, bits: uint8(bits.Len(uint(hi - lo)))}
			need += int(l.at[node][x].bits)
		}
		if need > 64 {
			return nil, fmt.Errorf("node %s has %d bits of state, and an exhaustive check takes at most 64; try smaller domains, or check simulate", sys.Network().Name(node), need)
		}
		if need > l.spare {
			l.words, l.spare = l.words+1, 64
		}
		for _, x := range vars {
			f := &l.at[node][x]
			f.word, f.shift, f.weight = uint8(l.words-1), uint8(64-l.spare), weight
			l.spare, weight = l.spare-int(f.bits), weight*f.size
			if f.bits > 0 {
				l.fields = append(l.fields, *f)
			}
		}
	}
	if l.words > maxWords {
		return nil, fmt.Errorf("a configuration takes %d bits, and an exhaustive check takes at most %d; try a smaller network, or check simulate", 64*l.words-l.spare, 64*maxWords)
	}
	return l, nil
}

func (l *layout) pack(c *model.Config) []uint64 {
	state := make([]uint64, l.words)
	for i := range l.fields {
		f := &l.fields[i]
		f.set(state, uint64(c.Get(f.node, f.x)-f.lo))
	}
	return state
}

func (l *layout) unpack(state []uint64, c *model.Config) *model.Config {
	for i := range l.fields {
		f := &l.fields[i]
		c.Set(f.node, f.x, int(f.get(state))+f.lo)
	}
	return c
}

// rank returns a state's position among all configurations.
func (l *layout) rank(state []uint64) (rank uint64) {
	for i := range l.fields {
		rank += l.fields[i].get(state) * l.fields[i].weight
	}
	return rank
}

// unrank is the inverse of rank. Every space that can be ranked fits one word.
func (l *layout) unrank(rank uint64) (state uint64) {
	for i := range l.fields {
		f := &l.fields[i]
		state |= rank % f.size << f.shift
		rank /= f.size
	}
	return state
}

// increment counts through the values of some fields, like an odometer, and
// reports false when they have all wrapped to zero.
func increment(state []uint64, fields []field) bool {
	for i := range fields {
		f := &fields[i]
		if f.get(state)+1 < f.size {
			state[f.word] += 1 << f.shift
			return true
		}
		state[f.word] &^= f.mask()
	}
	return false
}

// compareStates is the order in which ties between counterexamples are broken,
// so that the choice does not depend on workers or stores.
func compareStates(a, b []uint64) int {
	for i := len(a) - 1; i >= 0; i-- {
		if a[i] != b[i] {
			return cmp.Compare(a[i], b[i])
		}
	}
	return 0
}
