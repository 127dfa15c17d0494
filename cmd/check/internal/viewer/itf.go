package viewer

import (
	"encoding/json"
	"slices"
	"strconv"

	"github.com/stabcheck/stabcheck/invariants"
	"github.com/stabcheck/stabcheck/model"
)

// An itfValue is a value in Apalache's Informal Trace Format.
type itfValue = json.RawMessage

// encodable types always have a JSON form.
type encodable interface {
	bool | int | string | []string | [][2]itfValue | map[string]itfValue | map[string]string | []map[string]itfValue
}

func itf[T encodable](value T) itfValue {
	data, _ := json.Marshal(value) // none of these types can fail
	return data
}

func itfTagged(tag string, value itfValue) itfValue { return itf(map[string]itfValue{tag: value}) }

// An itfVariable is a variable or a parameter of the document.
type itfVariable struct {
	name, kind string
	isParam    bool
	at         func(invariants.State) itfValue
}

// An itfEntry is a value in nested maps, under a key for each.
type itfEntry struct {
	keys  []itfValue
	value itfValue
}

func itfMap(entries []itfEntry) itfValue {
	if len(entries) == 1 && len(entries[0].keys) == 0 {
		return entries[0].value
	}
	var keys []string
	inner := map[string][]itfEntry{}
	for _, e := range entries {
		if len(e.keys) == 0 {
			continue // two columns of one name, in an edited file
		}
		key := string(e.keys[0])
		if inner[key] == nil {
			keys = append(keys, key)
		}
		inner[key] = append(inner[key], itfEntry{e.keys[1:], e.value})
	}
	pairs := [][2]itfValue{}
	for _, key := range keys {
		pairs = append(pairs, [2]itfValue{itfValue(key), itfMap(inner[key])})
	}
	return itfTagged("#map", itf(pairs))
}

// itfKeys returns the keys of a node's slot, and the type of the maps that they index.
func (t Trace) itfKeys(node int, s Slot) (keys []itfValue, kind string) {
	kind = itfType(t.Vars[s.Column].Kind)
	if s.Role == model.EdgeRole {
		return []itfValue{itfTagged("#set", itf([]string{t.Name(node), t.Name(s.Toward)}))}, "Set(Str) -> " + kind
	}
	keys = []itfValue{itf(t.Name(node))}
	kind = "Str -> " + kind
	if s.Owner != node {
		keys = append(keys, itf(t.Name(s.Owner)))
		kind = "Str -> (" + kind + ")"
	}
	if s.Toward != noNode {
		keys = append(keys, itf(t.Name(s.Toward)))
		kind = "Str -> (" + kind + ")"
	}
	return keys, kind
}

// itfDeclared lists the protocol's own variables and constants or else the copies of its variables.
func (t Trace) itfDeclared(copies bool) (vars []itfVariable) {
	type place struct {
		node, column int
		keys         []itfValue
	}
	places := map[string][]place{}
	for node, slots := range t.Slots {
		for _, s := range slots {
			if (s.Owner != node) != copies || s.Role == model.EdgeRole && s.Toward < node || t.HasNoValue(s) {
				continue
			}
			keys, kind := t.itfKeys(node, s)
			name := s.Variable
			if copies {
				name += "_copy"
			}
			if places[name] == nil {
				vars = append(vars, itfVariable{name, kind, s.Role.IsConstant(), func(state invariants.State) itfValue {
					var entries []itfEntry
					for _, p := range places[name] {
						entries = append(entries, itfEntry{p.keys, itfOf(t.Vars[p.column], state.Values[p.node][p.column])})
					}
					return itfMap(entries)
				}})
			}
			places[name] = append(places[name], place{node, s.Column, keys})
		}
	}
	return vars
}

// itfOfMoves is a variable that maps the nodes that have just moved to a text, if that is not empty.
func (t Trace) itfOfMoves(name string, text func(invariants.Move) string) itfVariable {
	return itfVariable{name: name, kind: "Str -> Str", at: func(state invariants.State) itfValue {
		var entries []itfEntry
		for _, m := range state.Moves {
			if text(m) != "" {
				entries = append(entries, itfEntry{[]itfValue{itf(t.Name(m.Node))}, itf(text(m))})
			}
		}
		return itfMap(entries)
	}}
}

func (t Trace) hasMeetings() bool {
	isMeeting := func(m invariants.Move) bool { return m.Meets != nil }
	return slices.ContainsFunc(t.States, func(s invariants.State) bool { return slices.ContainsFunc(s.Moves, isMeeting) })
}

// itfOfLiars has the set of the faulty nodes, and by mover and then by liar what that was told.
func (t Trace) itfOfLiars() []itfVariable {
	var names []string
	for _, node := range t.Faulty {
		names = append(names, t.Name(node))
	}
	faulty := func(invariants.State) itfValue { return itfTagged("#set", itf(names)) }
	told := func(state invariants.State) itfValue {
		var entries []itfEntry
		for _, s := range t.storiesOf(state.Lies) {
			entries = append(entries, itfEntry{[]itfValue{itf(t.Name(s.To)), itf(t.Name(s.From))}, itf(s.Text)})
		}
		return itfMap(entries)
	}
	return []itfVariable{{faultyName, "Set(Str)", true, faulty}, {"told", "Str -> (Str -> Str)", false, told}}
}

func (t Trace) itfVariables() []itfVariable {
	vars := append(t.itfDeclared(false),
		t.itfOfMoves("fired", func(m invariants.Move) string { return m.Action }),
		itfVariable{name: "legitimate", kind: "Bool", at: func(s invariants.State) itfValue { return itf(s.Legitimate) }})
	if t.Has(model.CopyRole) {
		vars = append(vars, t.itfDeclared(true)...)
		vars = append(vars, t.itfOfMoves("read", func(m invariants.Move) string {
			if u := t.readBy(m); u != noNode {
				return t.Name(u)
			}
			return ""
		}))
	}
	if t.hasMeetings() {
		vars = append(vars, t.itfOfMoves("met", func(m invariants.Move) string {
			if u := t.Responder(m); u != noNode {
				return t.Name(u)
			}
			return ""
		}))
	}
	if len(t.Faulty) > 0 {
		vars = append(vars, t.itfOfLiars()...)
	}
	if t.HasTosses() {
		vars = append(vars, t.itfOfMoves("probability", func(m invariants.Move) string { return m.Probability }))
	}
	return vars
}

// ITF returns the trace in Apalache's Informal Trace Format. Each variable is a
// map from node names. A port is its number, and its symbols are -1, -2 and so
// on. Constants are parameters, which the first state alone sets.
func (t Trace) ITF() ([]byte, error) {
	types, names, params := map[string]string{}, []string{}, []string{}
	states := make([]map[string]itfValue, len(t.States))
	for i := range states {
		meta := map[string]itfValue{"index": itf(i)}
		if len(t.Marks[i]) > 0 {
			meta["marks"] = itf(t.Marks[i])
		}
		states[i] = map[string]itfValue{"#meta": itf(meta)}
	}
	for _, v := range t.itfVariables() {
		for types[v.name] != "" {
			v.name += "_" // the protocol's own names come first, and stay
		}
		types[v.name] = v.kind
		if v.isParam {
			params = append(params, v.name)
			states[0][v.name] = v.at(t.States[0])
			continue
		}
		names = append(names, v.name)
		for i, s := range t.States {
			states[i][v.name] = v.at(s)
		}
	}
	slices.Sort(names)
	document := map[string]itfValue{
		"#meta": itf(map[string]itfValue{
			"format": itf("ITF"), "source": itf(t.Protocol + " on " + t.Graph), "description": itf(t.Summary), "varTypes": itf(types),
		}),
		"vars": itf(names), "states": itf(states),
	}
	if len(params) > 0 {
		document["params"] = itf(params)
	}
	if t.Loop != nil {
		document["loop"] = itf(*t.Loop)
	}
	data, err := json.MarshalIndent(document, "", " ")
	return append(data, '\n'), err
}

func itfType(kind model.Kind) string {
	switch kind {
	case model.IntKind, model.PortKind:
		return "Int"
	case model.BoolKind:
		return "Bool"
	case model.EnumKind:
		return "Str"
	}
	return ""
}

func itfOf(x model.Variable, value int) itfValue {
	switch x.Kind {
	case model.BoolKind:
		return itf(value != 0)
	case model.EnumKind:
		return itf(x.Format(value))
	}
	return itfTagged("#bigint", itf(strconv.Itoa(value)))
}
