package mem

import (
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// The advice is only a hint, so a kernel without huge pages may refuse it.
func adviseHugePages(region []byte) { _ = unix.Madvise(region, unix.MADV_HUGEPAGE) }

// available returns the least of the machine's memory and its cgroups' limits.
func available() int64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return fallback
	}
	return min(int64(info.Totalram)*int64(info.Unit), cgroupLimit("/"))
}

// cgroupLimit reads the tightest limit on this process or any group above it,
// in either version of cgroups, from the file system mounted at root.
func cgroupLimit(root string) int64 {
	limit := int64(1<<63 - 1)
	groups, _ := os.ReadFile(path.Join(root, "proc/self/cgroup")) // none means no limit
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		for dir := path.Clean("/" + fields[2]); ; dir = path.Dir(dir) {
			for _, name := range []string{"memory.max", "memory.limit_in_bytes"} {
				text, _ := os.ReadFile(path.Join(root, "sys/fs/cgroup", fields[1], dir, name))
				if n, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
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
	text, _ := os.ReadFile("/proc/self/statm") // only for display
	fields := strings.Fields(string(text))
	if len(fields) < 3 {
		return 0
	}
	resident, _ := strconv.ParseInt(fields[1], 10, 64)
	fileBacked, _ := strconv.ParseInt(fields[2], 10, 64)
	return (resident - fileBacked) * int64(os.Getpagesize())
}
