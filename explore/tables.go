package explore

import "github.com/stabcheck/stabcheck/explore/internal/learn"

// Tables lets searches share what they learn of a protocol's functions: between nodes with the same
// surroundings, and between the systems that one [model.Protocol] is bound to. That must not be
// changed meanwhile. Goroutines may share them.
type Tables struct{ shared *learn.Shared }

// NewTables returns empty ones, for searches that have so much memory. They take at most a small part as much again.
func NewTables(memory int64) *Tables {
	const share, most = 16, 256 << 20
	return &Tables{learn.NewShared(min(memory/share, most))}
}
