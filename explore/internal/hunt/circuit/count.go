package circuit

// fewLits is how many literals are best kept apart pair by pair.
const fewLits = 6

// AtMostOne requires that no two of some literals are true.
func (f *Formula) AtMostOne(lits []Lit) {
	if len(lits) <= fewLits {
		for i, a := range lits {
			for _, b := range lits[:i] {
				f.Require(-a, -b)
			}
		}
		return
	}
	earlier := lits[0] // is true if one of those so far is
	for _, l := range lits[1:] {
		f.Require(-earlier, -l)
		soFar := f.New()
		f.Require(-earlier, soFar)
		f.Require(-l, soFar)
		earlier = soFar
	}
}

// OneOf returns so many literals, of which just one is true.
func (f *Formula) OneOf(count int) []Lit {
	switch count {
	case 1:
		return []Lit{True}
	case 2:
		second := f.New()
		return []Lit{-second, second}
	}
	lits := make([]Lit, count)
	for i := range lits {
		lits[i] = f.New()
	}
	f.Require(lits...)
	f.AtMostOne(lits)
	return lits
}

// AtLeast returns a literal that is true where k or more of the inputs are.
func (f *Formula) AtLeast(k int, inputs []Lit) Lit {
	switch {
	case k <= 0:
		return True
	case k > len(inputs):
		return False
	case k == 1:
		return f.Or(inputs...)
	case k == len(inputs):
		return f.And(inputs...)
	}
	return f.total(inputs, k).atLeast(k)
}

// Exactly returns a literal that is true where just k of the inputs are.
func (f *Formula) Exactly(k int, inputs []Lit) Lit {
	switch {
	case k < 0 || k > len(inputs):
		return False
	case k == 0:
		return -f.Or(inputs...)
	case k > len(inputs)/2:
		return f.Exactly(len(inputs)-k, Negated(inputs))
	}
	sum := f.total(inputs, k+1)
	return f.And(sum.atLeast(k), -sum.atLeast(k+1))
}

// A unary is a number: the literal at i says that it is more than i.
type unary []Lit

func (u unary) atLeast(k int) Lit {
	switch {
	case k == 0:
		return True
	case k > len(u):
		return False
	}
	return u[k-1]
}

// total counts the true inputs, up to most, by adding up the two halves (a totalizer).
func (f *Formula) total(inputs []Lit, most int) unary {
	if len(inputs) == 1 {
		return inputs
	}
	half := len(inputs) / 2
	left, right := f.total(inputs[:half], most), f.total(inputs[half:], most)
	sum := make(unary, min(len(inputs), most))
	for i := range sum {
		sum[i] = f.New()
	}
	for i := 0; i <= len(left); i++ {
		for j := 0; j <= len(right) && i+j <= len(sum); j++ {
			f.Require(-left.atLeast(i), -right.atLeast(j), sum.atLeast(i+j))
			if i+j < len(sum) {
				f.Require(left.atLeast(i+1), right.atLeast(j+1), -sum.atLeast(i+j+1))
			}
		}
	}
	return sum
}
