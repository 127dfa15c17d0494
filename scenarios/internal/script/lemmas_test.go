package script_test

import (
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func TestBadLemmasStartsAndAssumptionsNameTheirLine(t *testing.T) {
	const p = head + "p = terminal()\n"
	for text, parts := range map[string][]string{
		p + "lemma('a', given = p)":                                        {"p.star:4:", "needs then"},
		p + "lemma('a', then = [])":                                        {"p.star:4:", "needs then"},
		p + "lemma('a', p, p)":                                             {"p.star:4:", "by keyword"},
		p + "lemma('', then = p)":                                          {"p.star:4:", "needs a name"},
		p + "lemma('a', then = lambda v: True)":                            {"p.star:4:", "then takes all_nodes(f)"},
		p + "lemma('a', then = p, given = [p, 1])":                         {"p.star:4:", "given takes all_nodes(f)"},
		p + "lemma('a', then = p, steps = -1)":                             {"p.star:4:", "not negative"},
		p + "lemma('a', then = p, steps = 1, probability = 1.5)":           {"p.star:4:", "0..1, not 1.5"},
		p + "lemma('a', then = p, steps = 1, probability = float('nan'))":  {"p.star:4:", "0..1"},
		p + "lemma('a', then = p, probability = 0.5)":                      {"p.star:4:", "needs steps"},
		p + "lemma('a', then = p, steps = 1, rounds = 1, probability = 1)": {"p.star:4:", "steps alone"},
		p + "lemma('a', then = p)\nclosed('a', p)":                         {"p.star:5:", "the first is at line 4"},
		p + "lemma('a', then = p)\ninvariant('a', p)":                      {"p.star:5:", "the first is at line 4"},
		p + "lemma('convergence', then = p)":                               {"p.star:4:", "two properties"},
		p + "closed('a')":                                                  {"p.star:4:", "needs a predicate"},
		p + "starts()":                                                     {"p.star:4:", "needs a predicate"},
		p + "assumes()":                                                    {"p.star:4:", "by name"},
		p + "assumes(daemon = 'centrall')":                                 {"p.star:4:", `"centrall"`},
		p + "assumes(fairness = 'weak')\nassumes(daemon = 'central')":      {"p.star:5:", "twice"},
		p + "if n == 3:\n  assumes(daemon = 'central')":                    {"p.star:5:", "the same for every n"},
		guard("lambda v: v.distance == 0"):                                 {"p.star:3:", `const("level", lambda node: [node.distance])`},
		effect("lambda v: dict(x = v.neighbors[0].distance)"):              {"p.star:3:", `const("level", lambda node: [node.distance])`},
	} {
		checktest.WantError(t, failure(t, text), parts...)
	}
}

func TestDistancesInPredicatesAndDomains(t *testing.T) {
	script := checktest.File(t, "p.star", `
const("level", lambda node: [node.distance])
var("x", lambda node: range(node.distance + 1))
action("rise", lambda v: v.x < v.level, lambda v: dict(x = v.x + 1))
legitimate(all_nodes(lambda v: v.x == v.distance and all([u.x == u.distance for u in v.neighbors])))
lemma("far", given = exactly(2, lambda v: v.distance == 2 and v.x == 0), then = whole(lambda nodes: nodes[0].neighbors[0].distance == 1))`)
	sys := checktest.System(script, "ring:5") // with the distances 0, 1, 2, 2, 1
	if w := compareAll(t, sys, 100, script); len(w.context.Fallbacks) > 0 {
		t.Errorf("%q were not compiled", w.context.Fallbacks)
	}
	for _, store := range []string{"dense", "memory", "symbolic"} {
		r := checktest.Check(t, sys, invariants.Options{Resources: invariants.Resources{Store: store}})
		if r.Verdict != invariants.Holds || r.States != 36 || r.Legitimate != 1 || *r.WorstSteps != 6 || r.Lemmas[0].Given.Int64() != 4 {
			t.Errorf("on the store %s: %+v", store, r)
		}
	}
}

func TestAScriptMayHaveItsOwnLemmaStartsClosedAndAssumes(t *testing.T) {
	const text = head + `
def closed(v):
    return v.x in starts and lemma
starts, lemma, assumes = [1], True, 0
action("go", closed, lambda v: dict(x = assumes))`
	sys := checktest.Must(bind(text, nil))
	if r := checktest.Check(t, sys, invariants.Options{}); r.Verdict != invariants.Holds || r.States != 27 || r.Legitimate != 8 {
		t.Errorf("got %+v", r)
	}
	if hash := sys.Origin().Hash; hash != fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(text))) {
		t.Errorf("the hash %s is not that of the text", hash)
	}
}
