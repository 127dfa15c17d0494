package figure

import (
	"math"
	"slices"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
)

// label finds places for the tags and the names, and returns all the room that is then taken.
func (f *figure) label(s *stage, n needs) (taken []drawing.Box, ok bool) {
	taken = s.boxes()
	take := func(size point, candidates []point, own [2]int) (point, bool) {
		for _, at := range candidates {
			box := drawing.Box{Centre: at, Size: size}
			if s.isFree(box, taken, f.Ports, own) {
				taken = append(taken, box)
				return at, true
			}
		}
		return point{}, false
	}
	s.tags = map[tagPlace]point{}
	for _, place := range n.places {
		own := [2]int{min(place.from, place.to), max(place.from, place.to)}
		s.tags[place], ok = take(n.tag, s.alongEdge(place, n.tag), own)
		if !ok {
			return nil, false
		}
	}
	if n.namesInside {
		return taken, true
	}
	s.names = make([]point, len(s.nodes))
	for node := range s.nodes {
		size := point{X: f.format.Width(f.name(node), drawing.Italic), Y: drawing.FontSize - 1}
		s.names[node], ok = take(size, s.aroundNode(node, size), [2]int{})
		if !ok {
			return nil, false
		}
	}
	return taken, true
}

// isFree reports whether a box touches no other, and no edge but its own.
func (s *stage) isFree(box drawing.Box, taken []drawing.Box, ports [][]int, own [2]int) bool {
	const fromBoxes, fromEdges = 0.5, 1.2
	isNear := func(other drawing.Box) bool { return overlap(box, other, fromBoxes) }
	isCrossing := func(e [2]int) bool { return e != own && crosses(s.nodes[e[0]], s.nodes[e[1]], box, fromEdges) }
	return !slices.ContainsFunc(taken, isNear) && !slices.ContainsFunc(edgesOf(ports), isCrossing)
}

// alongEdge lists the points for a tag, the best first. They leave some of the edge to be seen on both sides.
func (s *stage) alongEdge(place tagPlace, size point) (candidates []point) {
	const stub, stride = 4.5, 2
	from, to := s.ends(place.from, place.to)
	along, middle := to.Minus(from).Unit(), to.Minus(from).Length()/2
	half := reach(drawing.Box{Size: size}, along)
	if place.kind == endTag {
		for d := stub + half; d+half+stub/2 <= middle; d += stride {
			candidates = append(candidates, from.Plus(along.Times(d)))
		}
		return candidates
	}
	for d := middle; d >= stub+half; d -= stride {
		candidates = append(candidates, from.Plus(along.Times(d)), to.Minus(along.Times(d)))
	}
	return candidates
}

// aroundNode lists the points for a name, those that face away from the middle of the network first.
func (s *stage) aroundNode(node int, size point) (candidates []point) {
	const directions, apart = 16, 1.6
	low, high := corners(s.nodes)
	outward := s.nodes[node].Minus(low.Plus(high).Times(0.5))
	if high.Y-low.Y < 1 || outward.Length() < 1 {
		outward = point{Y: -1}
	}
	// The name's middle goes round the node, grown by the name's own size.
	orbit := drawing.Box{Size: s.node.Size.Plus(size).Plus(point{X: 2 * apart, Y: 2 * apart}), Radius: s.node.Radius + apart}
	for i := range directions {
		turn := float64((i+1)/2) * 2 * math.Pi / directions
		if i%2 == 1 {
			turn = -turn
		}
		sin, cos := math.Sincos(math.Atan2(outward.Y, outward.X) + turn)
		along := point{X: cos, Y: sin}
		candidates = append(candidates, s.nodes[node].Plus(along.Times(reach(orbit, along))))
	}
	return candidates
}
