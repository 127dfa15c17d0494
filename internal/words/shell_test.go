package words

import (
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestAShellReadsBackWhatIsPrinted(t *testing.T) {
	pieces := []string{
		"\t", "\n", "\r", "'", `"`, `\`, " ", "; echo ran", "$(echo ran)", "`echo ran`",
		"%s", "-", "7", "é", "\xff", "\u202e", "\x1b", "*", "~", "!", "a",
	}
	random := rand.New(rand.NewPCG(1, 2))
	args := []string{""}
	for range 300 {
		var arg string
		for range 1 + random.IntN(5) {
			arg += pieces[random.IntN(len(pieces))]
		}
		args = append(args, arg)
	}
	for _, shell := range []string{"sh", "bash"} {
		want := slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return shell == "sh" && strings.HasSuffix(arg, "\n") })
		// A report puts the line after other text, and makes the whole plain.
		_, line, _ := strings.Cut(Plain("a\tcheck. To repeat: "+Shell(want...)), "To repeat: ")
		output, err := exec.Command(shell, "-c", `printf '%s\0' `+line).Output()
		got := strings.Split(strings.TrimSuffix(string(output), "\x00"), "\x00")
		if err != nil || !slices.Equal(got, want) || !utf8.ValidString(line) {
			t.Errorf("%s reads %q, want %q: %v", shell, got, want, err)
		}
	}
}
