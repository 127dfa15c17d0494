package suitefile

import (
	"fmt"
	"math/big"
)

// movesPerNode is the figure of a proof. It is a fraction, and is compared exactly.
const movesPerNode = "moves_per_node"

func (e Expectation) missedMovesPerNode(proved *big.Rat) (problems []string) {
	compare := func(figures map[string]Text, phrase string, ok func(order int) bool) {
		want, isExpected := new(big.Rat).SetString(string(figures[movesPerNode]))
		if !isExpected || proved != nil && ok(proved.Cmp(want)) {
			return
		}
		got := "none"
		if proved != nil {
			got = proved.RatString()
		}
		problems = append(problems, fmt.Sprintf("expected %s to be %s%s, got %s", movesPerNode, phrase, figures[movesPerNode], got))
	}
	compare(e.Counts, "", func(order int) bool { return order == 0 })
	compare(e.AtMost, "at most ", func(order int) bool { return order <= 0 })
	return problems
}
