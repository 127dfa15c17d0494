// Package assignments walks the assignments of a system's constants, which the explicit
// searches take one at a time. No step leads from one assignment to another, so the
// whole is the sum of those parts.
package assignments

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

const (
	maxAssignments = 1e9
	maxStarts      = 1e11 // of all assignments together
)

// AreFree reports whether some constant is not pinned.
func AreFree(sys *model.System) bool {
	return slices.ContainsFunc(sys.Constants(), func(k model.Constant) bool { return k.Given == nil })
}

// Refusal says why the assignments cannot be walked, or is nil.
func Refusal(sys *model.System, o explore.Options) error {
	for first := range sys.Assignments() {
		if err := explore.Refusal(first, o); err != nil {
			return err
		}
		break
	}
	if n := sys.CountAssignments(); n.Cmp(big.NewInt(maxAssignments)) > 0 {
		return tooMany("the constants have "+words.Decimal(n.String())+" assignments", maxAssignments, "--given")
	}
	if n := sys.Size(); o.From == "all" && !o.Abstract && sys.Starts().IsEmpty() && n.Cmp(big.NewInt(maxStarts)) > 0 {
		return tooMany("there are "+words.Decimal(n.String())+" start configurations", maxStarts, "--given, --from faults:1")
	}
	return nil
}

func tooMany(what string, limit int64, try string) error {
	const text = "%w: %s; the limit is %s\n  try %s, a smaller network, check hunt or check simulate"
	return fmt.Errorf(text, fault.ErrTooLarge, what, words.Count(limit), try)
}

// Describe writes the constants that one system leaves free, with their values in
// another, as --given takes them.
func Describe(free, pinned *model.System) string {
	var settings []string
	before := free.Constants()
	for i, k := range pinned.Constants() {
		if before[i].Given != nil {
			continue
		}
		var values []string
		for _, value := range k.Given {
			values = append(values, k.Format(value))
		}
		settings = append(settings, k.Name+"="+strings.Join(values, ","))
	}
	return strings.Join(settings, " and ")
}
