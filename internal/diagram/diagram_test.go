package diagram

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stabcheck/stabcheck/internal/mem"
)

// A table is the naive twin of a diagram: its leaf for every row of digits.
type table []Node

type space struct {
	*Manager
	t      *testing.T
	random *rand.Rand
	rows   [][]int
}

// newSpace has three variables, each with a present and a next level.
func newSpace(t *testing.T, seed uint64) *space {
	s := &space{t: t, random: rand.New(rand.NewPCG(seed, 1)), rows: [][]int{nil}}
	var sizes []int
	for range 3 {
		size := 2 + s.random.IntN(2)
		sizes = append(sizes, size, size)
	}
	for _, size := range sizes {
		var longer [][]int
		for _, row := range s.rows {
			for digit := range size {
				longer = append(longer, append(slices.Clone(row), digit))
			}
		}
		s.rows = longer
	}
	var err error
	if s.Manager, err = New(t.Context(), mem.NewBudget(1<<24), sizes); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func (s *space) index(row []int) (i int) {
	for level, digit := range row {
		i = i*s.Digits(level) + digit
	}
	return i
}

func (s *space) tabulate(f func(i int, row []int) Node) table {
	result := make(table, len(s.rows))
	for i, row := range s.rows {
		result[i] = f(i, row)
	}
	return result
}

// arbitrary returns a function of some of the given levels, with leaves below n.
func (s *space) arbitrary(n int, levels ...int) table {
	levels = slices.DeleteFunc(slices.Clone(levels), func(int) bool { return s.random.IntN(5) == 0 })
	leaves, empty := map[int]Node{}, s.random.IntN(3)
	return s.tabulate(func(_ int, row []int) Node {
		key := 0
		for _, level := range levels {
			key = 3*key + row[level]
		}
		if _, ok := leaves[key]; !ok {
			leaves[key] = Node(max(s.random.IntN(n+empty)-empty, 0))
		}
		return leaves[key]
	})
}

// build selects on the levels in a random order.
func (s *space) build(f table) Node {
	order, row := s.random.Perm(s.Levels()), make([]int, s.Levels())
	var from func(k int) Node
	from = func(k int) Node {
		if k == len(order) {
			return f[s.index(row)]
		}
		children := make([]Node, s.Digits(order[k]))
		for digit := range children {
			row[order[k]] = digit
			children[digit] = from(k + 1)
		}
		return s.Select(order[k], children)
	}
	return from(0)
}

// expect wants the right function, and the one node that stands for it.
func (s *space) expect(what string, got Node, want func(i int, row []int) Node) {
	s.t.Helper()
	wanted := s.tabulate(want)
	for i, row := range s.rows {
		if leaf := s.Eval(got, func(level int) int { return row[level] }); leaf != wanted[i] {
			s.t.Fatalf("%s is %d at %v, want %d", what, leaf, row, wanted[i])
		}
	}
	if got != s.build(wanted) {
		s.t.Fatalf("%s is not canonical", what)
	}
}

func with(row []int, level, digit int) []int {
	row = slices.Clone(row)
	row[level] = digit
	return row
}

var everyLevel, present = []int{0, 1, 2, 3, 4, 5}, []int{0, 2, 4}

func TestOperationsAgreeWithTables(t *testing.T) {
	for seed := range uint64(40) {
		s := newSpace(t, seed)
		p, q, f, g := s.arbitrary(2, everyLevel...), s.arbitrary(2, everyLevel...), s.arbitrary(4, everyLevel...), s.arbitrary(4, present...)
		a, b, x, y := s.build(p), s.build(q), s.build(f), s.build(g)
		level, digit := s.random.IntN(6), s.random.IntN(2)
		s.expect("And", s.And(a, b), func(i int, _ []int) Node { return p[i] & q[i] })
		s.expect("Or", s.Or(a, b), func(i int, _ []int) Node { return p[i] | q[i] })
		s.expect("Diff", s.Diff(x, b), func(i int, _ []int) Node { return f[i] * (1 - q[i]) })
		s.expect("If", s.If(a, x, y), func(i int, _ []int) Node { return p[i]*f[i] + (1-p[i])*g[i] })
		s.expect("Apply", s.Apply(x, y, func(l, r Node) Node { return 4*l + r }), func(i int, _ []int) Node { return 4*f[i] + g[i] })
		s.expect("Restrict", s.Restrict(x, level, digit), func(_ int, row []int) Node { return f[s.index(with(row, level, digit))] })
		s.expect("Substitute", s.Substitute(x, func(leaf Node) Node { return []Node{a, b, y, 7}[leaf] }),
			func(i int, _ []int) Node { return []Node{p[i], q[i], g[i], 7}[f[i]] })
		s.expect("Project", s.Project(a, func(l int) bool { return l != level }), func(_ int, row []int) (some Node) {
			for d := range s.Digits(level) {
				some |= p[s.index(with(row, level, d))]
			}
			return some
		})
		turned := make([]bool, 6)
		turned[level] = true
		s.expect("Rotate", s.Rotate(x, turned), func(_ int, row []int) Node {
			return f[s.index(with(row, level, (row[level]+s.Digits(level)-1)%s.Digits(level)))]
		})
		s.expect("Shift", s.Shift(y), func(_ int, r []int) Node { return g[s.index([]int{r[1], 0, r[3], 0, r[5], 0})] })
		levels := s.Support(a)
		data := s.Encode(a, levels)
		decoded, ok := s.Decode(data, levels)
		if _, cut := s.Decode(data[:len(data)-1], levels); !ok || decoded != a || cut {
			t.Fatal("a set does not come back from its encoding, or comes back from part of it")
		}

		members, counted := 0, func(int) bool { return true }
		for _, leaf := range p {
			members += int(leaf)
		}
		if math.Abs(s.Estimate(a, counted)-float64(members)) > 1e-6 {
			t.Fatalf("estimated %g, want %d", s.Estimate(a, counted), members)
		}
		if !slices.Equal(s.Leaves(x), slices.Compact(slices.Sorted(slices.Values(f)))) {
			t.Fatalf("the leaves are %v", s.Leaves(x))
		}
		if members > 0 && (s.index(s.Least(a)) != slices.Index(p, True) || p[s.index(s.Pick(a, s.random.IntN))] != True) {
			t.Fatalf("the least member is %v", s.Least(a))
		}
	}
}

func TestImagesAgreeWithTables(t *testing.T) {
	for seed := range uint64(60) {
		s := newSpace(t, seed)
		members := s.arbitrary(2, present...)
		set, union := s.build(members), make(table, len(s.rows))
		var parts []*Relation
		for _, variables := range [][]int{{0}, {1}, {2}, {0, 2}, {1, 2}} {
			levels := slices.Clone(present)
			for _, v := range variables {
				levels = append(levels, 2*v+1)
			}
			pairs := s.arbitrary(2, levels...)
			// exists tries all values of the variables at the other end of the step.
			exists := func(row []int, holds func(other []int) Node) (some Node) {
				for _, other := range s.rows {
					other = slices.Clone(other)
					for v := range 3 {
						if !slices.Contains(variables, v) {
							other[2*v] = row[2*v]
						}
					}
					some |= holds(other)
				}
				return some
			}
			step := func(from, to []int) Node {
				return pairs[s.index([]int{from[0], to[0], from[2], to[2], from[4], to[4]})]
			}
			backward := s.NewRelation(s.build(pairs), variables, Backward)
			image := s.Image(set, backward)
			parts = append(parts, backward)
			for i, row := range s.rows {
				if row[1]+row[3]+row[5] > 0 {
					union[i] = union[s.index([]int{row[0], 0, row[2], 0, row[4], 0})]
					continue
				}
				want := exists(row, func(to []int) Node { return step(row, to) & members[s.index(to)] })
				if union[i] |= want; s.Eval(image, func(level int) int { return row[level] }) != want {
					t.Fatalf("seed %d: the image under %v is wrong at %v", seed, variables, row)
				}
			}
			// With both values at hand, the image is a product and a projection.
			both := s.build(s.arbitrary(2, everyLevel...))
			want := s.Project(s.And(both, s.build(pairs)), func(level int) bool { return level%2 == 0 || !slices.Contains(variables, level/2) })
			if s.Image(both, s.NewRelation(s.build(pairs), variables, BackwardFromNext)) != want {
				t.Fatalf("seed %d: the image from the next levels of %v is wrong", seed, variables)
			}
		}
		s.expect("ImageOfAny", s.ImageOfAny(set, s.NewUnion(parts)), func(i int, _ []int) Node { return union[i] })
		s.expectSaturated(set, s.Or(set, s.build(s.arbitrary(2, 0, 2, 4))), s.NewUnion(parts))
	}
}

// expectSaturated compares saturation with one image after another, and with too little room must find a part of that.
func (s *space) expectSaturated(part, within Node, u *Union) {
	cutShort, isWhole := s.Saturate(part, within, u, 0)
	want := part
	for last := False; want != last; {
		last, want = want, s.Or(want, s.And(within, s.ImageOfAny(want, u)))
	}
	if s.Diff(cutShort, want) != False || s.Diff(part, cutShort) != False || isWhole && cutShort != want {
		s.t.Fatal("a saturation that is cut short is wrong")
	}
	if got, isWhole := s.Saturate(part, within, u, math.MaxInt32); got != want || !isWhole {
		s.t.Fatal("saturation is wrong")
	}
}

func TestMembersAreThoseOfTheTables(t *testing.T) {
	for seed := range uint64(200) {
		s := newSpace(t, seed)
		f, g := s.arbitrary(2, everyLevel...), s.arbitrary(2, 0, 3, 4)
		a, b := s.build(f), s.build(g)
		var least []int
		if i := slices.Index(s.tabulate(func(i int, _ []int) Node { return f[i] & g[i] }), True); i >= 0 {
			least = s.rows[i]
		}
		if got := s.PickCommon(a, b, First); !slices.Equal(got, least) {
			t.Fatalf("seed %d: the least common member is %v, not %v", seed, least, got)
		}
		if some := s.PickCommon(a, b, s.random.IntN); (some == nil) != (least == nil) || some != nil && f[s.index(some)]&g[s.index(some)] != True {
			t.Fatalf("seed %d: %v is no common member", seed, some)
		}

		digits, open := slices.Clone(s.rows[s.random.IntN(len(s.rows))]), []int{1, 4}
		var want, got []int
		for i, row := range s.rows {
			if f[i] == True && row[0] == digits[0] && row[2] == digits[2] && row[3] == digits[3] && row[5] == digits[5] {
				want = append(want, i)
			}
		}
		s.Complete(a, digits, open, func() { got = append(got, s.index(digits)) })
		if !slices.Equal(got, want) {
			t.Fatalf("seed %d: the completions are %v, not %v", seed, want, got)
		}
	}
}

func TestAnOperationThatIsCutShortSpoilsNothing(t *testing.T) {
	s := newSpace(t, 3)
	f, g := s.arbitrary(4, everyLevel...), s.arbitrary(4, everyLevel...)
	x, y := s.build(f), s.build(g)
	var sum Node
	add := func() { sum = s.Apply(x, y, func(l, r Node) Node { return l + r }) }
	work := uint64(0)
	for ; errors.Is(s.Try(work, add), ErrWork); work += 50 {
		// An inner Try must not swallow what is meant for the outer one.
		if err := s.Try(work/2, func() { _ = s.Try(math.MaxUint64, add); t.Fatal("the outer limit was passed") }); !errors.Is(err, ErrWork) {
			t.Fatal(err)
		}
	}
	if work == 0 {
		t.Fatal("no work was counted")
	}
	s.expect("Apply", sum, func(i int, _ []int) Node { return f[i] + g[i] })

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	s.Watch(ctx)
	if err := s.Try(math.MaxUint64, add); !errors.Is(err, context.Canceled) {
		t.Fatalf("after the context has ended, got %v", err)
	}
}
