package statedir

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/stabcheck/stabcheck/internal/fault"
)

func partial(name string) string { return "." + name + ".partial" }

// WriteFile replaces a file so that a reader, even after a crash, sees the old
// contents or the new ones.
func WriteFile(path string, data []byte) error {
	dir, name := filepath.Split(path)
	temp := filepath.Join(dir, partial(name))
	err := os.WriteFile(temp, data, 0o666)
	if err == nil {
		err = Sync(temp)
	}
	if err == nil {
		err = os.Rename(temp, path)
	}
	if err == nil {
		err = Sync(filepath.Dir(path))
	}
	if err != nil {
		os.Remove(temp)
		return fault.Machine(fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err)))
	}
	return nil
}

// Sync waits until a file or a directory is on the disk.
func Sync(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	return f.Sync()
}

// FreeSpace returns the bytes that can still be written under a directory.
func FreeSpace(dir string) (int64, error) {
	var stat unix.Statfs_t
	if err := unix.Statfs(dir, &stat); err != nil {
		return 0, fault.Machine(fmt.Errorf("cannot tell the free space under %s: %w", dir, err))
	}
	return int64(stat.Bavail) * int64(stat.Bsize), nil
}
