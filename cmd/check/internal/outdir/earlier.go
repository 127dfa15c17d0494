package outdir

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/stabcheck/stabcheck/internal/statedir"
)

// Earlier returns where a directory's last result waits until there is a new one.
// It is hidden, so that a pattern such as **/junit.xml does not take it for the new one.
func Earlier(dir string) string { return filepath.Join(dir, statedir.Earlier) }

// Has reports whether a directory has a [Result].
func Has(dir string) bool {
	info, err := os.Stat(filepath.Join(dir, Result))
	return err == nil && info.Size() > 0 && !statedir.KeepsResult(dir)
}

// Withdraw takes Stabcheck's files out of a directory, if there is one. A result
// moves to [Earlier]. Wherever a crash falls, it is whole in one of the two.
func Withdraw(dir string) error {
	current, earlier, err := surveyBoth(dir)
	if err != nil {
		return err
	}
	if current.outranks(earlier) {
		if err := earlier.remove(); err != nil {
			return err
		}
		if err := current.copyTo(earlier.dir); err != nil {
			return unwritable(dir, err)
		}
	}
	return current.remove()
}

// outranks reports whether the contents are to take the place of an earlier result.
// The report of a failure never does. The rest of a result whose [Result] a shell has
// emptied is better than nothing.
func (c contents) outranks(earlier contents) bool {
	if c.ours[Result] != nil {
		return true
	}
	isFailure := c.manifest.SHA256 != nil && c.manifest.SHA256[Result] == ""
	return !isFailure && len(c.ours) > 0 && len(earlier.ours) == 0
}

// copyTo uses hard links where it can, which need no room on the disk.
func (c contents) copyTo(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	names := c.ours.inOrder()
	if c.manifest.SHA256 != nil {
		names = append([]string{manifestName}, names...)
	}
	for _, name := range names {
		if err := linkOrCopy(c.path(name), filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	return statedir.Sync(dir)
}

func linkOrCopy(from, to string) error {
	if err := os.Link(from, to); err == nil {
		return nil
	}
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return statedir.WriteFile(to, data)
}

func clearEarlier(dir string) error {
	err := clearOne(Earlier(dir))
	_ = os.Remove(Earlier(dir)) // it may be absent, or hold users' files
	return err
}

// Withdrawn returns an error for a directory, or its [Result], if that was withdrawn and no new one has come.
func Withdrawn(path string) error {
	dir := path
	if filepath.Base(path) == Result {
		dir = filepath.Dir(path)
	}
	if Has(dir) || !Has(Earlier(dir)) {
		return nil
	}
	return fmt.Errorf("%s has no result: its last command failed, or has not finished\n  the earlier result is in %s", dir, Earlier(dir))
}
