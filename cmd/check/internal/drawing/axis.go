package drawing

import "math"

// An Axis has ticks, of which the first and the last are its ends.
type Axis struct {
	ticks         []float64
	isLogarithmic bool
}

const (
	mostTicks = 7
	// roundingError keeps a value that is on a tick from adding another.
	roundingError = 1e-9
)

// Linear returns an axis that covers two values, with ticks at round whole numbers.
func Linear(least, greatest float64) (a Axis) {
	stride := roundAbove((greatest - least) / mostTicks)
	first := math.Floor(least/stride + roundingError)
	last := max(math.Ceil(greatest/stride-roundingError), first+1)
	for i := range int(last-first) + 1 {
		a.ticks = append(a.ticks, (first+float64(i))*stride)
	}
	return a
}

// roundAbove returns the least of 1, 2, 5, 10, 20 and so on that is at least x.
func roundAbove(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(max(x, 1))))
	for _, digit := range []float64{1, 2, 5} {
		if digit*power >= x {
			return digit * power
		}
	}
	return 10 * power
}

// Logarithmic returns an axis that covers two values, with ticks at powers of a base. It starts at 1 or above.
func Logarithmic(base, least, greatest float64) Axis {
	exponent := func(value float64) float64 { return math.Log(max(value, 1)) / math.Log(base) }
	first := math.Floor(exponent(least) + roundingError)
	span := max(math.Ceil(exponent(greatest)-roundingError)-first, 1)
	stride := math.Ceil(span / mostTicks)
	a := Axis{isLogarithmic: true}
	for i := range int(math.Ceil(span/stride)) + 1 {
		a.ticks = append(a.ticks, math.Round(math.Pow(base, first+float64(i)*stride)))
	}
	return a
}

// at returns how far along the axis a value lies, from 0 to 1.
func (a Axis) at(value float64) float64 {
	first, last := a.ticks[0], a.ticks[len(a.ticks)-1]
	if a.isLogarithmic {
		return math.Log(max(value, first)/first) / math.Log(last/first)
	}
	return (value - first) / (last - first)
}
