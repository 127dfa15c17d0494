package library

import (
	"regexp"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/model"
)

// Stored work names a script by the hash of its text, and so do the scripts and suites that use it.
// So a protocol that the second release had runs, by name, the very text that it had then.
// That assumes nothing, and is otherwise the same protocol as today's text, unless it is revised.

// revised are the protocols whose rules have changed. By name they run today's.
var revised = []string{"centroid", "shortest-paths"}

// IsRevised reports whether a name stands for other rules than it did in the second release.
func (Library) IsRevised(name string) bool { return slices.Contains(revised, name) }

// secondEdition ends a name that asks for a revised protocol as it was released.
const secondEdition = "@v2"

func withoutEdition(name string) string {
	if stem := strings.TrimSuffix(name, secondEdition); slices.Contains(revised, stem) {
		return stem
	}
	return name
}

// RunningScript is the text that a built-in protocol runs by name, and is empty if that is Go.
func (l Library) RunningScript(name string) string {
	if !slices.Contains(revised, name) {
		return l.ReleasedScript(name)
	}
	text, _ := l.script(name)
	return text
}

var assumption = regexp.MustCompile(`(?m)^assumes\(.*\)\n`)

// ReleasedScript is [Library.RunningScript] as the second release had it. A later protocol has today's text.
func (l Library) ReleasedScript(name string) string {
	name = withoutEdition(name)
	if _, isGo := goProtocol(name); isGo {
		return ""
	}
	if text, ok := l.file("library/v2/" + name); ok {
		return text
	}
	if text, ok := example(name); ok {
		return text
	}
	text, _ := l.file("library/" + name)
	if slices.Contains(releasedWithoutAssumption, name) {
		return assumption.ReplaceAllString(text, "")
	}
	return text
}

// releasedWithoutAssumption are the scripts that have gained a call of assumes, and nothing else.
var releasedWithoutAssumption = []string{
	"beauquier", "dominating-sets", "herman", "hoepman", "hsu-huang", "max-unison", "min-unison",
	"one-way-coloring", "random-unison", "tree-mutex", "unison-mutex",
}

// Released returns a built-in protocol as the second release had it, which is what on_top_of builds on.
func (l Library) Released(name string) (model.Definition, error) {
	return l.load(name, l.ReleasedScript(name))
}

// Edition is [Library.Protocol], but gives a revised protocol as it was released if that has the hash.
func (l Library) Edition(name, hash string) (model.Definition, error) {
	if l.isSuperseded(name, hash) {
		return l.Released(name)
	}
	return l.Protocol(name)
}

// NameOf returns the name by which a command line asks for the edition that has a hash.
func (l Library) NameOf(name, hash string) string {
	if l.isSuperseded(name, hash) {
		return name + secondEdition
	}
	return name
}

func (l Library) isSuperseded(name, hash string) bool {
	if !slices.Contains(revised, name) {
		return false
	}
	d, err := l.Released(name)
	return err == nil && d.Hash == hash
}
