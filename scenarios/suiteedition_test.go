package scenarios_test

import (
	"context"
	"testing"

	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func TestABuiltInSuiteResumesInTheEditionThatBegan(t *testing.T) {
	const key = "contents of the suite and its files"
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	// The hashes are those that the first release wrote.
	for name, first := range map[string]struct {
		hash   string
		checks int
	}{
		"paper":   {"sha256:62a22624023d58987154042105457e2f99c37574aea2b305b2a40b90faaac7fe", 19},
		"nightly": {"sha256:ead0630ca714f79ea57d4745e605d034714e4cd693a796911e9ed02a4827094c", 16},
	} {
		suite := checktest.Must(scenarios.LoadSuite(name))
		res := invariants.Resources{StateDir: t.TempDir(), Resume: true}
		if r := checktest.Must(suite.Run(stopped, res, scenarios.Shard{})); r.Job[key] == first.hash {
			t.Errorf("%s: a new directory got the first edition", name)
		}
		res.StateDir = t.TempDir()
		job := statedir.Job{"kind": "suite", key: first.hash, "shard": scenarios.Shard{}.String()}
		checktest.Must(statedir.Open(res.StateDir, job, false)).Close()
		if r := checktest.Must(suite.Run(stopped, res, scenarios.Shard{})); r.Total != first.checks || len(r.Notes) != 1 {
			t.Errorf("%s: resumed with %d checks, and the notes %q", name, r.Total, r.Notes)
		}
	}
}

func TestABuiltInSuiteResumesWhatTheSecondReleaseBegan(t *testing.T) {
	const key = "contents of the suite and its files"
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	for name, second := range map[string]struct {
		hash   string
		checks int
	}{
		"paper":     {"sha256:dc383b3506fbb8c6d9d7cb96db7c2c2dc2491fa1c2408f17153dd65fb6585e4e", 30},
		"nightly":   {"sha256:093da9215b7a4bf92fc44f32e22f07afdfae899d4cc4eeaabc0c173579daee19", 24},
		"published": {"sha256:71e427818ed257eedf9e36f1098301e803334a37cf6772dff7ff2f50b77a815f", 95},
	} {
		res := invariants.Resources{StateDir: t.TempDir(), Resume: true}
		job := statedir.Job{"kind": "suite", key: second.hash, "shard": scenarios.Shard{}.String()}
		checktest.Must(statedir.Open(res.StateDir, job, false)).Close()
		r := checktest.Must(checktest.Must(scenarios.LoadSuite(name)).Run(stopped, res, scenarios.Shard{}))
		if r.Total != second.checks || r.Job[key] != second.hash {
			t.Errorf("%s: resumed with %d checks, as %s", name, r.Total, r.Job[key])
		}
	}
}
