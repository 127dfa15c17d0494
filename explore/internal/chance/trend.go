package chance

import "math"

// A trend watches the changes of a component's values shrink. Once they do so
// at a steady rate, the rest of the geometric series can be added at one go,
// which is Aitken's extrapolation.
type trend struct {
	sum, rate float64 // of the last sweep
	steady    int     // for how many sweeps the rate has been so
	lastJump  float64 // the greatest change just before it
}

// ahead is given the sum of a sweep's changes, and the greatest in size. It returns
// how many more times to apply them. A jump may do harm, so the next waits until
// that is undone; sweeps alone converge from anywhere.
func (t *trend) ahead(sum, greatest float64) float64 {
	const (
		// A steady rate changes by less than its distance from 1, divided by this.
		steadiness = 50
		// A jump waits for so many sweeps at a steady rate.
		steadySweeps = 2
	)
	rate := sum / t.sum
	isShrinking := 0 < rate && rate < 1
	if isShrinking && math.Abs(rate-t.rate) < (1-rate)/steadiness {
		t.steady++
	} else {
		t.steady = 0
	}
	t.sum, t.rate = sum, rate
	if t.steady < steadySweeps || greatest > t.lastJump/2 {
		return 0
	}
	*t = trend{lastJump: greatest}
	return rate / (1 - rate)
}
