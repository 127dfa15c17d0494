package viewer

import (
	"slices"

	"github.com/stabcheck/stabcheck/model"
)

// A Slot is a column of a trace that means something at a node.
type Slot struct {
	Column int `json:"column"`
	// Variable is the declared name. Role is that of the declaration, so never a copy's.
	Variable string     `json:"variable"`
	Role     model.Role `json:"role,omitempty"`
	// Owner has the variable, in the column Original. It is a neighbour if the slot is a copy.
	Owner    int `json:"owner"`
	Original int `json:"original"`
	// Toward is where the owner's port leads, for a register or an edge's constant, and else noNode.
	Toward int `json:"toward"`
}

const noNode = -1

// slotsOf lists a node's slots. A column that makes no sense for its role, as in
// an edited file, is shown as a plain variable.
func (t Trace) slotsOf(node int) []Slot {
	slots := []Slot{}
	for x, v := range t.Vars {
		owner, original := node, x
		if v.Role == model.CopyRole && v.Port != nil {
			if of := slices.IndexFunc(t.Vars, func(w model.Variable) bool { return w.Name == v.Of }); of >= 0 {
				owner, original = t.across(node, *v.Port), of
			}
		}
		if owner == noNode || v.Name == faultyName && len(t.Faulty) > 0 {
			continue
		}
		v = t.Vars[original]
		s := Slot{Column: x, Variable: v.Name, Owner: owner, Original: original, Toward: noNode}
		switch {
		case v.Role == model.ConstantRole:
			s.Role = v.Role
		case (v.Role == model.PortRole || v.Role == model.EdgeRole) && v.Port != nil:
			s.Variable, s.Role = v.Of, v.Role
			s.Toward = t.across(owner, *v.Port)
			if s.Toward == noNode {
				continue
			}
		}
		slots = append(slots, s)
	}
	return slots
}

// across returns the neighbour at a port, or noNode if there is no such port.
func (t Trace) across(node, port int) int {
	if port < 0 || port >= len(t.Ports[node]) {
		return noNode
	}
	return t.Ports[node][port]
}

func (t Trace) slotsWhere(node int, keep func(Slot) bool) []Slot {
	return slices.DeleteFunc(slices.Clone(t.Slots[node]), func(s Slot) bool { return !keep(s) })
}

// Constants returns the slots of a node's own constants.
func (t Trace) Constants(node int) []Slot {
	return t.slotsWhere(node, func(s Slot) bool { return s.Role == model.ConstantRole })
}

// Weights returns the slots of the constants of the edge from a node to a neighbour.
func (t Trace) Weights(node, neighbor int) []Slot {
	return t.slotsWhere(node, func(s Slot) bool { return s.Role == model.EdgeRole && s.Toward == neighbor })
}

// Variables returns the slots in which a node holds the owner's variables and
// registers: its own, or its copies of a neighbour's.
func (t Trace) Variables(node, owner int) []Slot {
	return t.slotsWhere(node, func(s Slot) bool { return !s.Role.IsConstant() && s.Owner == owner })
}

// Has reports whether some column has a role.
func (t Trace) Has(role model.Role) bool {
	return slices.ContainsFunc(t.Vars, func(x model.Variable) bool { return x.Role == role })
}

// Target returns the node that a slot's value points at, or a negative number.
func (t Trace) Target(s Slot, row []int) int {
	if t.Vars[s.Column].Kind != model.PortKind || t.HasNoValue(s) {
		return noNode
	}
	return t.across(s.Owner, row[s.Column])
}

// Value writes a slot's value in a node's row. A port is "@" and the node that it leads to.
func (t Trace) Value(s Slot, row []int) string {
	if t.HasNoValue(s) {
		return NoState
	}
	return t.format(s, row[s.Column])
}

func (t Trace) format(s Slot, value int) string {
	if u := t.across(s.Owner, value); u != noNode && t.Vars[s.Column].Kind == model.PortKind {
		return "@" + t.Name(u)
	}
	return t.Vars[s.Column].Format(value)
}

// Label names a node's slot: x, r[@v] for a register, and u.x for a copy.
func (t Trace) Label(node int, s Slot) string {
	text := s.Variable
	if s.Role == model.PortRole {
		text += "[@" + t.Name(s.Toward) + "]"
	}
	if s.Owner != node {
		text = t.Name(s.Owner) + "." + text
	}
	return text
}

// IsStale reports whether any of a node's slots differs from what it is a copy of.
func IsStale(node int, slots []Slot, values [][]int) bool {
	return slices.ContainsFunc(slots, func(s Slot) bool { return values[node][s.Column] != values[s.Owner][s.Original] })
}
