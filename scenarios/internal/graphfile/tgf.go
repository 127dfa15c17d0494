package graphfile

import (
	"strconv"
	"strings"
)

// readTGF reads the Trivial Graph Format: a line for each node, with its id and
// perhaps a label, then "#", then a line for each edge.
func (b *builder) readTGF() error {
	labels, inEdges := map[int]string{}, false
	for number, line := range lines(b.Text) {
		fields := strings.Fields(line)
		switch {
		case line == "#" && !inEdges:
			inEdges = true
		case !inEdges:
			node, err := b.declare(fields[0], number)
			if err != nil {
				return err
			}
			labels[node] = strings.TrimSpace(line[len(fields[0]):])
		case len(fields) < 2:
			return b.Errorf(number, "an edge needs two nodes, and this line has only %.60q", line)
		default:
			if _, _, err := b.join(fields[0], fields[1], number, eitherWay); err != nil {
				return err
			}
		}
	}
	if !inEdges && len(b.names) > 1 {
		return b.Errorf(0, "this is not TGF: no line # comes between the nodes and the edges")
	}
	if err := b.checkDeclared(); err != nil {
		return err
	}
	b.rename(labels)
	return nil
}

// A tgfShape says how far a text looks like TGF.
type tgfShape struct {
	divider int // the line of the "#", or 0 if the text cannot be TGF
	// hasBareNode says that an edge names a node with no label, which no edge list allows.
	hasBareNode bool
	// labelsNumbers says that the lines above the divider count upwards, and give each number a word.
	labelsNumbers bool
}

func tgfShapeOf(text string) (shape tgfShape) {
	if !strings.Contains(text, "#") {
		return tgfShape{}
	}
	isBare, edges := map[string]bool{}, 0 // by id
	shape.labelsNumbers = true
	isID := func(id string) bool {
		_, ok := isBare[id]
		return ok
	}
	for number, line := range lines(text) {
		fields := strings.Fields(line)
		switch {
		case line == "#" && shape.divider == 0:
			shape.divider = number
		case line[0] == '#', shape.divider == 0 && isID(fields[0]):
			return tgfShape{}
		case shape.divider == 0:
			isBare[fields[0]] = len(fields) == 1
			isNext := fields[0] == strconv.Itoa(len(isBare)) || fields[0] == strconv.Itoa(len(isBare)-1)
			shape.labelsNumbers = shape.labelsNumbers && isNext && len(fields) > 1 && !isNumber(fields[1])
		case len(fields) < 2 || !all(fields[:2], isID):
			return tgfShape{}
		default:
			edges++
			shape.hasBareNode = shape.hasBareNode || isBare[fields[0]] || isBare[fields[1]]
		}
	}
	if edges == 0 {
		return tgfShape{}
	}
	return shape
}
