// Package observe records what a protocol's functions ask about a network. A
// function that never asks a question cannot depend on its answer.
package observe

// A Set holds kinds of question.
type Set uint8

// The kinds. Whatever in package model can tell one port order from another must note one.
const (
	Back     Set = 1 << iota // a neighbour's port to the viewer
	Root                     // whether a neighbour is the root
	Degree                   // a neighbour's degree
	Distance                 // that of a node or of a neighbour, from the root
	Order                    // anything about which node is at which port
)

// Note adds a question to the set, if there is a set.
func (s *Set) Note(question Set) {
	if s != nil {
		*s |= question
	}
}
