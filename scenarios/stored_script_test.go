package scenarios_test

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func TestWorkUnderTheFirstReleasesHashResumesUnlessItWasMisread(t *testing.T) {
	const head = "var('b', bool)\nvar('x', range(3))\nlegitimate(terminal())\n"
	for rest, refusal := range map[string]string{
		"GOAL = {True: 2, False: 1}\naction('a', lambda v: v.x != GOAL[v.b], lambda v: dict(x = GOAL[v.b]))": "",
		"action('a', lambda v: v.b in {1: 0}, lambda v: dict(b = False))":                                    "did not take True",
		"step_rule('r', lambda before, after: before == after)":                                              "by position alone",
	} {
		path := checktest.File(t, "p.star", head+rest)
		res := invariants.Resources{StateDir: filepath.Join(t.TempDir(), "state"), Resume: true}
		d := checktest.Must(scenarios.Protocol(path))
		d.Hash = fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(head+rest)))
		sys := checktest.Must(d.On(checktest.System(path, "path:2").Network(), nil))
		checktest.Check(t, sys, invariants.Options{Resources: res})

		_, err := scenarios.Job{Kind: "run", Protocol: path, Graph: "path:2"}.Run(t.Context(), res, scenarios.Shard{})
		if refusal != "" {
			checktest.WantError(t, err, "p.star has not changed", refusal)
		} else if err != nil || statedir.JobAt(res.StateDir)["script hash"] != d.Hash {
			t.Errorf("%s\ndoes not resume: %v", rest, err)
		}
	}
}
