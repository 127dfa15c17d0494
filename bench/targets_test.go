package main

import (
	"strings"
	"testing"
)

func TestOnlyAnUnknownMissFailsTheRun(t *testing.T) {
	var b bench
	b.atLeast(knownMisses[0], 4, 8)
	b.atMost("quick", 1, 2)
	var table strings.Builder
	if err := judge(&table, b.targets); err != nil || !strings.Contains(table.String(), "| 4 | ≥ 8 | a known miss |") {
		t.Errorf("a known miss gives the error %v, and the table %s", err, &table)
	}
	b.atMost("slow", 3, 2)
	if err := judge(&table, b.targets); err == nil || !strings.Contains(err.Error(), "slow") || strings.Contains(err.Error(), "quick") {
		t.Errorf("another miss gives the error %v", err)
	}
}
