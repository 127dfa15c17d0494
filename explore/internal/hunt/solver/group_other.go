//go:build !linux

package solver

import "syscall"

// ownGroup puts a solver in a process group of its own, so that it can be ended with its children.
func ownGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
