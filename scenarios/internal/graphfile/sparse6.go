package graphfile

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/words"
)

const sparse6Header = ">>sparse6<<"

func looksLikeSparse6(text string) bool {
	first := firstGraph(text)
	return strings.HasPrefix(first, sparse6Header) || len(first) > 1 && first[0] == ':' && isSixBit(first[1:])
}

func (b *builder) readSparse6() error {
	if !looksLikeSparse6(b.Text) {
		return b.Errorf(0, "%.40q is not sparse6, which is a colon and then characters from ? to ~", firstGraph(b.Text))
	}
	return b.eachGraph6(b.takeOne)
}

// decodeSparse6 reads what follows the colon. It returns each node's neighbours
// in rising order, and counts the edges that it left out.
func decodeSparse6(text string, line int, loops, parallel *tally) ([][]int, error) {
	if !isSixBit(text) {
		return nil, fmt.Errorf("%.40q is not sparse6", ":"+text)
	}
	n, body, err := decodeSize(text)
	if err != nil {
		return nil, err
	}
	// A sweep skips a small graph with few edges; a large one is not worth its table.
	const smallGraph = 1 << 10
	length := bitsPerCharacter * len(body)
	if n > max(length+1, smallGraph) {
		return nil, fmt.Errorf("the network is disconnected: the line is too short to join %s nodes", words.Count(n))
	}
	at := 0
	read := func(width int) (x int) {
		for range width {
			x = x<<1 | bitOf(body, at)
			at++
		}
		return x
	}
	// Each item is a bit that advances the current node, and a number: a later
	// node to jump to, or an earlier one to join. Padding runs past the last node.
	ports, width, edges := make([][]int, n), bits.Len(uint(n-1)), 0
	for v := 0; n > 1 && at+1+width <= length; {
		v += read(1)
		x := read(width)
		switch {
		case v >= n || x >= n:
			if length-at >= bitsPerCharacter {
				return nil, fmt.Errorf("%.40q is not sparse6: it goes on past the last of its %d nodes", ":"+text, n)
			}
			at = length
		case x > v:
			v = x
		case x == v:
			loops.add(v, v, line)
		case edges == MaxEdges:
			return nil, errors.New("the graph has more edges than the limit")
		default:
			ports[x] = append(ports[x], v)
			ports[v] = append(ports[v], x)
			edges++
		}
	}
	for v, row := range ports {
		slices.Sort(row)
		for i := 1; i < len(row); i++ {
			if row[i] == row[i-1] && row[i] > v {
				parallel.add(v, row[i], line)
			}
		}
		ports[v] = slices.Compact(row)
	}
	return ports, nil
}
