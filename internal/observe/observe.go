// Package observe records what a protocol's functions ask about a network. A
// function that never asks a question cannot depend on its answer.
package observe

// A Set holds kinds of question.
type Set uint8

// The kinds. Whatever in package model can tell one port order, or one root, from another must note one.
const (
	Back     Set = 1 << iota // a neighbour's port to the viewer
	Root                     // whether a neighbour is the root
	Degree                   // a neighbour's degree
	Distance                 // that of a node or of a neighbour, from the root
	OwnRoot                  // whether the viewer is the root
	Order                    // anything about which node is at which port
)

// OfRoot has the questions whose answers change with the root.
const OfRoot = Root | OwnRoot | Distance

// Note adds a question to the set, if there is a set.
func (s *Set) Note(question Set) {
	if s != nil {
		*s |= question
	}
}
