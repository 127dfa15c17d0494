package invariants_test

import (
	"testing"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func TestAHuntGivesUpABoundThatNoFormulaCouldReach(t *testing.T) {
	checktest.Need(t, "cadical")
	const text = `
var("x", range(2))
action("fall", lambda v: v.x == 1, lambda v: dict(x = 0))
legitimate(all_nodes(lambda v: v.x == 0))
bound(steps = 1 << 60, moves = 1 << 50, rounds = 1 << 40)`
	o := invariants.HuntOptions{HuntOptions: explore.HuntOptions{Passes: 3}}
	r, err := invariants.Hunt(t.Context(), script(t, text, "ring:12"), o)
	if err != nil || r.Verdict != invariants.Inconclusive {
		t.Errorf("got %+v and %v", r, err)
	}
}
