package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/testdata/checktest"
)

func TestAnotherModuleChecksAProtocolOfItsOwn(t *testing.T) {
	checktest.Slow(t)
	dir := filepath.Dir(checktest.File(t, "flood_test.go", contents("invariants/example_test.go")))
	for name, text := range map[string]string{
		"go.sum": contents("go.sum"),
		"go.mod": strings.Replace(contents("go.mod"), module, "flood", 1) +
			"require " + module + " v0.0.0\nreplace " + module + ` => "` + checkout + "\"\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	cmd := exec.Command("go", "test", "-v", "-vet=off")
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil || !strings.Contains(string(output), "PASS: Example") {
		t.Errorf("%v:\n%s", err, output)
	}
}
