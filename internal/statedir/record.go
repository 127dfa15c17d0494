package statedir

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/cespare/xxhash/v2"

	"github.com/stabcheck/stabcheck/internal/fault"
)

// format is the version of a record.
const format = 1

// A record is a value as a file holds it.
type record struct {
	Format int             `json:"format"`
	Sum    string          `json:"xxhash"`
	Data   json.RawMessage `json:"data"`
}

func checksum(data []byte) string { return fmt.Sprintf("%016x", xxhash.Sum64(data)) }

// Save replaces a named record, all or nothing.
func Save[T any](d *Dir, name string, value T) error {
	if d == nil {
		return nil
	}
	data, err := json.Marshal(value)
	if err == nil {
		data, err = json.Marshal(record{format, checksum(data), data})
	}
	if err != nil {
		return fault.Internal(err)
	}
	return WriteFile(d.recordPath(name), data)
}

// Load returns a named record, or nil if there is none.
func Load[T any](d *Dir, name string) (*T, error) {
	if d == nil {
		return nil, nil
	}
	path := d.recordPath(name)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, fault.Machine(err)
	}
	var r record
	err = json.Unmarshal(data, &r)
	if err == nil && r.Format > format {
		return nil, fmt.Errorf("%s has format %d, and this version reads format %d; use a newer version", path, r.Format, format)
	}
	if err != nil || r.Format != format || r.Sum != checksum(r.Data) {
		return nil, Damaged(path)
	}
	var value T
	if err := json.Unmarshal(r.Data, &value); err != nil {
		return nil, Damaged(path)
	}
	return &value, nil
}

// Damaged is the error for a stored file that is not as it was written.
func Damaged(path string) error {
	const advice = "restore it, or start again in an empty directory"
	return fault.Machine(fmt.Errorf("%s is damaged: it is missing, cut short or altered; %s", path, advice))
}
