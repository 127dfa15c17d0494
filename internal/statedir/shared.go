package statedir

import (
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/stabcheck/stabcheck/internal/fault"
)

// A state directory may be the one that --out names, and these names belong to that.
const (
	// Result is also the name of a finished run's record, which gives way.
	Result = "result.json"
	// Earlier is a folder, which a new job overlooks.
	Earlier = ".stabcheck-earlier"
)

// displacedResult is where the record goes then.
const displacedResult = "stabcheck-" + Result

// resultKeys tell a record from what --out writes.
type resultKeys struct {
	Format, Schema int
}

func resultKeysIn(dir string) resultKeys {
	var keys resultKeys
	data, _ := os.ReadFile(filepath.Join(dir, Result)) // a file that cannot be read is neither
	_ = json.Unmarshal(data, &keys)
	return keys
}

// KeepsResult reports whether a directory's [Result] is a job's record.
func KeepsResult(dir string) bool {
	return exists(filepath.Join(dir, marker+".json")) && resultKeysIn(dir).Format > 0
}

// Vacate frees the name [Result] in a directory, if a job's record has it.
func Vacate(dir string) error {
	if !KeepsResult(dir) {
		return nil
	}
	return fault.Machine(os.Rename(filepath.Join(dir, Result), filepath.Join(dir, displacedResult)))
}

// recordPath returns the file of a named record.
func (d *Dir) recordPath(name string) string {
	file := name + ".json"
	if file == Result && (exists(d.Path(displacedResult)) || resultKeysIn(d.path).Schema > 0) {
		return d.Path(displacedResult)
	}
	return d.Path(file)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
