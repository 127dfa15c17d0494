// Package released knows how the releases read scripts, and how they hashed them.
//
// Work is stored under a script's hash. A later version may take it up only if it
// reads the script as the release that stored it did, and the text is all it has to go by.
// So each answer here errs towards "it may have been read otherwise".
package released

import (
	"cmp"
	"crypto/sha256"
	"fmt"

	"go.starlark.net/starlark"

	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/advice"
	"github.com/stabcheck/stabcheck/scenarios/internal/script/dialect/source"
)

// A Script is a text, and what a run of its top level with the defaults has shown.
type Script struct {
	Tree  *source.Tree
	Words Vocabulary
	// Globals are nil if the run failed.
	Globals starlark.StringDict
	// IsMisspelt says that the run was refused for a misspelt string.
	IsMisspelt bool
	// Beneath is the protocol that the script stands on, or nil.
	Beneath *Hashes
}

// A Vocabulary also knows which attributes are pointers, and which may lead from a node to others.
type Vocabulary interface {
	advice.Vocabulary
	IsPointer(attribute string) bool
	IsLink(attribute string) bool
}

// Hashes are those under which work on one script may be stored.
type Hashes struct {
	// Current is the one to store new work under.
	Current string
	// Earlier are the others. Each has the reason why its work cannot be taken up, or "" if it can.
	Earlier map[string]string

	second string // the second release's
}

// Unchanged returns the hashes of a built-in protocol, which has always had the one identity.
func Unchanged(identity string) Hashes { return Hashes{Current: identity, second: identity} }

// The first release hashed the text alone. The second added a mark for each way in which
// it might read the text otherwise, and so does this version. Marks must never change.
const (
	loopsMark   = "\x00each turn's values"
	keysMark    = "\x00equal keys, spelt strings"
	nodesMark   = "\x00nodes compared"
	beneathMark = "\x00on top of "
)

// The reasons, each of which goes on from "an earlier release".
const (
	loopsReason    = "gave a function that is made in a loop the values of the loop's last turn"
	keysReason     = "did not take True, or a neighbour, for the same key as its number, and this script may use them so"
	spellingReason = "let a misspelt string pass"
	stepReason     = "compared a node before a step with one after it by position alone, and this script's step rule may do that"
	pointerReason  = "let a port variable be compared with a node, which it never equals"
)

// Hashes works them out.
func (s Script) Hashes() Hashes {
	var beneath Hashes
	if s.Beneath != nil {
		beneath = *s.Beneath
	}
	marks, misread := s.secondReleaseMarks(), s.misreadNodes()
	h := Hashes{Current: s.hash(marks, beneath.Current), second: s.hash(marks, beneath.second), Earlier: map[string]string{}}
	if misread != "" {
		h.Current = s.hash(marks+nodesMark, beneath.Current)
	}
	h.Earlier[h.second] = cmp.Or(misread, beneath.Earlier[beneath.second])
	if marks != "" && s.Beneath == nil { // the first release had no layers
		h.Earlier[s.hash("", "")] = cmp.Or(misread, s.misreadAtFirst())
	}
	delete(h.Earlier, h.Current)
	return h
}

func (s Script) hash(marks, beneath string) string {
	if beneath != "" {
		marks += beneathMark + beneath
	}
	return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(s.Tree.Text+marks)))
}

// secondReleaseMarks must give what that release gave, however coarse.
func (s Script) secondReleaseMarks() (marks string) {
	if len(keepers(s.Tree)) > 0 {
		marks += loopsMark
	}
	if mixesKeys(s.Tree, nil) || s.mayMisspell() {
		marks += keysMark
	}
	return marks
}

// misreadAtFirst says why the first release may have read the script otherwise, or is empty.
func (s Script) misreadAtFirst() string {
	switch {
	case outlivesItsTurn(s.Tree):
		return loopsReason
	case mixesKeys(s.Tree, harmlessKeys(s.Tree)):
		return keysReason
	case s.IsMisspelt:
		return spellingReason
	}
	return ""
}

// misreadNodes says why a release may have given a verdict where a comparison of nodes is now refused, or is empty.
func (s Script) misreadNodes() string {
	switch {
	case mixesConfigurations(s.Tree, s.Words):
		return stepReason
	case comparesPointerWithNode(s.Tree, s.Words):
		return pointerReason
	}
	return ""
}
