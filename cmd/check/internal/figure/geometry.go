package figure

import (
	"math"

	"github.com/stabcheck/stabcheck/cmd/check/internal/drawing"
)

// beyond returns how far a point lies outside a box. It is not positive within.
func beyond(box drawing.Box, p point) float64 {
	x := math.Abs(p.X-box.Centre.X) - box.Size.X/2 + box.Radius
	y := math.Abs(p.Y-box.Centre.Y) - box.Size.Y/2 + box.Radius
	return math.Hypot(max(x, 0), max(y, 0)) - box.Radius
}

// halvings bring a search along a line to well within a hundredth of a point.
const halvings = 24

// reach returns the distance from a box's centre to its rim, along a direction of length 1.
func reach(box drawing.Box, along point) float64 {
	inside, outside := 0.0, box.Size.Length()
	for range halvings {
		middle := (inside + outside) / 2
		if beyond(box, box.Centre.Plus(along.Times(middle))) > 0 {
			outside = middle
		} else {
			inside = middle
		}
	}
	return inside
}

// overlap reports whether two boxes come within a distance of each other.
func overlap(a, b drawing.Box, distance float64) bool {
	sum := drawing.Box{Centre: a.Centre, Size: a.Size.Plus(b.Size), Radius: a.Radius + b.Radius}
	return beyond(sum, b.Centre) < distance
}

// crosses reports whether a line comes within a distance of a box. Near a corner it may say so too soon.
func crosses(from, to point, box drawing.Box, distance float64) bool {
	along, offset := to.Minus(from).Unit(), box.Centre.Minus(from.Plus(to).Times(0.5))
	across := along.Left()
	core := box.Size.Times(0.5).Minus(point{X: box.Radius, Y: box.Radius})
	half := to.Minus(from).Times(0.5)
	// The two are apart if their shadows on some axis are.
	for _, axis := range []point{across, along, {X: 1}, {Y: 1}} {
		shadow := math.Abs(core.X*axis.X) + math.Abs(core.Y*axis.Y) + box.Radius + math.Abs(dot(half, axis))
		if math.Abs(dot(offset, axis)) >= shadow+distance {
			return false
		}
	}
	return true
}
