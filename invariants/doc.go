// Package invariants decides a protocol's properties, and a verifier's, and
// backs each violation with a counterexample that has been replayed.
package invariants
