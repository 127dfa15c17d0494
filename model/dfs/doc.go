// Package dfs has the systems of S. Kutten and C. Trehan, "Fast and Compact
// Distributed Verification and Self-Stabilization of a DFS Tree"
// (arXiv:1408.0384).
//
// The verifier is the paper's, with one more predicate unless the published
// version is asked for. The paper only describes the marker, the pulses and the
// reset, so their rules are ours.
package dfs
