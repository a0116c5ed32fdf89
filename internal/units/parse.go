// Package units parses and prints the quantities that users write.
package units

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/cachescape/cachescape/internal/problem"
)

// Limits of what may be written, chosen so that sums cannot overflow.
const (
	Day         = 24 * time.Hour
	MaxDuration = 36500 * Day
	MaxBytes    = Bytes(1e18)
	// MaxObject is the size of the largest object.
	MaxObject = Bytes(1 << 40)
	// MaxDelay caps one computed delay, at about nine years.
	MaxDelay = time.Duration(1 << 58)
)

var (
	quantity = regexp.MustCompile(`^([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)[\s\p{Zs}]*(.*)$`)
	compound = regexp.MustCompile(`^(\d+[a-z]+) ?(\d.*[a-z])$`)
)

// Split separates a finite, non-negative number from its unit.
func Split(text string) (value float64, unit string, err error) {
	parts := quantity.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return 0, "", fmt.Errorf("%s is not a finite number", problem.Quote(text))
	}
	if strings.HasPrefix(parts[2], ",") {
		return 0, "", fmt.Errorf("%s has a comma; write decimals with a point and thousands without a separator", problem.Quote(text))
	}
	if value, err = strconv.ParseFloat(strings.ReplaceAll(parts[1], "_", ""), 64); err != nil {
		return 0, "", fmt.Errorf("%s is too large", problem.Quote(text))
	}
	if value < 0 {
		return 0, "", fmt.Errorf("%s must not be negative", problem.Quote(text))
	}
	return math.Abs(value), parts[2], nil
}

// ParseNumber reads a finite, non-negative number with no unit.
func ParseNumber(text string) (float64, error) {
	value, unit, err := Split(text)
	if err == nil && unit != "" {
		err = fmt.Errorf("%s is not a plain number", problem.Quote(text))
	}
	return value, err
}

// measure reads a number with a unit that factor knows, and returns it in base units.
func measure(text, kind, example string, limit float64, factor func(unit string) float64) (float64, error) {
	value, unit, err := Split(text)
	switch {
	case err != nil:
		return 0, err
	case unit == "":
		return 0, fmt.Errorf("%s needs a unit; write a %s such as %s", problem.Quote(text), kind, example)
	case factor(unit) == 0:
		return 0, fmt.Errorf("%s has the unknown unit %s; write a %s such as %s", problem.Quote(text), problem.Quote(unit), kind, example)
	case value*factor(unit) > limit:
		return 0, fmt.Errorf("%s is too large for a %s", problem.Quote(text), kind)
	}
	return value * factor(unit), nil
}

var timeUnits = map[string]time.Duration{
	"ns": 1, "us": time.Microsecond, "µs": time.Microsecond, "μs": time.Microsecond, "ms": time.Millisecond,
	"s": time.Second, "sec": time.Second, "m": time.Minute, "min": time.Minute, "h": time.Hour, "d": Day,
}

func nanoseconds(unit string) float64 { return float64(timeUnits[strings.ToLower(unit)]) }

// ParseDuration reads a time such as 20ms, 1.5h or 1h30m.
func ParseDuration(text string) (time.Duration, error) {
	var total float64
	for rest := text; rest != ""; {
		part := rest
		if rest = ""; len(text) < 40 {
			if parts := compound.FindStringSubmatch(part); parts != nil && nanoseconds(strings.TrimLeft(parts[1], "0123456789")) > 0 {
				part, rest = parts[1], parts[2]
			}
		}
		ns, err := measure(part, "time", "20ms, 5min or 1d", float64(MaxDuration)-total, nanoseconds)
		if err != nil {
			return 0, err
		}
		total += ns
	}
	if text == "" {
		return 0, fmt.Errorf("a time is missing; write one such as 20ms")
	}
	return time.Duration(math.Round(total)), nil
}

// Delay rounds nanoseconds to a duration of at most [MaxDelay].
func Delay(ns float64) time.Duration {
	if ns < float64(MaxDelay) {
		return time.Duration(ns + 0.5)
	}
	return MaxDelay
}

// Milliseconds returns d as a number of milliseconds.
func Milliseconds(d time.Duration) float64 { return float64(d) / 1e6 }

// Bytes is an amount of data.
type Bytes int64

func prefixFactor(prefix string) float64 {
	prefix = strings.ToLower(prefix)
	if prefix == "" {
		return 1
	}
	power := float64(strings.IndexByte("kmgtpe", prefix[0]) + 1)
	switch {
	case power > 0 && prefix[1:] == "":
		return math.Pow(1000, power)
	case power > 0 && prefix[1:] == "i":
		return math.Pow(1024, power)
	}
	return 0
}

func byteFactor(unit string) float64 {
	for _, suffix := range []string{"bytes", "b"} {
		if prefix, ok := strings.CutSuffix(strings.ToLower(unit), suffix); ok {
			return prefixFactor(prefix)
		}
	}
	return 0
}

// UnmarshalText reads a size such as 14KB or 2GiB.
func (b *Bytes) UnmarshalText(text []byte) error {
	value, err := measure(string(text), "size", "14KB or 2GiB", float64(MaxBytes), byteFactor)
	*b = Bytes(math.Round(value))
	return err
}

// Bandwidth is in bytes a second. Zero stands for no limit.
type Bandwidth float64

// UnmarshalText reads a bandwidth such as 100MB/s, 1Gbit/s or 20Mbps.
func (b *Bandwidth) UnmarshalText(text []byte) error {
	value, err := measure(string(text), "bandwidth", "100MB/s or 1Gbit/s", 1e18, func(unit string) float64 {
		for _, suffix := range []string{"B/s", "Bps"} {
			if prefix, ok := strings.CutSuffix(unit, suffix); ok {
				return prefixFactor(prefix)
			}
		}
		for _, suffix := range []string{"bit/s", "bps"} {
			if prefix, ok := strings.CutSuffix(strings.ToLower(unit), suffix); ok {
				return prefixFactor(prefix) / 8
			}
		}
		return 0 // Mb/s is written for bits and for bytes alike
	})
	if *b = Bandwidth(value); err == nil && value < 0.125 {
		return fmt.Errorf("%s must be at least 1bit/s; leave the bandwidth out for no limit", problem.Quote(string(text)))
	}
	return err
}

// Carry returns how long size bytes take.
func (b Bandwidth) Carry(size Bytes) time.Duration {
	if b == 0 {
		return 0
	}
	return Delay(float64(size) * 1e9 / float64(b))
}

// Rate is in events a second.
type Rate float64

// UnmarshalText reads a rate such as 2000/s or 1/d.
func (r *Rate) UnmarshalText(text []byte) error {
	value, err := measure(string(text), "rate", "2000/s or 30/min", 1e9, func(unit string) float64 {
		if per, ok := strings.CutPrefix(unit, "/"); ok && nanoseconds(strings.TrimSpace(per)) > 0 {
			return 1e9 / nanoseconds(strings.TrimSpace(per))
		}
		return 0
	})
	if *r = Rate(value); err == nil && value == 0 {
		return fmt.Errorf("%s must be above zero", problem.Quote(string(text)))
	}
	return err
}

// Fraction lies from 0 to 1.
type Fraction float64

// UnmarshalText reads 0.25 or 25%.
func (f *Fraction) UnmarshalText(text []byte) error {
	value, unit, err := Split(string(text))
	if unit == "%" {
		value, unit = value/100, ""
	}
	if *f = Fraction(value); err == nil && (unit != "" || value > 1) {
		return fmt.Errorf("%s is not a share; write 0 to 1, or 0%% to 100%%", problem.Quote(string(text)))
	}
	return err
}

// Scale multiplies the counts of a scenario.
type Scale float64

// Count scales n, keeping at least one of anything there was.
func (s Scale) Count(n int64) int64 {
	if s == 1 {
		return n
	}
	return max(min(n, 1), int64(min(math.Round(float64(n)*float64(s)), 1e18)))
}

// Speed is how many times faster than real time the workload's calendar runs.
type Speed float64

// Run converts a span of the calendar to the run's clock.
func (s Speed) Run(d time.Duration) time.Duration {
	if s == 1 {
		return d // spares a division for each request
	}
	return stretch(d, 1/float64(s))
}

// Calendar converts a span of the run's clock to the calendar.
func (s Speed) Calendar(d time.Duration) time.Duration { return stretch(d, float64(s)) }

func stretch(d time.Duration, factor float64) time.Duration {
	if factor == 1 {
		return d
	}
	return time.Duration(max(min(math.Round(float64(d)*factor), 1<<62), -1<<62))
}
