package units

import (
	"errors"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/cachescape/cachescape/internal/quantity"
)

// Quantity is a time or a size.
type Quantity interface{ time.Duration | Bytes }

// Dist is a constant or a distribution. The zero value is the constant 0.
type Dist[T Quantity] struct {
	Constant    T
	Exponential *Exponential[T] `yaml:"exponential"`
	Uniform     *Uniform[T]     `yaml:"uniform"`
	Lognormal   *Lognormal[T]   `yaml:"lognormal"`
}

// Constant returns the distribution of one value.
func Constant[T Quantity](value T) *Dist[T] { return &Dist[T]{Constant: value} }

// Exponential is the exponential distribution.
type Exponential[T Quantity] struct {
	Mean T `yaml:"mean" required:"true"`
}

// Uniform is the uniform distribution.
type Uniform[T Quantity] struct {
	Min T `yaml:"min" required:"true"`
	Max T `yaml:"max" required:"true"`
}

// Lognormal is the distribution whose logarithm is normal.
type Lognormal[T Quantity] struct {
	Median T       `yaml:"median" required:"true"`
	Sigma  float64 `yaml:"sigma" required:"true" max:"5"`
}

// UnmarshalText reads a constant.
func (d *Dist[T]) UnmarshalText(text []byte) (err error) {
	*d = Dist[T]{}
	switch constant := any(&d.Constant).(type) {
	case *Bytes:
		err = constant.UnmarshalText(text)
	case *time.Duration:
		*constant, err = quantity.ParseDuration(string(text))
	}
	return err
}

// Whole checks a distribution written as a mapping. Such a mapping replaces an
// inherited value instead of merging with it.
func (d *Dist[T]) Whole() error {
	given := 0
	for _, set := range []bool{d.Exponential != nil, d.Uniform != nil, d.Lognormal != nil} {
		if set {
			given++
		}
	}
	if given != 1 {
		return errors.New("give a plain value, or one of exponential, uniform and lognormal")
	}
	if d.Uniform != nil && d.Uniform.Min > d.Uniform.Max {
		return errors.New("min is above max")
	}
	return nil
}

// Varies reports whether d is anything but a constant.
func (d *Dist[T]) Varies() bool {
	return d.Exponential != nil || d.Uniform != nil || d.Lognormal != nil
}

// Mean returns the expected value.
func (d *Dist[T]) Mean() T {
	switch {
	case d.Exponential != nil:
		return d.Exponential.Mean
	case d.Uniform != nil:
		return (d.Uniform.Min + d.Uniform.Max) / 2
	case d.Lognormal != nil:
		return T(quantity.Delay(float64(d.Lognormal.Median) * math.Exp(d.Lognormal.Sigma*d.Lognormal.Sigma/2)))
	}
	return d.Constant
}

// Quantile returns the value that a fraction u, strictly between 0 and 1, of draws lie under.
func (d *Dist[T]) Quantile(u float64) T {
	switch {
	case d.Exponential != nil:
		return T(quantity.Delay(-float64(d.Exponential.Mean) * math.Log1p(-u)))
	case d.Uniform != nil:
		return d.Uniform.Min + T(u*float64(d.Uniform.Max-d.Uniform.Min))
	case d.Lognormal != nil:
		return T(quantity.Delay(
			float64(d.Lognormal.Median) * math.Exp(d.Lognormal.Sigma*distuv.UnitNormal.Quantile(u))))
	}
	return d.Constant
}

// Draw returns a random value, capped at 2⁵⁸. A constant uses no randomness.
func (d *Dist[T]) Draw(random *rand.Rand) T {
	value := d.Constant
	if d.Varies() {
		value = d.Quantile(max(random.Float64(), 0x1p-54))
	}
	return min(value, T(quantity.MaxDelay))
}
