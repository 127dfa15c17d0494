package graphfile

import (
	"cmp"
	"strings"

	"github.com/stabcheck/stabcheck/internal/textfile"
)

// A dot parses Graphviz's language. It is our own because errors must name a
// line, which the syntax trees of the libraries do not keep.
type dot struct {
	*builder
	lex      lexer
	at       token
	directed bool
	strict   bool      // a repeated edge is the same edge
	scope    *subgraph // the innermost that is open
	depth    int
	rootName token // from a graph attribute
}

// A subgraph is a scope. One with a name may be opened again, and then still has
// its nodes and its defaults.
type subgraph struct {
	parent *subgraph
	named  map[string]*subgraph
	nodes  []int
	has    map[int]bool
	// defaults are those set here, of the attributes that matter.
	defaults [3]token
}

const (
	nodeDefault = iota // of the wanted attribute
	edgeDefault        // likewise
	dirDefault
)

func (s *subgraph) inherited(which int) token {
	for ; s != nil; s = s.parent {
		if s.defaults[which].kind != endToken {
			return s.defaults[which]
		}
	}
	return token{}
}

func (s *subgraph) child(name token) *subgraph {
	if child := s.named[name.text]; child != nil && name.kind != endToken {
		return child
	}
	child := &subgraph{parent: s, named: map[string]*subgraph{}, has: map[int]bool{}}
	if name.kind != endToken {
		s.named[name.text] = child
	}
	return child
}

// add puts a node in a subgraph, and in those around it.
func (s *subgraph) add(node int) {
	for ; s.parent != nil && !s.has[node]; s = s.parent {
		s.nodes = append(s.nodes, node)
		s.has[node] = true
	}
}

func looksLikeDOT(text string) bool {
	lex := lexer{file: new(textfile.File), rest: text}
	t := lex.next()
	if t.is("strict") {
		t = lex.next()
	}
	name, after := lex.next(), lex.next()
	return (t.is("graph") || t.is("digraph")) && (name.is("{") || after.is("{"))
}

func (b *builder) readDOT() error {
	d := &dot{builder: b, lex: lexer{file: b.File, rest: b.Text, line: 1}}
	d.advance()
	d.strict = d.accept("strict")
	d.directed = d.accept("digraph")
	if !d.directed {
		d.expect("graph")
	}
	if !d.at.is("{") {
		d.word()
	}
	d.block(&subgraph{named: map[string]*subgraph{}})
	d.accept(";")
	if d.at.kind != endToken {
		d.lex.fail(d.at.line, "%q follows the end of the graph; a file must hold one graph", d.at.text)
	}
	if root, ok := b.numbers[d.rootName.text]; ok {
		b.mark(root)
	} else if d.rootName.text != "" {
		d.lex.fail(d.rootName.line, "the root %q is not a node", d.rootName.text)
	}
	if d.strict {
		b.parallel = tally{}
	}
	return d.lex.err
}

func (d *dot) advance() { d.at = d.lex.next() }

func (d *dot) accept(text string) bool {
	found := d.at.is(text)
	if found {
		d.advance()
	}
	return found
}

func (d *dot) expect(text string) {
	if !d.accept(text) {
		d.unexpected(text)
	}
}

func (d *dot) unexpected(wanted string) {
	if d.at.kind == endToken {
		d.lex.fail(d.at.line, "expected %s, but the file ends", wanted)
	}
	d.at = d.lex.fail(d.at.line, "expected %s, found %q", wanted, d.at.text)
}

// check stops the parse at an error of the builder.
func (d *dot) check(err error) {
	if err != nil {
		d.lex.err = cmp.Or(d.lex.err, err)
		d.lex.rest, d.at = "", token{}
	}
}

func (d *dot) word() token {
	t := d.at
	if t.kind != bareWord && t.kind != quotedWord {
		d.unexpected("a name")
		return token{}
	}
	d.advance()
	return t
}

// block reads statements in braces.
func (d *dot) block(s *subgraph) {
	d.depth++
	if d.depth > maxDepth {
		d.at = d.lex.fail(d.at.line, "subgraphs are nested deeper than the limit of %d", maxDepth)
	}
	d.scope = s
	d.expect("{")
	for d.at.kind != endToken && !d.at.is("}") {
		switch {
		case d.accept(";"):
		case d.accept("graph"):
			d.attributes(d.graphAttribute)
		case d.accept("node"):
			d.attributes(func(key, value token) {
				if d.wants(key.text) {
					s.defaults[nodeDefault] = value
				}
			})
		case d.accept("edge"):
			d.edgeAttributes(&s.defaults[edgeDefault], &s.defaults[dirDefault])
		default:
			d.statement()
		}
	}
	d.expect("}")
	d.depth--
	d.scope = s.parent
}

func (d *dot) attributes(each func(key, value token)) {
	for d.accept("[") {
		for d.at.kind != endToken && !d.at.is("]") {
			key, value := d.word(), token{bareWord, "true", d.at.line}
			if d.accept("=") {
				value = d.word()
			}
			each(key, value)
			if d.at.is(",") || d.at.is(";") {
				d.advance()
			}
		}
		d.expect("]")
	}
}

func (d *dot) graphAttribute(key, value token) {
	if key.text == "root" && d.depth == 1 {
		d.rootName = value
	}
}

func (d *dot) edgeAttributes(wanted, dir *token) {
	d.attributes(func(key, value token) {
		if key.text == "dir" {
			*dir = value
		}
		if d.wants(key.text) {
			*wanted = value
		}
	})
}

// statement reads an attribute, nodes, a subgraph, or a chain of edges.
func (d *dot) statement() {
	chain, operators := []*subgraph{d.end()}, []token{{}}
	for d.at.is("--") || d.at.is("->") {
		if d.at.is("->") && !d.directed && !d.Undirected {
			d.at = d.lex.fail(d.at.line, "-> is a one-way arc, which is outside the model; write --, or give --undirected")
		}
		operators = append(operators, d.at)
		d.advance()
		chain = append(chain, d.end())
	}
	if len(chain) == 1 {
		d.nodeAttributes(chain[0])
		return
	}
	wanted, dir := d.scope.inherited(edgeDefault), d.scope.inherited(dirDefault)
	inherited := wanted
	d.edgeAttributes(&wanted, &dir)
	for i := 1; i < len(chain); i++ {
		line := operators[i].line
		if len(chain[i-1].nodes)*len(chain[i].nodes) > MaxEdges {
			d.at = d.lex.fail(line, "this makes more than the limit of %d edges", MaxEdges)
			return
		}
		if len(chain[i].nodes) == 0 {
			continue
		}
		how := arcIf(operators[i].is("->") && dir.text != "none" && dir.text != "both")
		for _, from := range chain[i-1].nodes {
			for _, to := range chain[i].nodes {
				repeats := d.parallel.count
				d.check(d.edge(from, to, line, how))
				if d.lex.err != nil {
					return
				}
				// To name a strict graph's edge again changes only what is set there.
				if d.strict && d.parallel.count > repeats {
					if wanted == inherited {
						continue
					}
					delete(d.wanted.edges, between(from, to))
				}
				d.edgeAttribute(from, to, d.wanted.name, Value{wanted.text, wanted.line})
			}
		}
	}
}

func (d *dot) nodeAttributes(end *subgraph) {
	d.attributes(func(key, value token) {
		// SASA gives the root an algorithm of its own.
		isRoot := isRootKey(key.text) && isTrue(value.text) || key.text == "algo" && strings.HasPrefix(value.text, "root.")
		if !isRoot && !d.wants(key.text) {
			return
		}
		for _, node := range end.nodes {
			if isRoot {
				d.mark(node)
			}
			d.nodeAttribute(node, key.text, Value{value.text, value.line})
		}
	})
}

// end reads one end of an edge: a subgraph, or nodes with commas between.
func (d *dot) end() *subgraph {
	var name token
	if d.accept("subgraph") && !d.at.is("{") {
		name = d.word()
		if !d.at.is("{") {
			d.unexpected("{")
		}
	}
	if d.at.is("{") {
		s := d.scope.child(name)
		d.block(s)
		return s
	}
	list := new(subgraph)
	for more := true; more; more = d.accept(",") && !d.at.is("}") {
		name := d.word()
		if d.accept("=") {
			d.graphAttribute(name, d.word())
			break
		}
		for d.accept(":") {
			d.word() // where the edge is drawn
		}
		known := len(d.names)
		node, err := d.node(name.text, name.line)
		d.check(err)
		if d.lex.err != nil {
			break
		}
		if v := d.scope.inherited(nodeDefault); node == known && v.text != "" {
			d.wanted.nodes[node] = Value{v.text, v.line}
		}
		d.scope.add(node)
		list.nodes = append(list.nodes, node)
	}
	return list
}
