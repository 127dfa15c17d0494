package solver

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strconv"

	"github.com/stabcheck/stabcheck/explore/internal/hunt/circuit"
)

// The exit codes of the two answers. Some solvers exit with 0 after either.
const (
	exitSatisfiable   = 10
	exitUnsatisfiable = 20
)

// mostQuoted is how many bytes of a solver's complaint an error repeats.
const mostQuoted = 200

// readAnswer returns the assignment in a solver's output, or nil if that says that there is none.
func readAnswer(f *circuit.Formula, exit *os.ProcessState, output, complaints []byte) (circuit.Assignment, error) {
	var statuses, values [][]byte
	for line := range bytes.Lines(output) {
		if rest, ok := bytes.CutPrefix(line, []byte("s ")); ok {
			statuses = append(statuses, bytes.TrimSpace(rest))
		} else if rest, ok := bytes.CutPrefix(line, []byte("v ")); ok {
			values = append(values, rest)
		}
	}
	status := string(bytes.Join(statuses, []byte(" and ")))
	exitsWith := func(code int) bool { return exit.ExitCode() == code || exit.Success() }
	switch {
	case status == "UNSATISFIABLE" && exitsWith(exitUnsatisfiable):
		return nil, nil
	case status == "SATISFIABLE" && exitsWith(exitSatisfiable):
		return readValues(f, values)
	case status != "":
		return nil, fmt.Errorf("answers %.60q and ends with %s, which is no verdict", status, exit)
	case len(bytes.TrimSpace(complaints)) > 0:
		return nil, fmt.Errorf("ended with %s and no answer; it said %q", exit, bytes.TrimSpace(complaints))
	}
	return nil, fmt.Errorf("ended with %s, and printed no line \"s SATISFIABLE\" or \"s UNSATISFIABLE\"", exit)
}

func readValues(f *circuit.Formula, lines [][]byte) (circuit.Assignment, error) {
	found := make(circuit.Assignment, f.Variables()+1)
	for _, line := range lines {
		for field := range bytes.FieldsSeq(line) {
			lit, err := strconv.Atoi(string(field))
			if err != nil || lit > f.Variables() || lit < -f.Variables() {
				return nil, fmt.Errorf("gives the value %.40q, which is no literal of the formula", field)
			}
			if lit > 0 {
				found[lit] = true
			}
		}
	}
	if !f.IsSatisfiedBy(found) {
		return nil, errors.New("calls a formula satisfiable, and gives no assignment that satisfies it")
	}
	return found, nil
}
