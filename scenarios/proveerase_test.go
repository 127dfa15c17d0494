package scenarios_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// Each script is false, and would be true if erasing its sizes changed its meaning.
func TestErasingTheSizesProvesNoOtherProtocol(t *testing.T) {
	for name, text := range map[string]string{
		"its own True": `True = max_degree != 2
require(n >= 1, "any")
var("x", range(2))
action("fix", lambda v: v.x == 1 and v.degree < 2, lambda v: dict(x = 0))
legitimate(all_nodes(lambda v: v.x == 0))`,
		"its own range": `var("x", [0, 1])
stuck = [True]
def range(k):
    stuck[0] = False
    return [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
const("uid", [0, 1, 2, 3], distinct = True)
action("fix", lambda v: v.x == 1 and not stuck[0], lambda v: dict(x = 0))
legitimate(all_nodes(lambda v: v.x == 0))`,
		"an identifier with no name": clearing + `const("uid", range(n), distinct = True)
if False:
    const("", range(n), distinct = True)
invariant("small", all_nodes(lambda v: all([i < 3 for i in [u.uid for u in v.neighbors]])))`,
	} {
		if r, err := proveText(t, text+"\n", 2); err == nil && r.Verdict == invariants.Holds {
			t.Errorf("with %s, it is proved", name)
		}
	}
}

func TestADefaultThatFollowsFromASizeIsRefused(t *testing.T) {
	path := checktest.File(t, "p.star", "k = param('k', n)\nwraps = param('wraps', k <= 4)\n"+clearing)
	_, err := scenarios.Prove(t.Context(), path, scenarios.ProofOptions{Degree: 2, Set: map[string]string{"k": "5"}})
	checktest.WantError(t, err, "wraps", "fixed default")
}

func TestALowerLayersLemmaMayAllowNoStep(t *testing.T) {
	upper := checktest.File(t, "upper.star", `on_top_of("lower.star")
var("y", bool)
action("drop", lambda v: v.y, lambda v: dict(y = False))
legitimate(terminal())
`)
	lower := clearing + "lemma('fast', then = all_nodes(lambda v: not v.x), steps = n - 1)\n"
	if err := os.WriteFile(filepath.Join(filepath.Dir(upper), "lower.star"), []byte(lower), 0o666); err != nil {
		t.Fatal(err)
	}
	r := checktest.Must(scenarios.Prove(t.Context(), upper, scenarios.ProofOptions{Degree: 2}))
	if verdictOf(r, "fast") != invariants.Violated {
		t.Errorf("on one node it allows no step, and it %s", verdictOf(r, "fast"))
	}
}

func TestACircleOfLayersThatNeverRunsIsRefused(t *testing.T) {
	path := checktest.File(t, "self.star", "if False:\n    on_top_of('self.star')\n"+clearing)
	_, err := scenarios.Prove(t.Context(), path, scenarios.ProofOptions{Degree: 2})
	checktest.WantError(t, err, "self.star:2:", "circle")
}

func TestAProofOutlastsTooFewIdentifiers(t *testing.T) {
	path := checktest.File(t, "p.star", clearing+"const('uid', range(3), distinct = True)\nbound(moves = n * n)\n")
	r := checktest.Must(scenarios.Prove(t.Context(), path, scenarios.ProofOptions{Degree: 2}))
	if r.Verdict != invariants.Holds || r.SweptNodes != 3 || len(r.Warnings) != 1 {
		t.Errorf("it %s, after %d nodes, with the warnings %q", r.Verdict, r.SweptNodes, r.Warnings)
	}
}
