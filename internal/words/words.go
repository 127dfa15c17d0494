// Package words writes numbers, sizes and names for people.
package words

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode"

	"github.com/dustin/go-humanize"
)

const (
	// realDigits are the significant digits of a fraction.
	realDigits = 9
	// mostDigits of a decimal string are written out.
	mostDigits = 24
	mostBytes  = 1 << 60
)

// Count groups digits: 12,342,863.
func Count[T int | int64 | uint64](n T) string {
	if int64(n) < 0 && n > 0 {
		return Exact(new(big.Int).SetUint64(uint64(n)))
	}
	return humanize.Comma(int64(n))
}

// Real groups the digits of a number that need not be whole, and rounds a fraction to nine of them: 1,234.56789.
func Real(x float64) string {
	if x < math.Pow10(realDigits) {
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', realDigits, 64), 64)
	}
	return humanize.Commaf(x)
}

// Exact groups all the digits of a number, however many.
func Exact(n *big.Int) string { return humanize.BigComma(new(big.Int).Set(n)) } // which would change n

// Decimal groups the digits of a decimal string, or past 24 digits rounds it.
func Decimal(digits string) string {
	n, ok := new(big.Int).SetString(digits, 10)
	if !ok {
		return digits
	}
	if len(digits) > mostDigits {
		return fmt.Sprintf("%s.%s × 10^%d", digits[:1], digits[1:2], len(digits)-1)
	}
	return humanize.BigComma(n)
}

// Plural counts a noun that takes an s: "1 step", "2 steps".
func Plural[T int | int64 | uint64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Count(n) + " " + noun + "s"
}

// ExactPlural is Plural for a number of any length.
func ExactPlural(n *big.Int, noun string) string {
	if n.IsInt64() {
		return Plural(n.Int64(), noun)
	}
	return Exact(n) + " " + noun + "s"
}

// Bytes writes a size in binary units.
func Bytes(n int64) string { return humanize.IBytes(uint64(max(n, 0))) }

// Unknown is the error for a name that is not among the choices.
func Unknown(what, name string, choices ...string) error {
	return fmt.Errorf("unknown %s %q; the choices are %s", what, name, strings.Join(choices, ", "))
}

// Plain returns users' text in a form that cannot steer a terminal or break a
// line. It escapes control characters alone, so a line from [Shell] within the
// text keeps its meaning.
func Plain(text string) string {
	if !strings.ContainsFunc(text, unicode.IsControl) {
		return text
	}
	var out strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			out.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// ParseBytes reads a size such as "2GiB". The empty string is 0.
func ParseBytes(text string) (int64, error) {
	n, err := humanize.ParseBytes(text)
	if text != "" && (err != nil || n == 0 || n > mostBytes) {
		return 0, fmt.Errorf("a memory budget is a size such as 512MiB or 2GiB, not %q", text)
	}
	return int64(n), nil
}
