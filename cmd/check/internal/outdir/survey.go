package outdir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
)

// reserved matches the names that a result may need.
var reserved = regexp.MustCompile(`^(result\.json|junit\.xml|summary\.md|index\.html|trace-[1-9]\d*\.(json|html))$`)

// contents are the entries of a directory that have reserved names.
type contents struct {
	dir      string
	manifest manifest
	ours     Files
	// empty files have nothing to lose. A shell makes one for "> DIR/result.json".
	empty  []string
	theirs []string
}

func (c contents) path(name string) string { return filepath.Join(c.dir, name) }

// survey sorts out a directory, which need not exist.
func survey(dir string) (contents, error) {
	c := contents{dir: dir, ours: Files{}}
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return c, nil
	}
	var err error
	c.manifest, err = readManifest(dir)
	if err != nil {
		return c, err
	}
	files, err := c.readFiles()
	if err != nil {
		return c, fault.Machine(err)
	}
	isOurs := func(name string) bool { return c.manifest.lists(name, files[name]) }
	if c.manifest.SHA256 == nil || !isOurs(Result) && isFirstRelease(files[Result]) {
		isOurs = recogniser(dir, files)
	}
	for _, name := range files.inOrder() {
		if isOurs(name) {
			c.ours[name] = files[name]
		} else {
			c.theirs = append(c.theirs, name)
		}
	}
	return c, nil
}

// readFiles sorts the entries that it can, and returns those that may be Stabcheck's.
func (c *contents) readFiles() (Files, error) {
	entries, err := os.ReadDir(c.dir)
	if err != nil {
		return nil, err
	}
	files := Files{}
	for _, entry := range entries {
		name := entry.Name()
		if !reserved.MatchString(name) || name == Result && statedir.KeepsResult(c.dir) {
			continue
		}
		if !entry.Type().IsRegular() {
			c.theirs = append(c.theirs, name)
			continue
		}
		data, err := os.ReadFile(c.path(name))
		switch {
		case err != nil:
			return nil, err
		case len(data) == 0:
			c.empty = append(c.empty, name)
		default:
			files[name] = data
		}
	}
	return files, nil
}

// surveyBoth surveys a directory and its earlier result, and refuses if either has a file that is not Stabcheck's.
func surveyBoth(dir string) (current, earlier contents, err error) {
	current, err = survey(dir)
	if err != nil {
		return current, earlier, err
	}
	earlier, err = survey(Earlier(dir))
	if err != nil {
		return current, earlier, err
	}
	for _, c := range []contents{current, earlier} {
		if c.theirs != nil {
			const refusal = "--out would replace %s, which Stabcheck did not write, or which was changed since; " +
				"move it, or name another directory"
			return current, earlier, fmt.Errorf(refusal, c.path(c.theirs[0]))
		}
	}
	return current, earlier, nil
}

// remove deletes all but the files that are theirs.
func (c contents) remove() error {
	names := c.ours.inOrder()
	slices.Reverse(names)
	names = append(names, c.empty...)
	// Without the manifest, an edited file would next be known by its contents.
	if _, err := os.Lstat(c.path(manifestName)); err == nil && c.theirs == nil {
		names = append(names, manifestName)
	}
	for _, name := range names {
		if err := os.Remove(c.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return unwritable(c.dir, err)
		}
	}
	return nil
}
