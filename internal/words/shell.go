package words

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Shell joins arguments into one printable line that a POSIX shell reads back as them.
func Shell(args ...string) string {
	quoted := make([]string, len(args))
	for i, arg := range args {
		quoted[i] = quote(arg)
	}
	return strings.Join(quoted, " ")
}

// Operand returns a path in a form that a command cannot take for a flag.
func Operand(path string) string {
	if strings.HasPrefix(path, "-") && path != "-" {
		return "./" + path
	}
	return path
}

func isSpecial(r rune) bool {
	return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("-_./:,=+@%", r)
}

func isUnprintable(r rune) bool { return r == utf8.RuneError || !unicode.IsPrint(r) }

func quote(arg string) string {
	switch {
	case arg != "" && !strings.ContainsFunc(arg, isSpecial):
		return arg
	case !strings.ContainsFunc(arg, isUnprintable):
		return "'" + strings.ReplaceAll(arg, "'", `'\''`) + "'"
	}
	// Many shells lack $'…', so printf writes the bytes. Only a line break at the
	// end, which $(…) drops, needs it; a shell that lacks it then runs nothing else.
	body := strings.TrimRight(arg, "\n")
	var format strings.Builder
	for i, b := range []byte(body) {
		steersPrintf := b == '%' || b == '-' && i == 0
		if steersPrintf || isSpecial(rune(b)) && b != ' ' {
			fmt.Fprintf(&format, `\%03o`, b)
		} else {
			format.WriteByte(b)
		}
	}
	return `"$(printf '` + format.String() + `')"` + strings.Repeat(`$'\n'`, len(arg)-len(body))
}
