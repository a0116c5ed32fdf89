// Package quantity reads numbers with units, and holds their limits and arithmetic.
package quantity

import (
	"strconv"
	"time"
)

// Day is always 24 hours, since the calendar has no zones.
const Day = 24 * time.Hour

// Limits of what may be written, chosen so that sums cannot overflow.
const (
	MaxDuration = 36500 * Day
	MaxBytes    = 1_000_000_000_000_000_000
	// MaxObject is the size of the largest object.
	MaxObject = 1 << 40
	// MaxDelay caps one computed delay, at about nine years.
	MaxDelay = time.Duration(1 << 58)
)

// Delay rounds nanoseconds to a duration of at most [MaxDelay].
func Delay(ns float64) time.Duration {
	if ns < float64(MaxDelay) {
		return time.Duration(ns + 0.5)
	}
	return MaxDelay
}

// Milliseconds returns d as a number of milliseconds.
func Milliseconds(d time.Duration) float64 { return float64(d) / 1e6 }

// Ratio returns part over whole, or 0 of nothing.
func Ratio[T ~int | ~int64 | ~float64](part, whole T) float64 {
	if whole == 0 {
		return 0
	}
	return float64(part) / float64(whole)
}

// Round keeps the given number of significant digits.
func Round(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'e', digits-1, 64), 64)
	return rounded
}
