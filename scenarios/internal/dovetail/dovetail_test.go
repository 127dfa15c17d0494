package dovetail

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
)

func TestEachItemGetsEachEffortThatItWantsInTurn(t *testing.T) {
	var mu sync.Mutex
	efforts := map[int][]int{}
	err := Run(t.Context(), slices.Values([]int{3, 0, 5, 1}), 3, func(_ context.Context, item, effort int) (bool, error) {
		mu.Lock()
		defer mu.Unlock()
		efforts[item] = append(efforts[item], effort)
		return effort < item, nil
	})
	if err != nil || len(efforts) != 4 {
		t.Fatalf("got %v, %v", efforts, err)
	}
	for item, got := range efforts {
		if !slices.Equal(got, []int{0, 1, 2, 3, 4, 5}[:item+1]) {
			t.Errorf("item %d got the efforts %v", item, got)
		}
	}
}

func TestNeitherEndlessItemsNorEndlessEffortsStarveTheOther(t *testing.T) {
	errFound := errors.New("found")
	endless := func(yield func(int) bool) {
		for item := 0; yield(item); item++ {
		}
	}
	err := Run(t.Context(), endless, 1, func(_ context.Context, item, effort int) (bool, error) {
		if item == 20 && effort == 3 {
			return false, errFound
		}
		return true, nil
	})
	if !errors.Is(err, errFound) {
		t.Errorf("got %v", err)
	}
}
