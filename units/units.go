// Package units holds the quantities that a scenario is made of: sizes, bandwidths,
// rates, capacities and distributions. Times are [time.Duration]s.
package units

import (
	"fmt"
	"math"
	"time"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
)

// Bytes is an amount of data.
type Bytes int64

// Common sizes.
const (
	KB Bytes = 1000
	MB       = 1000 * KB
	GB       = 1000 * MB
	TB       = 1000 * GB

	KiB Bytes = 1024
	MiB       = 1024 * KiB
	GiB       = 1024 * MiB
	TiB       = 1024 * GiB
)

// UnmarshalText reads a size such as 14KB or 2GiB.
func (b *Bytes) UnmarshalText(text []byte) error {
	value, err := quantity.ParseBytes(string(text))
	*b = Bytes(value)
	return err
}

func (b Bytes) String() string { return human.Bytes(int64(b)) }

// Bandwidth is in bytes a second. Zero stands for no limit.
type Bandwidth float64

// Common bandwidths.
const (
	MbitPerSecond Bandwidth = 1e6 / 8
	GbitPerSecond Bandwidth = 1e9 / 8
)

// UnmarshalText reads a bandwidth such as 100MB/s, 1Gbit/s or 20Mbps.
func (b *Bandwidth) UnmarshalText(text []byte) error {
	value, err := quantity.ParseBandwidth(string(text))
	*b = Bandwidth(value)
	return err
}

// Carry returns how long size bytes take.
func (b Bandwidth) Carry(size Bytes) time.Duration {
	if b == 0 {
		return 0
	}
	return quantity.Delay(float64(size) * 1e9 / float64(b))
}

// Rate is in events a second.
type Rate float64

// UnmarshalText reads a rate such as 2000/s or 1/d.
func (r *Rate) UnmarshalText(text []byte) error {
	value, err := quantity.ParseRate(string(text))
	*r = Rate(value)
	return err
}

// Fraction lies from 0 to 1.
type Fraction float64

// UnmarshalText reads 0.25 or 25%.
func (f *Fraction) UnmarshalText(text []byte) error {
	value, unit, err := quantity.Split(string(text))
	if unit == "%" {
		value, unit = value/100, ""
	}
	*f = Fraction(value)
	if err == nil && (unit != "" || value > 1) {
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
