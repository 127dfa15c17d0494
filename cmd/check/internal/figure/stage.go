package figure

import (
	"slices"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
)

// A stage has a place for everything that some scenes show, so that nothing shifts from one to the next.
type stage struct {
	size point
	// node has the size and the corners of every node.
	node  drawing.Box
	nodes []point
	// names is nil if the names are in the nodes, or are not shown.
	names []point
	tags  map[tagPlace]point
	// isBare says that there is no room for text.
	isBare bool
}

// needs are the sizes that some scenes ask of a stage.
type needs struct {
	node, tag point
	places    []tagPlace
	// namesInside says that the nodes have nothing else to show.
	namesInside bool
}

func (f *figure) sizeOf(lines ...line) point {
	size := point{Y: float64(len(lines)) * drawing.LineHeight}
	for _, l := range lines {
		size.X = max(size.X, f.format.Width(l.text, l.face))
	}
	return size
}

func (f *figure) tagSize(mark edgeMark) point {
	const padding = 3
	return f.sizeOf(line{text: mark.text}).Plus(point{X: padding})
}

func larger(a, b point) point { return point{X: max(a.X, b.X), Y: max(a.Y, b.Y)} }

func (f *figure) needsOf(scenes []scene) (n needs) {
	for _, s := range scenes {
		for _, node := range s.nodes {
			n.node = larger(n.node, f.sizeOf(node.lines...))
		}
		for _, mark := range s.edges {
			if mark.isTag() && !slices.Contains(n.places, mark.place()) {
				n.places = append(n.places, mark.place())
			}
			n.tag = larger(n.tag, f.tagSize(mark))
		}
	}
	n.namesInside = n.node == point{}
	for node := range f.Ports {
		if n.namesInside {
			n.node = larger(n.node, f.sizeOf(line{text: f.name(node)}))
		}
	}
	return n
}

// boxAround is a circle if the text is small.
func boxAround(text point) drawing.Box {
	const mostInCircle, leastDiameter, corner = 11, 12.5, 3
	padding := point{X: 4.5, Y: 3.5}
	if text.X <= mostInCircle && text.Y <= drawing.LineHeight {
		return drawing.Circle(point{}, max(text.X+padding.X, leastDiameter)/2, style{})
	}
	return drawing.Box{Size: text.Plus(padding), Radius: corner}
}

// stageFor takes the first layout that fits the width. It stands that on end if two then go side by side, and take less height.
func (f *figure) stageFor(scenes []scene, layouts []layout) stage {
	n := f.needsOf(scenes)
	for _, l := range layouts {
		flat, fits := f.fit(l, n)
		upright, fitsUpright := f.fit(l.transposed(), n)
		isBetter := f.perRow(flat) == 1 && f.perRow(upright) > 1 && upright.size.Y < 2*flat.size.Y && len(scenes) > 1
		if fitsUpright && fits && isBetter {
			return upright
		}
		if fits {
			return flat
		}
	}
	return f.bareStage(layouts[0])
}

// fit makes the edges long if there is room for that.
func (f *figure) fit(l layout, n needs) (_ stage, ok bool) {
	const roomy, forArrows, tight = 12, 9, 4
	if s, ok := f.enlarge(l, n, roomy); ok {
		return s, true
	}
	if f.pointers() != nil {
		return f.enlarge(l, n, forArrows)
	}
	return f.enlarge(l, n, tight)
}

// enlarge scales a layout until nothing is in the way of anything else. It is not ok if it gets too large first.
func (f *figure) enlarge(l layout, n needs, edge float64) (_ stage, ok bool) {
	const growth, mostScale, mostHeight = 1.06, 12, 300
	node := boxAround(n.node)
	unit := node.Size.Plus(point{X: edge, Y: edge})
	for scale := 1.0; scale < mostScale; scale *= growth {
		s := stage{node: node}
		for _, p := range l {
			s.nodes = append(s.nodes, point{X: p.X * unit.X * scale, Y: p.Y * unit.Y * scale})
		}
		low, high := corners(s.nodes)
		if high.X-low.X > f.width || high.Y-low.Y > mostHeight {
			break
		}
		if !s.isClear(f.Ports, edge) {
			continue
		}
		if boxes, ok := f.label(&s, n); ok {
			s.frame(boxes)
			return s, s.size.X <= f.width
		}
	}
	return stage{}, false
}

// bareStage shrinks a layout until two fit side by side, with dots for nodes.
func (f *figure) bareStage(l layout) stage {
	const mostRadius, leastRadius, apart = 4, 1.3, 2.6
	low, high := corners(l)
	scale := (f.width/2 - betweenPanels - 2*mostRadius) / max(high.X-low.X, high.Y-low.Y, 1)
	radius := min(max(scale*l.closest()/apart, leastRadius), mostRadius)
	s := stage{node: drawing.Circle(point{}, radius, style{}), isBare: true}
	for _, p := range l {
		s.nodes = append(s.nodes, p.Times(scale))
	}
	s.frame(s.boxes())
	return s
}

func (s *stage) boxAt(node int) drawing.Box {
	box := s.node
	box.Centre = s.nodes[node]
	return box
}

func (s *stage) boxes() (boxes []drawing.Box) {
	for node := range s.nodes {
		boxes = append(boxes, s.boxAt(node))
	}
	return boxes
}

// ends returns the points at which the edge from a node to another leaves their rims.
func (s *stage) ends(v, u int) (from, to point) {
	along := s.nodes[u].Minus(s.nodes[v]).Unit()
	out := along.Times(reach(s.node, along))
	return s.nodes[v].Plus(out), s.nodes[u].Minus(out)
}

// isClear reports whether the nodes are apart, each edge shows for a length, and none passes through a node.
func (s *stage) isClear(ports [][]int, edge float64) bool {
	const clearance, slack = 2, 0.01
	for v := range s.nodes {
		for u := range v {
			if overlap(s.boxAt(v), s.boxAt(u), clearance) {
				return false
			}
		}
	}
	for _, e := range edgesOf(ports) {
		from, to := s.ends(e[0], e[1])
		if to.Minus(from).Length() < edge-slack {
			return false
		}
		for w := range s.nodes {
			if w != e[0] && w != e[1] && crosses(from, to, s.boxAt(w), clearance) {
				return false
			}
		}
	}
	return true
}

// frame moves the stage so that some boxes just fit in it, and sets its size.
func (s *stage) frame(boxes []drawing.Box) {
	var points []point
	for _, box := range boxes {
		half := box.Size.Plus(point{X: thick, Y: thick}).Times(0.5)
		points = append(points, box.Centre.Minus(half), box.Centre.Plus(half))
	}
	low, high := corners(points)
	s.size = high.Minus(low)
	for _, all := range [][]point{s.nodes, s.names} {
		for i := range all {
			all[i] = all[i].Minus(low)
		}
	}
	for place, at := range s.tags {
		s.tags[place] = at.Minus(low)
	}
}
