package diagram

import (
	"math"
	"math/big"
	"testing"

	"github.com/stabcheck/stabcheck/internal/mem"
)

func (s *space) set(f table) Set { return s.Make(func() Node { return s.build(f) }) }

func (s *space) numbers(f table) (n Numbers) {
	s.Do(func() { n = s.NumbersOf(s.build(f), func(leaf Node) int { return int(leaf) << 40 }) })
	return n
}

func TestHandlesOutliveEveryCollection(t *testing.T) {
	for seed := range uint64(40) {
		s := newSpace(t, seed)
		s.SetSlack(0)
		p, q := s.arbitrary(2, everyLevel...), s.arbitrary(2, everyLevel...)
		outer := s.set(p)
		scope := s.NewScope()
		inner := s.set(q)
		lasting, retained := outer.Diff(inner).Lasting(), outer.Not().Or(inner)
		outer.And(inner)
		scope.Retain(retained, outer)
		s.Do(func() {})
		if most := s.Size(outer.Node()) + s.Size(lasting.Node()) + s.Size(retained.Node()); s.Nodes() > most {
			t.Fatalf("a collection leaves %d nodes, and the handles have at most %d", s.Nodes(), most)
		}
		s.expect("an older handle", outer.Node(), func(i int, _ []int) Node { return p[i] })
		s.expect("a lasting handle", lasting.Node(), func(i int, _ []int) Node { return p[i] &^ q[i] })
		s.expect("a retained handle", retained.Node(), func(i int, _ []int) Node { return 1 - p[i] | q[i] })
	}
}

func TestAReleasedHandlePanicsAndIsNeverWrong(t *testing.T) {
	s := newSpace(t, 1)
	scope := s.NewScope()
	x := s.set(s.arbitrary(2, present...))
	scope.Retain()
	defer func() {
		if recover() == nil {
			t.Error("a released handle answered")
		}
	}()
	x.IsEmpty()
}

// The products pass 2⁸⁰.
func TestNumbersAgreeWithTables(t *testing.T) {
	for seed := range uint64(40) {
		s := newSpace(t, seed)
		s.SetSlack(0)
		f, g, p := s.arbitrary(4, everyLevel...), s.arbitrary(5, present...), s.arbitrary(2, everyLevel...)
		x, y, within := s.numbers(f), s.numbers(g), s.set(p)
		want := new(big.Int)
		for i := range s.rows {
			a, b := big.NewInt(int64(f[i])<<40), big.NewInt(int64(g[i])<<40)
			value := new(big.Int).Mul(a, b)
			value.Add(value, big.NewInt(max(a.Int64(), b.Int64())+1))
			want.Add(want, value.Mul(value, big.NewInt(int64(p[i]))))
		}
		got := x.Times(y).Plus(x.Max(y)).Plus(within.Ones()).Sum(within, func(int) bool { return true })
		if got.Cmp(want) != 0 {
			t.Fatalf("seed %d: the sum is %s, want %s", seed, got, want)
		}
	}
}

func TestAnOperationMakesRoomForItself(t *testing.T) {
	const limit, digits = 1 << 20, 64
	budget := mem.NewBudget(limit)
	m, err := New(t.Context(), budget, []int{digits})
	if err != nil {
		t.Fatal(err)
	}
	m.SetSlack(limit) // so that only a lack of memory brings a collection
	kept := m.Make(func() Node { return m.Variable(0, func(digit int) Node { return Bool(digit == 7) }) })
	fill := func(first, nodes int) error {
		return m.Try(math.MaxUint64, func() {
			m.Do(func() {
				for i := range nodes {
					m.Variable(0, func(digit int) Node { return Node(first + i + digit) })
				}
			})
		})
	}
	const half = limit / (4 * digits) / 2
	for turn := range 8 {
		if err := fill(turn*half, half); err != nil {
			t.Fatalf("garbage filled the budget: %v", err)
		}
	}
	if err := fill(0, 4*half); !IsFull(err) || m.Bytes() > limit || m.Bytes() < limit/2 {
		t.Fatalf("the nodes take %d bytes of %d, with the error %v", m.Bytes(), limit, err)
	}
	if !kept.Has(func(int) int { return 7 }) || kept.Has(func(int) int { return 8 }) {
		t.Fatal("a handle was lost")
	}
	m.Close()
	if budget.Reserve(limit) != nil {
		t.Fatal("memory is still charged")
	}
}
