package mem

import "golang.org/x/sys/unix"

func adviseHugePages([]byte) {}

// AddressSpace returns how much more the process may map, files included.
func AddressSpace() int64 { return unlimited }

func mappable() int64 { return unlimited }

func physical() int64 {
	size, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return fallback
	}
	return int64(size)
}

// Resident returns the most memory that the process has held.
func Resident() int64 {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // only for display
	return usage.Maxrss
}
