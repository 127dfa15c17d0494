package statedir

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
)

const scratchPrefix = "stabcheck-"

// A Scratch is a temporary directory. If its process is killed, the next one on
// the same host that makes a Scratch beside it removes it.
type Scratch struct {
	Path string
	lock *os.File
}

// scratchLock names the host, since a lock need not show on another one.
func scratchLock() string {
	host, _ := os.Hostname() // with none, all hosts rely on the lock
	return "scratch-of-" + host + ".lock"
}

// NewScratch makes a directory under parent or, if that is empty, under the
// system's directory for temporary files.
func NewScratch(parent string) (*Scratch, error) {
	if parent == "" {
		parent = os.TempDir()
	} else if err := os.MkdirAll(parent, 0o777); err != nil {
		return nil, err
	}
	removeAbandoned(parent)
	path, err := os.MkdirTemp(parent, scratchPrefix)
	if err != nil {
		return nil, err
	}
	s := &Scratch{Path: path}
	s.lock, err = os.Create(filepath.Join(path, partial(scratchLock())))
	if err != nil {
		return nil, errors.Join(err, os.Remove(path))
	}
	// The file gets its name once it is locked. Without that name the directory is
	// of as much use, and nobody takes it for abandoned.
	if err := tryLock(s.lock); err == nil {
		_ = os.Rename(s.lock.Name(), filepath.Join(path, scratchLock()))
	}
	return s, nil
}

// removeAbandoned does what it can: what it leaves costs only space.
func removeAbandoned(parent string) {
	entries, _ := os.ReadDir(parent)
	for _, entry := range entries {
		if !entry.IsDir() || !strings.HasPrefix(entry.Name(), scratchPrefix) {
			continue
		}
		path := filepath.Join(parent, entry.Name())
		if isAbandoned(path) {
			_ = removeScratch(path)
		}
	}
}

// isAbandoned reports whether a directory has a lock that no process holds.
func isAbandoned(path string) bool {
	lock, err := os.OpenFile(filepath.Join(path, scratchLock()), os.O_RDWR, 0)
	if err != nil {
		return false
	}
	defer lock.Close()
	return tryLock(lock) == nil
}

// Remove deletes the directory and all that is in it.
func (s *Scratch) Remove() error {
	s.lock.Close() // NFS cannot remove a directory that has an open file
	return removeScratch(s.Path)
}

// removeScratch takes the lock last, so that a kill on the way leaves a directory
// that the next process still knows to be abandoned.
func removeScratch(path string) error {
	entries, _ := os.ReadDir(path) // what is missed goes with the rest
	for _, entry := range entries {
		if entry.Name() == scratchLock() {
			continue
		}
		if err := os.RemoveAll(filepath.Join(path, entry.Name())); err != nil {
			return err
		}
	}
	return os.RemoveAll(path)
}
