// Package statestore keeps sets of packed states, with a little data for each.
// Every store is exact: a hash places a state, and never stands for it.
//
// [Dense] has a cell for every rank, for when every configuration is a start.
// [Set] holds the states of a breadth-first search, level by level, in memory
// while its budget lasts and in Badger from then on.
//
// The package serves package explore; a program that checks protocols has no
// need of it.
package statestore
