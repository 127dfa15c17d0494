package reorder

import (
	"context"
	"encoding/binary"
	"math/big"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/learn"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/permute"
	"github.com/stabcheck/stabcheck/model"
)

// Two assignments give the same system if all functions are the same under both, as they are for
// identifiers that are only compared, and compare alike. So do two that a symmetry maps to each other.

// MaxAssignments is the most that are sorted into classes.
const MaxAssignments = 50_000

// FirstAlike returns, for each of the system's assignments, the position of the first that is proved to give
// the same system, but for the nodes' numbers. It is nil if nothing is proved. The only error is the context's.
func FirstAlike(ctx context.Context, sys *model.System, shared *learn.Shared) ([]int, error) {
	count := sys.CountAssignments()
	if count.Cmp(big.NewInt(MaxAssignments)) > 0 || !learn.HasPlainViews(sys) || sys.Started() != nil {
		return nil, nil
	}
	f := (&Prover{shared: shared}).newProof(ctx, sys, count)
	defer f.close()
	// Sorting them is a part of one check, and gets a part of its work.
	perSearch := new(big.Int).Div(sys.Size(), count)
	f.hasPointers, f.work = false, workFor(perSearch, count)
	s := &sorting{proof: f, positions: map[string]int{}}
	f.try(s.sort) // what is proved by the time that it gives up still stands
	if s.firsts == nil || f.interruption() != nil {
		return nil, f.interruption()
	}
	for i := range s.firsts {
		s.firsts[i] = s.first(i)
	}
	return s.firsts, nil
}

// A sorting joins assignments into classes.
type sorting struct {
	*proof
	constants []int   // the variables of the diagrams that are constants
	digits    [][]int // by assignment, and then by constant
	positions map[string]int
	firsts    []int // by assignment: an earlier one that is alike, or itself

	views  [][]diagram.Node // by node, as learnView gives them
	wholes []diagram.Node
}

func (s *sorting) sort() bool {
	base := s.variant(nil)
	for node := range s.base.Network().Nodes() {
		view, ok := s.learnView(node, base, s.possibleAt(node))
		if !ok {
			return false
		}
		s.views = append(s.views, view)
	}
	s.wholes = s.learnAllWholes(base)
	s.list()
	s.joinEqual()
	for symmetry := range s.symmetries(s.keepsAll) {
		s.joinImages(symmetry)
	}
	return true
}

func (f *proof) possibleAt(node int) diagram.Node {
	return f.possible(append(neighbors(f.base.Network(), node), node))
}

func (s *sorting) learnAllWholes(v variant) []diagram.Node {
	if !hasWholes(s.base.Protocol()) {
		return nil
	}
	return s.learnWholes(v, s.possible(permute.Identity(s.base.Network().Nodes())), func() bool { return false })
}

func keyOf(numbers []int) string {
	key := make([]byte, 0, len(numbers))
	for _, n := range numbers {
		key = binary.AppendUvarint(key, uint64(n))
	}
	return string(key)
}

func (s *sorting) list() {
	for i, v := range s.order.Own() {
		if s.variables[v.Var].Role.IsConstant() {
			s.constants = append(s.constants, i)
		}
	}
	for pinned := range s.base.Assignments() {
		s.m.Spend(len(s.order.Variables))
		digits := make([]int, len(s.constants))
		for k, i := range s.constants {
			at := s.order.Variables[i].Place
			digits[k] = s.order.Digit(i, pinned.Values(at.Node, at.Var).At(0))
		}
		s.positions[keyOf(digits)] = len(s.digits)
		s.digits = append(s.digits, digits)
	}
	s.firsts = permute.Identity(len(s.digits))
}

// first returns the first assignment that is known to be like one.
func (s *sorting) first(i int) int {
	for s.firsts[i] != i {
		s.firsts[i] = s.firsts[s.firsts[i]]
		i = s.firsts[i]
	}
	return i
}

func (s *sorting) join(a, b int) {
	a, b = s.first(a), s.first(b)
	s.firsts[max(a, b)] = min(a, b)
}

// joinEqual joins the assignments under which each function is the same.
func (s *sorting) joinEqual() {
	var functions []diagram.Node
	for _, view := range s.views {
		functions = append(functions, s.merged(view))
	}
	functions = append(functions, s.wholes...)
	seen, pinned := map[string]int{}, make([]int, len(functions))
	for position, digits := range s.digits {
		for j, f := range functions {
			for k, i := range s.constants {
				f = s.m.Restrict(f, 2*i, digits[k])
				if j >= len(s.views) { // a step rule may read the constants after the step
					f = s.m.Restrict(f, 2*i+1, digits[k])
				}
			}
			pinned[j] = int(f)
		}
		key := keyOf(pinned)
		if earlier, ok := seen[key]; ok {
			s.join(earlier, position)
		} else {
			seen[key] = position
		}
	}
}

// merged returns one diagram whose leaves tell apart all that those of some diagrams do.
func (s *sorting) merged(all []diagram.Node) diagram.Node {
	merged := diagram.False
	for _, next := range all {
		leaves := map[[2]diagram.Node]diagram.Node{}
		merged = s.m.Apply(merged, next, func(a, b diagram.Node) diagram.Node {
			pair := [2]diagram.Node{a, b}
			if _, ok := leaves[pair]; !ok {
				leaves[pair] = diagram.Node(len(leaves))
			}
			if !leaves[pair].IsLeaf() {
				diagram.Abort(diagram.ErrLimit)
			}
			return leaves[pair]
		})
	}
	return merged
}

// moved returns the variant in which each level stands for the image of its variable under an automorphism.
func (s *sorting) moved(symmetry []int) variant {
	g, inverse := s.base.Network(), make([]int, len(symmetry))
	for node, image := range symmetry {
		inverse[image] = node
	}
	r := s.renaming(g, g, symmetry)
	kept := func(at model.Place) model.Place {
		at = r.place(at)
		at.Node, at.Var = s.base.Home(at.Node, at.Var)
		return at
	}
	return variant{s.base, s.order.Renamed(kept, r.value), s.renaming(g, g, inverse)}
}

// keepsAll reports whether an automorphism of the graph keeps every domain and function.
func (s *sorting) keepsAll(symmetry []int) bool {
	v := s.moved(symmetry)
	for _, image := range v.order.Own() {
		i := s.order.Index(image.Node, image.Var)
		if i < 0 || !slices.Equal(slices.Sorted(slices.Values(image.Values)), s.order.Variables[i].Values) {
			return false
		}
	}
	for node, want := range s.views {
		if got, ok := s.learnView(symmetry[node], v, s.possibleAt(node)); !ok || !slices.Equal(got, want) {
			return false
		}
	}
	return slices.Equal(s.learnAllWholes(v), s.wholes)
}

// joinImages joins each assignment with its image under a symmetry.
func (s *sorting) joinImages(symmetry []int) {
	images, image := s.moved(symmetry).order.Variables, make([]int, len(s.constants))
	for position, digits := range s.digits {
		s.m.Spend(len(digits))
		for k, i := range s.constants {
			to := s.order.Index(images[i].Node, images[i].Var)
			image[slices.Index(s.constants, to)] = s.order.Digit(to, images[i].Values[digits[k]])
		}
		if other, ok := s.positions[keyOf(image)]; ok {
			s.join(position, other)
		}
	}
}
