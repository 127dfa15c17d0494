package symbolic

import "testing"

// Stress makes searches collect wherever they may, and probe after every pass,
// until the test ends. The test must not be parallel.
func Stress(t *testing.T) {
	always, every, from := collectsAlways, probeEvery, probeFrom
	collectsAlways, probeEvery, probeFrom = true, 1, 0
	t.Cleanup(func() { collectsAlways, probeEvery, probeFrom = always, every, from })
}
