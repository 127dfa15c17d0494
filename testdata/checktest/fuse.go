package checktest

import (
	"context"
	"sync/atomic"
)

// A Fuse is a context that ends after it has been asked so many times. So it cuts a
// search short at the same place on every run, where a timer would not.
type Fuse struct {
	context.Context
	// Left is how many more times it may be asked. It is negative once the fuse has blown.
	Left atomic.Int64
}

// NewFuse returns a context that answers so many times that it has not ended.
func NewFuse(parent context.Context, uses int64) *Fuse {
	f := &Fuse{Context: parent}
	f.Left.Store(uses)
	return f
}

// Err counts a use.
func (f *Fuse) Err() error {
	if f.Left.Add(-1) < 0 {
		return context.Canceled
	}
	return nil
}

// HasBlown reports whether some use found the context ended.
func (f *Fuse) HasBlown() bool { return f.Left.Load() < 0 }
