// Package human prints numbers for people to read.
package human

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
)

// Number prints v to three significant digits, without an exponent.
func Number(v float64) string {
	if math.Abs(v) >= 1000 {
		return Count(int64(math.Round(v)))
	}
	return strconv.FormatFloat(quantity.Round(v, 3), 'f', -1, 64)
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

// Bytes prints a size in the largest decimal unit that suits it.
func Bytes(b int64) string {
	value, names := float64(b), []string{"B", "KB", "MB", "GB", "TB", "PB", "EB"}
	for ; value >= 999.5; names = names[1:] {
		value /= 1000
	}
	return Number(value) + " " + names[0]
}

// Duration prints d in the largest unit that suits it.
func Duration(d time.Duration) string {
	switch {
	case d >= 2*quantity.Day:
		return Number(quantity.Ratio(d, quantity.Day)) + " d"
	case d >= 2*time.Hour:
		return Number(quantity.Ratio(d, time.Hour)) + " h"
	case d >= 2*time.Minute:
		return Number(quantity.Ratio(d, time.Minute)) + " min"
	case d >= time.Second:
		return Number(d.Seconds()) + " s"
	}
	return Number(quantity.Milliseconds(d)) + " ms"
}

// Seconds prints a number of seconds as [Duration] does.
func Seconds(s float64) string { return Duration(time.Duration(s * 1e9)) }

var settingUnits = []struct {
	size time.Duration
	name string
}{{quantity.Day, "d"}, {time.Hour, "h"}, {time.Minute, "min"}, {time.Second, "s"}, {time.Millisecond, "ms"}}

// Setting prints a time exactly, as a scenario would have it.
func Setting(d time.Duration) string {
	for _, unit := range settingUnits {
		if d%unit.size == 0 {
			return strconv.FormatInt(int64(d/unit.size), 10) + unit.name
		}
	}
	return strconv.FormatInt(int64(d), 10) + "ns"
}

// RoundUp returns a round time that is at most a thirtieth longer.
func RoundUp(d time.Duration) time.Duration {
	for _, unit := range settingUnits {
		step := unit.size
		for d/step >= 300 {
			step *= 10
		}
		if d >= 30*unit.size || d%unit.size == 0 {
			return (d + step - 1) / step * step
		}
	}
	return d
}
