// Package dfs has the systems of S. Kutten and C. Trehan, "Fast and Compact
// Distributed Verification and Self-Stabilization of a DFS Tree"
// (arXiv:1408.0384).
//
// The verifier is the paper's, with the two changes that make it sound. Predicate 7
// rejects tied children. And unless the published version is asked for, there is one
// more predicate, for which a node must know its neighbours' parent pointers and back ports.
//
// The paper only describes the marker, the pulses and the reset, so their rules are ours.
package dfs
