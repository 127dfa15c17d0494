package graphfile

import (
	"regexp"
	"strings"
)

var numpyScalar = regexp.MustCompile(`^(?:np|numpy)\.\w+\((.*)\)$`)

// lookUp returns a key's value in the Python dictionary that NetworkX writes
// after an edge, or nothing.
func lookUp(dictionary, key string) string {
	unquote := func(text string) string {
		return strings.Trim(numpyScalar.ReplaceAllString(strings.TrimSpace(text), "$1"), `'"`)
	}
	var quote byte
	depth, start, colon := 0, 1, 0
	for i := 0; i < len(dictionary); i++ {
		c := dictionary[i]
		switch {
		case quote != 0 && c == '\\':
			i++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '\'' || c == '"':
			quote = c
		case depth == 1 && c == ':':
			colon = i
		case depth == 1 && (c == ',' || c == '}'):
			if colon > start && unquote(dictionary[start:colon]) == key && strings.TrimSpace(dictionary[colon+1:i]) != "None" {
				return unquote(dictionary[colon+1 : i])
			}
			start = i + 1
		case c == '{' || c == '[' || c == '(':
			depth++
		case c == '}' || c == ']' || c == ')':
			depth--
		}
	}
	return ""
}
