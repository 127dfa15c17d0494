package graphfile

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/stabcheck/stabcheck/internal/textfile"
)

type tokenKind int

const (
	endToken tokenKind = iota
	punctuation
	bareWord // which may be a keyword
	quotedWord
)

type token struct {
	kind tokenKind
	text string
	line int
}

func (t token) is(text string) bool {
	return (t.kind == punctuation || t.kind == bareWord) && strings.EqualFold(t.text, text)
}

// A lexer splits DOT into tokens. After an error it gives only endToken.
type lexer struct {
	file *textfile.File
	rest string
	line int
	err  error
}

func (l *lexer) take(n int) string {
	taken := l.rest[:n]
	l.rest, l.line = l.rest[n:], l.line+strings.Count(taken, "\n")
	return taken
}

func (l *lexer) fail(line int, format string, args ...any) token {
	if l.err == nil {
		l.err = l.file.Errorf(line, format, args...)
	}
	l.rest = ""
	return token{line: line}
}

func (l *lexer) skipSpace() {
	for {
		l.take(len(l.rest) - len(strings.TrimLeftFunc(l.rest, unicode.IsSpace)))
		switch {
		case strings.HasPrefix(l.rest, "//"), strings.HasPrefix(l.rest, "#"):
			comment, _, _ := strings.Cut(l.rest, "\n")
			l.take(len(comment))
		case strings.HasPrefix(l.rest, "/*"):
			if end := strings.Index(l.rest[2:], "*/"); end >= 0 {
				l.take(end + 4)
			} else {
				l.fail(l.line, "a comment is never closed")
			}
		default:
			return
		}
	}
}

func inWord(r rune) bool {
	return r == '_' || r == '.' || unicode.IsLetter(r) || unicode.IsDigit(r) || r >= utf8.RuneSelf && !unicode.IsSpace(r)
}

func (l *lexer) next() token {
	l.skipSpace()
	line := l.line
	switch {
	case l.rest == "":
		return token{line: line}
	case strings.HasPrefix(l.rest, "--"), strings.HasPrefix(l.rest, "->"):
		return token{punctuation, l.take(2), line}
	case strings.IndexByte("{}[];,=:", l.rest[0]) >= 0:
		return token{punctuation, l.take(1), line}
	case l.rest[0] == '"':
		return l.quoted()
	case l.rest[0] == '<':
		return l.html()
	}
	digits := strings.TrimPrefix(l.rest, "-")
	if after := strings.TrimLeftFunc(digits, inWord); len(after) < len(digits) {
		return token{bareWord, l.take(len(l.rest) - len(after)), line}
	}
	return l.fail(line, "unexpected %q; put a name with such characters in double quotes", l.rest[:1])
}

// quoted reads a string, and any that "+" joins to it.
func (l *lexer) quoted() token {
	var text []byte
	line := l.line
	for {
		i := 1
		for ; i < len(l.rest) && l.rest[i] != '"'; i++ {
			pair := l.rest[i:min(i+2, len(l.rest))]
			switch pair {
			case `\"`:
				text = append(text, '"')
				i++
			case `\\`:
				text = append(text, pair...)
				i++
			case "\\\n":
				i++
			default:
				text = append(text, l.rest[i])
			}
		}
		if i >= len(l.rest) {
			return l.fail(line, "a quotation mark is never closed")
		}
		l.take(i + 1)
		l.skipSpace()
		if !strings.HasPrefix(l.rest, "+") {
			return token{quotedWord, string(text), line}
		}
		l.take(1)
		l.skipSpace()
		if !strings.HasPrefix(l.rest, `"`) {
			return l.fail(l.line, "a quoted string must follow +")
		}
	}
}

func (l *lexer) html() token {
	line, depth := l.line, 0
	for i := range len(l.rest) {
		switch l.rest[i] {
		case '<':
			depth++
		case '>':
			depth--
			if depth == 0 {
				return token{quotedWord, l.take(i + 1)[1:i], line}
			}
		}
	}
	return l.fail(line, "a < is never closed")
}
