package main

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// TestMain puts the test binary on the PATH as "check".
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"check": main}) }

var checkout = checktest.Must(filepath.Abs("../.."))

func codeOf(err error) int {
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exit.ExitCode()
	} else if err != nil {
		panic(err)
	}
	return 0
}

// check runs the command, fails unless it exits as wanted, and returns its output.
func check(t *testing.T, want int, args ...string) string {
	t.Helper()
	var problems strings.Builder
	cmd := exec.Command("check", args...)
	cmd.Stderr = &problems
	output, err := cmd.Output()
	if code := codeOf(err); code != want {
		t.Fatalf("%s exits with %d, want %d:\n%s%s", cmd, code, want, output, &problems)
	}
	if want == exitBadInput || want == exitMachine {
		return string(output) + problems.String()
	}
	return string(output)
}

// In the scripts, "exit N ARGS" runs check and wants that exit code, and
// "json KEY VALUE" wants the output to be one JSON document with that value.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata", RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			return os.CopyFS(filepath.Join(env.WorkDir, "examples"), os.DirFS(filepath.Join(checkout, "examples")))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exit": func(ts *testscript.TestScript, _ bool, args []string) {
				if code := codeOf(ts.Exec("check", args[1:]...)); strconv.Itoa(code) != args[0] {
					ts.Fatalf("the exit code is %d", code)
				}
			},
			"json": func(ts *testscript.TestScript, _ bool, args []string) {
				var document map[string]json.RawMessage
				ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &document))
				for ; len(args) > 0; args = args[2:] {
					if got := string(document[args[0]]); got != args[1] {
						ts.Fatalf("%s is %s", args[0], got)
					}
				}
			},
		},
	})
}
