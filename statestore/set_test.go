package statestore

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// The test graph has the vertices 0..size-1, and one cycle near its end.
const size = 60_000

func successors(v uint64) (next []uint64) {
	for _, u := range []uint64{2*v + 1, 2*v + 2, 3 * v, v + v/2 + 7} {
		if v < u && u < size {
			next = append(next, u)
		}
	}
	if v == 41_001 {
		next = append(next, 20_500)
	}
	return next
}

// naiveLevels is growth and then peeling, with maps.
func naiveLevels() map[Level][]uint64 {
	levels, into := map[Level][]uint64{{}: {0}}, map[uint64]int{0: 0}
	for l := (Level{}); levels[l] != nil; l = l.next() {
		for _, v := range levels[l] {
			for _, u := range successors(v) {
				into[u]++
				if into[u] == 1 {
					levels[l.next()] = append(levels[l.next()], u)
				}
			}
		}
	}
	levels[Level{Peeling: true}] = []uint64{0}
	for l := (Level{Peeling: true}); levels[l] != nil; l = l.next() {
		for _, v := range levels[l] {
			for _, u := range successors(v) {
				into[u]--
				if into[u] == 0 {
					levels[l.next()] = append(levels[l.next()], u)
				}
			}
		}
	}
	for _, level := range levels {
		slices.Sort(level)
	}
	return levels
}

// A driver takes a set through the test graph, and can leave off after any level.
type driver struct {
	config   Config
	snapshot []byte
	levels   map[Level][]uint64
	onDisk   bool
}

func (d *driver) state(v uint64) []uint64 {
	return append(slices.Repeat([]uint64{^uint64(0)}, d.config.Words-1), v)
}

// run does so many levels, or all, and saves a checkpoint.
func (d *driver) run(memory int64, levels int) (done bool, err error) {
	var from *Snapshot
	if d.snapshot != nil {
		if err := json.Unmarshal(d.snapshot, &from); err != nil {
			return false, err
		}
	}
	d.config.Budget = mem.NewBudget(memory)
	defer d.config.Budget.Close()
	s, err := Open(d.config, from)
	if err != nil {
		return false, err
	}
	defer s.Close()
	for ; levels != 0 && err == nil; levels-- {
		at := s.At()
		switch {
		case at.Depth < 0 || s.Size(at) > 0:
			err = d.expand(s)
		case at.Peeling:
			return true, nil
		default:
			err = s.Peel()
		}
		d.onDisk = d.onDisk || s.OnDisk()
	}
	if err != nil {
		return false, err
	}
	return false, s.Checkpoint(func(s *Snapshot) (err error) { d.snapshot, err = json.Marshal(s); return err })
}

func (d *driver) expand(s *Set) (err error) {
	w, at := s.NewWriter(), s.At()
	if at.Depth < 0 {
		err = w.Put(d.state(0), false)
	}
	var level []uint64
	for part := 0; part < Parts && err == nil && at.Depth >= 0; part++ {
		var states []uint64
		for before := -1; len(states) > before && err == nil; {
			before = len(states)
			states, err = s.Read(part, at, before/d.config.Words, states)
		}
		for state := range slices.Chunk(states, d.config.Words) {
			level = append(level, state[len(state)-1])
			for _, u := range successors(state[len(state)-1]) {
				if err == nil {
					err = w.Put(d.state(u), true)
				}
			}
		}
	}
	slices.Sort(level)
	if level != nil {
		d.levels[at] = level
	}
	if err == nil {
		err = w.Flush()
	}
	if err != nil {
		return err
	}
	return s.Advance()
}

func newDriver(t *testing.T, config Config) *driver {
	config.Dir = t.TempDir()
	return &driver{config: config, levels: map[Level][]uint64{}}
}

func (d *driver) finish(t *testing.T, memory func(run int) int64, levels int) {
	t.Helper()
	for run, done := 0, false; !done; run++ {
		var err error
		done, err = d.run(memory(run), levels)
		if err != nil {
			t.Fatal(err)
		}
	}
	if !maps.EqualFunc(d.levels, naiveLevels(), slices.Equal) {
		t.Error("the levels are not those of the naive search")
	}
}

func plenty(int) int64 { return 1 << 30 }

func TestEveryBackendHasTheNaiveLevels(t *testing.T) {
	for _, shape := range []Config{{Words: 1, Spare: 40}, {Words: 1}, {Words: 2, Spare: 32}, {Words: 3, Spare: 5}} {
		t.Run(fmt.Sprint(shape.Words, "-", shape.Spare), func(t *testing.T) {
			t.Parallel()
			newDriver(t, shape).finish(t, plenty, -1)
			// A checkpoint from either backend opens in the other.
			d := newDriver(t, shape)
			d.finish(t, func(run int) int64 { return []int64{1 << 30, 1 << 19}[run%2] }, 7)
			if !d.onDisk {
				t.Error("the set never moved to disk")
			}
			shape.OnDisk = true
			newDriver(t, shape).finish(t, plenty, -1)
		})
	}
}

func TestAFullDiskStopsTheSetAndLosesNothing(t *testing.T) {
	d := newDriver(t, Config{Words: 1, OnDisk: true})
	if _, err := d.run(1<<30, 10); err != nil {
		t.Fatal(err)
	}
	real := freeSpace
	defer func() { freeSpace = real }()
	room := make(chan struct{}, 100) // a few writes still succeed
	freeSpace = func(dir string) (int64, error) {
		select {
		case room <- struct{}{}:
			return real(dir)
		default:
			return 1 << 20, nil
		}
	}
	if _, err := d.run(1<<30, -1); !fault.Is(err) || !strings.Contains(err.Error(), "nearly full") {
		t.Fatalf("on a full disk: %v", err)
	}
	freeSpace = real
	d.finish(t, plenty, -1)
}

func TestALackOfAddressesStopsTheSetAndLosesNothing(t *testing.T) {
	d := newDriver(t, Config{Words: 1, OnDisk: true})
	if _, err := d.run(1<<30, 10); err != nil {
		t.Fatal(err)
	}
	defer func() { addressSpace = mem.AddressSpace }()
	var calls atomic.Int32
	addressSpace = func() int64 {
		if calls.Add(1) < 100 { // a few writes still succeed
			return mem.AddressSpace()
		}
		return mem.HeapArena
	}
	if _, err := d.run(1<<30, -1); !fault.Is(err) || !strings.Contains(err.Error(), "ulimit -v") {
		t.Fatalf("with few addresses: %v", err)
	}
	addressSpace = mem.AddressSpace
	d.finish(t, plenty, -1)
}

func TestEveryDamagedFileIsNoticed(t *testing.T) {
	d := newDriver(t, Config{Words: 1})
	if _, err := d.run(1<<30, 12); err != nil {
		t.Fatal(err)
	}
	tried := 0
	filepath.WalkDir(d.config.Dir, func(path string, entry fs.DirEntry, _ error) error {
		whole, _ := os.ReadFile(path)
		if len(whole) == 0 || strings.HasPrefix(entry.Name(), "ledger-") && tried > 8 {
			return nil
		}
		tried++
		altered := slices.Clone(whole)
		altered[len(altered)/2] ^= 1
		for _, damage := range [][]byte{whole[:len(whole)/2], altered, nil} {
			os.Remove(path)
			if damage != nil {
				os.WriteFile(path, damage, 0o666)
			}
			if _, err := d.run(1<<30, -1); !fault.Is(err) || !strings.Contains(err.Error(), "is damaged") {
				t.Errorf("with %s damaged: %v", path, err)
			}
		}
		return os.WriteFile(path, whole, 0o666)
	})
	if tried < 8 {
		t.Errorf("only %d files were tried", tried)
	}
	d.finish(t, plenty, -1)
}

func TestStatesWithOneHashStayApart(t *testing.T) {
	m := newMemory(newShape(2, 0), mem.NewBudget(1<<20))
	for range 2 {
		for i := range uint64(20) {
			if err := m.put(0, []uint64{0xabcd00 | edgeBit, 7, i}, Level{}); err != nil {
				t.Fatal(err)
			}
		}
	}
	if table := &m.tables[0]; table.n != 20 || edgesInto(table.record(19)) != 2 {
		t.Errorf("20 states, each put twice, make %d records", table.n)
	}
}
