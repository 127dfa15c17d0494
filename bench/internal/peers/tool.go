package peers

import (
	"errors"
	"os/exec"
	"regexp"
	"strconv"
)

// A Tool is a peer that reads its model each time, with the command for one.
type Tool struct {
	dir  string
	args []string
	// Each pattern is matched against its output. Holds is nil if it can only refute, and may have a group with a number.
	holds, violated *regexp.Regexp
}

// Program returns the name of the peer's program.
func (t *Tool) Program() string { return t.args[0] }

// Command returns the command that runs it.
func (t *Tool) Command() *exec.Cmd {
	cmd := exec.Command(t.args[0], t.args[1:]...)
	cmd.Dir = t.dir
	return cmd
}

// Read returns the verdict in its output and, if it has worked them out, the expected steps.
func (t *Tool) Read(output string) (holds bool, expectedSteps float64, err error) {
	if t.violated.MatchString(output) {
		return false, 0, nil
	}
	if t.holds == nil || !t.holds.MatchString(output) {
		return false, 0, errors.New("the peer did not finish:\n" + output)
	}
	if groups := t.holds.FindStringSubmatch(output); len(groups) > 1 {
		expectedSteps, err = strconv.ParseFloat(groups[1], 64)
	}
	return true, expectedSteps, err
}
