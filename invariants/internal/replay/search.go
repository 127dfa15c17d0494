package replay

import (
	"errors"
	"slices"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/invariants/internal/stores"
	"github.com/stabcheck/stabcheck/model"
)

// An origin says what a replay's own search covers: what one configuration reaches.
type origin struct {
	config *model.Config
	// cut ends the executions once they are legitimate.
	cut bool
	// within, unless it is nil, takes the place of the protocol's legitimacy.
	within *model.Predicate
	// forTrap says that the size of the execution's trap will be compared.
	forTrap bool
}

// searchFrom surveys what a configuration reaches, and then asks about it.
func (r *replay) searchFrom(o origin, ask func(*explore.Search, explore.Survey) error) error {
	search, err := r.open(o)
	if err != nil {
		return err
	}
	survey, err := search.Cover(r.ctx)
	if err == nil {
		err = ask(search, survey)
	}
	return errors.Join(err, search.Close())
}

// open leaves to the multisets a population that is large, or whose trap was counted in them.
func (r *replay) open(o origin) (*explore.Search, error) {
	const fewStateBits = 20
	if o.forTrap && r.TrapOfMultisets {
		return r.openMultisets(o)
	}
	isCounted := o.forTrap && r.Trap != 0
	if !isCounted && len(r.sys.Protocol().Interactions) > 0 && r.sys.Size().BitLen() > fewStateBits {
		if search, err := r.openMultisets(o); err == nil {
			return search, nil
		}
	}
	return r.openOn(r.sys, "auto", o)
}

// openMultisets takes the constants as part of the agents' states, unless they are the same for all.
func (r *replay) openMultisets(o origin) (*explore.Search, error) {
	if search, err := r.openOn(r.sys, stores.Multisets, o); err == nil {
		return search, nil
	}
	return r.openOn(r.Unpinned, stores.Multisets, o)
}

func (r *replay) openOn(sys *model.System, store string, o origin) (*explore.Search, error) {
	p := *sys.Protocol()
	p.StepRules, p.Invariants, p.Recurrences, p.Lemmas = nil, nil, nil, nil
	p.Initial = func(c *model.Config) { c.CopyFrom(o.config) }
	if o.within != nil {
		p.Legitimate, p.Eventually = *o.within, false
	}
	sys, err := model.Bind(&p, sys.Network())
	if err != nil {
		return nil, err
	}
	options := explore.Options{Daemon: r.Daemon, From: "initial", Renumbered: true, Cut: o.cut && !p.Eventually}
	options.Store = store
	return explore.New(sys.FromAnywhere(), options)
}

// just returns the predicate that a search has for one configuration.
func (r *replay) just(one *model.Config, s *explore.Search) (p model.Predicate) {
	vars, rows := r.sys.Vars(), Values(r.sys, one)
	if s.Store() != stores.Multisets {
		p.Whole = func(c *model.Config) bool {
			for node := range rows {
				if slices.ContainsFunc(vars, func(x model.Var) bool { return c.Get(node, x) != one.Get(node, x) }) {
					return false
				}
			}
			return true
		}
		return p
	}
	slices.SortFunc(rows, slices.Compare)
	for len(rows) > 0 {
		row, alike := rows[0], 1
		for alike < len(rows) && slices.Equal(rows[alike], row) {
			alike++
		}
		p = p.And(model.Exactly(alike, func(v model.View) bool {
			return slices.EqualFunc(vars, row, func(x model.Var, value int) bool { return v.Get(x) == value })
		}))
		rows = rows[alike:]
	}
	return p
}
