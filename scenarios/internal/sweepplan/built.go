package sweepplan

import (
	"sync"

	"github.com/stabcheck/stabcheck/model"
)

// mostBuilt is how many built protocols are kept. All the graphs of eight nodes take about half as many.
const mostBuilt = 512

// buildingOnce returns a definition that builds one protocol for all the networks that it is told the same about, so that their
// searches can share tables. It must always be given the same parameters.
func buildingOnce(d model.Definition) model.Definition {
	type setting struct{ nodes, maxDegree, edges, diameter int }
	var mu sync.Mutex
	built, build := map[setting]*model.Protocol{}, d.Build
	d.Build = func(s model.Setting) (*model.Protocol, error) {
		key := setting{s.Nodes, s.MaxDegree, s.Edges(), s.Diameter()}
		mu.Lock()
		defer mu.Unlock()
		if built[key] == nil {
			p, err := build(s)
			if p == nil || err != nil {
				return p, err
			}
			if len(built) == mostBuilt {
				clear(built)
			}
			built[key] = p
		}
		return new(*built[key]), nil // which the caller may change
	}
	return d
}
