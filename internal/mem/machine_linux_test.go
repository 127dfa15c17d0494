package mem

import (
	"errors"
	"os"
	"testing"
	"testing/fstest"

	"golang.org/x/sys/unix"
)

func TestTheTightestCgroupLimitCounts(t *testing.T) {
	for want, files := range map[int64]map[string]string{
		500: {
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "max\n",
			"sys/fs/cgroup/a/memory.max": "500\n", "sys/fs/cgroup/memory.max": "900\n",
		},
		400: {"proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "800\n", "sys/fs/cgroup/a/memory.high": "400\n"},
		300: {"proc/self/cgroup": "3:cpu:/x\n2:memory:/job\n", "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "300\n"},
	} {
		root, tree := t.TempDir(), fstest.MapFS{}
		for name, text := range files {
			tree[name] = &fstest.MapFile{Data: []byte(text)}
		}
		if err := os.CopyFS(root, tree); err != nil {
			t.Fatal(err)
		}
		if got := cgroupLimit(root); got != want {
			t.Errorf("got %d, want %d", got, want)
		}
	}
}

func TestALimitOnTheAddressSpaceCounts(t *testing.T) {
	const room = 512 << 20
	var old unix.Rlimit
	if err := unix.Getrlimit(unix.RLIMIT_AS, &old); err != nil {
		t.Fatal(err)
	}
	if err := unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: uint64(statm()[statmSize] + room), Max: old.Max}); err != nil {
		t.Skip("the limit is lower already: ", err)
	}
	defer unix.Setrlimit(unix.RLIMIT_AS, &old)
	if got := mappable(); got > room || got <= 0 {
		t.Errorf("%d bytes are available, under a limit that leaves %d", got, room)
	}

	// An array that fits, but would leave the heap no arena, is refused.
	budget := NewBudget(2 * room)
	defer budget.Close()
	_, err := Make[uint8](budget, int(mappable()-HeapArena/2))
	if exceeded, ok := errors.AsType[*Exceeded](err); !ok || !exceeded.ByUlimit {
		t.Errorf("an array that takes the last of the addresses gives %v", err)
	}
	if _, err := Make[uint8](budget, room/4); err != nil {
		t.Error(err)
	}
}
