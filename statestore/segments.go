package statestore

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"sync"

	"github.com/cespare/xxhash/v2"
	"github.com/dgraph-io/badger/v4"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/internal/words"
)

// margin is the disk space left unused. Badger writes through memory maps, so a
// full disk would kill the process rather than fail a call.
const margin = 32 << 20

// freeSpace is replaced by tests.
var freeSpace = statedir.FreeSpace

// ours matches the names that an archive gives to what it writes.
var ours = regexp.MustCompile(`^(badger-\d+|ledger-\d+-\d+)$`)

// segments is a series of Badger databases, of which only the last is written.
// A checkpoint closes that one and records a checksum of each of its files. So
// Badger never has to recover from a crash, and never opens a damaged file,
// which it might answer by ending the process.
type segments struct {
	mu      sync.Mutex
	dir     string
	made    bool
	tempDir string
	scratch *statedir.Scratch // if dir was not given
	seals   []seal
	open    map[int]*badger.DB
}

// A seal has the checksum of each file of a closed segment.
type seal map[string]uint64

func (s *segments) segmentDir(i int) string {
	return filepath.Join(s.dir, fmt.Sprintf("badger-%d", i))
}

// makeRoom makes sure that there is a directory, with space for n more bytes.
func (s *segments) makeRoom(n int) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.made {
		if err := s.makeDir(); err != nil {
			return fault.Machine(fmt.Errorf("cannot make a directory for the disk store: %w", err))
		}
		s.made = true
	}
	free, err := freeSpace(s.dir)
	if err != nil || free >= margin+int64(n) {
		return err
	}
	advice := "free some space, and continue with --resume"
	if s.isTemporary() {
		advice = "free some space, or name a larger disk with --state-dir"
	}
	return fault.Machine(fmt.Errorf("the disk under %s is nearly full (%s free); %s", s.dir, words.Bytes(free), advice))
}

func (s *segments) makeDir() error {
	if s.dir != "" {
		return os.MkdirAll(s.dir, 0o777)
	}
	scratch, err := statedir.NewScratch(s.tempDir)
	if err == nil {
		s.scratch, s.dir = scratch, scratch.Path
	}
	return err
}

// isTemporary reports whether the segments lie under no state directory.
func (s *segments) isTemporary() bool { return s.scratch != nil && s.tempDir == "" }

// db returns a segment's database, which stays open.
func (s *segments) db(i int) (*badger.DB, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if db := s.open[i]; db != nil {
		return db, nil
	}
	dir := s.segmentDir(i)
	if err := mayMap(sizeOfFiles(dir)); err != nil {
		return nil, err
	}
	db, err := badger.Open(badgerOptions(dir).WithReadOnly(i < len(s.seals)))
	if err != nil {
		return nil, fault.Machine(fmt.Errorf("cannot open the disk store: %w", err))
	}
	if s.open == nil {
		s.open = map[int]*badger.DB{}
	}
	s.open[i] = db
	return db, nil
}

// set writes a value, and returns the segment that took it.
func (s *segments) set(key, value []byte) (segment int, err error) {
	if err := s.makeRoom(len(value)); err != nil {
		return 0, err
	}
	if err := mayMap(int64(len(value))); err != nil {
		return 0, err
	}
	last := len(s.seals)
	db, err := s.db(last)
	if err != nil {
		return 0, err
	}
	return last, fault.Machine(db.Update(func(txn *badger.Txn) error { return txn.Set(key, value) }))
}

func (s *segments) sealSegment() error {
	last := len(s.seals)
	db := s.open[last]
	if db == nil {
		return nil
	}
	delete(s.open, last)
	if err := db.Close(); err != nil {
		return fault.Machine(err)
	}
	sums, err := checksums(s.segmentDir(last))
	if err != nil {
		return fault.Machine(err)
	}
	for name := range sums {
		err = errors.Join(err, statedir.Sync(filepath.Join(s.segmentDir(last), name)))
	}
	s.seals = append(s.seals, sums)
	return fault.Machine(errors.Join(err, statedir.Sync(s.segmentDir(last))))
}

// verify compares the sealed segments with their checksums.
func (s *segments) verify() error {
	for i, want := range s.seals {
		got, err := checksums(s.segmentDir(i))
		if err != nil || len(got) > len(want) {
			return statedir.Damaged(s.segmentDir(i))
		}
		for name, sum := range want {
			if got[name] != sum {
				return statedir.Damaged(filepath.Join(s.segmentDir(i), name))
			}
		}
	}
	return nil
}

func checksums(dir string) (seal, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	sums := seal{}
	for _, entry := range entries {
		f, err := os.Open(filepath.Join(dir, entry.Name()))
		if err != nil {
			return nil, err
		}
		digest := xxhash.New()
		_, err = io.Copy(digest, f)
		if err := errors.Join(err, f.Close()); err != nil {
			return nil, err
		}
		sums[entry.Name()] = digest.Sum64()
	}
	return sums, nil
}

func (s *segments) close() (err error) {
	for _, db := range s.open {
		err = errors.Join(err, db.Close())
	}
	s.open = nil
	if s.scratch != nil {
		err = errors.Join(err, s.scratch.Remove())
	}
	return fault.Machine(err)
}
