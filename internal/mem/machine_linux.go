package mem

import (
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// The advice is only a hint, so a kernel without huge pages may refuse it.
func adviseHugePages(region []byte) { _ = unix.Madvise(region, unix.MADV_HUGEPAGE) }

// physical returns the least of the machine's memory and its cgroups' limits.
func physical() int64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return fallback
	}
	return min(int64(info.Totalram)*int64(info.Unit), cgroupLimit("/"))
}

// mappable returns how much more memory of its own the process may map.
func mappable() int64 { return min(AddressSpace(), unmapped(unix.RLIMIT_DATA, statmData)) }

// AddressSpace returns how much more the process may map, files included.
func AddressSpace() int64 { return unmapped(unix.RLIMIT_AS, statmSize) }

// The fields of /proc/self/statm.
const (
	statmSize       = 0
	statmResident   = 1
	statmFileBacked = 2
	statmData       = 5
)

// statm returns the process's sizes in bytes, or zeros if they cannot be read.
func statm() (sizes [statmData + 1]int64) {
	text, _ := os.ReadFile("/proc/self/statm")
	fields := strings.Fields(string(text))
	for i := range min(len(fields), len(sizes)) {
		pages, _ := strconv.ParseInt(fields[i], 10, 64)
		sizes[i] = pages * int64(os.Getpagesize())
	}
	return sizes
}

// unmapped returns what is left under ulimit -v or -d. Go's runtime reserves much
// of the address space as it starts.
func unmapped(resource, used int) int64 {
	var limit unix.Rlimit
	if unix.Getrlimit(resource, &limit) != nil || limit.Cur > math.MaxInt64 {
		return unlimited
	}
	return int64(limit.Cur) - statm()[used]
}

// cgroupLimit reads the tightest limit on this process or any group above it,
// in either version of cgroups, from the file system mounted at root.
func cgroupLimit(root string) int64 {
	limit := int64(unlimited)
	groups, _ := os.ReadFile(path.Join(root, "proc/self/cgroup")) // none means no limit
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		for dir := path.Clean("/" + fields[2]); ; dir = path.Dir(dir) {
			for _, name := range []string{"memory.max", "memory.high", "memory.limit_in_bytes"} {
				text, _ := os.ReadFile(path.Join(root, "sys/fs/cgroup", fields[1], dir, name))
				n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64)
				if err == nil {
					limit = min(limit, n)
				}
			}
			if dir == "/" {
				break
			}
		}
	}
	return limit
}

// Resident returns the memory that the process holds now.
func Resident() int64 {
	sizes := statm()
	return sizes[statmResident] - sizes[statmFileBacked]
}
