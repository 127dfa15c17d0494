// Package suitefile reads a suite: its TOML, the matrix of each check, and what
// each is expected to give, which it also holds against a result.
package suitefile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/pelletier/go-toml/v2"

	"github.com/stabcheck/stabcheck/internal/textfile"
	"github.com/stabcheck/stabcheck/internal/words"
	"github.com/stabcheck/stabcheck/invariants"
)

const (
	// MaxChecks is the limit on a suite, with its matrices multiplied out.
	MaxChecks = 100_000
	maxSize   = 4 << 20
	version   = 1
)

// Text is a value that may be written with or without quotes.
type Text string

// UnmarshalText takes the value as it is written.
func (t *Text) UnmarshalText(text []byte) error {
	*t = Text(text)
	return nil
}

// A File is a suite whose entries have been decoded as values of type E.
type File[E any] struct {
	Version int    `toml:"version"`
	Title   string `toml:"title"`
	Entries []E    `toml:"check"`

	source *textfile.File
}

// Parse refuses a suite with no entry, or with a key that E lacks.
func Parse[E any](f *textfile.File) (*File[E], error) {
	if len(f.Text) > maxSize {
		return nil, f.Errorf(0, "a suite may have at most %s", words.Bytes(maxSize))
	}
	file := &File[E]{Version: version, source: f}
	err := toml.NewDecoder(strings.NewReader(f.Text)).DisallowUnknownFields().Decode(file)
	switch {
	case file.Version != version:
		return nil, f.Errorf(0, "the suite has version %d, and this program reads version %d", file.Version, version)
	case err != nil:
		return nil, explain(f, err)
	case len(file.Entries) == 0:
		return nil, f.Errorf(0, "the suite has no [[check]]")
	}
	return file, nil
}

// explain places and rewords an error of the TOML parser.
func explain(f *textfile.File, err error) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		return f.Errorf(line, "unknown key %s", strings.Join(unknown.Errors[0].Key(), "."))
	}
	malformed, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return f.Errorf(0, "%w", err)
	}
	line, column := malformed.Position()
	message := nameCharacter(strings.TrimPrefix(malformed.Error(), "toml: "), f.Text, line, column)
	if strings.Contains(message, "too large to fit") {
		message += "; write a longer count in quotes"
	}
	return f.Errorf(line, "%s", message)
}

var leadByte = regexp.MustCompile(`U\+00([C-F][0-9A-F])( '.')?`)

// nameCharacter mends a message in which the TOML parser takes the first byte of
// a character for the whole. The column counts bytes, from 1.
func nameCharacter(message, text string, line, column int) string {
	m, lines := leadByte.FindStringSubmatch(message), strings.Split(text, "\n")
	if m == nil || line > len(lines) {
		return message
	}
	for at, r := range lines[line-1] {
		if at >= column-1 && fmt.Sprintf("%X", lines[line-1][at]) == m[1] {
			name := fmt.Sprintf("%#U", r)
			if unicode.IsSpace(r) {
				name += " (it looks like a space; type a plain one)"
			}
			return strings.Replace(message, m[0], name, 1)
		}
	}
	return message
}

var entryHeader = regexp.MustCompile(`^\s*\[\[\s*check\s*]]`)

// Refuse returns the error for a mistake in one entry, with its line.
func (f *File[E]) Refuse(entry int, name string, mistake error) error {
	lines := strings.Split(f.source.Text, "\n")
	line := 0 // which it stays if the entries are written inline
	for range entry + 1 {
		line += 1 + slices.IndexFunc(lines[line:], entryHeader.MatchString)
	}
	if key, ok := errors.AsType[unknownFigure](mistake); ok {
		hasKey := func(line string) bool { return strings.Contains(line, string(key)) }
		line += max(slices.IndexFunc(lines[max(line-1, 0):], hasKey), 0)
	}
	return f.source.Errorf(line, "check %q: %w", name, mistake)
}

// A Budget is the keys that limit what one check may spend.
type Budget struct {
	Timeout string `toml:"timeout"`
	Memory  string `toml:"memory"`
	Store   string `toml:"store"`
}

// Limits returns the timeout and the memory, each 0 if it is not set.
func (b Budget) Limits() (timeout time.Duration, memory int64, err error) {
	if b.Timeout != "" {
		timeout, err = time.ParseDuration(b.Timeout)
		if err != nil || timeout <= 0 {
			return 0, 0, fmt.Errorf("the timeout must be a time such as \"10m\", not %q", b.Timeout)
		}
	}
	memory, err = words.ParseBytes(b.Memory)
	if err != nil {
		return 0, 0, err
	}
	_, err = invariants.Resources{Memory: memory, Store: b.Store}.Resolved()
	return timeout, memory, err
}
