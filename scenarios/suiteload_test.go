package scenarios

import (
	"encoding/json"
	"testing"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios/internal/suitefile"
)

func TestASuiteComparesCountsOfAnySize(t *testing.T) {
	var result RunResult
	if err := json.Unmarshal([]byte(`{"verdict":"holds","states":10000000000000000000000001,"transitions":null}`), &result); err != nil {
		t.Fatal(err)
	}
	for expectation, want := range map[string]invariants.Verdict{
		"counts.states = '10_000_000_000_000_000_000_000_001'": invariants.Holds,
		"counts.states = '10000000000000000000000002'":         invariants.Violated,
		"counts.states = '18446744073709551615'":               invariants.Violated,
		"at_most.states = '10000000000000000000000000'":        invariants.Violated,
		"at_most.transitions = 5":                              invariants.Inconclusive,
		"counts = { transitions = 5, states = 5 }":             invariants.Violated,
	} {
		s, err := parseSuite(&textfile.File{Text: "[[check]]\nname = 'a'\nprotocol = 'kstate'\ngraph = 'ring:3'\n" + expectation})
		if err != nil {
			t.Fatal(err)
		}
		if met, problems := s.checks[0].Judge(findingsOf(&result)); met != want {
			t.Errorf("%s: %s, %v", expectation, met, problems)
		}
	}
}

func TestASuiteGivesValuesAsAnArrayOrAsText(t *testing.T) {
	for _, given := range []string{`[3, 1, 2]`, `"3, 1,2"`, `["3", 1, 2]`} {
		file, err := suitefile.Parse[check](&textfile.File{Text: "[[check]]\nprotocol = 'p'\ngiven.uid = " + given})
		if err != nil {
			t.Fatal(err)
		}
		if got := file.Entries[0].Command(); got != "check run p --given uid=3,1,2" {
			t.Errorf("%s gives %s", given, got)
		}
	}
}
