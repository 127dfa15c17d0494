package outdir

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
)

const (
	manifestName = ".stabcheck-out.json"
	format       = 1
)

// A manifest says which files Stabcheck wrote. It is written before them and
// removed after them, so a crash leaves none unaccounted for.
type manifest struct {
	Format int `json:"format"`
	// Origin is the command's working directory, as a path from the one that --out named.
	Origin string            `json:"origin,omitempty"`
	SHA256 map[string]string `json:"sha256"`
}

func checksum(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

func (m manifest) lists(name string, data []byte) bool { return m.SHA256[name] == checksum(data) }

// readManifest returns an empty manifest for one that is missing or damaged.
func readManifest(dir string) (manifest, error) {
	path := filepath.Join(dir, manifestName)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return manifest{}, nil
	}
	if err != nil {
		return manifest{}, fault.Machine(err)
	}
	var m manifest
	if err := json.Unmarshal(data, &m); err != nil {
		return manifest{}, nil // the files are then known by their contents
	}
	if m.Format > format {
		return m, fmt.Errorf("%s has format %d, and this version reads format %d; use a newer version", path, m.Format, format)
	}
	return m, nil
}

func writeManifest(dir string, files Files) error {
	m := manifest{Format: format, SHA256: map[string]string{}}
	m.Origin, _ = filepath.Rel(resolved(dir), resolved(".")) // it is only a hint
	for name, data := range files {
		m.SHA256[name] = checksum(data)
	}
	data, err := json.Marshal(m)
	if err != nil {
		return fault.Internal(err)
	}
	return statedir.WriteFile(filepath.Join(dir, manifestName), data)
}

// Origin returns the directory in which the command that wrote dir ran, or "" if that is not known.
func Origin(dir string) string {
	m, err := readManifest(dir)
	if err != nil || m.Origin == "" {
		return ""
	}
	written := resolved(dir)
	if filepath.Base(written) == statedir.Earlier {
		written = filepath.Dir(written)
	}
	return filepath.Join(written, m.Origin)
}

// resolved returns an absolute path with no links, on which ".." means the parent.
func resolved(path string) string {
	path, _ = filepath.Abs(path)
	if real, err := filepath.EvalSymlinks(path); err == nil {
		return real
	}
	return path
}
