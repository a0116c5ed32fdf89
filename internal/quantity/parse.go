package quantity

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/cachescape/cachescape/internal/problem"
)

var (
	numberAndUnit = regexp.MustCompile(`^([-+]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)[\s\p{Zs}]*(.*)$`)
	compound      = regexp.MustCompile(`^(\d+[a-z]+) ?(\d.*[a-z])$`)
)

// Split separates a finite, non-negative number from its unit.
func Split(text string) (value float64, unit string, err error) {
	parts := numberAndUnit.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return 0, "", fmt.Errorf("%s is not a finite number", problem.Quote(text))
	}
	if strings.HasPrefix(parts[2], ",") {
		return 0, "", fmt.Errorf("%s has a comma; write decimals with a point and thousands without a separator",
			problem.Quote(text))
	}
	value, err = strconv.ParseFloat(strings.ReplaceAll(parts[1], "_", ""), 64)
	if err != nil {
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

// Measure reads a number with a unit that factor knows, and returns it in base units.
func Measure(text, kind, example string, limit float64, factor func(unit string) float64) (float64, error) {
	value, unit, err := Split(text)
	switch {
	case err != nil:
		return 0, err
	case unit == "":
		return 0, fmt.Errorf("%s needs a unit; write a %s such as %s", problem.Quote(text), kind, example)
	case factor(unit) == 0:
		return 0, fmt.Errorf("%s has the unknown unit %s; write a %s such as %s",
			problem.Quote(text), problem.Quote(unit), kind, example)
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

// timeParts splits 1h30m into 1h and 30m.
func timeParts(text string) (parts []string) {
	const longest = 40
	for len(text) < longest {
		match := compound.FindStringSubmatch(text)
		if match == nil || nanoseconds(strings.TrimLeft(match[1], "0123456789")) == 0 {
			break
		}
		parts = append(parts, match[1])
		text = match[2]
	}
	return append(parts, text)
}

// ParseDuration reads a time such as 20ms, 1.5h or 1h30m.
func ParseDuration(text string) (time.Duration, error) {
	if text == "" {
		return 0, errors.New("a time is missing; write one such as 20ms")
	}
	var total float64
	for _, part := range timeParts(text) {
		ns, err := Measure(part, "time", "20ms, 5min or 1d", float64(MaxDuration)-total, nanoseconds)
		if err != nil {
			return 0, err
		}
		total += ns
	}
	return time.Duration(math.Round(total)), nil
}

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

// ByteFactor returns the bytes in a unit such as KB, or 0 if it is not one.
func ByteFactor(unit string) float64 {
	for _, suffix := range []string{"bytes", "b"} {
		if prefix, ok := strings.CutSuffix(strings.ToLower(unit), suffix); ok {
			return prefixFactor(prefix)
		}
	}
	return 0
}

// ParseBytes reads a size such as 14KB or 2GiB.
func ParseBytes(text string) (float64, error) {
	value, err := Measure(text, "size", "14KB or 2GiB", MaxBytes, ByteFactor)
	return math.Round(value), err
}

func bandwidthFactor(unit string) float64 {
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
}

// ParseBandwidth reads a bandwidth such as 100MB/s, 1Gbit/s or 20Mbps, as bytes a second.
func ParseBandwidth(text string) (float64, error) {
	value, err := Measure(text, "bandwidth", "100MB/s or 1Gbit/s", 1e18, bandwidthFactor)
	if err == nil && value < 0.125 {
		err = fmt.Errorf("%s must be at least 1bit/s; leave the bandwidth out for no limit", problem.Quote(text))
	}
	return value, err
}

func rateFactor(unit string) float64 {
	per, ok := strings.CutPrefix(unit, "/")
	if !ok {
		return 0
	}
	return Ratio(1e9, nanoseconds(strings.TrimSpace(per)))
}

// ParseRate reads a rate such as 2000/s or 1/d, as events a second.
func ParseRate(text string) (float64, error) {
	value, err := Measure(text, "rate", "2000/s or 30/min", 1e9, rateFactor)
	if err == nil && value == 0 {
		err = fmt.Errorf("%s must be above zero", problem.Quote(text))
	}
	return value, err
}

// Convert returns the number that expresses text in the given unit.
func Convert(text, unit string) (float64, error) {
	value, own, err := Split(text)
	if err != nil || own == unit {
		return value, err
	}
	parseTime := func(text string) (float64, error) {
		d, err := ParseDuration(text)
		return float64(d), err
	}
	for _, parse := range []func(string) (float64, error){parseTime, ParseBytes, ParseBandwidth, ParseRate} {
		amount, err1 := parse(text)
		one, err2 := parse("1" + unit)
		if err1 == nil && err2 == nil {
			return amount / one, nil
		}
	}
	return 0, fmt.Errorf("%s cannot be given in %s", problem.Quote(text), problem.Quote(unit))
}
