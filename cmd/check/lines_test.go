package main

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stabcheck/stabcheck/testdata/checktest"
)

// A speller writes a command line in one of the many ways that mean the same.
type speller struct {
	*rand.Rand
	// parts are the flags, each with its value, and the arguments.
	parts [][]string
	// doubts has the flag of each warning that is due.
	doubts []string
}

func (s *speller) oneOf(choices ...string) string { return choices[s.IntN(len(choices))] }

// insert puts a part anywhere from a position on, and returns the position after it.
func (s *speller) insert(from int, part ...string) int {
	at := from + s.IntN(len(s.parts)-from+1)
	s.parts = slices.Insert(s.parts, at, part)
	return at + 1
}

// flag gives a flag its value, perhaps after another that is not to count.
func (s *speller) flag(name, value, other string) {
	values := []string{value}
	switch s.IntN(4) {
	case 0:
		values = []string{other, value}
		s.doubts = append(s.doubts, name)
	case 1:
		values = []string{value, value}
	}
	from := 0
	for _, v := range values {
		dashed := s.oneOf("-", "--") + name
		isSwitch := v == "true" || v == "false"
		switch {
		case v == "true" && s.IntN(2) == 0:
			from = s.insert(from, dashed)
		case isSwitch || s.IntN(2) == 0:
			from = s.insert(from, dashed+"="+v)
		default:
			from = s.insert(from, dashed, v)
		}
	}
}

// number gives a flag a number, in some base or with zeros before it.
func (s *speller) number(name string, n int) {
	format := s.oneOf("%d", "0x%x", "0o%o", "0b%b", "0%d", "00%d")
	if !strings.HasSuffix(format, "0%d") {
		s.flag(name, fmt.Sprintf(format, n), strconv.Itoa(n+1))
		return
	}
	s.insert(0, "--"+name, fmt.Sprintf(format, n))
	if n >= 10 && !strings.ContainsAny(strconv.Itoa(n), "89") {
		s.doubts = append(s.doubts, name) // it is another number in octal
	}
}

// spelt has what a result says of its command line.
type spelt struct {
	States   int
	Daemon   string
	Moves    *int `json:"worst_moves"`
	Runs     []struct{ Seed, Nodes int }
	Warnings []string
}

// run runs the line with --json and --out, and checks what does not depend on the command.
func (s *speller) run(t *testing.T, command string, code int) (result spelt) {
	t.Helper()
	s.insert(0, "kstate")
	s.flag("json", "true", "false")
	s.flag("out", "out", "unused")
	s.flag("timeout", "10m", "1ns")
	s.number("workers", 1+s.IntN(2))

	printed := s.oneOf("printed.json", "out/result.json")
	if err := os.MkdirAll("out", 0o777); err != nil {
		t.Fatal(err)
	}
	stdout := checktest.Must(os.Create(printed))
	defer stdout.Close()
	var stderr strings.Builder
	cmd := exec.Command("check", append([]string{command}, slices.Concat(s.parts...)...)...)
	cmd.Stdout, cmd.Stderr = stdout, &stderr
	t.Log(cmd.Args, ">", printed)
	if got := codeOf(cmd.Run()); got != code {
		t.Fatalf("it exits with %d: %s", got, &stderr)
	}
	if read(printed) != read("out/result.json") || exists("unused") {
		t.Error("--out did not write the result, or not there alone")
	}
	if err := json.Unmarshal([]byte(read(printed)), &result); err != nil {
		t.Fatal(err)
	}
	var doubts []string
	for _, warning := range result.Warnings {
		name, isOfFlag := strings.CutPrefix(strings.Fields(warning)[0], "--")
		if isOfFlag && strings.Count(stderr.String(), warning) == 1 {
			doubts = append(doubts, name)
		}
	}
	slices.Sort(doubts)
	slices.Sort(s.doubts)
	if !slices.Equal(doubts, s.doubts) {
		t.Errorf("it warns of %v, want %v: %s", doubts, s.doubts, &stderr)
	}
	return result
}

func TestGeneratedCommandLines(t *testing.T) {
	const lines = 40
	for seed := range uint64(lines) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Chdir(t.TempDir())
			s := &speller{Rand: rand.New(rand.NewPCG(seed, 0))}
			nodes, values := 3+s.IntN(2), 4+s.IntN(3) // with as many values as nodes, the ring converges
			s.flag("graph", fmt.Sprint("ring:", nodes), "path:2")
			s.flag("set", fmt.Sprint("k=", values), "k=2")
			if seed%2 == 0 {
				testSpeltRun(t, s, int(math.Pow(float64(values), float64(nodes))))
			} else {
				testSpeltSimulation(t, s, nodes)
			}
		})
	}
}

func testSpeltRun(t *testing.T, s *speller, states int) {
	daemon, rounds := s.oneOf("central", "distributed"), s.IntN(2) == 0
	s.flag("daemon", daemon, "synchronous")
	s.flag("rounds", strconv.FormatBool(rounds), strconv.FormatBool(!rounds))
	s.flag("state-dir", s.oneOf("state", "out", "./out/", filepath.Join("out", "state")), "unused")
	s.flag("resume", "true", "false")
	fresh := *s
	for range 2 { // the second time, it resumes
		again := fresh
		again.parts, again.doubts = slices.Clone(fresh.parts), slices.Clone(fresh.doubts)
		got := again.run(t, "run", 0)
		if got.States != states || got.Daemon != daemon || (got.Moves != nil) != rounds {
			t.Errorf("got %+v, want %d states under the %s daemon, and with rounds %t", got, states, daemon, rounds)
		}
	}
}

func testSpeltSimulation(t *testing.T, s *speller, nodes int) {
	seed, runs := s.IntN(200), 1+s.IntN(12)
	s.number("seed", seed)
	s.number("runs", runs)
	got := s.run(t, "simulate", 3)
	if len(got.Runs) != runs || got.Runs[0].Seed != seed || got.Runs[0].Nodes != nodes {
		t.Errorf("got %+v, want %d runs on %d nodes from the seed %d", got.Runs, runs, nodes, seed)
	}
}
