package graphfile

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
)

var (
	matrixMarketStart  = regexp.MustCompile(`(?i)^%%?\s*MatrixMarket\b`)
	matrixMarketBanner = regexp.MustCompile(`^%%?\s*matrixmarket\s+matrix\s+(coordinate|array)\s+` +
		`(pattern|integer|unsigned-integer|real|double)\s+(general|symmetric|skew-symmetric)$`)
)

// A matrix is the state of the one pass over a Matrix Market file, which holds
// an adjacency matrix.
type matrix struct {
	*builder
	dense, pattern bool
	// A symmetric matrix lists only its lower triangle, and a skew one leaves out the diagonal too.
	symmetric, skew          bool
	sizeLine                 int
	announced, listed, zeros int
	row, column              int // of a dense matrix's next entry
}

func (b *builder) readMatrixMarket() (err error) {
	m := &matrix{builder: b}
	hasBanner := false
	for number, line := range lines(b.Text) {
		switch {
		case !hasBanner:
			hasBanner = true
			err = m.banner(line, number)
		case line[0] == '%':
		case m.sizeLine == 0:
			m.sizeLine = number
			err = m.size(line)
		default:
			err = m.entry(line, number)
		}
		if err != nil {
			return err
		}
	}
	if m.listed != m.announced {
		return b.Errorf(m.sizeLine, "the number of entries should be %s, and is %s", words.Count(m.announced), words.Count(m.listed))
	}
	if m.zeros > 0 {
		b.notef("took %s with the value 0 as an edge", words.Plural(m.zeros, "listed pair"))
	}
	if m.skew {
		b.notef("the matrix is skew-symmetric; each listed entry was taken as an edge, with the value that is listed")
	}
	return nil
}

func (m *matrix) banner(line string, number int) error {
	plainlySpaced := strings.Join(strings.Fields(line), " ")
	kind := matrixMarketBanner.FindStringSubmatch(strings.ToLower(plainlySpaced))
	if kind == nil {
		return m.Errorf(number, `expected a banner such as "%%%%MatrixMarket matrix coordinate pattern symmetric", with pattern, `+
			`integer or real entries, and general, symmetric or skew-symmetric; found %.80q%s`, line, m.withoutBanner(line))
	}
	m.dense, m.pattern = kind[1] == "array", kind[2] == "pattern"
	m.symmetric, m.skew = kind[3] != "general", kind[3] == "skew-symmetric"
	return nil
}

// withoutBanner names the flag that reads a file whose first line is no banner at all.
func (m *matrix) withoutBanner(line string) string {
	if matrixMarketStart.MatchString(line) {
		return ""
	}
	trial := newBuilder(&textfile.File{Text: m.Text}, Options{Format: "counted"})
	if trial.readCounted() == nil {
		return "; this file has a size and then its edges, which --graph-format counted reads"
	}
	return "; with no banner, --graph-format counted reads a size and then edges, and --graph-format edgelist edges alone"
}

// wholeNumbers is counts, for a program that writes every number as a real one.
func wholeNumbers(fields []string) (numbers []int) {
	for _, field := range fields {
		n, isWhole := wholeValue(field)
		if !isWhole || n < 0 {
			return nil
		}
		numbers = append(numbers, n)
	}
	return numbers
}

func (m *matrix) size(line string) error {
	size := wholeNumbers(strings.Fields(line))
	if m.dense && len(size) != 2 || !m.dense && len(size) != 3 {
		return m.Errorf(m.sizeLine, "expected the size of the matrix, found %.60q", line)
	}
	n := size[0]
	switch {
	case size[1] != n:
		return m.Errorf(m.sizeLine, "the matrix is %d by %d, and an adjacency matrix is square", n, size[1])
	case !m.dense:
		m.announced = size[2]
	case m.skew:
		m.announced = n * (n - 1) / 2
	case m.symmetric:
		m.announced = n * (n + 1) / 2
	default:
		m.announced = n * n
	}
	m.row = m.firstRow()
	return m.number(1, n, m.sizeLine)
}

// firstRow returns the row at which a dense matrix's current column begins.
func (m *matrix) firstRow() int {
	switch {
	case m.skew:
		return m.column + 1
	case m.symmetric:
		return m.column
	}
	return 0
}

// nextPlace returns the coordinates of a dense matrix's next entry. They go column by column.
func (m *matrix) nextPlace() []string {
	place := []string{strconv.Itoa(m.row + 1), strconv.Itoa(m.column + 1)}
	m.row++
	if m.row == len(m.names) {
		m.column++
		m.row = m.firstRow()
	}
	return place
}

func (m *matrix) entry(line string, number int) error {
	m.listed++
	if m.listed > m.announced {
		return nil // the count is refused at the end
	}
	fields := strings.Fields(line)
	if m.dense {
		fields = append(m.nextPlace(), fields...)
	}
	if m.pattern && len(fields) == 2 {
		return m.weighted(fields, number, arcIf(!m.symmetric))
	}
	if m.pattern || len(fields) != 3 || !isEntry(fields[2]) {
		return m.Errorf(number, "%.60q is not an entry of the kind that the banner announces", line)
	}
	value, isDiagonal := fields[2], fields[0] == fields[1]
	switch {
	case m.dense && isZero(value):
		return nil
	case m.dense && !isDiagonal && isNotFinite(value):
		return m.Errorf(number, "%q could mean an edge, or none; write 0 for none", value)
	case isZero(value) && !isDiagonal:
		m.zeros++
	}
	return m.weighted(fields, number, arcIf(!m.symmetric))
}

func isEntry(text string) bool {
	_, isNumeral := parseNumeral(text)
	return isNumeral || isNumber(text)
}

func isNotFinite(text string) bool {
	x, err := strconv.ParseFloat(text, 64)
	return err == nil && (math.IsNaN(x) || math.IsInf(x, 0))
}
