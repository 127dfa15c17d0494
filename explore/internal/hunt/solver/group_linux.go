package solver

import "syscall"

// ownGroup puts a solver in a process group of its own, so that it can be ended with its children.
// The kernel also ends it with the thread that started it, even if this process is killed.
func ownGroup() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
