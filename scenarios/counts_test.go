package scenarios_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func TestCountsOfAnySizeAreReadAndWrittenInFull(t *testing.T) {
	const counts = `"states":10000000000000000000000001,"transitions":null,"legitimate":6`
	const firing = `{"action":"a","count":18446744073709551616}`
	text := `{"kind":"run","network":"ring:9",` + counts + `,"coverage":[` + firing + `]}`
	var run scenarios.RunResult
	var bare invariants.Result
	for into, r := range map[json.Unmarshaler]*invariants.Result{&run: &run.Result, &bare: &bare} {
		if err := json.Unmarshal([]byte(text), into); err != nil {
			t.Fatal(err)
		}
		if r.States != math.MaxUint64 || r.Transitions != math.MaxUint64 || r.Legitimate != 6 || r.ExactLegitimate.Int64() != 6 ||
			r.Coverage[0].Count != math.MaxUint64 {
			t.Errorf("%T reads %+v", into, r)
		}
		if out := string(checktest.Must(json.Marshal(into))); !strings.Contains(out, counts) || !strings.Contains(out, firing) {
			t.Errorf("%T writes %s", into, out)
		}
		checktest.WantError(t, json.Unmarshal([]byte(`{"states":-1}`), into), "negative")
	}

	// A program may set only the fields that saturate.
	run = scenarios.RunResult{Kind: run.Kind, Network: run.Network,
		Result: invariants.Result{States: 7, Coverage: []invariants.Firing{{Count: 2}}}}
	out := string(checktest.Must(json.Marshal(run)))
	for _, want := range []string{`"kind":"run"`, `"network":"ring:9"`, `"states":7,"transitions":0`, `"count":2`} {
		if !strings.Contains(out, want) {
			t.Errorf("%s lacks %s", out, want)
		}
	}
}
