package explicit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/big"
	"os"
	"path/filepath"

	"github.com/stabcheck/stabcheck/explore/internal/cycles"
	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/packed"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/statedir"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// maxStates is more than any store here could number.
const maxStates = 1e11

func admits(sys *model.System, o engine.Options) error {
	for _, c := range sys.Constants() {
		if c.Given == nil {
			const isFree = "the constant %s is not pinned, and this store searches one assignment at a time; see model.System.Assignments"
			return fmt.Errorf(isFree, c.Name)
		}
	}
	if o.Rounds {
		return admitsRounds(sys)
	}
	return nil
}

func admitsRounds(sys *model.System) error {
	n := sys.Processes()
	if n <= cycles.MaxAwaited {
		return nil
	}
	const tooMany = "%w: %s, and rounds are counted for at most %d; try a smaller network, or check simulate"
	return fmt.Errorf(tooMany, fault.ErrTooLarge, packed.DescribeProcesses(sys), cycles.MaxAwaited)
}

// chooseStore reports whether the search is dense, or refuses it.
func (s *Search) chooseStore(memory int64) (dense bool, err error) {
	o := s.Options
	if o.From != "all" || o.Abstract || !s.Sys.Starts().IsEmpty() {
		return false, s.admitsSomeStarts()
	}
	size := product(s.Layout.Fields)
	if (o.Store == "auto" || o.Store == "dense") && s.Layout.Words == 1 && size < float64(memory) {
		return true, nil
	}
	return false, s.fits(size)
}

// admitsSomeStarts is for a search that does not start from every configuration.
func (s *Search) admitsSomeStarts() error {
	switch {
	case s.Options.Store == "dense":
		return errors.New("the dense store needs every configuration as a start; try --store auto")
	case s.Options.Abstract:
		return s.fits(product(controlFields(s.Sys, s.Layout, s.unknown)))
	case s.faults >= 0:
		byNode := s.fieldsByNode()
		return s.fits(min(faultyVersions(byNode, min(s.faults, len(byNode))), product(s.Layout.Fields)))
	}
	return nil
}

func product(fields []packed.Field) float64 {
	n := 1.0
	for _, f := range fields {
		n *= float64(f.Size)
	}
	return min(n, math.MaxFloat64)
}

// fits refuses a search whose starts alone are too many.
func (s *Search) fits(starts float64) error {
	o := s.Options
	inMemory, onDisk := float64(8*s.Layout.Words+4), float64(16*s.Layout.Words+2) // bytes for each state
	need, room, where := starts*inMemory, o.Memory, "the memory budget is"
	switch {
	case o.Store == "dense":
		need = max(starts*8/7, float64(room)+1) // a byte each, and the move tables take an eighth
	case o.Store != "memory" && need > float64(room):
		need, room, where = starts*onDisk, s.freeDisk(), "the free disk space is"
	}
	if need <= float64(room) && starts <= maxStates {
		return nil
	}
	count, _ := big.NewFloat(starts).Int(nil)
	try := "a smaller network, check hunt or check simulate"
	if s.faults >= 0 && !s.Sys.Protocol().Randomized && !o.Daemon.Draws {
		try = "--store symbolic, " + try
	}
	if o.From == "all" && !o.Abstract {
		count, try = s.Sys.Size(), "--from faults:1, "+try
		if len(s.Sys.Protocol().Stale) > 0 && s.Sys.Protocol().Silent {
			try = "--abstract, " + try
		}
		if s.Sys.Protocol().Randomized && o.Omit == engine.OmitNothing {
			try = "--only convergence, " + try
		}
	}
	why := fmt.Sprintf("the limit is %s", words.Count(int64(maxStates)))
	if starts <= maxStates {
		why = fmt.Sprintf("they need %s, and %s %s", words.Bytes(int64(need)), where, words.Bytes(room))
	}
	return fmt.Errorf("%w: there are %s start configurations; %s\n  try %s", fault.ErrTooLarge, words.Decimal(count.String()), why, try)
}

func (s *Search) freeDisk() int64 {
	dir := cmp.Or(s.Options.StateDir, s.Options.TempDir, os.TempDir())
	free, err := statedir.FreeSpace(dir)
	for err != nil && filepath.Dir(dir) != dir { // the directory may be yet to be made
		dir = filepath.Dir(dir)
		free, err = statedir.FreeSpace(dir)
	}
	if s.Options.Resume && free > 0 {
		return math.MaxInt64 // some of the need may be met already
	}
	return free
}
