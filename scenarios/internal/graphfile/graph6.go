package graphfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
)

const (
	graph6Header = ">>graph6<<"
	// Each character from '?' on stands for so many bits.
	bitsPerCharacter = 6
)

// firstGraph returns the first line that is not a comment.
func firstGraph(text string) string {
	for _, line := range lines(text) {
		if line[0] != '#' {
			return line
		}
	}
	return ""
}

func looksLikeGraph6(text string) bool {
	first := firstGraph(text)
	_, err := decodeGraph6(first)
	return err == nil || strings.HasPrefix(first, graph6Header)
}

// isSixBit reports whether a text has only the characters that stand for six bits.
func isSixBit(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '?' || r > '~' })
}

// bitOf counts the bits of each character from the highest.
func bitOf(body string, at int) int {
	value := int(body[at/bitsPerCharacter] - '?')
	return value >> (bitsPerCharacter - 1 - at%bitsPerCharacter) & 1
}

// decodeSize reads the number of nodes with which graph6 and sparse6 begin.
func decodeSize(text string) (n int, body string, err error) {
	start, end := 0, 1
	if strings.HasPrefix(text, "~~") {
		start, end = 2, 8
	} else if text[0] == '~' {
		start, end = 1, 4
	}
	if len(text) < end {
		return 0, "", errors.New("the number of nodes is cut short")
	}
	for _, c := range text[start:end] {
		n = n<<bitsPerCharacter | int(c-'?')
	}
	if n == 0 || n > MaxNodes {
		return 0, "", fmt.Errorf("the graph has %s nodes, and must have from 1 to the limit of %s", words.Count(n), words.Count(MaxNodes))
	}
	return n, text[end:], nil
}

// decodeGraph6 returns each node's neighbours, in rising order.
func decodeGraph6(line string) ([][]int, error) {
	if strings.HasPrefix(line, ";") || strings.HasPrefix(line, "&") {
		return nil, errors.New("this is incremental sparse6 or digraph6; convert it to graph6 or sparse6")
	}
	if !isSixBit(line) {
		return nil, fmt.Errorf("%.40q is not graph6", line)
	}
	n, body, err := decodeSize(line)
	if err != nil {
		return nil, err
	}
	need := (n*(n-1)/2 + bitsPerCharacter - 1) / bitsPerCharacter
	if len(body) != need {
		return nil, fmt.Errorf("%.40q is not graph6: %d nodes take %d more characters, not %d", line, n, need, len(body))
	}
	ports := make([][]int, n)
	bit, edges := 0, 0
	for v := range n {
		for u := range v {
			if bitOf(body, bit) != 0 {
				edges++
				if edges > MaxEdges {
					return nil, errors.New("the graph has more edges than the limit")
				}
				ports[u] = append(ports[u], v)
				ports[v] = append(ports[v], u)
			}
			bit++
		}
	}
	return ports, nil
}

// EachGraph6 calls yield with each graph of a stream of graph6 and sparse6,
// until it fails. Parallel edges and self-loops are left out, and noted.
func EachGraph6(f *textfile.File, yield func(line int, ports [][]int) error) error {
	b := newBuilder(f, Options{})
	err := b.eachGraph6(yield)
	note := fmt.Sprintf("left out %s and %s of %s",
		words.Plural(b.parallel.count, "parallel edge"), words.Plural(b.loops.count, "self-loop"), f.Name)
	if err == nil && b.parallel.count+b.loops.count > 0 && !slices.Contains(f.Notes, note) { // a stream is read more than once
		f.Notes = append(f.Notes, note)
	}
	return err
}

func (b *builder) eachGraph6(yield func(line int, ports [][]int) error) (err error) {
	for number, line := range lines(b.Text) {
		line = strings.TrimPrefix(strings.TrimPrefix(line, graph6Header), sparse6Header)
		var ports [][]int
		switch {
		case line == "" || line[0] == '#':
			continue
		case line[0] == ':':
			ports, err = decodeSparse6(line[1:], number, &b.loops, &b.parallel)
		default:
			ports, err = decodeGraph6(line)
		}
		if err != nil {
			return b.Errorf(number, "%w", err)
		}
		if err := yield(number, ports); err != nil {
			return err
		}
	}
	return nil
}

func (b *builder) readGraph6() error {
	if looksLikeSparse6(b.Text) {
		return b.Errorf(0, "this is sparse6, and not graph6")
	}
	return b.eachGraph6(b.takeOne)
}

func (b *builder) takeOne(line int, ports [][]int) error {
	if len(b.names) > 0 {
		return b.Errorf(line, "this is a second graph; to check them all, use check sweep --graphs")
	}
	return b.take(ports, line)
}
