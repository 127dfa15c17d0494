package statestore

import (
	"fmt"
	"os"
	"runtime/debug"
	"sync"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/internal/words"
)

// Badger has no cap on its memory, so every part of it is set small.
const (
	tableSize  = 2 << 20
	memtables  = 2
	compactors = 2
	// A value longer than inlineValue goes to the log, which is never compacted.
	inlineValue = 256

	leastLog, mostLog = 2 << 20, 256 << 20
	// logsPerSpace is how many files of the log must fit in the address space.
	logsPerSpace = 64
)

// addressSpace is replaced by tests.
var addressSpace = mem.AddressSpace

// logSize returns the size of a file of Badger's log.
var logSize = sync.OnceValue(func() int64 { return min(max(mem.AddressSpace()/logsPerSpace, leastLog), mostLog) })

func badgerOptions(dir string) badger.Options {
	return badger.DefaultOptions(dir).
		WithLogger(nil).WithMetricsEnabled(false).WithDetectConflicts(false).
		WithMemTableSize(tableSize).WithBaseTableSize(tableSize).WithNumMemtables(memtables).WithNumCompactors(compactors).
		WithCompression(options.None).WithBlockCacheSize(0).
		WithValueThreshold(inlineValue).WithValueLogFileSize(logSize())
}

// mayMap returns an error unless the address space has room for n more bytes of
// Badger's files. It keeps all of them mapped, so under "ulimit -v" a growing store
// would in the end leave Go's heap no room, and the runtime would end the process.
func mayMap(n int64) error {
	nextLog := 2 * logSize() // as Badger maps the file that it writes
	needed := n + nextLog + max(mem.Headroom(), mem.HeapArena)
	if left := addressSpace(); left < needed {
		const tooLittle = "ulimit -v leaves %s, and the disk store, which maps all its files, needs %s to go on; raise that limit"
		return fault.Machine(fmt.Errorf(tooLittle, words.Bytes(left), words.Bytes(needed)))
	}
	return nil
}

// sizeOfFiles returns the bytes in a directory's files, as far as they can be told.
func sizeOfFiles(dir string) (size int64) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			size += info.Size()
		}
	}
	return size
}

// get fills value, and reports whether the stored one was there and as long.
func get(db *badger.DB, key, value []byte) (ok bool) {
	// A file that is cut short while it is mapped faults when it is read.
	wasPanicking := debug.SetPanicOnFault(true)
	defer debug.SetPanicOnFault(wasPanicking)
	defer func() {
		if recover() != nil {
			ok = false
		}
	}()
	length := 0
	err := db.View(func(txn *badger.Txn) error {
		item, err := txn.Get(key)
		if err != nil {
			return err
		}
		return item.Value(func(stored []byte) error {
			length = len(stored)
			copy(value, stored)
			return nil
		})
	})
	return err == nil && length == len(value)
}
