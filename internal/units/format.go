package units

import (
	"fmt"
	"math"
	"strconv"
	"time"
)

// Number prints v to three significant digits, without an exponent.
func Number(v float64) string {
	if math.Abs(v) >= 1000 {
		return Count(int64(math.Round(v)))
	}
	return strconv.FormatFloat(Round(v, 3), 'f', -1, 64)
}

// Round keeps the given number of significant digits.
func Round(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	return rounded
}

// Count prints n with thousands separators.
func Count(n int64) string {
	text := strconv.FormatInt(n, 10)
	for i := len(text) - 3; i > 0 && text[i-1] != '-'; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// Percent prints a fraction as a percentage.
func Percent(fraction float64) string { return fmt.Sprintf("%.1f%%", 100*fraction) }

// Share is [Percent] to three digits, for a fraction that matters however small it is.
func Share(fraction float64) string { return Number(100*fraction) + "%" }

func (b Bytes) String() string {
	value, names := float64(b), []string{"B", "KB", "MB", "GB", "TB", "PB", "EB"}
	for ; value >= 999.5; names = names[1:] {
		value /= 1000
	}
	return Number(value) + " " + names[0]
}

// Duration prints d in the largest unit that suits it.
func Duration(d time.Duration) string {
	for _, name := range []string{"d", "h", "min"} {
		if d >= 2*timeUnits[name] {
			return Number(float64(d)/nanoseconds(name)) + " " + name
		}
	}
	if d >= time.Second {
		return Number(d.Seconds()) + " s"
	}
	return Number(Milliseconds(d)) + " ms"
}

// Seconds prints a number of seconds as [Duration] does.
func Seconds(s float64) string { return Duration(time.Duration(s * 1e9)) }

// Ratio returns part over whole, or 0 of nothing.
func Ratio[T ~int | ~int64 | ~float64](part, whole T) float64 {
	if whole == 0 {
		return 0
	}
	return float64(part) / float64(whole)
}
