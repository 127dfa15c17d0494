package scenarios_test

import (
	"archive/zip"
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// The files in testdata/v1 are version 1 of each stored format. Users have such
// files, so these never change: a new version gets a directory of its own.

// includes reports whether all that one JSON value says is in another.
func includes(now, then json.RawMessage) bool {
	var object, oldObject map[string]json.RawMessage
	if json.Unmarshal(then, &oldObject) == nil && json.Unmarshal(now, &object) == nil {
		for key, value := range oldObject {
			if !includes(object[key], value) {
				return false
			}
		}
		return true
	}
	var list, oldList []json.RawMessage
	if json.Unmarshal(then, &oldList) == nil && json.Unmarshal(now, &list) == nil && len(list) == len(oldList) {
		for i := range list {
			if !includes(list[i], oldList[i]) {
				return false
			}
		}
		return true
	}
	return reflect.DeepEqual(checktest.Must(json.Marshal(now)), checktest.Must(json.Marshal(then)))
}

func TestStoredResultsOpenWhole(t *testing.T) {
	for _, name := range []string{"run", "sweep", "verify", "suite", "trace"} {
		path := "testdata/v1/" + name + ".json"
		r := checktest.Must(scenarios.ReadResult(path))
		if len(r.Traces()) == 0 || !includes(checktest.Must(json.Marshal(r)), checktest.Must(os.ReadFile(path))) {
			t.Errorf("%s loses something, and opens as %s", path, text(r))
		}
		replayAll(t, r)
	}
}

func TestStoredStateDirectoriesResume(t *testing.T) {
	archive := checktest.Must(zip.OpenReader("testdata/v1/state.zip"))
	defer archive.Close()
	for name, job := range map[string]scenarios.Job{
		"dense":  {Protocol: "kstate", Graph: "ring:7", Daemon: "central"},
		"hashed": {Protocol: "kstate", Graph: "ring:4", From: "faults:1"},
		"sweep":  {Kind: "sweep", Protocol: "token-tree", Nodes: "2..4"},
	} {
		dir := filepath.Join(t.TempDir(), name)
		if err := os.CopyFS(dir, checktest.Must(fs.Sub(archive, name))); err != nil {
			t.Fatal(err)
		}
		var first *invariants.Progress
		r, err := job.Run(t.Context(), invariants.Resources{StateDir: dir, Resume: true, Workers: 1, Progress: func(p invariants.Progress) {
			if first == nil {
				first = &p
			}
		}}, scenarios.Shard{})
		if err != nil {
			t.Fatal(err)
		}
		// It stays on the store that wrote it, where a fresh run might take the symbolic one.
		fresh := checktest.Must(job.Run(t.Context(), invariants.Resources{Store: map[string]string{"dense": "dense"}[name]},
			scenarios.Shard{}))
		if diff := cmp.Diff(text(fresh), text(r)); diff != "" || first.Done < 10 {
			t.Errorf("%s went on from %+v:\n%s", name, first, diff)
		}
	}
}

func TestALaterFormatIsRefused(t *testing.T) {
	_, err := scenarios.ReadResult(checktest.File(t, "r.json", `{"schema": 2}`))
	checktest.WantError(t, err, "use a newer version")
	dir := filepath.Dir(checktest.File(t, "stabcheck.json", `{"format": 2}`))
	_, err = scenarios.Job{Protocol: "kstate", Graph: "ring:3"}.Run(t.Context(), invariants.Resources{StateDir: dir, Resume: true},
		scenarios.Shard{})
	checktest.WantError(t, err, "use a newer version")
}
