package drawing

// A Key explains one convention of a drawing.
type Key struct {
	// Sample, if there is one, is centred on the origin and at most [SampleWidth] wide.
	Sample []Shape
	Text   string
}

// SampleWidth is the room for a key's sample.
const SampleWidth = 12

// Legend sets keys one after another, in centred lines of a width.
func (f Format) Legend(keys []Key, room float64) Drawing {
	const betweenKeys, betweenLines = 9, 1.5
	legend := Drawing{Width: room}
	var line Drawing
	for _, key := range keys {
		for _, part := range f.keyLines(key, room) {
			if line.Width > 0 && line.Width+betweenKeys+part.Width > room {
				legend.Stack(line, betweenLines)
				line = Drawing{}
			}
			if line.Width > 0 {
				line.Width += betweenKeys
			}
			line.Place(part, Point{X: line.Width})
		}
	}
	legend.Stack(line, betweenLines)
	return legend
}

func (f Format) keyLines(key Key, room float64) (lines []Drawing) {
	const afterSample = 2
	indent := 0.0
	if key.Sample != nil {
		indent = SampleWidth + afterSample
	}
	for i, text := range f.Wrap(key.Text, Regular, room-indent) {
		line := Drawing{Width: indent + f.Width(text, Regular), Height: LineHeight}
		if i == 0 {
			line.Place(Drawing{shapes: key.Sample}, Point{SampleWidth / 2, LineHeight / 2})
		}
		line.Add(Text{At: Point{indent, LineHeight / 2}, Text: text, Anchor: Start})
		lines = append(lines, line)
	}
	return lines
}
