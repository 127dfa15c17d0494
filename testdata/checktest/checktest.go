// Package checktest has what the tests of several packages share. It imports the
// top of the product, so it lives here, where no program of a user builds on it.
package checktest

import (
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/stabcheck/stabcheck/internal/schedule"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios"
)

// Must returns a value, and panics if it comes with an error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// System places a built-in protocol or a script on a network. Each setting is NAME=VALUE.
func System(protocol, graph string, settings ...string) *model.System {
	set := map[string]string{}
	for _, pair := range settings {
		name, value, _ := strings.Cut(pair, "=")
		set[name] = value
	}
	return Must(Must(scenarios.Protocol(protocol)).On(Must(scenarios.Network(graph, 0)), set))
}

// Check fails the test unless the check finishes and all its traces replay.
func Check(t testing.TB, sys *model.System, o invariants.Options) *invariants.Result {
	t.Helper()
	r, err := invariants.Check(t.Context(), sys, o)
	if err != nil {
		t.Fatal(err)
	}
	if r.Verdict == invariants.Inconclusive {
		t.Fatalf("inconclusive: %s", r.Reason)
	}
	for _, trace := range r.Traces() {
		if err := invariants.Replay(t.Context(), sys, trace); err != nil {
			t.Fatalf("the trace for %s does not replay: %v", trace.Property, err)
		}
	}
	return r
}

// Violated lists the properties that fail, with spaces between.
func Violated(r *invariants.Result) string {
	var names []string
	for _, p := range r.Properties {
		if p.Verdict == invariants.Violated {
			names = append(names, p.Name)
		}
	}
	return strings.Join(names, " ")
}

// WantError fails the test unless the error's text has all the parts.
func WantError(t testing.TB, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v, want one with %q", err, part)
		}
	}
}

// File writes a file in a new directory, and returns its path.
func File(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// Need skips the test if an outside program is missing. With
// STABCHECK_NEED_TOOLS set, as in continuous integration, it fails instead.
func Need(t testing.TB, programs ...string) {
	t.Helper()
	for _, name := range programs {
		if _, err := exec.LookPath(name); err == nil {
			continue
		}
		if os.Getenv("STABCHECK_NEED_TOOLS") != "" {
			t.Fatalf("%s is not installed", name)
		}
		t.Skipf("%s is not installed", name)
	}
}

// Slow skips the test under -short.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("too slow for -short")
	}
}

// Diff is [cmp.Diff] for values that hold exact counts, and may have been through JSON.
func Diff[T any](want, got T) string {
	return cmp.Diff(want, got, cmpopts.EquateEmpty(), cmp.Comparer(func(a, b *big.Int) bool { return a.String() == b.String() }))
}

// GoSystems returns some protocols that are written in Go, each on a network of five or six nodes.
func GoSystems() []*model.System {
	const ring, kite = "ports:4,1/0,2/1,3/2,4/3,0", "ports:1,2/0,2,3/0,1,4/1,4/2,3,5/4"
	return []*model.System{System("kstate", ring), System("dfs", kite), System("count", kite), System("token", kite)}
}

// Daemons lists every daemon that is an adversary, so that a random test takes in a new one by itself.
func Daemons() (daemons []model.Daemon) {
	for _, name := range slices.Sorted(slices.Values(schedule.Adversaries())) {
		daemons = append(daemons, model.Daemon(name))
	}
	return daemons
}
