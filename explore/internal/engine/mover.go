package engine

import "github.com/stabcheck/stabcheck/model"

// MoverOf returns what a path says of a node's move.
func MoverOf(node int, m model.Move) Mover {
	return Mover{Node: node, Actions: m.Actions, Read: m.Read, Weight: m.Weight, Total: m.Total, Meets: m.Meets}
}
