package httpcache

import (
	"time"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// Unstated stands for a time of [Directives] that is not given.
const Unstated time.Duration = -1

// Directives say how an answer may be cached, in the terms of RFC 9111 and RFC 5861.
//
// It is an alias of an unnamed struct, so that it and the released type traces.Caching, which has
// the same fields, can be assigned to each other without a conversion.
type Directives = struct {
	Uncacheable                                bool
	MaxAge, StaleWhileRevalidate, StaleIfError time.Duration
}

// Stretched puts real lifetimes on a calendar that runs at some speed, so that no speed shortens them.
func Stretched(d Directives, speed units.Speed) Directives {
	for _, span := range []*time.Duration{&d.MaxAge, &d.StaleWhileRevalidate, &d.StaleIfError} {
		if *span != Unstated {
			*span = time.Duration(min(float64(*span)*float64(speed), float64(quantity.MaxDuration)))
		}
	}
	return d
}
