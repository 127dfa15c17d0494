// Package textfile reads text as people save it: with or without a byte-order
// mark, in UTF-8, UTF-16, UTF-32 or a Windows code page, with any line ending.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"

	"github.com/stabcheck/stabcheck/internal/fault"
	"github.com/stabcheck/stabcheck/internal/words"
)

// MaxSize is the limit on an input file.
const MaxSize = 256 << 20

// A File is decoded text, with "\n" for every line ending.
type File struct {
	Name string
	Text string
	// Notes lists what had to be assumed, for the report.
	Notes []string
	// Warnings lists what is allowed, and is probably a mistake.
	Warnings []string
}

// Errorf returns an error that names the file and, unless it is 0, the line.
func (f *File) Errorf(line int, format string, args ...any) error {
	if line == 0 {
		return fmt.Errorf("%s: %w", f.Name, fmt.Errorf(format, args...))
	}
	return fmt.Errorf("%s:%d: %w", f.Name, line, fmt.Errorf(format, args...))
}

// LineAt returns the line that a byte of the text is on.
func (f *File) LineAt(offset int) int { return 1 + strings.Count(f.Text[:offset], "\n") }

// Read reads a file, or for "-" the standard input.
func Read(path string) (*File, error) {
	in, name := os.Stdin, "standard input"
	if path != "-" {
		var err error
		in, err = os.Open(path)
		if errors.Is(err, fs.ErrPermission) {
			return nil, fault.Machine(err)
		}
		if err != nil {
			return nil, err
		}
		defer in.Close()
		name = path
	}
	tooLarge := fmt.Errorf("%s is larger than the limit of %s", name, words.Bytes(MaxSize))
	if info, err := in.Stat(); err == nil && info.Size() > MaxSize {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(in, MaxSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > MaxSize {
		return nil, tooLarge
	}
	return Decode(name, data)
}

// Decode is Read for bytes in hand.
func Decode(name string, data []byte) (*File, error) {
	f := &File{Name: name}
	enc := wideEncoding(data)
	if enc == nil && !utf8.Valid(data) {
		data = mend(data)
		f.Notes = append(f.Notes, name+" is not UTF-8, and was read as Windows-1252; if names look wrong, save it as UTF-8")
	}
	if enc != nil {
		decoded, err := enc.NewDecoder().Bytes(data)
		if err != nil {
			return nil, f.Errorf(0, "cannot decode it: %w", err)
		}
		data = decoded
	}
	// Files joined end to end have marks in the middle too.
	f.Text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(string(data))
	f.Text = norm.NFC.String(strings.TrimRight(f.Text, "\x1a\x00"))
	if at := strings.IndexByte(f.Text, 0); at >= 0 {
		return nil, f.Errorf(f.LineAt(at), "this is not a text file; unpack it, or export it as text")
	}
	return f, nil
}

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16
// without one by the zero bytes of its ASCII characters.
func wideEncoding(data []byte) encoding.Encoding {
	const sampled = 256
	var zeros [2]int // at even and at odd offsets
	sample := data[:min(len(data), sampled)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	many := len(sample) / 5
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), zeros[0] == 0 && zeros[1] > many:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), zeros[1] == 0 && zeros[0] > many:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// mend reads each byte that is not UTF-8 as Windows-1252. A name is then the same
// in both parts of a file that two programs wrote.
func mend(data []byte) (text []byte) {
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 && r == utf8.RuneError {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		if r == utf8.RuneError && size == 1 { // the code page lacks five bytes, which must stay distinct
			r = rune(data[0])
		}
		text = utf8.AppendRune(text, r)
		data = data[size:]
	}
	return text
}
