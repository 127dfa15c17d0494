package symbolic

import (
	"math/big"
	"testing"
)

// Stress has small searches do what only large ones would, until the test ends: collect wherever they may,
// probe before every pass, join their nodes, cut saturations short, and admit equal identifiers. The test must not be parallel.
func Stress(t *testing.T) {
	change(t, &collectsAlways, true)
	change(t, &probeEvery, 1)
	change(t, &probeFrom, 0)
	change(t, &probesFirstFrom, new(big.Int))
	change(t, &firstJoining, 1<<11)
	change(t, &joiningPerNode, 0)
	change(t, &mostSaturated, 1<<9)
	change(t, &relaxesFrom, 0)
}

func change[T int | int64 | uint64 | bool | *big.Int](t *testing.T, setting *T, to T) {
	was := *setting
	*setting = to
	t.Cleanup(func() { *setting = was })
}
