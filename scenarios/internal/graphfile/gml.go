package graphfile

import (
	"html"
	"strings"
	"unicode"

	"github.com/stabcheck/stabcheck/internal/textfile"
)

// A gmlLexer splits the Graph Modelling Language, which is lists of keys and
// values, into tokens.
type gmlLexer struct{ lexer }

func (l *gmlLexer) next() token {
	l.skipSpace()
	line := l.line
	switch {
	case l.rest == "":
		return token{line: line}
	case l.rest[0] == '[' || l.rest[0] == ']':
		return token{punctuation, l.take(1), line}
	case l.rest[0] == '"':
		end := strings.IndexByte(l.rest[1:], '"')
		if end < 0 {
			return l.fail(line, "a quotation mark is never closed")
		}
		return token{quotedWord, html.UnescapeString(l.take(end + 2)[1 : end+1]), line}
	}
	after := strings.TrimLeftFunc(l.rest, func(r rune) bool { return !unicode.IsSpace(r) && !strings.ContainsRune(`[]"`, r) })
	return token{bareWord, l.take(len(l.rest) - len(after)), line}
}

// pairs reads a list up to its closing bracket, or at depth 0 to the end of the
// file. If a value opens a list, each reports whether it has read that list.
func (l *gmlLexer) pairs(depth int, each func(key string, value token) bool) {
	if depth > maxDepth {
		l.fail(l.line, "lists are nested deeper than the limit of %d", maxDepth)
	}
	for l.err == nil {
		key := l.next()
		switch {
		case depth == 0 && key.kind == endToken, depth > 0 && key.is("]"):
			return
		case key.kind == endToken:
			l.fail(key.line, "expected ], but the file ends")
		case key.kind != bareWord:
			l.fail(key.line, "expected a key, found %.40q", key.text)
		}
		value := l.next()
		if value.kind == endToken || value.is("]") {
			l.fail(key.line, "the key %.40q has no value", key.text)
			return
		}
		wasRead := each(key.text, value)
		if value.is("[") && !wasRead {
			l.pairs(depth+1, func(string, token) bool { return false })
		}
	}
}

func looksLikeGML(text string) bool {
	l := gmlLexer{lexer{file: new(textfile.File), rest: text}}
	for range mostLeading { // Creator and Version may come first
		key := l.next()
		value := l.next()
		if value.is("[") {
			return key.is("graph")
		}
	}
	return false
}

// A gml is the state of the one pass over a GML file.
type gml struct {
	*builder
	lex           gmlLexer
	directed      bool
	root          string
	labels, given map[int]string // from the attributes "label" and "name"
}

func (b *builder) readGML() error {
	g := &gml{builder: b, lex: gmlLexer{lexer{file: b.File, rest: b.Text, line: 1}}, labels: map[int]string{}, given: map[int]string{}}
	// "directed" may come after the edges.
	graphs := g.graphs(func(key string, value token) bool {
		if key == "directed" {
			g.directed = isTrue(value.text)
		} else if key == "root" && !value.is("[") {
			g.root = value.text
		}
		return false
	})
	if g.lex.err != nil {
		return g.lex.err
	}
	if graphs == 0 {
		return b.Errorf(0, "this is not GML: it has no graph [ … ]")
	}
	g.lex.rest, g.lex.line = b.Text, 1
	g.graphs(g.item)
	if g.lex.err != nil {
		return g.lex.err
	}
	if err := b.checkDeclared(); err != nil {
		return err
	}
	hasLabels := b.rename(g.labels)
	if !hasLabels {
		b.rename(g.given)
	}
	b.markNamed(g.root)
	return nil
}

// graphs calls each with the pairs of the file's graph, and counts the graphs.
func (g *gml) graphs(each func(key string, value token) bool) (n int) {
	g.lex.pairs(0, func(key string, value token) bool {
		if !strings.EqualFold(key, "graph") || !value.is("[") {
			return false
		}
		n++
		if n > 1 {
			g.lex.fail(value.line, "this is a second graph; a file must hold one")
		}
		g.lex.pairs(1, each)
		return true
	})
	return n
}

func (g *gml) item(kind string, open token) bool {
	if kind != "node" && kind != "edge" || !open.is("[") {
		return false
	}
	fields := map[string]Value{}
	g.lex.pairs(2, func(key string, value token) bool {
		if _, twice := fields[key]; twice && (g.wants(key) || key == "id" || key == "source" || key == "target") {
			g.lex.fail(value.line, "this %s has %s twice", kind, key)
		}
		if !value.is("[") {
			fields[key] = Value{value.text, value.line}
		}
		return false
	})
	switch {
	case g.lex.err != nil:
	case kind == "node":
		g.lex.err = g.addNode(fields, open.line)
	default:
		g.lex.err = g.addEdge(fields, open.line)
	}
	return true
}

func (g *gml) addNode(fields map[string]Value, line int) error {
	if fields["id"].Text == "" {
		return g.Errorf(line, "a node has no id")
	}
	node, err := g.declare(fields["id"].Text, line)
	if err != nil {
		return err
	}
	delete(fields, "id")
	g.labels[node], g.given[node] = fields["label"].Text, fields["name"].Text
	for key, v := range fields {
		g.nodeAttribute(node, key, v)
	}
	return nil
}

func (g *gml) addEdge(fields map[string]Value, line int) error {
	if fields["source"].Text == "" || fields["target"].Text == "" {
		return g.Errorf(line, "an edge needs a source and a target")
	}
	from, to, err := g.join(fields["source"].Text, fields["target"].Text, line, arcIf(g.directed))
	if err != nil {
		return err
	}
	delete(fields, "source")
	delete(fields, "target")
	for key, v := range fields {
		g.edgeAttribute(from, to, key, v)
	}
	return nil
}
