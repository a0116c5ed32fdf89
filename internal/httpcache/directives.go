package httpcache

import "time"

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
