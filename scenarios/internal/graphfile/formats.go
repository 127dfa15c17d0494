package graphfile

import (
	"iter"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/model"
)

type format struct {
	name       string
	extensions []string
	// marked, if set, reports whether a text starts as only this format does.
	marked func(text string) bool
	read   func(*builder) error
}

var formats = []format{
	{"adjlist", []string{".adjlist"}, nil, (*builder).readAdjacencyList},
	{"counted", nil, nil, (*builder).readCounted},
	{"dimacs", []string{".col", ".clq", ".dimacs"}, looksLikeDIMACS, (*builder).readDIMACS},
	{"dot", []string{".dot", ".gv"}, looksLikeDOT, (*builder).readDOT},
	{"edgelist", []string{".edgelist"}, nil, (*builder).readEdgeList},
	{"gml", []string{".gml"}, looksLikeGML, (*builder).readGML},
	{"graph6", []string{".g6", ".graph6"}, looksLikeGraph6, (*builder).readGraph6},
	{"graphml", []string{".graphml"}, xmlStart.MatchString, (*builder).readGraphML},
	{"matrix-market", []string{".mtx"}, matrixMarketStart.MatchString, (*builder).readMatrixMarket},
	{"node-link", []string{".json"}, jsonStart.MatchString, (*builder).readNodeLink},
	{"node-position", nil, nil, (*builder).readNodePosition},
	{"ports", nil, func(text string) bool { return strings.HasPrefix(text, "ports:") }, (*builder).readPorts},
	{"sparse6", []string{".s6", ".sparse6"}, looksLikeSparse6, (*builder).readSparse6},
	{"tgf", []string{".tgf"}, nil, (*builder).readTGF},
}

// foreign are the formats that are not read, and could pass for a table.
var foreign = []struct {
	start *regexp.Regexp
	name  string
}{
	{regexp.MustCompile(`^(\w+\s*=\s*)?(\[\s*[\[({]|\{\s*(\(|[-\w']+\s*:))`), "a Python or JSON list or dictionary"},
	{regexp.MustCompile(`(?i)^(%.*\n\s*)*\*(vertices|network)\b`), "Pajek's format"},
	{regexp.MustCompile(`^(#.*\n\s*)*LEDA\.GRAPH`), "LEDA's format"},
	{regexp.MustCompile(`(?i)^dl[\s,]+n\s*=`), "UCINET's DL format"},
	{regexp.MustCompile(`(?i)^nodedef>`), "GUESS's GDF format"},
	{regexp.MustCompile(`^\(tlp\s`), "Tulip's format"},
	{regexp.MustCompile(`^(graph|flowchart) (TB|TD|BT|LR|RL)\b`), "a Mermaid diagram"},
	{regexp.MustCompile(`^(>>digraph6<<|&[?-~]+(\n|$))`), "digraph6"},
	{regexp.MustCompile(`^<\w+(\s+[\w:]+=|>\s*\n)`), "XML, and not GraphML"},
}

// named finds a format by its name, or by one of its extensions.
func named(name string) (format, error) {
	var names []string
	for _, f := range formats {
		if strings.EqualFold(heading(f.name), heading(name)) || slices.Contains(f.extensions, "."+name) {
			return f, nil
		}
		names = append(names, f.name)
	}
	return format{}, words.Unknown("graph format", name, names...)
}

// CheckFormat refuses a name that is neither empty nor a format's.
func CheckFormat(name string) (err error) {
	if name != "" {
		_, err = named(name)
	}
	return err
}

// formatOf goes by the format that was asked for, else by a mark in the text,
// else by the extension, else by the shape of the lines.
func formatOf(f *textfile.File, asked string) (format, error) {
	if asked != "" {
		return named(asked)
	}
	text := strings.TrimSpace(f.Text)
	for _, form := range formats {
		if form.marked != nil && form.marked(text) {
			return form, nil
		}
	}
	for _, other := range foreign {
		if other.start.MatchString(text) {
			return format{}, f.Errorf(0, "this is %s, which is not read; "+
				"save the network as GraphML, node-link JSON, or an edge list with one edge on each line", other.name)
		}
	}
	for _, form := range formats {
		if slices.Contains(form.extensions, extension(f)) && !belies(text, form.name) {
			return form, nil
		}
	}
	switch {
	case tgfShapeOf(f.Text).hasBareNode:
		return named("tgf")
	case isAdjacencyList(f):
		return named("adjlist")
	}
	return named("edgelist")
}

var (
	someProblemLine = regexp.MustCompile(`(?m)^\s*p\s+\w+\s+\d+\s+\d+`)
	// tgfStart matches a first number, alone or with a word for its label, or a graph's only node.
	tgfStart = regexp.MustCompile(`^(\d+ *\n|[^\s#,;|]+\s*#?$|[01]\s+[^\d\s"])`)
)

// belies reports whether a text with no mark cannot be in the format that its
// extension suggests. People also give these extensions to plain edge lists.
func belies(text, format string) bool {
	switch format {
	case "dimacs":
		return !someProblemLine.MatchString(text)
	case "sparse6":
		return !strings.HasPrefix(text, ":")
	case "tgf":
		return tgfShapeOf(text).divider == 0 && !tgfStart.MatchString(text)
	}
	return false
}

func extension(f *textfile.File) string { return strings.ToLower(filepath.Ext(f.Name)) }

// lines yields the number and the trimmed text of each line that is not blank.
func lines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			line = strings.TrimSpace(line)
			if line == "" {
				continue
			}
			if !yield(number, line) {
				return
			}
		}
	}
}

func (b *builder) readPorts() error {
	g, err := model.ParseNetwork(strings.TrimSpace(b.Text), nil)
	if err != nil {
		return b.Errorf(1, "%w", err)
	}
	ports := make([][]int, g.Nodes())
	for node := range ports {
		for port := range g.Degree(node) {
			ports[node] = append(ports[node], g.Neighbor(node, port))
		}
	}
	return b.take(ports, 1)
}
