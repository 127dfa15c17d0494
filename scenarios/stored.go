package scenarios

import (
	"fmt"

	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
	"github.com/stabcheck/stabcheck/scenarios/internal/script"
)

// An earlier release may have given an unchanged script another hash than it has now.

// recognize is [script.Recognize] for any protocol's name.
func recognize(name, hash string) (isSameScript bool, err error) {
	if !script.IsPath(name) {
		return false, nil
	}
	f, err := textfile.Read(name)
	if err != nil {
		return false, err
	}
	return script.Recognize(f, builtIn.Released, hash)
}

func misread(stateDir string, why error) error {
	return fmt.Errorf("state directory %s cannot be resumed: %w; name a new directory", stateDir, why)
}

// protocolToResume returns a protocol with the hash that its work in the state directory, if any, is stored under.
func (j Job) protocolToResume(res invariants.Resources) (model.Definition, error) {
	// Starts do not bound the copies, so read/write atomicity takes the capped numbers of the second edition.
	needsCaps := j.Atomicity == string(model.ReadWrite) && builtIn.IsRevised(j.Protocol)
	if needsCaps || j.usesSecondLibrary && !script.IsPath(j.Protocol) {
		return builtIn.Released(j.Protocol)
	}
	stored := statedir.JobAt(res.StateDir)["script hash"]
	d, err := builtIn.Edition(j.Protocol, stored)
	if err != nil || stored == "" || stored == d.Hash {
		return d, err
	}
	isSameScript, err := recognize(j.Protocol, stored)
	if err != nil {
		return d, misread(res.StateDir, err)
	}
	if isSameScript {
		d.Hash = stored
	}
	return d, nil
}

// asFirstHashed returns the suite with the first release's hash, which covers the texts of its files alone,
// if that is the one in the state directory.
func (s *Suite) asFirstHashed(res invariants.Resources) (*Suite, error) {
	stored := statedir.JobAt(res.StateDir)[contentsKey]
	if stored == s.hash || stored != s.firstHash {
		return s, nil
	}
	for _, c := range s.checks {
		if !script.IsPath(c.Protocol) {
			continue
		}
		isSameScript, err := recognize(c.Protocol, hashOfText(textOf(c.Protocol)))
		if err != nil {
			return nil, misread(res.StateDir, err)
		}
		if !isSameScript {
			return s, nil
		}
	}
	first := *s
	first.hash = s.firstHash
	return &first, nil
}
