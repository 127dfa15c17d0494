package circuit

import (
	"errors"
	"math/bits"
	"testing"
)

// solutions tries every assignment of a small formula. It returns, by the values of the
// first few variables after the constant, the values that a literal can have.
func solutions(f *Formula, inputs int, output Lit) map[uint]map[bool]bool {
	found := map[uint]map[bool]bool{}
	for set := range uint(1) << (f.variables - 1) {
		a := Assignment{false, true}
		for v := range f.variables - 1 {
			a = append(a, set>>v&1 == 1)
		}
		if !f.IsSatisfiedBy(a) {
			continue
		}
		key := set % (1 << inputs)
		if found[key] == nil {
			found[key] = map[bool]bool{}
		}
		found[key][a.Has(output)] = true
	}
	return found
}

func over(t *testing.T, inputs int, gate func(*Formula, []Lit) Lit) map[uint]map[bool]bool {
	var output Lit
	f, err := Build(t.Context(), 1<<20, func(f *Formula) {
		lits := make([]Lit, inputs)
		for i := range lits {
			lits[i] = f.New()
		}
		output = gate(f, lits)
	})
	if err != nil {
		t.Fatal(err)
	}
	return solutions(f, inputs, output)
}

func TestCountsAreEquivalentToTheirOutputs(t *testing.T) {
	for inputs := 1; inputs <= 5; inputs++ {
		for k := -1; k <= inputs+1; k++ {
			atLeast := over(t, inputs, func(f *Formula, lits []Lit) Lit { return f.AtLeast(k, lits) })
			exactly := over(t, inputs, func(f *Formula, lits []Lit) Lit { return f.Exactly(k, lits) })
			for set := range uint(1) << inputs {
				count := bits.OnesCount(set)
				if len(atLeast[set]) != 1 || !atLeast[set][count >= k] || len(exactly[set]) != 1 || !exactly[set][count == k] {
					t.Fatalf("of %d inputs %b: at least %d can be %v, and exactly that %v", inputs, set, k, atLeast[set], exactly[set])
				}
			}
		}
	}
}

func TestAtMostOneAllowsJustThat(t *testing.T) {
	for _, inputs := range []int{fewLits, fewLits + 2} {
		allowed := over(t, inputs, func(f *Formula, lits []Lit) Lit {
			f.AtMostOne(lits)
			return True
		})
		for set := range uint(1) << inputs {
			if (allowed[set] != nil) != (bits.OnesCount(set) <= 1) {
				t.Fatalf("of %d inputs, %b is allowed: %t", inputs, set, allowed[set] != nil)
			}
		}
	}
}

func TestAFormulaStopsAtItsLimit(t *testing.T) {
	if _, err := Build(t.Context(), 100, func(f *Formula) { f.OneOf(100) }); !errors.Is(err, ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}
