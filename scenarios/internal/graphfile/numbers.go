package graphfile

import (
	"regexp"
	"strconv"
	"strings"
)

// A numeral is a number as it is written: the digits, and how many of them come before the point.
// It is never rounded, so no fraction is taken for a whole number, and nothing small for zero.
type numeral struct {
	sign, digits string
	point        int
}

// numeralPattern has a sign, digits around a point or a comma, and an exponent after E or Fortran's D.
var numeralPattern = regexp.MustCompile(`^([-+]?)(\d*)(?:([.,])(\d*))?(?:[eE]([-+]?\d+)|[dD]([-+]\d+))?$`)

// farthestPoint is beyond any that a whole number or a file's digits could reach.
const farthestPoint = 1 << 30

func parseNumeral(text string) (n numeral, ok bool) {
	m := numeralPattern.FindStringSubmatch(text)
	if m == nil {
		return n, false
	}
	sign, whole, mark, fraction, exponent := m[1], m[2], m[3], m[4], m[5]+m[6]
	const group = 3
	groupsThousands := mark == "," && len(fraction) == group && exponent == "" && strings.Trim(whole, "0") != ""
	lacksDigits := whole+fraction == "" || mark == "," && (whole == "" || fraction == "")
	if groupsThousands || lacksDigits {
		return n, false
	}
	shift, _ := strconv.Atoi(exponent) // which is 0 for none, and saturates
	digits := strings.TrimLeft(whole+fraction, "0")
	point := len(digits) - len(fraction) + min(max(shift, -farthestPoint), farthestPoint)
	return numeral{sign, strings.TrimRight(digits, "0"), point}, true
}

// wholeValue reads 3, 3.0, 3,0, .3e1, 3.000e+000 and 3D+00.
func wholeValue(text string) (int, bool) {
	const mostDigits = 19 // of an int
	if n, err := strconv.Atoi(text); err == nil {
		return n, true
	}
	n, ok := parseNumeral(text)
	if !ok || n.digits == "" {
		return 0, ok
	}
	if n.point < len(n.digits) || n.point > mostDigits {
		return 0, false
	}
	value, err := strconv.Atoi(n.sign + n.digits + strings.Repeat("0", n.point-len(n.digits)))
	return value, err == nil
}

// isZero also takes C's hexadecimal floats.
func isZero(text string) bool {
	if n, ok := parseNumeral(text); ok {
		return n.digits == ""
	}
	return hexadecimalZero.MatchString(text)
}

var hexadecimalZero = regexp.MustCompile(`(?i)^[-+]?0x[0.]+p[-+]?\d+$`)

// isNumber is how a table's numbers are told from its names. It takes "inf" and "nan" too.
func isNumber(cell string) bool {
	_, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	return err == nil
}

// wholeNumber undoes a spreadsheet's or NumPy's way of writing the name 3 as 3.0.
func wholeNumber(name string) string {
	at := strings.IndexAny(name, ".,")
	if at > 0 && name[at+1:] == "0" && isNumber(name[:at]) {
		return name[:at]
	}
	return name
}

// counts reads numbers that cannot be negative, or returns nil.
func counts(fields []string) (numbers []int) {
	for _, field := range fields {
		n, err := strconv.Atoi(field)
		if err != nil || n < 0 {
			return nil
		}
		numbers = append(numbers, n)
	}
	return numbers
}
