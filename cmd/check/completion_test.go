package main

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// pressTab calls the completion as bash does, at the end of the line $1 whose last part is $2.
const pressTab = `eval "$(check completion bash)"
COMP_LINE=$1 COMP_POINT=${#1}
_stabcheck check "$2"
echo "${COMPREPLY[*]}"`

func TestCompletionInBash(t *testing.T) {
	checktest.Need(t, "bash")
	t.Chdir(t.TempDir())
	if err := os.WriteFile("marks.star", nil, 0o666); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]string{
		"check s":                                      "show sweep suite simulate",
		"check --v":                                    "--version",
		"check run mar":                                "marker marks.star",
		"check run --abstract ks":                      "kstate",
		"check run kstate ks":                          "",
		"check simulate dfs ks":                        "kstate",
		"check sweep kstate --gr":                      "--graph --graphs",
		"check sweep kstate --graph r":                 "ring random",
		"check run kstate --graph=ri":                  "ring:",
		"check run --graph ring:4 --daemon c":          "central",
		"check run dfs --set order=":                   "first any",
		"check trace x --format t":                     "text tikz",
		"check trace x -o ":                            "",
		"check suite p":                                "paper published",
		"check run $(touch ran) --graph r":             "ring: random:",
		"check run --out ran --graph path:2 -- count ": "",
	} {
		last := line[strings.LastIndexAny(line, " =:")+1:]
		got := strings.TrimSpace(string(checktest.Must(exec.Command("bash", "-c", pressTab, "bash", line, last).Output())))
		if got != want {
			t.Errorf("%q completes to %q, want %q", line, got, want)
		}
	}
	if exists("ran") {
		t.Error("completing a line ran it")
	}
}

func TestEachValueThatIsOfferedIsTaken(t *testing.T) {
	for _, flag := range []string{"daemon", "fairness", "atomicity", "from", "ports", "store"} {
		for _, value := range valuesOf("sweep", flag, nil) {
			if strings.HasSuffix(value, ":") {
				value += "1"
			}
			protocol := "dfs"
			if value == "multisets" {
				protocol = "ranking"
			}
			cmd := exec.Command("check", "sweep", protocol, "--nodes", "1", "--"+flag, value)
			if output, err := cmd.CombinedOutput(); codeOf(err) == exitBadInput {
				t.Errorf("%s: %s", cmd, output)
			}
		}
	}
}
