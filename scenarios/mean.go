package scenarios

import (
	"math"

	"github.com/stabcheck/stabcheck/explore"
)

// A Mean sums up the runs of one protocol with coins on networks of one name. It
// is over the simulation's own starts and daemon, and so is no worst case.
type Mean struct {
	Protocol string `json:"protocol"`
	Network  string `json:"network"`
	Runs     int    `json:"runs"`
	// Steps is nil unless every run was made and converged, since the rest would be the lucky ones.
	Steps *float64 `json:"mean_steps"`
	// Interval is Student's, at 95% confidence. It is nil with Steps, and for a single run.
	Interval *[2]float64 `json:"confidence_interval"`
}

// meanOf is given all the runs that were planned for one protocol and size. It
// returns nothing if they toss no coins.
func meanOf(runs []Simulated) []Mean {
	var m Mean
	var sum, squares float64
	n, whole := float64(len(runs)), true
	for _, s := range runs {
		sum += float64(s.Steps)
		whole = whole && s.Ending == explore.Converged
		if s.tosses && s.Ending != "" {
			m.Protocol, m.Network = s.Protocol, s.Network
			m.Runs++
		}
	}
	if m.Runs == 0 {
		return nil
	}
	if whole {
		m.Steps = new(sum / n)
	}
	if whole && n > 1 {
		for _, s := range runs {
			squares += (float64(s.Steps) - *m.Steps) * (float64(s.Steps) - *m.Steps)
		}
		margin := student(len(runs)-1) * math.Sqrt(squares/(n-1)/n)
		m.Interval = &[2]float64{max(*m.Steps-margin, 0), *m.Steps + margin}
	}
	return []Mean{m}
}

// student returns the t that Student's distribution exceeds in size one time in twenty.
func student(freedom int) float64 {
	// With t = √freedom · tan θ, the chance of a smaller size is a finite series in cos θ.
	within := func(theta float64) float64 {
		sin, cos := math.Sincos(theta)
		odd := freedom % 2
		sum, term := 0.0, math.Pow(cos, float64(odd))
		for power := odd; power <= freedom-2; power += 2 {
			sum += term
			term = term * cos * cos * float64(power+1) / float64(power+2)
		}
		if odd == 1 {
			return (theta + sin*sum) * 2 / math.Pi
		}
		return sin * sum
	}
	const confidence, halvings = 0.95, 40
	low, high := 0.0, math.Pi/2
	for range halvings {
		middle := (low + high) / 2
		if within(middle) < confidence {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Sqrt(float64(freedom)) * math.Tan(high)
}
