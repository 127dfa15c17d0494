// Package tex writes anyone's text so that LaTeX sets it as text. What it writes is
// ASCII, and needs no package, in the font encodings OT1, T1 and TU alike.
package tex

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/stabcheck/stabcheck/internal/words"
)

// byCode sets a character that LaTeX's own fonts lack. A document that has the font may define it first.
const byCode = `\stabchar`

// Definitions returns the line that must come before some LaTeX with [Text] in it. Often that is none.
func Definitions(latex string) string {
	if !strings.Contains(latex, byCode) {
		return ""
	}
	return `\providecommand{` + byCode + `}[1]{[U+#1]}%` + "\n"
}

// Comment returns a comment of one line, from which the text can be pasted into a caption.
func Comment(text string) string {
	const most = 1000 // letters, far within the line that TeX can read
	if text == "" {
		return ""
	}
	letters := []rune(text)
	return "% " + Text(string(letters[:min(len(letters), most)])) + "\n"
}

// Text returns LaTeX that sets a text as it is.
func Text(text string) string {
	var out strings.Builder
	var previous rune
	for _, r := range norm.NFC.String(words.Plain(text)) {
		if r == previous && (r == '-' || r == ',') {
			out.WriteString(`{\kern0pt}`) // or the two would be one dash or quotation mark
		}
		latex, ok := character(r)
		if !ok {
			latex = fmt.Sprintf("%s{%04X}", byCode, r)
		}
		out.WriteString(latex)
		previous = r
	}
	return out.String()
}

// CanSet reports whether [Text] gives the character itself, and not its code.
func CanSet(r rune) bool {
	_, ok := character(r)
	return ok
}

func character(r rune) (latex string, ok bool) {
	switch {
	case strings.ContainsRune("#%&_", r):
		return `\` + string(r), true
	case strings.ContainsRune("\\{}$^~\"`", r): // only the typewriter face has all these in their places
		return fmt.Sprintf(`{\normalfont\ttfamily\char%d}`, r), true
	case strings.ContainsRune("[*'", r): // the end of a table's row would take the first two, and the last pairs up
		return "{" + string(r) + "}", true
	case strings.ContainsRune("<>|", r):
		return `\ensuremath{` + string(r) + "}", true
	case r < unicode.MaxASCII:
		return string(r), true
	}
	if name, ok := letters[r]; ok {
		return `\` + name + "{}", true
	}
	if name, ok := symbols[r]; ok {
		return `\ensuremath{\` + name + "}", true
	}
	return accented(r)
}

// accented writes a Latin letter with one accent.
func accented(r rune) (latex string, ok bool) {
	parts := []rune(norm.NFD.String(string(r)))
	if len(parts) != 2 || parts[0] > unicode.MaxASCII || !unicode.IsLetter(parts[0]) {
		return "", false
	}
	accent, ok := accents[parts[1]]
	return fmt.Sprintf(`\%c{%c}`, accent, parts[0]), ok
}

var accents = map[rune]rune{
	'\u0300': '`', '\u0301': '\'', '\u0302': '^', '\u0303': '~', '\u0304': '=', '\u0306': 'u', '\u0307': '.',
	'\u0308': '"', '\u030a': 'r', '\u030b': 'H', '\u030c': 'v', '\u0323': 'd', '\u0327': 'c',
}

var letters = map[rune]string{
	'ß': "ss", 'æ': "ae", 'Æ': "AE", 'œ': "oe", 'Œ': "OE", 'ø': "o", 'Ø': "O", 'ł': "l", 'Ł': "L", 'ı': "i",
	'–': "textendash", '—': "textemdash", '…': "dots", '‘': "textquoteleft", '’': "textquoteright",
}

var symbols = map[rune]string{
	'α': "alpha", 'β': "beta", 'γ': "gamma", 'δ': "delta", 'ε': "varepsilon", 'ζ': "zeta", 'η': "eta", 'θ': "theta",
	'ι': "iota", 'κ': "kappa", 'λ': "lambda", 'μ': "mu", 'ν': "nu", 'ξ': "xi", 'π': "pi", 'ρ': "rho", 'σ': "sigma",
	'ς': "varsigma", 'τ': "tau", 'υ': "upsilon", 'φ': "varphi", 'χ': "chi", 'ψ': "psi", 'ω': "omega",
	'Γ': "Gamma", 'Δ': "Delta", 'Θ': "Theta", 'Λ': "Lambda", 'Ξ': "Xi", 'Π': "Pi", 'Σ': "Sigma", 'Υ': "Upsilon",
	'Φ': "Phi", 'Ψ': "Psi", 'Ω': "Omega",
	'≤': "leq", '≥': "geq", '≠': "neq", '×': "times", '→': "rightarrow", '←': "leftarrow", '⊥': "bot", '⊤': "top",
	'∞': "infty", '∅': "emptyset", '¬': "neg", '∧': "wedge", '∨': "vee", '±': "pm", '·': "cdot",
}
