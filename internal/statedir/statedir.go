// Package statedir owns the directory in which a job keeps its progress.
package statedir

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/stabcheck/stabcheck/internal/fault"
)

const (
	marker   = "stabcheck"
	lockName = "stabcheck.lock"
)

// A Job names all that a directory's contents depend on.
type Job map[string]string

// Differences says how two jobs differ, or is empty.
func (j Job) Differences(other Job) string {
	all := Job{}
	maps.Copy(all, j)
	maps.Copy(all, other)
	var lines []string
	for _, key := range slices.Sorted(maps.Keys(all)) {
		if j[key] != other[key] {
			lines = append(lines, fmt.Sprintf("%s is %s there and %s here", key, j.show(key), other.show(key)))
		}
	}
	return strings.Join(lines, "; ")
}

func (j Job) show(key string) string {
	if j[key] == "" {
		return "not set"
	}
	return fmt.Sprintf("%.200q", j[key])
}

// A Dir is a locked state directory. A nil Dir keeps nothing.
type Dir struct {
	path  string
	locks []*os.File
}

// Open claims an empty or absent directory for a job or, with resume, one that
// holds that same job. It writes nothing to any other directory. For the empty
// path it returns nil.
func Open(path string, job Job, resume bool) (*Dir, error) {
	if path == "" {
		if resume {
			return nil, errors.New("--resume needs --state-dir")
		}
		return nil, nil
	}
	if info, err := os.Stat(path); err == nil && !info.IsDir() {
		return nil, fmt.Errorf("state directory %s is a file; name an empty or new directory", path)
	}
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, fault.Machine(fmt.Errorf("cannot make the state directory: %w", err))
	}
	d := &Dir{path: path}
	var err error
	if !exists(d.Path(lockName)) {
		_, err = d.inspect(job, resume) // a directory that is refused gets no lock file
	}
	if err == nil {
		err = d.lock()
	}
	if err == nil {
		err = d.claim(job, resume)
	}
	if err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// lock takes the lock on a file that is open for writing, as NFS demands.
func (d *Dir) lock() error {
	inUse := fmt.Errorf("state directory %s is in use by another process; wait for it, or name another directory", d.path)
	// The first release locks the directory itself, and may still be at work in it.
	if dir, err := os.Open(d.path); err == nil {
		d.locks = append(d.locks, dir)
		err := unix.Flock(int(dir.Fd()), unix.LOCK_SH|unix.LOCK_NB)
		if errors.Is(err, unix.EWOULDBLOCK) {
			return inUse
		}
	}
	file, err := os.OpenFile(d.Path(lockName), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return fault.Machine(fmt.Errorf("cannot write to state directory %s: %w", d.path, errors.Unwrap(err)))
	}
	d.locks = append(d.locks, file)
	err = tryLock(file)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return inUse
	}
	if err != nil {
		return fault.Machine(fmt.Errorf("cannot lock state directory %s: %w", d.path, err))
	}
	return nil
}

func tryLock(file *os.File) error { return unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB) }

// inspect refuses a directory that is not the job's to use, and changes nothing.
func (d *Dir) inspect(job Job, resume bool) (empty bool, err error) {
	held, err := Load[Job](d, marker)
	switch {
	case err != nil:
		return false, err
	case held == nil:
		entries, err := os.ReadDir(d.path)
		if err != nil {
			return false, fault.Machine(err)
		}
		for _, entry := range entries {
			if !slices.Contains([]string{partial(marker + ".json"), lockName, Earlier}, entry.Name()) {
				const advice = "name an empty or new directory"
				return false, fmt.Errorf("state directory %s holds something else (%s); %s", d.path, entry.Name(), advice)
			}
		}
		return true, nil
	case held.Differences(job) != "":
		return false, fmt.Errorf("state directory %s belongs to another check: %s", d.path, held.Differences(job))
	case !resume:
		const advice = "add --resume to continue it, or name another directory"
		return false, fmt.Errorf("state directory %s already holds this check; %s", d.path, advice)
	}
	return false, nil
}

func (d *Dir) claim(job Job, resume bool) error {
	empty, err := d.inspect(job, resume)
	if err != nil {
		return err
	}
	if empty {
		return Save(d, marker, job)
	}
	if err := unix.Access(d.path, unix.W_OK); err != nil {
		return fault.Machine(fmt.Errorf("cannot write to state directory %s: %w", d.path, err))
	}
	return nil
}

// JobAt returns the job that has claimed a directory. It is nil if there is
// none, or if it cannot be read, which [Open] then reports.
func JobAt(path string) Job {
	if path == "" {
		return nil
	}
	held, err := Load[Job](&Dir{path: path}, marker)
	if err != nil || held == nil {
		return nil
	}
	return *held
}

// Path returns the place of an entry in the directory, or "" for a nil Dir.
func (d *Dir) Path(name string) string {
	if d == nil {
		return ""
	}
	return filepath.Join(d.path, name)
}

// Close releases the lock.
func (d *Dir) Close() {
	if d == nil {
		return
	}
	for _, file := range d.locks {
		file.Close()
	}
}
