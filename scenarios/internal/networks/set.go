package networks

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"iter"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/graphfile"
)

// The choices of port orders, besides "sample:K".
const (
	AllPorts   = "all"
	GivenPorts = "given"
)

const (
	maxSample = 1_000_000
	maxRooted = 1 << 21 // rooted graphs in a stream
	// maxRenumbered is the largest size at which pinned values are tried in every
	// numbering. It has 26,704 numbered graphs, and the next size 1,866,256.
	maxRenumbered = 6
)

// A Set is the networks of a sweep. Each is built when it is asked for, so that
// the set takes little memory.
type Set struct {
	// Name tells the graphs from those of another job.
	Name string
	// Ports is the choice of port orders, with the default filled in.
	Ports string
	// Family is the name of the family that the graphs are of, if they are of one.
	Family string
	// PinsOn, if set, says what is pinned on a graph. The lists must fit it, and
	// be the same under any numbering. It must not change once the set is in use.
	PinsOn func(*model.Network) []Pin

	// The graphs are in one of these three.
	codes  []Code
	stream *textfile.File
	grown  []*model.Network

	sample int // the K of "sample:K", or 0
	seed   uint64
}

// A Member is one rooted graph of a set. Its network is nil if it is disconnected.
type Member struct {
	Rooted
	Index, Nodes int
	line         int // of a stream
}

// A Selection is the flags of a sweep that name its networks: those of a Family at some
// Sizes, or else those on the graphs of a graph6 File, or else all those of the Sizes.
type Selection struct {
	Family, Sizes, File string
	Ports               string
	Seed                uint64
}

// Open returns the networks that are selected.
func Open(from Selection) (*Set, error) {
	s := &Set{Ports: cmp.Or(from.Ports, GivenPorts), seed: from.Seed}
	isEnumerated := from.File == "" && from.Family == ""
	if isEnumerated {
		s.Ports = cmp.Or(from.Ports, AllPorts)
	}
	var err error
	s.sample, err = parseSample(s.Ports)
	if err != nil {
		return nil, err
	}
	switch {
	case isEnumerated:
		s.codes, s.Name, err = OfSizes(from.Sizes)
		return s, err
	case from.Family != "" && from.File != "":
		return nil, errors.New("a sweep takes either --graph, a family, or --graphs, a file")
	case from.Family != "":
		s.Family, _, _ = strings.Cut(from.Family, ":")
		s.grown, s.Name, err = growing(from.Family, from.Sizes, from.Seed)
		return s, err
	}
	s.stream, err = textfile.Read(from.File)
	if err != nil {
		return nil, err
	}
	s.Name = fmt.Sprintf("graph6 sha256:%x", sha256.Sum256([]byte(s.stream.Text)))
	return s, nil
}

// parseSample returns the K of "sample:K", and 0 for the other choices.
func parseSample(ports string) (int, error) {
	if ports == AllPorts || ports == GivenPorts {
		return 0, nil
	}
	digits, isSample := strings.CutPrefix(ports, "sample:")
	k, err := strconv.Atoi(digits)
	if !isSample || err != nil || k < 1 || k > maxSample {
		return 0, words.Unknown("choice of ports", ports, AllPorts, fmt.Sprintf("sample:K (K in 1..%d)", maxSample), GivenPorts)
	}
	return k, nil
}

// Notes says what was assumed about the file, as far as it has been read.
func (s *Set) Notes() []string {
	if s.stream == nil {
		return nil
	}
	return slices.Clip(s.stream.Notes)
}

// HasEveryNumbering reports whether each rooted graph is a member under every
// numbering that places the pinned values differently, and not under one alone.
func (s *Set) HasEveryNumbering() bool {
	if s.PinsOn == nil || s.codes == nil || s.Ports != AllPorts {
		return false
	}
	return s.codes[len(s.codes)-1].nodes <= maxRenumbered
}

// Each visits the rooted graphs, until a visit fails or the context ends.
func (s *Set) Each(ctx context.Context, visit func(Member) error) error {
	index := 0
	visitAll := func(nodes, line int, graphs []Rooted) error {
		for _, r := range graphs {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := visit(Member{r, index, nodes, line}); err != nil {
				return err
			}
			index++
		}
		return nil
	}
	if s.stream != nil {
		return graphfile.EachGraph6(s.stream, func(line int, ports [][]int) error {
			if len(ports) > MaxChecked || index+len(ports) > maxRooted {
				return s.stream.Errorf(line, "%w: a sweep takes graphs of up to %d nodes, and up to %s rooted graphs",
					fault.ErrTooLarge, MaxChecked, words.Count(maxRooted))
			}
			return visitAll(len(ports), line, s.rootings(ports))
		})
	}
	for _, g := range s.grown {
		if err := visitAll(g.Nodes(), 0, []Rooted{s.pinned(g)}); err != nil {
			return err
		}
	}
	for _, code := range s.codes {
		if err := visitAll(code.nodes, 0, s.placings(code)); err != nil {
			return err
		}
	}
	return nil
}

func (s *Set) pinned(g *model.Network) Rooted {
	if s.PinsOn == nil {
		return Rooted{Network: g}
	}
	return Rooted{g, s.PinsOn(g)}
}

// placings lists the members on one enumerated graph.
func (s *Set) placings(code Code) []Rooted {
	r := s.pinned(code.Network())
	if len(r.Pins) > 0 && s.HasEveryNumbering() {
		return r.numberings()
	}
	return []Rooted{r}
}

// rootings lists the members on one graph of a stream. A root exchanges numbers with node 0.
func (s *Set) rootings(ports [][]int) (all []Rooted) {
	g, err := model.NewNetwork(ports, nil)
	if err != nil { // it is disconnected, and so no network
		return []Rooted{{}}
	}
	seen := map[class]bool{}
	for root := range ports {
		unnamed := must(model.ParseNetwork(g.RootedAt(root).String(), nil))
		r := s.pinned(unnamed)
		// Once port orders vary, symmetric roots give the same networks.
		if s.Ports != GivenPorts && len(ports) <= MaxEnumerated {
			c, _ := r.classify()
			if seen[c] {
				continue
			}
			seen[c] = true
		}
		all = append(all, r)
	}
	return all
}

// Orders returns a member's networks, and how many there are. That is nil if
// only listing them can tell. The list stops short if the context ends.
func (s *Set) Orders(ctx context.Context, m Member) (iter.Seq[*model.Network], *big.Int, error) {
	k := big.NewInt(int64(s.sample))
	sample := func(tries int) iter.Seq[*model.Network] {
		return m.sample(ctx, s.sample, tries, rand.New(rand.NewPCG(s.seed, uint64(m.Index))))
	}
	switch {
	case m.Network == nil || s.Ports == GivenPorts:
		return slices.Values([]*model.Network{m.Network}), big.NewInt(1), nil
	case s.sample > 0 && m.leastOrders().Cmp(k) > 0:
		return sample(untilFound), k, nil
	case s.sample > 0 && m.Nodes > MaxEnumerated:
		return sample(triesFor(s.sample)), nil, nil
	}
	all, err := m.PortOrders()
	if err != nil {
		return nil, nil, err
	}
	return all, m.countOrders(), nil
}

// Count returns the number of a member's networks. A disconnected graph counts as one.
func (s *Set) Count(ctx context.Context, m Member) (*big.Int, error) {
	networks, n, err := s.Orders(ctx, m)
	if n != nil || err != nil {
		return n, err
	}
	var found int64
	for range networks {
		found++
	}
	return big.NewInt(found), ctx.Err()
}

// Size returns the number of all the networks.
func (s *Set) Size(ctx context.Context) (*big.Int, error) {
	all := new(big.Int)
	err := s.Each(ctx, func(m Member) error {
		n, err := s.Count(ctx, m)
		if err == nil {
			all.Add(all, n)
		}
		return err
	})
	return all, err
}
