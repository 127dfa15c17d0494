package statestore

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sort"

	"github.com/cespare/xxhash/v2"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/statedir"
)

// runSize is the most states in one value.
const runSize = 1 << 13

// An archive is a set on disk. Each partition has
//
//   - runs of states, each written once as one Badger value, and
//   - a ledger, with the count of edges into each state. It changes at every
//     level, so it is a plain file: Badger would keep the old versions.
type archive struct {
	segments
	words int
	parts [Parts]partition
	kept  [Parts]int // the ledger versions that the last checkpoint needs
}

// A Snapshot is all that is needed, beside its directory, to reopen a [Set].
// It is meant to be stored as JSON.
type Snapshot struct {
	At       Level            `json:"at"`
	Parts    [Parts]partition `json:"parts"`
	Segments []seal           `json:"segments"`
}

type partition struct {
	Grown  []run `json:"grown,omitempty"`
	Peeled []run `json:"peeled,omitempty"`
	// Ledger is the version of the ledger, or 0 if there is none.
	Ledger    int    `json:"ledger,omitempty"`
	LedgerSum uint64 `json:"ledger_sum,omitempty"`
}

type run struct {
	Depth   int    `json:"d"`
	States  int    `json:"n"`
	Segment int    `json:"s"`
	Sum     uint64 `json:"x"`
}

func newArchive(dir string, words int) *archive {
	return &archive{segments: segments{dir: dir}, words: words}
}

func (p *partition) runs(peeling bool) *[]run {
	if peeling {
		return &p.Peeled
	}
	return &p.Grown
}

// level returns a level's runs, and the position of the first.
func (p *partition) level(l Level) (first int, runs []run) {
	all := *p.runs(l.Peeling)
	first = sort.Search(len(all), func(i int) bool { return all[i].Depth >= l.Depth })
	end := sort.Search(len(all), func(i int) bool { return all[i].Depth > l.Depth })
	return first, all[first:end]
}

func countStates(runs []run) (n int) {
	for _, r := range runs {
		n += r.States
	}
	return n
}

func (a *archive) size(part int, level Level) int {
	_, runs := a.parts[part].level(level)
	return countStates(runs)
}

func runKey(part int, peeling bool, i int) []byte {
	key := []byte{'g', byte(part)}
	if peeling {
		key[0] = 'p'
	}
	return binary.BigEndian.AppendUint32(key, uint32(i))
}

// append adds states to the end of a level, which must be the partition's last.
func (a *archive) append(part int, level Level, states []uint64) error {
	runs := a.parts[part].runs(level.Peeling)
	for chunk := range slices.Chunk(states, runSize*a.words) {
		value := mem.Cast[byte](chunk)
		segment, err := a.set(runKey(part, level.Peeling, len(*runs)), value)
		if err != nil {
			return err
		}
		*runs = append(*runs, run{level.Depth, len(chunk) / a.words, segment, xxhash.Sum64(value)})
	}
	return nil
}

// readRun appends a run's states to buf.
func (a *archive) readRun(part int, peeling bool, i int, buf []uint64) ([]uint64, error) {
	r := (*a.parts[part].runs(peeling))[i]
	n := r.States * a.words
	buf = slices.Grow(buf, n)[:len(buf)+n]
	value := mem.Cast[byte](buf[len(buf)-n:])
	db, err := a.db(r.Segment)
	if err != nil {
		return nil, err
	}
	found := get(db, runKey(part, peeling, i), value)
	if !found || xxhash.Sum64(value) != r.Sum {
		return nil, statedir.Damaged(a.segmentDir(r.Segment))
	}
	return buf, nil
}

func (a *archive) read(part int, level Level, offset int, buf []uint64) ([]uint64, error) {
	first, runs := a.parts[part].level(level)
	for i, r := range runs {
		if offset < r.States {
			at := len(buf)
			buf, err := a.readRun(part, level.Peeling, first+i, buf)
			if err != nil {
				return nil, err
			}
			return slices.Delete(buf, at, at+offset*a.words), nil
		}
		offset -= r.States
	}
	return buf, nil
}

func (a *archive) ledgerPath(part, version int) string {
	return filepath.Join(a.dir, fmt.Sprintf("ledger-%02d-%d", part, version))
}

// continued marks a byte of a varint that is not its last.
const continued = 0x80

// readLedger appends a partition's counts to buf.
func (a *archive) readLedger(part int, buf []uint32) ([]uint32, error) {
	p := &a.parts[part]
	if p.Ledger == 0 {
		return buf, nil
	}
	path := a.ledgerPath(part, p.Ledger)
	data, err := os.ReadFile(path)
	if err != nil || xxhash.Sum64(data) != p.LedgerSum {
		return nil, statedir.Damaged(path)
	}
	for i := 0; i < len(data); i++ {
		count := uint64(data[i])
		if count >= continued {
			var n int
			count, n = binary.Uvarint(data[i:])
			i += n - 1
		}
		buf = append(buf, uint32(count))
	}
	return buf, nil
}

func (a *archive) writeLedger(part int, counts []uint32) error {
	if len(counts) == 0 {
		return nil
	}
	const longOneIn = 16 // counts, at a guess, takes a second byte
	data := make([]byte, 0, len(counts)+len(counts)/longOneIn)
	for _, count := range counts {
		data = binary.AppendUvarint(data, uint64(count))
	}
	if err := a.makeRoom(len(data)); err != nil {
		return err
	}
	p := &a.parts[part]
	if err := os.WriteFile(a.ledgerPath(part, p.Ledger+1), data, 0o666); err != nil {
		return fault.Machine(err)
	}
	if p.Ledger != a.kept[part] {
		os.Remove(a.ledgerPath(part, p.Ledger)) // a leftover goes at the next restore
	}
	p.Ledger++
	p.LedgerSum = xxhash.Sum64(data)
	return nil
}

// seal makes all that was written durable, and commits a snapshot of it.
func (a *archive) seal(at Level, commit func(*Snapshot) error) error {
	if err := a.sealSegment(); err != nil {
		return err
	}
	for part, p := range a.parts {
		if p.Ledger != a.kept[part] {
			if err := statedir.Sync(a.ledgerPath(part, p.Ledger)); err != nil {
				return fault.Machine(err)
			}
		}
	}
	if a.made {
		if err := statedir.Sync(a.dir); err != nil {
			return fault.Machine(err)
		}
	}
	if err := commit(&Snapshot{at, a.parts, a.seals}); err != nil {
		return err
	}
	for part, p := range a.parts {
		if p.Ledger != a.kept[part] {
			os.Remove(a.ledgerPath(part, a.kept[part])) // as in writeLedger
			a.kept[part] = p.Ledger
		}
	}
	return nil
}

// restore checks the files of a snapshot, which may be nil, and removes all
// that was written after it.
func (a *archive) restore(from *Snapshot) error {
	if a.dir == "" {
		return nil
	}
	needed := map[string]bool{}
	if from != nil {
		a.parts, a.seals = from.Parts, from.Segments
		if err := a.verify(); err != nil {
			return err
		}
		for i := range a.seals {
			needed[a.segmentDir(i)] = true
		}
		for part, p := range a.parts {
			if _, err := a.readLedger(part, nil); err != nil {
				return err
			}
			a.kept[part] = p.Ledger
			needed[a.ledgerPath(part, p.Ledger)] = true
		}
	}
	entries, err := os.ReadDir(a.dir)
	if err != nil && !os.IsNotExist(err) {
		return fault.Machine(err)
	}
	for _, entry := range entries {
		path := filepath.Join(a.dir, entry.Name())
		if !needed[path] && ours.MatchString(entry.Name()) {
			if err := os.RemoveAll(path); err != nil {
				return fault.Machine(err)
			}
		}
	}
	return nil
}
