package textfile

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A Row is the cells of one line, trimmed, without empty ones at the end.
type Row struct {
	Line  int
	Cells []string
	// Dictionary is the {…} that NetworkX writes after an edge.
	Dictionary string

	quoted uint64 // a bit for each cell
}

// IsQuoted reports whether one of the first 64 cells was in double quotes.
func (r Row) IsQuoted(cell int) bool { return r.quoted>>cell&1 != 0 }

// Table splits the text into rows, leaving out blank lines and comments. Cells
// are separated by tabs, semicolons, commas or bars, whichever most lines have,
// or else by spaces; then spaced is set. Double quotes protect a cell, and a
// Python tuple such as (0, 1) is never split.
func (f *File) Table() (rows []Row, spaced bool, err error) {
	rows, lines, separator := f.tableLines()
	if separator == 0 {
		separator = guessSeparator(lines)
	}
	for i, line := range lines {
		cells, quoted, ok := split(line, separator)
		if !ok {
			return nil, false, f.Errorf(rows[i].Line, "a quotation mark is never closed")
		}
		rows[i].Cells, rows[i].quoted = cells, quoted
	}
	outdent(rows)
	return slices.DeleteFunc(rows, func(r Row) bool { return len(r.Cells) == 0 }), separator == ' ', nil
}

// tableLines returns rows that lack their cells, and the text of those cells. The
// separator is 0 unless a first line names it, as Excel's "sep=;" does.
func (f *File) tableLines() (rows []Row, lines []string, separator byte) {
	number := 0
	for line := range strings.Lines(f.Text) {
		number++
		line = strings.TrimRight(line, "\n")
		bare := strings.TrimSpace(line)
		named, namesSeparator := strings.CutPrefix(bare, "sep=")
		switch {
		case bare == "" || bare[0] == '#' || bare[0] == '%' || strings.HasPrefix(bare, "//"):
		case len(lines) == 0 && namesSeparator && len(named) == 1:
			separator = named[0]
		default:
			cells, dictionary := cutDictionary(line)
			lines = append(lines, cells)
			rows = append(rows, Row{Line: number, Dictionary: dictionary})
		}
	}
	return rows, lines, separator
}

// outdent removes the empty columns that a spreadsheet has left of the table.
func outdent(rows []Row) {
	indent := math.MaxInt
	for _, row := range rows {
		if len(row.Cells) > 1 { // and so its last cell is not empty
			indent = min(indent, slices.IndexFunc(row.Cells, func(cell string) bool { return cell != "" }))
		}
	}
	for i, row := range rows {
		if len(row.Cells) > 1 {
			rows[i].Cells = row.Cells[indent:]
			rows[i].quoted >>= indent
		}
	}
}

func cutDictionary(line string) (cells, dictionary string) {
	at := strings.IndexByte(line, '{')
	startsCell := at > 0 && strings.IndexByte(" \t,;", line[at-1]) >= 0
	if startsCell && strings.HasSuffix(strings.TrimSpace(line), "}") {
		return line[:at], strings.TrimSpace(line[at:])
	}
	return line, ""
}

// tuple matches what Python prints for a tuple of numbers, strings and flat tuples.
var tuple = regexp.MustCompile(`^\((?:[-\d., ]|'[^']*'|\((?:[-\d., ]|'[^']*')*\))*\)`)

// cellEnd returns the position of the first separator outside a tuple.
func cellEnd(line string, ends func(rune) bool) int {
	const longest = 200 // keeps a line of open brackets from taking quadratic time
	skip := 0
	for i, r := range line {
		if i >= skip && r == '(' {
			skip = i + len(tuple.FindString(line[i:min(i+longest, len(line))]))
		} else if i >= skip && ends(r) {
			return i
		}
	}
	return len(line)
}

// spacedWithDecimalComma matches a line such as "a b 0,5".
var spacedWithDecimalComma = regexp.MustCompile(`^\s*[^\s,]+\s+[^\s,]+\s+-?\d+,\d+\s*$`)

func guessSeparator(lines []string) byte {
	const sampled = 1000
	sample := lines[:min(len(lines), sampled)]
	best, most := byte(' '), 0
	for _, separator := range []byte("\t;,|") {
		n := 0
		for _, line := range sample {
			cells, _, _ := split(line, separator)
			cells = slices.DeleteFunc(cells, func(c string) bool { return c == "" })
			if len(cells) > 1 && !(separator == ',' && spacedWithDecimalComma.MatchString(line)) {
				n++
			}
		}
		if n > most {
			best, most = separator, n
		}
	}
	// A title or two may lack the separator. Tabs mixed with spaces are just space.
	lacking := len(sample) - most
	if lacking > 0 && (best == '\t' || lacking > most) {
		filled := slices.DeleteFunc(slices.Clone(sample[min(len(sample), 1):]), func(line string) bool {
			return strings.Trim(line, " "+string(best)) == ""
		})
		if len(filled) > 0 && !strings.Contains(strings.TrimSpace(filled[len(filled)-1]), string(best)) {
			return ' '
		}
	}
	return best
}

func split(line string, separator byte) (cells []string, inQuotes uint64, ok bool) {
	ends := func(r rune) bool { return r == rune(separator) || separator == ' ' && unicode.IsSpace(r) }
	padding := func(r rune) bool { return r == '\u200b' || unicode.IsSpace(r) && (separator == ' ' || !ends(r)) }
	for line != "" {
		line = strings.TrimLeftFunc(line, padding)
		if strings.HasPrefix(line, "# ") || separator == ' ' && strings.HasPrefix(line, "#") {
			break
		}
		quoted := ""
		for first := true; strings.HasPrefix(line, `"`); first = false {
			inside, rest, closed := strings.Cut(line[1:], `"`)
			if !closed {
				return nil, 0, false
			}
			inQuotes |= 1 << len(cells)
			if !first {
				quoted += `"`
			}
			quoted += inside
			line = rest
		}
		end := cellEnd(line, ends)
		rest, _, commented := strings.Cut(line[:end], " #")
		cells = append(cells, uncell(strings.TrimFunc(quoted+rest, padding)))
		if commented {
			break
		}
		line = line[end:]
		if separator != ' ' && line != "" {
			line = line[1:]
		}
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells, inQuotes, true
}

// formulaStarts are the characters that make a spreadsheet run a cell.
const formulaStarts = "=+-@'"

// Cell returns users' text as a CSV cell that a spreadsheet takes as text, and
// that [File.Table] reads back as it was.
func Cell(text string) string {
	if text != "" && strings.IndexByte(formulaStarts, text[0]) >= 0 {
		text = "'" + text
	}
	if strings.ContainsAny(text, "\",;|\t\n\r #%/{(") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

func uncell(cell string) string {
	if len(cell) > 1 && cell[0] == '\'' && strings.IndexByte(formulaStarts, cell[1]) >= 0 {
		return cell[1:]
	}
	return cell
}
