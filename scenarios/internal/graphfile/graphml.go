package graphfile

import (
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strings"
)

var xmlStart = regexp.MustCompile(`^<(\?xml|!--|!DOCTYPE|(\w+:)?graphml\b)`)

// A graphML is the state of the one pass over a GraphML file.
type graphML struct {
	*builder
	keys     map[string]string // the name of each key's attribute
	path     []string          // of open elements
	directed bool
	graphs   int
	labels   map[int]string // from an attribute called "name"
	root     string         // from an attribute of the graph
	// defaults has the wanted attribute's default, for "node", "edge" and "all".
	defaults map[string]Value

	from, to int    // the open node, or the ends of the open edge
	own      Value  // the open edge's wanted attribute
	key      string // the attribute of the open key or data element
	domain   string // what the open key is for
	depth    int    // of the open data or default element, or 0
	text     []byte
}

func (b *builder) readGraphML() error {
	g := &graphML{builder: b, keys: map[string]string{}, labels: map[int]string{}, defaults: map[string]Value{}}
	decoder := xml.NewDecoder(strings.NewReader(strings.TrimRight(b.Text, " \t\n")))
	// The text is decoded already, whatever its declaration says.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		var syntax *xml.SyntaxError
		switch {
		case err == io.EOF:
			return g.finish()
		case errors.As(err, &syntax):
			return b.Errorf(syntax.Line, "this is not well-formed XML: %s", syntax.Msg)
		case err != nil:
			return b.Errorf(line, "%w", err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			if err := g.open(t, line); err != nil {
				return err
			}
		case xml.CharData:
			if g.depth > 0 {
				g.text = append(g.text, t...)
			}
		case xml.EndElement:
			g.close(line)
		}
	}
}

func (g *graphML) open(t xml.StartElement, line int) (err error) {
	attribute := func(name string) string {
		for _, a := range t.Attr {
			if a.Name.Local == name {
				return strings.TrimSpace(a.Value)
			}
		}
		return ""
	}
	g.path = append(g.path, t.Name.Local)
	if len(g.path) > maxDepth {
		return g.Errorf(line, "elements are nested deeper than the limit of %d", maxDepth)
	}
	if g.path[0] != "graphml" {
		return g.Errorf(line, "this XML is not GraphML: it starts with <%s>", g.path[0])
	}
	if g.depth > 0 {
		return nil
	}
	switch t.Name.Local {
	case "key":
		g.keys[attribute("id")] = attribute("attr.name")
		g.key, g.domain = cmp.Or(attribute("attr.name"), attribute("id")), cmp.Or(attribute("for"), "all")
	case "graph":
		g.graphs++
		if g.graphs > 1 {
			return g.Errorf(line, "this is a second or a nested graph; a file must hold one flat graph")
		}
		g.directed = attribute("edgedefault") == "directed"
	case "hyperedge":
		return g.Errorf(line, "hyperedges are outside the model")
	case "node":
		g.from, err = g.declare(attribute("id"), line)
		if v := cmp.Or(g.defaults["node"], g.defaults["all"]); err == nil && v.Text != "" {
			g.wanted.nodes[g.from] = v
		}
	case "edge":
		directed := isTrue(attribute("directed")) || g.directed && attribute("directed") == ""
		g.from, g.to, err = g.join(attribute("source"), attribute("target"), line, arcIf(directed))
		g.own = cmp.Or(g.defaults["edge"], g.defaults["all"])
	case "data":
		g.key = cmp.Or(g.keys[attribute("key")], attribute("key"))
		g.beginValue()
	case "default":
		g.beginValue()
	}
	return err
}

// beginValue has the text within the element that has just opened collected.
func (g *graphML) beginValue() { g.depth, g.text = len(g.path), g.text[:0] }

func (g *graphML) close(line int) {
	name := g.path[len(g.path)-1]
	g.path = g.path[:len(g.path)-1]
	if g.depth == 0 && name == "edge" {
		g.edgeAttribute(g.from, g.to, g.wanted.name, g.own)
	}
	if g.depth != len(g.path)+1 {
		return
	}
	g.depth = 0
	v, owner := Value{strings.TrimSpace(string(g.text)), line}, g.path[len(g.path)-1]
	switch {
	case owner == "key" && g.wants(g.key):
		g.defaults[g.domain] = v
	case owner == "graph" && g.key == "root":
		g.root = v.Text
	case owner == "edge" && g.wants(g.key):
		g.own = v
	case owner == "node":
		g.nodeAttribute(g.from, g.key, v)
		if g.key == "name" {
			g.labels[g.from] = v.Text
		}
	}
}

func (g *graphML) finish() error {
	if err := g.checkDeclared(); err != nil {
		return err
	}
	g.rename(g.labels)
	g.markNamed(g.root)
	return nil
}
