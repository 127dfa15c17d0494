package invariants

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/stabcheck/stabcheck/explore"
	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/invariants/internal/stores"
)

// chooseMultisets turns "auto" into the store of multisets, wherever it can take the check. It has nothing to lose to another.
func (c *checker) chooseMultisets() {
	if cmp.Or(c.options.Store, "auto") != "auto" || len(c.sys.Protocol().Interactions) == 0 {
		return
	}
	o := c.searchOptions()
	o.Store = stores.Multisets
	c.whyNoMultisets = explore.Refusal(c.sys, o)
	if c.whyNoMultisets == nil {
		c.options.Store = stores.Multisets
	}
}

// refusal says why no store that the options allow would take the check.
func (c *checker) refusal() error {
	if c.options.Store == stores.Multisets {
		return explore.Refusal(c.sys, c.searchOptions())
	}
	return c.withMultisetHint(c.forStores().Refusal())
}

// withMultisetHint adds to the refusal of a large population why it cannot be searched as multisets.
func (c *checker) withMultisetHint(err error) error {
	if c.whyNoMultisets == nil || !errors.Is(err, fault.ErrTooLarge) {
		return err
	}
	return fmt.Errorf("%w\n  %v", err, c.whyNoMultisets)
}
