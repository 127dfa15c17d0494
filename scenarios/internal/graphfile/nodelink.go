package graphfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strconv"
)

var jsonStart = regexp.MustCompile(`^\{\s*["}]`)

// A nodeLink is the JSON of NetworkX's node_link_data, or of D3. Its links give their
// ends by id, or, as older versions of both do, by position in the list of nodes.
type nodeLink struct {
	*builder
	top    map[string]span
	nodes  []jsonNode
	links  []jsonLink
	hasIDs bool
}

// These keep only what the reading needs, since there may be millions.
type (
	jsonNode struct {
		id, name json.RawMessage
		wanted   Value
		isRoot   bool
		line     int
	}
	jsonLink struct {
		ends   [2]json.RawMessage
		wanted Value
		line   int
	}
)

func (b *builder) readNodeLink() error {
	j, err := b.parseNodeLink()
	if err != nil {
		return err
	}
	byPosition, err := j.goesByPosition()
	if err != nil {
		return err
	}
	return j.read(byPosition)
}

// readNodePosition is readNodeLink for a file whose links are known to go by position.
func (b *builder) readNodePosition() error {
	j, err := b.parseNodeLink()
	if err != nil {
		return err
	}
	return j.read(true)
}

func (b *builder) parseNodeLink() (*nodeLink, error) {
	whole := span{[]byte(b.Text), 1}
	invalid := json.Unmarshal(whole.text, new(json.RawMessage))
	if syntax, ok := errors.AsType[*json.SyntaxError](invalid); ok {
		return nil, b.Errorf(b.LineAt(int(syntax.Offset)), "this is not JSON: %w", syntax)
	}
	j := &nodeLink{builder: b, top: map[string]span{}}
	if err := whole.parts(j.addMember); err != nil {
		return nil, err
	}
	if !j.top["nodes"].isList() || !j.top["links"].isList() {
		return nil, b.Errorf(0, `this JSON is not node-link data, which has a list "nodes" and a list "links" or "edges"; `+
			`NetworkX's node_link_data writes it`)
	}
	return j, cmp.Or(j.top["nodes"].parts(j.addNode), j.top["links"].parts(j.addLink))
}

func (s span) isList() bool { return bytes.HasPrefix(s.text, []byte("[")) }

func (j *nodeLink) addMember(key string, value span) error {
	if key == "edges" {
		key = "links"
	}
	_, isSecond := j.top[key]
	if isSecond && (key == "nodes" || key == "links") {
		return j.Errorf(value.line, "this is a second list of %s", key)
	}
	j.top[key] = value
	return nil
}

func (j *nodeLink) addNode(_ string, value span) error {
	var fields object
	if err := json.Unmarshal(value.text, &fields); err != nil {
		fields = object{"id": value.text}
	}
	hasID := fields["id"] != nil
	if len(j.nodes) > 0 && hasID != j.hasIDs {
		return j.Errorf(value.line, `some nodes have an "id", and some have none`)
	}
	j.hasIDs = hasID
	node := jsonNode{id: fields["id"], name: fields["name"], line: value.line}
	delete(fields, "id")
	node.wanted = Value{plain(fields[j.wanted.name]), value.line}
	for key, value := range fields {
		node.isRoot = node.isRoot || isRootKey(key) && isTrue(plain(value))
	}
	j.nodes = append(j.nodes, node)
	return nil
}

func (j *nodeLink) addLink(_ string, value span) error {
	var fields object
	err := json.Unmarshal(value.text, &fields)
	if err != nil || fields["source"] == nil || fields["target"] == nil {
		return j.Errorf(value.line, `a link needs a "source" and a "target"`)
	}
	link := jsonLink{ends: [2]json.RawMessage{fields["source"], fields["target"]}, line: value.line}
	delete(fields, "source")
	delete(fields, "target")
	link.wanted = Value{plain(fields[j.wanted.name]), value.line}
	j.links = append(j.links, link)
	return nil
}

// position reads an end of a link as a place in the list of nodes.
func (j *nodeLink) position(end json.RawMessage) (int, bool) {
	i, isWhole := wholeValue(string(end))
	return i, isWhole && i >= 0 && i < len(j.nodes)
}

func (j *nodeLink) ends() (ends []json.RawMessage) {
	for _, link := range j.links {
		ends = append(ends, link.ends[:]...)
	}
	return ends
}

// goesByPosition reports whether a number in a link is a position, and says so if it could be an id.
func (j *nodeLink) goesByPosition() (bool, error) {
	if !j.hasIDs {
		return true, j.checkNamesAreNoNumbers()
	}
	ids, written := map[string]bool{}, map[string]bool{}
	for _, node := range j.nodes {
		ids[plain(node.id)] = true
		written[string(node.id)] = true
	}
	ends := j.ends()
	isID := func(end json.RawMessage) bool { return ids[plain(end)] }
	isWrittenAsID := func(end json.RawMessage) bool { return written[string(end)] }
	isPosition := func(end json.RawMessage) bool {
		_, ok := j.position(end)
		return ok
	}
	isSameEitherWay := func(end json.RawMessage) bool {
		i, _ := j.position(end)
		return plain(j.nodes[i].id) == plain(end)
	}
	if !all(ends, isPosition) || all(ends, isSameEitherWay) {
		return false, nil
	}
	const byID, byPosition = "the nodes' ids", "positions in the list of nodes"
	switch {
	case !slices.ContainsFunc(ends, isID):
		j.notef("the numbers in the links of %s were taken as %s", j.Name, byPosition)
		return true, nil
	case !all(ends, isID):
		j.doubtLinks(byPosition, byID+", of which one is then missing", "node-link")
		return j.isGuessed(), nil
	case j.top["graph"].isList(): // as only the versions of NetworkX that go by position write it
		j.doubtLinks(byPosition, byID, "node-link")
		return j.isGuessed(), nil
	case !all(ends, isWrittenAsID):
		j.doubtLinks(byID, byPosition, "node-position")
	}
	return false, nil
}

func (j *nodeLink) doubtLinks(taken, other, format string) {
	if j.isGuessed() {
		j.warnf(j.top["links"].line, "the numbers in the links were taken as %s, and could also be %s; if so, %s", taken, other,
			pick(format))
		j.notef("the numbers in the links of %s were taken as %s; for the other reading, %s", j.Name, taken, pick(format))
	}
}

func (j *nodeLink) checkNamesAreNoNumbers() error {
	for _, node := range j.nodes {
		if _, isNumber := wholeValue(string(node.name)); isNumber {
			return j.Errorf(node.line, `a number in a link could be a node's "name" or its position; give each node an "id", or %s`,
				pick("node-position"))
		}
	}
	return nil
}

// nodeNames returns the ids. With none, it returns the names, and the positions where those are lacking or repeated.
func (j *nodeLink) nodeNames() []string {
	names, seen := make([]string, len(j.nodes)), map[string]bool{}
	for i, node := range j.nodes {
		if j.hasIDs {
			names[i] = plain(node.id)
		} else {
			names[i] = cmp.Or(plain(node.name), strconv.Itoa(i))
		}
		seen[names[i]] = true
	}
	if j.hasIDs || len(seen) == len(names) {
		return names
	}
	j.notef("some nodes of %s share a name, so all are called by their positions", j.Name)
	for i := range names {
		names[i] = strconv.Itoa(i)
	}
	return names
}

func (j *nodeLink) read(byPosition bool) error {
	for i, name := range j.nodeNames() {
		if err := j.readNode(name, j.nodes[i]); err != nil {
			return err
		}
	}
	how := arcIf(isTrue(plain(j.top["directed"].text)))
	for _, link := range j.links {
		if err := j.readLink(link, how, byPosition); err != nil {
			return err
		}
	}
	var graph object
	if err := json.Unmarshal(j.top["graph"].text, &graph); err == nil {
		j.markNamed(plain(graph["root"]))
	}
	return j.checkDeclared()
}

func (j *nodeLink) readNode(name string, it jsonNode) error {
	node, err := j.declare(name, it.line)
	if err != nil {
		return err
	}
	if it.isRoot {
		j.mark(node)
	}
	if it.wanted.Text != "" {
		j.nodeAttribute(node, j.wanted.name, it.wanted)
	}
	return nil
}

func (j *nodeLink) readLink(link jsonLink, how listing, byPosition bool) error {
	var names [2]string
	for i, end := range link.ends {
		at, isPosition := j.position(end)
		switch {
		case byPosition && isPosition:
			names[i] = j.names[at]
		case byPosition && j.hasIDs:
			return j.Errorf(link.line, "%.40s is not a position in the list of nodes, which are 0..%d", end, len(j.nodes)-1)
		default:
			names[i] = plain(end)
		}
	}
	from, to, err := j.join(names[0], names[1], link.line, how)
	if err == nil {
		j.edgeAttribute(from, to, j.wanted.name, link.wanted)
	}
	return err
}
