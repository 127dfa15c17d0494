package depthfirst

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/explore/internal/moves"
	"github.com/stabcheck/stabcheck/internal/mem"
)

// To begin counting one step earlier gives as many rounds, or one more. So a state has as many to go as
// its best successor, and one more if some way among states with that many serves every process: lets it move, or
// finds it not surely enabled. Each state therefore keeps its rounds, and what such ways from it leave unserved.
// That takes no state twice, whatever a round may be waiting for.

// A processSet has at most [cycles.MaxAwaited] processes.
type processSet = uint32

// A leftover lists what each of some ways leaves unserved. None of its sets includes another.
type leftover []processSet

// with returns a leftover that also has a set, in the same memory.
func (l leftover) with(unserved processSet) leftover {
	kept := 0
	for _, other := range l {
		if other&^unserved == 0 {
			return l // and none has been dropped, since that would include this one
		}
		if unserved&^other != 0 {
			l[kept] = other
			kept++
		}
	}
	return append(l[:kept], unserved)
}

// A standing is a state's rounds, and below those its leftover: the one set, or where several are kept.
// The zero value is right for a state with no step, from which any step before makes a round.
type standing = uint64

const (
	isKept      = 1 << 32
	roundsShift = 33
)

// rounds has the most rounds from each state to the goal.
type rounds struct {
	standings []standing
	// Each worker adds to its own keeper. All read kept, which has what those had when no worker was busy.
	keepers []keeper
	kept    [][]leftover
	budget  *mem.Budget
}

// A keeper has one worker's leftovers of several sets, each once.
type keeper struct {
	all    []leftover
	places map[string]uint32
	held   int64 // bytes
	// These are scratch space.
	open leftover
	key  []byte
	_    [64]byte // keeps workers on separate cache lines
}

func (s *Search) rounds(ctx context.Context, phase string) (Lengths, error) {
	standings, err := mem.Make[standing](s.Pool.Budget, int(s.Size))
	if err != nil {
		return nil, err
	}
	workers := s.Pool.Options.Workers
	r := &rounds{standings: standings, keepers: make([]keeper, workers), kept: make([][]leftover, workers), budget: s.Pool.Budget}
	c := climbing{Search: s, visit: r.visit, settle: r.settle}
	if err := c.run(ctx, phase); err != nil {
		r.Free()
		return nil, err
	}
	return r, nil
}

func (r *rounds) visit(worker int, id, sure uint64, steps []moves.Arrival) (err error) {
	var best standing
	for _, step := range steps {
		best = max(best, r.standings[step.Rank])
	}
	rounds := best >> roundsShift
	k := &r.keepers[worker]
	k.open = k.open[:0]
	for _, step := range steps {
		next := r.standings[step.Rank]
		if next>>roundsShift != rounds {
			continue
		}
		waiting, one := processSet(sure&^step.Movers), [1]processSet{}
		for _, unserved := range r.leftoverOf(next, &one) {
			if unserved&waiting == 0 {
				r.standings[id] = (rounds+1)<<roundsShift | sure
				return nil
			}
			k.open = k.open.with(unserved & waiting)
		}
	}
	low, err := r.keep(worker)
	r.standings[id] = rounds<<roundsShift | low
	return err
}

// leftoverOf is given room for one set.
func (r *rounds) leftoverOf(s standing, one *[1]processSet) leftover {
	if s&isKept == 0 {
		one[0] = processSet(s)
		return one[:]
	}
	place, workers := uint32(s), uint32(len(r.kept))
	return r.kept[place%workers][place/workers]
}

// keep returns the low part of the standing that has a worker's open leftover.
func (r *rounds) keep(worker int) (standing, error) {
	k := &r.keepers[worker]
	if len(k.open) == 1 {
		return standing(k.open[0]), nil
	}
	slices.Sort(k.open)
	k.key = k.key[:0]
	for _, unserved := range k.open {
		k.key = binary.LittleEndian.AppendUint32(k.key, unserved)
	}
	if place, ok := k.places[string(k.key)]; ok {
		return isKept | standing(place), nil
	}
	place := len(k.all)*len(r.keepers) + worker
	if place > math.MaxUint32 {
		return 0, fmt.Errorf("%w: the rounds take more than 2^32 different sets of processes", engine.ErrLimit)
	}
	const overhead = 96 // bytes, for the entries of the list and of the map
	bytes := int64(2*len(k.key) + overhead)
	if err := r.budget.Reserve(bytes); err != nil {
		return 0, err
	}
	if k.places == nil {
		k.places = map[string]uint32{}
	}
	k.held += bytes
	k.places[string(k.key)] = uint32(place)
	k.all = append(k.all, slices.Clone(k.open))
	return isKept | standing(place), nil
}

func (r *rounds) settle() {
	for worker := range r.keepers {
		r.kept[worker] = r.keepers[worker].all
	}
}

func (r *rounds) From(id uint32, awaited uint64) uint32 {
	s := r.standings[id]
	servesAll := func(unserved processSet) bool { return unserved&processSet(awaited) == 0 }
	rounds := uint32(s >> roundsShift)
	if awaited == 0 || slices.ContainsFunc(r.leftoverOf(s, new([1]processSet)), servesAll) {
		return rounds
	}
	return rounds - 1
}

func (r *rounds) Free() {
	mem.Free(r.budget, r.standings)
	for i := range r.keepers {
		r.budget.Release(r.keepers[i].held)
	}
}
