package graphfile

import (
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/model"
)

// ParseLabels reads a table with a row for each node: its name, a cell for each
// of the scheme's variables, and then its neighbours in port order. A header
// row may put the columns in another order.
func ParseLabels(f *textfile.File, root string, scheme func(nodes int) *model.Scheme) (*model.Config, error) {
	rows, _, err := f.Table()
	if err != nil {
		return nil, err
	}
	single, _ := model.NewNetwork([][]int{nil}, nil)
	sys, err := scheme(1).On(single)
	if err != nil {
		return nil, err
	}
	t := &labelTable{builder: newBuilder(f, Options{Root: root}), wanted: []string{"node"}}
	for _, x := range sys.Vars() {
		t.wanted = append(t.wanted, sys.Variable(x).Name)
	}
	t.wanted = append(t.wanted, "neighbors")
	if err := t.findColumns(rows); err != nil {
		return nil, err
	}
	if err := t.readNetwork(); err != nil {
		return nil, err
	}
	g, _, err := t.network()
	if err != nil {
		return nil, err
	}
	sys, err = scheme(g.Nodes()).On(g)
	if err != nil {
		return nil, err
	}
	return t.readValues(sys)
}

type labelTable struct {
	*builder
	wanted  []string
	columns []int // of each wanted name
	rows    []textfile.Row
	spills  bool          // the neighbours are the last column, and may run on past it
	byValue map[int][]int // the nodes whose names are whole numbers
}

func (t *labelTable) findColumns(rows []textfile.Row) error {
	for i, row := range rows[:min(len(rows), mostLeading)] {
		var headings []string
		for _, cell := range row.Cells {
			headings = append(headings, strings.Replace(heading(cell), "neighbours", "neighbors", 1))
		}
		t.columns = t.columns[:0]
		for _, name := range t.wanted {
			t.columns = append(t.columns, slices.Index(headings, heading(name)))
		}
		if !slices.Contains(t.columns, -1) {
			t.spills = t.columns[len(t.columns)-1] == len(headings)-1
			t.rows = rows[i+1:]
			return nil
		}
	}
	line := 0
	if len(rows) > 0 {
		line = rows[0].Line
	}
	return t.Errorf(line, "expected the header %s", strings.Join(t.wanted, ","))
}

func (t *labelTable) cell(row textfile.Row, wanted int) string {
	if column := t.columns[wanted]; column < len(row.Cells) {
		return wholeNumber(row.Cells[column])
	}
	return ""
}

// find returns the node of a name, or else the only one that is the same number, such as 1 for 1E+00.
func (t *labelTable) find(name string) (node int, ok bool) {
	if node, ok := t.numbers[wholeNumber(name)]; ok {
		return node, true
	}
	value, isWhole := wholeValue(name)
	if !isWhole || len(t.byValue[value]) != 1 {
		return 0, false
	}
	return t.byValue[value][0], true
}

func (t *labelTable) readNodes() error {
	t.byValue = map[int][]int{}
	for i, row := range t.rows {
		node, err := t.node(t.cell(row, 0), row.Line)
		if err != nil {
			return err
		}
		if node != i {
			return t.Errorf(row.Line, "node %q is also on line %d", t.names[node], t.lines[node])
		}
		if value, ok := wholeValue(t.names[node]); ok {
			t.byValue[value] = append(t.byValue[value], node)
		}
	}
	return nil
}

func (t *labelTable) neighborsIn(row textfile.Row) []string {
	names := row.Cells[min(t.columns[len(t.columns)-1], len(row.Cells)):]
	if !t.spills {
		names = names[:min(len(names), 1)]
	}
	if len(names) == 1 && !t.has(names[0]) {
		return strings.FieldsFunc(names[0], func(r rune) bool { return strings.ContainsRune(" \u00a0,;", r) })
	}
	return names
}

func (t *labelTable) readNetwork() error {
	if err := t.readNodes(); err != nil {
		return err
	}
	ports := make([][]int, len(t.rows))
	for node, row := range t.rows {
		for _, name := range t.neighborsIn(row) {
			u, ok := t.find(name)
			if !ok {
				return t.Errorf(row.Line, "neighbour %q has no row", name)
			}
			if err := t.edge(node, u, row.Line, oneWay); err != nil {
				return err
			}
			// Leaving one out would shift the ports that the labels rely on.
			if t.loops.count > 0 {
				return t.Errorf(row.Line, "node %q has a self-loop, which is outside the model", name)
			}
			if t.parallel.count > 0 {
				return t.Errorf(row.Line, "neighbour %q is listed twice; parallel edges are outside the model", name)
			}
			ports[node] = append(ports[node], u)
		}
	}
	if a := t.firstOneWay(); a.count > 0 {
		return t.Errorf(a.line, "the arc from %q to %q has none back; each must list the other", t.names[a.from], t.names[a.to])
	}
	// Each row gives its own order, whatever order the edges were first met in.
	t.ports = ports
	return nil
}

const largestLabel = 1 << 40

func (t *labelTable) readValues(sys *model.System) (*model.Config, error) {
	g, c := sys.Network(), sys.NewConfig()
	for node := range g.Nodes() {
		row := t.rows[t.numbers[g.Name(node)]]
		for i, x := range sys.Vars() {
			name, cell := t.wanted[i+1], t.cell(row, i+1)
			if sys.Variable(x).Kind == model.PortKind {
				port, ok := t.portTo(g, node, cell)
				if !ok {
					return nil, t.Errorf(row.Line, "%s is %q, which is not a neighbour of %q; for none, write -", name, cell, g.Name(node))
				}
				c.Set(node, x, port)
				continue
			}
			value, isWhole := wholeValue(cell)
			if !isWhole || value < -largestLabel || value > largestLabel {
				return nil, t.Errorf(row.Line, "%s is %q, which is not a whole number within ±2^40", name, cell)
			}
			c.Set(node, x, value)
		}
	}
	return c, nil
}

var waysToWriteNone = []string{"", "-", "–", "—", "nil", "none", "null", "na", "n/a"}

// portTo returns a node's port to the neighbour that a cell names, or [model.Nil] for none.
func (t *labelTable) portTo(g *model.Network, node int, cell string) (port int, ok bool) {
	u, isNode := t.find(cell)
	if !isNode {
		return model.Nil, slices.Contains(waysToWriteNone, strings.ToLower(cell))
	}
	for port := range g.Degree(node) {
		if g.Name(g.Neighbor(node, port)) == t.names[u] {
			return port, true
		}
	}
	return 0, false
}

// FormatLabels writes a configuration as ParseLabels reads it.
// The root's row comes first.
func FormatLabels(sys *model.System, c *model.Config) string {
	vars := sys.Vars()
	var out strings.Builder
	out.WriteString("node")
	for _, x := range vars {
		out.WriteString("," + textfile.Cell(sys.Variable(x).Name))
	}
	out.WriteString(",neighbors\n")
	g := sys.Network()
	for node := range g.Nodes() {
		cells := []string{textfile.Cell(g.Name(node))}
		for _, x := range vars {
			v, value := sys.Variable(x), c.Get(sys.Home(node, x))
			switch {
			case v.Port != nil && *v.Port >= g.Degree(node):
				cells = append(cells, "")
			case v.Kind == model.PortKind && value >= 0:
				cells = append(cells, textfile.Cell(g.Name(g.Neighbor(node, value))))
			case v.Kind == model.PortKind && v.Format(value) == "nil":
				cells = append(cells, "")
			case v.Kind == model.IntKind:
				cells = append(cells, v.Format(value))
			default:
				cells = append(cells, textfile.Cell(v.Format(value)))
			}
		}
		for port := range g.Degree(node) {
			cells = append(cells, textfile.Cell(g.Name(g.Neighbor(node, port))))
		}
		out.WriteString(strings.Join(cells, ",") + "\n")
	}
	return out.String()
}
