package symbolic

import (
	"fmt"
	"maps"
	"slices"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/diagram"
	"github.com/stabcheck/stabcheck/internal/statedir"
)

// checkpoints are the fixpoints that a resumed search goes on from. The relations
// are learnt again.
type checkpoints struct {
	dir       *statedir.Dir
	pace      *engine.Pace
	fixpoints map[string]fixpoint      // by name, with lasting sets
	saved     map[string]savedFixpoint // those not yet asked for again
	isAhead   bool                     // of the directory
}

// The record in a state directory.
const (
	record  = "symbolic"
	version = 1
)

type checkpoint struct {
	Version int `json:"version"`
	// Order lists the variables of the diagrams, each as a node and a Var.
	Order     [][2]int                 `json:"order"`
	Fixpoints map[string]savedFixpoint `json:"fixpoints"`
}

type savedFixpoint struct {
	Set    []byte `json:"set"`
	Passes int    `json:"passes"`
	Done   bool   `json:"done"`
}

func (s *Search) places() (places [][2]int) {
	for _, v := range s.order.Own() {
		places = append(places, [2]int{v.Node, int(v.Var)})
	}
	return places
}

// savedLevels are those of the places. No saved set depends on a flag.
func (s *Search) savedLevels() (levels []int) {
	for i := range s.order.Own() {
		levels = append(levels, 2*i, 2*i+1)
	}
	return levels
}

// Resume gives the search its state directory, and takes up what is there.
func (s *Search) Resume(dir *statedir.Dir) error {
	s.dir, s.pace = dir, engine.NewPace(s.options.CheckpointEvery)
	saved, err := statedir.Load[checkpoint](dir, record)
	switch {
	case saved == nil:
	case saved.Version > version:
		const newer = "%s has version %d, and this version reads version %d; use a newer version"
		return fmt.Errorf(newer, dir.Path(record+".json"), saved.Version, version)
	case slices.Equal(saved.Order, s.places()): // under another order, the passes are made again
		s.saved = saved.Fixpoints
	}
	return err
}

// Suspend saves the last whole pass of each fixpoint.
func (s *Search) Suspend() error {
	if s.dir == nil || !s.isAhead {
		return nil
	}
	c := checkpoint{version, s.places(), map[string]savedFixpoint{}}
	maps.Copy(c.Fixpoints, s.saved)
	for name, f := range s.fixpoints {
		c.Fixpoints[name] = savedFixpoint{s.m.Encode(f.set.Node(), s.savedLevels()), f.passes, f.done}
	}
	defer s.pace.Saved()
	s.isAhead = false
	return statedir.Save(s.dir, record, c)
}

// recalled returns a fixpoint as far as this run, or an earlier one, has taken it.
func (s *Search) recalled(name string) (f fixpoint, ok bool) {
	if saved, ok := s.saved[name]; ok {
		x := s.m.Make(func() diagram.Node {
			x, ok := s.m.Decode(saved.Set, s.savedLevels())
			if !ok {
				fail(statedir.Damaged(s.dir.Path(record + ".json")))
			}
			return x
		})
		s.remember(name, fixpoint{x, saved.Passes, saved.Done})
		delete(s.saved, name)
		return fixpoint{x, saved.Passes, saved.Done}, true
	}
	f, ok = s.fixpoints[name]
	if ok {
		f.set = s.m.SetOf(f.set.Node()) // which outlives the next pass
	}
	return f, ok
}

func (s *Search) remember(name string, f fixpoint) {
	if s.fixpoints == nil {
		s.fixpoints = map[string]fixpoint{}
	}
	s.fixpoints[name].set.Release()
	f.set = f.set.Lasting()
	s.fixpoints[name] = f
}
