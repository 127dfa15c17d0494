// Package graphfile reads networks from the files that graph tools write, and
// labelled networks from tables.
package graphfile

import (
	"strings"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

// The limits on a network from any source.
const (
	MaxNodes = 1 << 21
	MaxEdges = 1 << 22
	maxDepth = 64 // of subgraphs and of XML elements
)

// Options say how a file is to be read.
type Options struct {
	// Format, if not empty, overrides what the file's name and text show.
	Format string
	// Root, if not empty, names the root.
	Root string
	// Undirected takes a one-way arc as an edge.
	Undirected bool
}

// A Graph is a network that was read from a file.
type Graph struct {
	// Network has the root as node 0.
	Network *model.Network
	// Root is the number that the root has in the file's own order.
	Root   int
	Format string

	file    textfile.File
	options Options
}

// Parse reads a network. What was assumed is added to the file's notes.
func Parse(f *textfile.File, o Options) (*Graph, error) {
	if strings.TrimSpace(f.Text) == "" {
		return nil, f.Errorf(0, "the file is empty")
	}
	form, err := formatOf(f, o.Format)
	if err != nil {
		return nil, err
	}
	b := newBuilder(f, o)
	if err := form.read(b); err != nil {
		return nil, err
	}
	g := &Graph{Format: form.name, file: textfile.File{Name: f.Name, Text: f.Text}, options: o}
	g.Network, g.Root, err = b.network()
	if err != nil {
		return nil, err
	}
	return g, nil
}

// Reroot returns a network with the named node, if one is named, as its root,
// and the number that this node had.
func Reroot(g *model.Network, root string) (*model.Network, int, error) {
	if root == "" {
		return g, 0, nil
	}
	const mostListed = 12
	var some []string
	for node := range g.Nodes() {
		if g.Name(node) == root {
			return g.RootedAt(node), node, nil
		}
		if node < mostListed {
			some = append(some, words.Plain(g.Name(node)))
		} else if node == mostListed {
			some = append(some, "…")
		}
	}
	return nil, 0, words.Unknown("root", root, some...)
}
