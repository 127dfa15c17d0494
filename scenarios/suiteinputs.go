package scenarios

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/scenarios/internal/networks"
	"github.com/stabcheck/stabcheck/scenarios/internal/script"
	"github.com/stabcheck/stabcheck/scenarios/internal/sweepplan"
)

// files returns the fields that name a file.
func (j *Job) files() (paths []*string) {
	if script.IsPath(j.Protocol) {
		paths = append(paths, &j.Protocol)
	}
	if networks.IsFile(j.Graph) {
		paths = append(paths, &j.Graph)
	}
	if j.Graphs != "" {
		paths = append(paths, &j.Graphs)
	}
	return paths
}

// findFilesIn makes the job's paths relative to a directory.
func (j *Job) findFilesIn(dir string) error {
	for _, path := range j.files() {
		if *path == "-" {
			return errors.New("a suite cannot read the standard input")
		}
		if !filepath.IsAbs(*path) {
			*path = filepath.Join(dir, *path)
		}
	}
	return nil
}

// tryInputs finds the mistakes in a job that show without a search, so that a suite
// is refused before it has spent any time. It also returns the inputs' warnings.
func (j Job) tryInputs() (warnings []string, err error) {
	if _, err := explore.Faults(cmp.Or(j.From, "all")); err != nil {
		return nil, err
	}
	switch {
	case j.Kind == "hunt":
		return j.tryHunt()
	case j.Kind == "sweep":
		return nil, j.trySweep()
	case j.Kind == "prove":
		_, subject, err := openProof(j.Protocol, j.proofOptions(invariants.Resources{}))
		if err != nil {
			return nil, err
		}
		return subject.Warnings, nil
	case j.Kind == "verify" && j.Nodes != "":
		_, _, err := networks.OfSizes(string(j.Nodes))
		return nil, err
	case j.Kind == "verify":
		l, err := j.network().Load(networks.Runnable)
		return l.Warnings, err
	}
	b, err := j.bind(invariants.Resources{})
	if err != nil {
		return nil, err
	}
	warnings = slices.Concat(b.Warnings, b.Pinned.Protocol().Warnings)
	return warnings, invariants.Refusal(b.Pinned, j.options(invariants.Resources{}))
}

// trySweep tries the first network.
func (j Job) trySweep() error {
	d, err := Protocol(j.Protocol)
	if err != nil {
		return err
	}
	o, err := j.sweepOptions(invariants.Resources{}, Shard{}).resolved(d)
	if err != nil {
		return err
	}
	s, err := openSweep(d, o)
	if err != nil {
		return err
	}
	first, err := sweepplan.First(s.Networks)
	if first == nil {
		return err
	}
	sys, err := s.Bind(first)
	if err != nil {
		return err
	}
	err = invariants.Refusal(sys, s.Options)
	if errors.Is(err, invariants.ErrNoStart) {
		return nil
	}
	return err
}

// hashInputs covers the files that a suite names, so that a resumed or merged
// run notices a change in any of them.
func hashInputs(text string, checks []check, builtInText, read func(name string) string) string {
	digest := sha256.New()
	digest.Write([]byte(text))
	seen := map[string]bool{}
	for _, c := range checks {
		digest.Write([]byte(builtInText(c.Protocol)))
		for _, path := range c.files() {
			if !seen[*path] {
				seen[*path] = true
				digest.Write([]byte(read(*path)))
			}
		}
	}
	return fmt.Sprintf("sha256:%x", digest.Sum(nil))
}

// contentsOf returns a file's text. That of a script is followed by its hash, if
// the hash covers more than the text, such as a lower layer.
func contentsOf(path string) string {
	text := textOf(path)
	if !script.IsPath(path) {
		return text
	}
	d, err := Protocol(path)
	if err != nil || d.Hash == hashOfText(text) {
		return text
	}
	return text + d.Hash
}

func textOf(path string) string {
	f, err := textfile.Read(path)
	if err != nil { // and then the suite was refused
		return ""
	}
	return f.Text
}

func hashOfText(text string) string { return fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(text))) }
