package units

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
)

// Measure is what a [Capacity] counts.
type Measure uint8

// The measures. The zero one means that no capacity was given.
const (
	InBytes Measure = iota + 1
	InObjects
	OfCatalogue
)

// Capacity is the size of a cache.
type Capacity struct {
	Measure Measure
	Amount  int64   // for InBytes and InObjects
	Share   float64 // for OfCatalogue
}

// Size returns the capacity of so many bytes.
func Size(bytes Bytes) Capacity { return Capacity{Measure: InBytes, Amount: int64(bytes)} }

// Objects returns the capacity of so many objects, whatever their sizes.
func Objects(count int64) Capacity { return Capacity{Measure: InObjects, Amount: count} }

// UnmarshalText reads 2GB, 5000 objects or 10%.
func (c *Capacity) UnmarshalText(text []byte) error {
	*c = Capacity{Measure: InBytes}
	value, err := quantity.Measure(string(text), "capacity", "2GB, 5000 objects or 10%",
		float64(quantity.MaxBytes), func(unit string) float64 {
			switch strings.ToLower(unit) {
			case "%":
				c.Measure = OfCatalogue
				return 1
			case "object", "objects":
				c.Measure = InObjects
				return 1
			}
			return quantity.ByteFactor(unit)
		})
	switch {
	case c.Measure == OfCatalogue:
		c.Share = value / 100
	case c.Measure == InObjects && value != math.Trunc(value):
		return fmt.Errorf("%s is not a whole number of objects", problem.Quote(string(text)))
	default:
		c.Amount = int64(math.Round(value))
	}
	return err
}

func (c Capacity) String() string {
	switch c.Measure {
	case InBytes:
		return Bytes(c.Amount).String()
	case InObjects:
		return fmt.Sprint(c.Amount, " objects")
	case OfCatalogue:
		return human.Number(100*c.Share) + "%"
	}
	return ""
}

// Resolve returns the capacity in bytes or objects. The catalogue is already to scale.
func (c Capacity) Resolve(scale Scale, catalogue Bytes) int64 {
	if c.Measure == OfCatalogue {
		return int64(min(math.Round(c.Share*float64(catalogue)), float64(quantity.MaxBytes)))
	}
	return scale.Count(c.Amount)
}

// Portion is the first part of a run. At most one field is set.
type Portion struct {
	Share    Fraction
	Requests int64
	Time     time.Duration
}

// UnmarshalText reads 25%, a number of requests, a time, or none.
func (p *Portion) UnmarshalText(text []byte) error {
	*p = Portion{}
	if strings.EqualFold(string(text), "none") {
		return nil
	}
	value, unit, err := quantity.Split(string(text))
	switch {
	case err != nil:
		return err
	case unit == "%":
		return p.Share.UnmarshalText(text)
	case unit == "" && (value != math.Trunc(value) || value > 1e18):
		return fmt.Errorf("%s is not a number of requests; write a share as 25%%", problem.Quote(string(text)))
	case unit == "":
		p.Requests = int64(value)
		return nil
	}
	p.Time, err = quantity.ParseDuration(string(text))
	return err
}
