package scenarios

import (
	"os"
	"testing"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/scenarios/internal/script"
	"github.com/stabcheck/stabcheck/scenarios/internal/suitefile"
)

func seed(f *testing.F, names ...string) {
	for _, name := range names {
		data, err := os.ReadFile("testdata/v1/" + name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
}

func FuzzSuite(f *testing.F) {
	seed(f, "suite.toml")
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := textfile.Decode("suite.toml", data)
		if err != nil {
			return
		}
		if s, err := parseSuite(file); err == nil && (len(s.checks) == 0 || len(s.checks) > suitefile.MaxChecks) {
			t.Errorf("a suite of %d checks was accepted", len(s.checks))
		}
	})
}

func FuzzResult(f *testing.F) {
	seed(f, "trace.json", "sweep.json", "verify.json")
	f.Fuzz(func(t *testing.T, data []byte) {
		r, err := decodeResult(data)
		if err != nil {
			return
		}
		for _, trace := range r.Traces() {
			if script.IsPath(trace.Protocol) {
				continue
			}
			if replayed, err := Replay(t.Context(), trace, ""); err == nil && replayed.Verdict == "" {
				t.Error("a replay has neither a verdict nor an error")
			}
		}
	})
}
