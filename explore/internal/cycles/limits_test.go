package cycles

import (
	"context"
	"errors"
	"testing"

	"github.com/stabcheck/stabcheck/explore/internal/engine"
	"github.com/stabcheck/stabcheck/internal/mem"
	"github.com/stabcheck/stabcheck/model"
)

const manyEdges = 100_000

// wide has very many edges from its first vertex to its second, and then one back to the first.
func wide() *listed {
	g := newListed(2)
	for range manyEdges {
		g.add(0, 1, 1)
	}
	g.add(0, 0, 2)
	return g
}

// An interrupted graph ends a context when first asked about an edge.
type interrupted struct {
	*listed
	cancel func()
	asked  int
}

func (g *interrupted) EnabledAfter(i int) (uint64, error) {
	g.cancel()
	g.asked++
	return g.listed.EnabledAfter(i)
}

func TestRoundsStopAmidTheEdgesOfOneVertex(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	g := &interrupted{listed: wide(), cancel: cancel}
	_, err := Longest(ctx, checkedBudget(t, 1<<24), g, Measuring{Measure: engine.Rounds, IsStart: always})
	if !errors.Is(err, context.Canceled) || g.asked > manyEdges/10 {
		t.Errorf("got %v after %d edges", err, g.asked)
	}
}

func TestASearchForALoopStopsAmidTheEdgesOfOneVertex(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := LoopFrom(ctx, checkedBudget(t, 1<<24), wide(), model.Unfair, 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheEdgesOfOneVertexAreCharged(t *testing.T) {
	var exceeded *mem.Exceeded
	if _, err := LoopFrom(t.Context(), checkedBudget(t, manyEdges), wide(), model.Unfair, 0); !errors.As(err, &exceeded) {
		t.Errorf("got %v", err)
	}
}
