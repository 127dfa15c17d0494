package explore

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"os"
	"path/filepath"
	"slices"

	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// maxStates is more than any store here could number.
const maxStates = 1e11

// chooseStore reports whether the search is dense, or refuses it.
func (s *Search) chooseStore(memory int64) (dense bool, err error) {
	o := s.options
	if o.From != "all" || o.Abstract {
		if o.Store == "dense" {
			return false, errors.New("the dense store needs every configuration as a start; try --store auto")
		}
		if o.Abstract {
			return false, s.fits(product(s.controlFields()))
		}
		return false, nil
	}
	size := product(s.layout.fields)
	if (o.Store == "auto" || o.Store == "dense") && s.layout.words == 1 && size < float64(memory) {
		return true, nil
	}
	return false, s.fits(size)
}

func product(fields []field) float64 {
	n := 1.0
	for _, f := range fields {
		n *= float64(f.size)
	}
	return min(n, math.MaxFloat64)
}

// fits refuses a search whose starts alone are too many.
func (s *Search) fits(starts float64) error {
	o := s.options
	need, room, where := starts*float64(8*s.layout.words+4), o.Memory, "the memory budget is"
	switch {
	case o.Store == "dense":
		need = max(starts*8/7, float64(room)+1)
	case o.Store != "memory" && need > float64(room):
		dir := os.TempDir()
		if o.StateDir != "" {
			dir = o.StateDir
		}
		free, err := statedir.FreeSpace(dir)
		for err != nil && filepath.Dir(dir) != dir { // the directory may be yet to be made
			dir = filepath.Dir(dir)
			free, err = statedir.FreeSpace(dir)
		}
		if o.Resume && free > 0 {
			free = math.MaxInt64 // some of the need may be met already
		}
		need, room, where = starts*float64(16*s.layout.words+2), free, "the free disk space is"
	}
	if need <= float64(room) && starts <= maxStates {
		return nil
	}
	count, _ := big.NewFloat(starts).Int(nil)
	try := "a smaller network, or check simulate"
	if o.From == "all" && !o.Abstract {
		count, try = s.sys.Size(), "--from faults:1, "+try
		if len(s.sys.Protocol().Stale) > 0 && s.sys.Protocol().Silent {
			try = "--abstract, " + try
		}
	}
	why := fmt.Sprintf("the limit is %s", words.Count(int64(maxStates)))
	if starts <= maxStates {
		why = fmt.Sprintf("they need %s, and %s %s", words.Bytes(int64(need)), where, words.Bytes(room))
	}
	return fmt.Errorf("too large: there are %s start configurations; %s\n  try %s", words.Decimal(count.String()), why, try)
}

// eachStart calls put with every start, some of them more than once.
func (s *Search) eachStart(ctx context.Context, put func(state []uint64) error) error {
	every := func(state []uint64, fields []field) error {
		for _, f := range fields {
			f.set(state, 0)
		}
		for more := true; more; more = increment(state, fields) {
			if err := put(state); err != nil {
				return err
			}
		}
		return nil
	}
	state := make([]uint64, s.layout.words)
	switch {
	case s.options.Abstract:
		for node := range s.layout.at {
			s.layout.at[node][s.unknown].set(state, 1)
		}
		return every(state, s.controlFields())
	case s.options.From == "all":
		return every(state, s.layout.fields)
	case s.options.From == "initial":
		c, err := s.sys.Initial()
		if err != nil {
			return err
		}
		return put(s.layout.pack(c))
	}

	byNode := make([][]field, len(s.layout.at))
	for _, f := range s.layout.fields {
		byNode[f.node] = append(byNode[f.node], f)
	}
	// Exactly k faults cover fewer too, since a fault may leave a node as it was.
	k := min(s.faults, len(byNode))
	var strike func(state []uint64, from, left int, struck []field) error
	strike = func(state []uint64, from, left int, struck []field) error {
		if left == 0 {
			return every(slices.Clone(state), struck)
		}
		for node := from; node+left <= len(byNode); node++ {
			if err := strike(state, node+1, left-1, slices.Concat(struck, byNode[node])); err != nil {
				return err
			}
		}
		return nil
	}
	if err := s.fits(min(faultyVersions(byNode, k), product(s.layout.fields))); err != nil {
		return err
	}
	return s.eachLegitimate(ctx, func(state []uint64) error { return strike(state, 0, k, nil) })
}

// faultyVersions counts the configurations within k faults of any one.
func faultyVersions(byNode [][]field, k int) (total float64) {
	differIn := make([]float64, k+1)
	differIn[0] = 1
	for _, fields := range byNode {
		for i := k; i > 0; i-- {
			differIn[i] += differIn[i-1] * (product(fields) - 1)
		}
	}
	for _, n := range differIn {
		total += n
	}
	return min(total, math.MaxFloat64)
}

// eachLegitimate lists the configurations that faults strike. For an Eventually
// protocol that takes a search of its own: from the initial configuration if
// there is one, since the whole closed set is then seldom small.
func (s *Search) eachLegitimate(ctx context.Context, yield func(state []uint64) error) error {
	p := s.sys.Protocol()
	if !p.Eventually || s.inner {
		return Solve(ctx, s.sys, p.Legitimate, nil, func(c *model.Config) error { return yield(s.layout.pack(c)) })
	}
	options := Options{Daemon: s.options.Daemon, From: "faults:0"}
	options.Workers, options.Memory, options.Store = s.options.Workers, max(s.options.Memory/2, minMemory), "memory"
	if p.Initial != nil {
		options.From = "initial"
	}
	inner, err := New(s.sys, options)
	if err != nil {
		return err
	}
	inner.inner = true
	var states []uint64
	if _, err = inner.Survey(ctx); err == nil {
		for id, closed := range inner.closed {
			if closed == 1 {
				states = inner.graph.State(uint32(id), states)
			}
		}
	}
	if err := errors.Join(err, inner.Close()); err != nil {
		return err
	}
	for state := range slices.Chunk(states, s.layout.words) {
		if err := yield(state); err != nil {
			return err
		}
	}
	return nil
}
