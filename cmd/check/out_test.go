package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o777); err != nil {
		t.Fatal(err)
	}
}

func read(path string) string { return string(checktest.Must(os.ReadFile(path))) }

func namesIn(dir string) string {
	var names []string
	for _, entry := range checktest.Must(os.ReadDir(dir)) {
		names = append(names, entry.Name())
	}
	return strings.Join(names, " ")
}

func TestTheFirstReleasesOutputIsToldFromUsersFiles(t *testing.T) {
	enterRelease(t, checkout+"/testdata/v1")
	// That release writes over a directory and leaves its manifest.
	check(t, 0, "run", "kstate", "--graph", "ring:4", "--out", "later")
	write(t, "stored/sweep-0/.stabcheck-out.json", read("later/.stabcheck-out.json"))
	// Its Slurm script removes result.json alone.
	os.Remove("stored/suite-0/result.json")
	write(t, "stored/violated/trace-7.json", read("stored/violated/trace-1.json"))
	write(t, "stored/holds/summary.md", read("stored/holds/summary.md")+"\nMy notes.\n")
	for dir, left := range map[string]string{
		"sweep-0": "", "suite-0": "", "verify-0": "", "violated": "trace-7.json", "holds": "summary.md",
	} {
		code := exitHolds
		if left != "" {
			code = exitBadInput
		}
		check(t, code, "clean", "stored/"+dir)
		if got := namesIn("stored/" + dir); got != left {
			t.Errorf("%s is left with %q, want %q", dir, got, left)
		}
	}
}

func TestAKilledCommandKeepsTheEarlierResult(t *testing.T) {
	t.Chdir(t.TempDir())
	first := check(t, 0, "run", "kstate", "--graph", "ring:3", "--rounds", "--out", "out", "--json")
	for _, state := range []string{"first", "second"} {
		cmd, exited := start(t, strings.Fields("run dfs --graph complete:4 --from faults:1 --out out --state-dir "+state))
		for !exists(state) {
			time.Sleep(time.Millisecond)
		}
		cmd.Process.Kill()
		<-exited
		if left := namesIn("out"); left != statedir.Earlier || read("out/"+left+"/result.json") != first {
			t.Fatalf("the %s kill leaves %s", state, left)
		}
		check(t, 0, "replay", "out/"+statedir.Earlier)
	}
}

// The first release wrote its result over a run's record, and could then not resume.
func TestAStateDirectoryThatOutWroteOverResumes(t *testing.T) {
	enterRelease(t, checkout+"/testdata/v1")
	write(t, "stored/disk/result.json", read("stored/violated/result.json"))
	output := check(t, 0, strings.Fields("run kstate --graph ring:6 --from faults:1 --state-dir stored/disk --resume")...)
	if !strings.Contains(output, "ring:6") {
		t.Error(output)
	}
}

func TestTheLineToRepeatCanBePasted(t *testing.T) {
	t.Chdir(t.TempDir())
	name := "a\t'; touch ran; '.txt"
	write(t, name, "a b\n")
	first := check(t, 0, "run", "token-tree", "--graph", name)
	line := regexp.MustCompile("To repeat: (.*)").FindStringSubmatch(first)[1]
	if again, err := exec.Command("sh", "-c", line).Output(); err != nil || string(again) != first || namesIn(".") != name {
		t.Errorf("%s gives %v, the files %q, and\n%s", line, err, namesIn("."), again)
	}
}

// sbatch stands in for Slurm's. It wants an account, and runs a job at once unless HOLD is set.
const sbatch = `#!/usr/bin/env bash
echo "$*" >>sbatch.log
[[ $* == *--account=lab* ]] || { echo "sbatch: error: an account is required" >&2; exit 1; }
last=0
while [[ $1 == -* ]]; do
	[[ $1 == --array=* ]] && last=${1##*-}
	shift
done
[[ -n $HOLD ]] || for i in $(seq 0 "$last"); do SLURM_ARRAY_TASK_ID=$i "$@" >/dev/null; done
echo 1
`

func TestTheSlurmScript(t *testing.T) {
	checktest.Need(t, "bash")
	dir := t.TempDir()
	t.Chdir(dir)
	write(t, "sbatch", sbatch)
	t.Setenv("PATH", dir+string(filepath.ListSeparator)+os.Getenv("PATH"))
	t.Setenv("SBATCH_FLAGS", "--account=lab --mem=64G")
	t.Setenv("MERGE_FLAGS", "--mem=1G")
	submit := func(protocol string) {
		t.Helper()
		output, err := exec.Command(checkout+"/examples/slurm/submit", "job", "2", "sweep", protocol, "--nodes", "2..3").CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, output)
		}
	}
	submit("token-tree")
	summary, log := read("job/merged/summary.md"), read("sbatch.log")
	if !strings.Contains(summary, "HOLDS") || !strings.Contains(log, "merge --account=lab --mem=64G --mem=1G") {
		t.Errorf("after\n%sthe summary is\n%s", log, summary)
	}

	write(t, "job/merged/notes.txt", "")
	t.Setenv("HOLD", "yes")
	submit("token-tree")
	if left := namesIn("job/merged") + namesIn("job/shard-0") + namesIn("job/shard-1"); left != "notes.txt" {
		t.Errorf("while the jobs wait, there is %s", left)
	}

	t.Setenv("HOLD", "")
	submit("misspelt")
	if summary := read("job/merged/summary.md"); !strings.Contains(summary, "ERROR") {
		t.Errorf("after every shard failed, the summary is\n%s", summary)
	}
}
