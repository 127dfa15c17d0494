// Package outdir replaces Stabcheck's own files in the directory that --out names.
//
// Except for [Clear], a function that refuses a directory has changed nothing in it.
package outdir

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
)

// Result is the file that is written last and removed first, so that it never
// names one that is not there.
const Result = statedir.Result

// Files are contents by name.
type Files map[string][]byte

// inOrder lists the names with Result last.
func (f Files) inOrder() []string {
	names := slices.Sorted(maps.Keys(f))
	if i := slices.Index(names, Result); i >= 0 {
		names = append(slices.Delete(names, i, i+1), Result)
	}
	return names
}

func unwritable(dir string, err error) error {
	return fault.Machine(fmt.Errorf("cannot write to the output directory %s: %w", dir, err))
}

// Prepare makes the directory, so that a long check does not end by finding that it cannot.
func Prepare(dir string) error {
	if _, _, err := surveyBoth(dir); err != nil {
		return err
	}
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		err = unix.Access(dir, unix.W_OK)
	}
	if err != nil {
		return unwritable(dir, err)
	}
	return nil
}

// Replace withdraws what a directory holds, and writes the files, each atomically.
// If they include a [Result], the earlier one is then removed.
func Replace(dir string, files Files) error {
	if err := Prepare(dir); err != nil {
		return err
	}
	if err := Withdraw(dir); err != nil {
		return err
	}
	if err := statedir.Vacate(dir); err != nil {
		return err
	}
	if err := writeManifest(dir, files); err != nil {
		return err
	}
	for _, name := range files.inOrder() {
		if err := statedir.WriteFile(filepath.Join(dir, name), files[name]); err != nil {
			return err
		}
	}
	if files[Result] == nil {
		return nil
	}
	return clearEarlier(dir)
}

// Clear removes what Stabcheck wrote in a directory, if there is one, and any
// earlier result. Any other file under a name that a result may need stays, and is an error.
func Clear(dir string) error {
	if err := clearOne(dir); err != nil {
		return err
	}
	return clearEarlier(dir)
}

func clearOne(dir string) error {
	found, err := survey(dir)
	if err != nil {
		return err
	}
	if err := found.remove(); err != nil {
		return err
	}
	if found.theirs != nil {
		return fmt.Errorf("%s stays, since Stabcheck did not write it, or it was changed since", found.path(found.theirs[0]))
	}
	return nil
}
