package simulate

import "github.com/stabcheck/stabcheck/model"

// A legitimacy follows a protocol's predicate on a configuration that changes a few nodes at a time.
type legitimacy struct {
	predicate *model.Predicate
	eval      *model.Evaluator
	config    *model.Config
	nodes     int

	tallies []tally // one for each of the predicate's counts
	suspect int     // the node that failed a check when last asked, and most often still does
}

type tally struct {
	total     int
	isCounted []bool // by node
}

func newLegitimacy(sys *model.System, eval *model.Evaluator, c *model.Config) legitimacy {
	l := legitimacy{predicate: &sys.Protocol().Legitimate, eval: eval, config: c, nodes: sys.Network().Nodes()}
	for range l.predicate.Counts {
		l.tallies = append(l.tallies, tally{isCounted: make([]bool, l.nodes)})
	}
	return l
}

// recount must be called for each node at the start, and whenever its view has changed.
func (l *legitimacy) recount(node int, enabled bool) (err error) {
	for i, count := range l.predicate.Counts {
		isCounted := enabled
		if count.Of != nil {
			isCounted, err = l.eval.At("legitimacy", l.config, node, count.Of)
			if err != nil {
				return err
			}
		}
		t := &l.tallies[i]
		if t.isCounted[node] {
			t.total--
		}
		if isCounted {
			t.total++
		}
		t.isCounted[node] = isCounted
	}
	return nil
}

func (l *legitimacy) holds() (bool, error) {
	p := l.predicate
	for i, count := range p.Counts {
		if l.tallies[i].total != count.Exactly {
			return false, nil
		}
	}
	if len(p.Everywhere) > 0 {
		for range l.nodes {
			for _, check := range p.Everywhere {
				if ok, err := l.eval.At("legitimacy", l.config, l.suspect, check.Holds); !ok {
					return false, err
				}
			}
			l.suspect = (l.suspect + 1) % l.nodes
		}
	}
	if p.Whole == nil {
		return true, nil
	}
	return l.eval.On("legitimacy", l.config, p.Whole)
}
