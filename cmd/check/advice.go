package main

import (
	"regexp"
	"strings"

	"github.com/stabcheck/stabcheck/cmd/check/internal/report"
	"github.com/stabcheck/stabcheck/scenarios"
)

// unmetNeed matches the warnings by which package scenarios says that a built-in
// protocol failed under a daemon or a fairness for which it claims nothing.
var unmetNeed = regexp.MustCompile(`^(\S+) (?:is meant for|needs) (--(?:daemon|fairness) \S+)$`)

// flagsToTry gathers those warnings in one line, to stand under the verdict. Without any it is empty.
func flagsToTry(result scenarios.Result) string {
	var protocol string
	var flags []string
	for _, warning := range report.Warnings(result) {
		if m := unmetNeed.FindStringSubmatch(warning); m != nil {
			protocol = m[1]
			flags = append(flags, m[2])
		}
	}
	if flags == nil {
		return ""
	}
	return protocol + " is meant for " + strings.Join(flags, " ") + "\n"
}
