package peers

import (
	"errors"
	"fmt"
	"math/bits"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// Missing returns an error that names the first of some programs that is not installed.
func Missing(programs ...string) error {
	for _, name := range programs {
		if _, err := exec.LookPath(name); err != nil {
			return fmt.Errorf("%s is not installed", name)
		}
	}
	return nil
}

// A Verifier is a peer's compiled checker for one model.
type Verifier struct {
	args []string
	// Each pattern is matched against the checker's output.
	states, holds, violated *regexp.Regexp
	extra                   int // states that are no configurations
}

// Command returns the command that runs the checker. Both peers spend their time
// on misses in a hash table, so their malloc is given huge pages.
func (v *Verifier) Command() *exec.Cmd {
	cmd := exec.Command(v.args[0], v.args[1:]...)
	cmd.Dir, cmd.Env = filepath.Dir(v.args[0]), append(os.Environ(), "GLIBC_TUNABLES=glibc.malloc.hugetlb=1")
	return cmd
}

// Read returns the verdict in a checker's output, and the configurations that it stored.
func (v *Verifier) Read(output string) (holds bool, states int, err error) {
	count := v.states.FindStringSubmatch(output)
	switch {
	case v.violated.MatchString(output):
		return false, 0, nil
	case count == nil || !v.holds.MatchString(output) || strings.Contains(output, "too small") || strings.Contains(output, "not completed"):
		return false, 0, errors.New("the peer did not finish:\n" + output)
	}
	n, err := strconv.ParseFloat(count[1], 64)
	return true, int(n) - v.extra, err
}

func build(dir, file, text string, commands ...string) error {
	if err := os.WriteFile(filepath.Join(dir, file), []byte(text), 0o666); err != nil {
		return err
	}
	for _, command := range commands {
		args := strings.Fields(command)
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Dir = dir
		if output, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("%s: %w\n%s", command, err, output)
		}
	}
	return nil
}

// tableBits gives a hash table at least two slots for each state.
func tableBits(states int) int {
	const least = 16
	return max(bits.Len(uint(2*states-1)), least)
}

func spin(dir, text, compile string, args ...string) (*Verifier, error) {
	return &Verifier{
		args:   append([]string{filepath.Join(dir, "pan"), "-a", "-n"}, args...),
		states: regexp.MustCompile(`(\S+) states, stored`), holds: regexp.MustCompile(`errors: 0\n`),
		violated: regexp.MustCompile(`pan:1: (assertion violated|acceptance cycle)`), extra: 1,
	}, build(dir, "model.pml", text, "spin -a model.pml", "gcc -w -DNOREDUCE "+compile+" -o pan pan.c")
}

// FastSpin compiles, in dir, SPIN's check of convergence, tuned for so many states.
func (m *Model) FastSpin(dir string, states int) (*Verifier, error) {
	const fastest = "-O2 -DNOSTUTTER -DNOBOUNDCHECK -DNOFAIR -DMURMUR -DSPACE"
	return spin(dir, m.stopping(), fastest, "-m10000", fmt.Sprint("-w", tableBits(states)))
}

// TextbookSpin compiles, in dir, SPIN's check of convergence as an LTL formula,
// under the central daemon. It returns the checker without and with weak fairness.
func (m *Model) TextbookSpin(dir string) (unfair, weak *Verifier, err error) {
	unfair, err = spin(dir, m.textbook(), "-DNFAIR=4", "-m1000000", "-w18")
	fair := *unfair
	fair.args = append([]string{unfair.args[0], "-f"}, unfair.args[1:]...)
	return unfair, &fair, err
}

// Rumur compiles, in dir, Rumur's check of closure and deadlock on two threads,
// tuned for so many states.
func (m *Model) Rumur(dir string, states int) (*Verifier, error) {
	// Rumur makes capacity / 8 / sizeof(state) slots, rounded down to a power of two.
	size := 8
	for _, x := range m.vars() {
		size += bits.Len(uint(x.Size))
	}
	size += 2 * len(m.refresh(m.everyone()))
	generate := "rumur --threads 2 --deadlock-detection off --counterexample-trace off" +
		" --symmetry-reduction off --scalarset-schedules off --colour off" +
		fmt.Sprintf(" --set-capacity %d --output model.c model.m", (size+7)/8*16<<tableBits(states))
	return &Verifier{
		args:   []string{filepath.Join(dir, "verifier")},
		states: regexp.MustCompile(`(\d+) states, \d+ rules fired`), holds: regexp.MustCompile(`No error found`),
		violated: regexp.MustCompile(`Assertion failed|invariant .* failed`),
	}, build(dir, "model.m", m.murphi(), generate, "gcc -std=c11 -O3 -march=native -mcx16 -fwhole-program -o verifier model.c -lpthread")
}
