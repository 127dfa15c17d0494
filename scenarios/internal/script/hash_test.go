package script_test

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/scenarios/internal/script"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// The second release hashed a script's text alone only if nothing in it hinted that the first
// had read it otherwise. Its work is stored under those hashes, so they must stay.
func TestTheSecondReleasesHashesStay(t *testing.T) {
	with := func(top, test string) string {
		return "var('b', bool)\nvar('s', ['idle', 'busy'])\n" + top + "\n" + guard("lambda v: "+test)
	}
	isMarked := map[string]bool{
		with("", "v.b in {1: 0}"):                                                       true,
		with("", "{True: 2}.get(v.x) == 2"):                                             true,
		with("", "len(set([v.x, v.is_root])) == 1"):                                     true,
		with("", "any([u in {0: 0} for u in v.neighbors])"):                             true,
		with("T = dict([(1, 0)])\ndef has(k): return k in T", "has(v.x > 1)"):           true,
		with("T = {}\nT[1] = 0\ndef big(v): return v.x > 1", "big(v) in T"):             true,
		with("T = {(1, 1): 0}\nF = param('f', False)", "(v.x, F) in T"):                 true,
		with("IDLE = 'idel'", "v.s == IDLE"):                                            true,
		with("AT_REST = ['idel']", "v.s in AT_REST"):                                    true,
		with("def at(v, s): return v.s == s", "at(v, 'idel')"):                          true,
		with("def at(v, s): return v.s == s", "at(v, 'idle')"):                          false,
		with("NEXT = {'idle': 'bsy', 'busy': 'idle'}", "v.s == NEXT[v.neighbors[0].s]"): true,
		with("IDLE = 'idle'", "v.s == IDLE"):                                            false,
		with("", "v.b in [1]"):                                                          false,
		with("", "v.b and {0: 1, 1: 2}.get(v.x) == 2"):                                  false,
		with("", "v.x in set([u.x for u in v.neighbors if u.b and u.x > 0])"):           false,
		with("def used(v): return set([u.x for u in v.neighbors])", "v.x in used(v)"):   false,
	}
	for _, path := range checktest.Must(filepath.Glob("../../../testdata/v1/examples/*.star")) {
		isMarked[string(checktest.Must(os.ReadFile(path)))] = false
	}
	for text, want := range isMarked {
		d := checktest.Must(script.Load(&textfile.File{Name: "p.star", Text: text}, scenarios.Protocol))
		if got := d.Hash != fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(text))); got != want {
			t.Errorf("another hash: %v, for\n%s", got, text)
		}
	}
}

func TestStoredWorkIsToldFromThatOfAnotherScript(t *testing.T) {
	recognize := func(text, hashed string) (bool, error) {
		hash := fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(hashed)))
		return script.Recognize(&textfile.File{Name: "p.star", Text: text}, scenarios.Protocol, hash)
	}
	if isSame, err := recognize(head, head+"\n"); isSame || err != nil {
		t.Errorf("an edited script is the same: %v, with %v", isSame, err)
	}
	const across = head + "step_rule('r', lambda a, b: a == b)"
	_, err := recognize(across, across)
	checktest.WantError(t, err, "p.star has not changed", "by position alone")

	// Beneath the one, parent is a variable. Beneath the other, pred leads to a node.
	for base, attribute := range map[string]string{"bfs-tree": "parent", "kstate": "pred"} {
		text := fmt.Sprintf("on_top_of('%s')\nstep_rule('r', lambda a, b: a[0].%s == b[0].%[2]s)", base, attribute)
		identity := cmp.Or(checktest.Must(scenarios.Protocol(base)).Hash, base)
		isSame, err := recognize(text, text+"\x00on top of "+identity)
		if isRefused := err != nil; !isSame || isRefused != (attribute == "pred") {
			t.Errorf("%s\nis the same: %v, with %v", text, isSame, err)
		}
	}
}
