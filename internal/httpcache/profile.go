// Package httpcache is HTTP's rules for caches, RFC 9111 and RFC 5861, as pure functions: how long an
// answer is fresh, how old it says that it is, and what to do with a request that finds no fresh copy.
// A [Profile] says how one server applies them. Nothing here knows of a clock; times are passed in.
package httpcache

import (
	"math"
	"time"
)

// Never is a time that is not reached, or a span that does not end.
const Never time.Duration = math.MaxInt64

// A Profile is how a server deals with locks, lifetimes and streams.
type Profile struct {
	// Coalesces is set if a request waits for a fetch of its object that is under way.
	Coalesces bool
	// Streams is set if bytes are passed on as they arrive.
	Streams bool
	// HonoursAge is set if a lifetime counts from the age that an answer reports, and not from its arrival.
	HonoursAge bool
	// Revalidates is set if an expired copy is checked upstream, in place of being fetched again.
	Revalidates bool
	ReportsAge  AgeReport

	// Where a server departs from the RFCs.
	ExpiresOnTheSecond   bool // a copy is fresh until the end of the second in which it expires
	RefreshesInline      bool // the request that starts a refresh waits for it
	LocksOnlyNewObjects  bool // requests for an expired copy never wait for one another
	PassesErrorsOn       bool // stale-if-error covers silence and refusal, but not an error from upstream
	IgnoresStaleIfError  bool
	DiscardsStaleAnswers bool // an answer that arrives stale removes the copy, in place of replacing it
	DiscardsOnError      bool // so does an error from upstream, though not silence or refusal

	// Poll is how often a waiter looks for its object, and LockTimeout when it gives up and fetches
	// past the cache. Once a fetch has run for LockAge, one waiter starts another. With a LockTimeout
	// of 0, waiters wait for as long as it takes.
	Poll, LockTimeout, LockAge time.Duration
	// UpstreamTimeout is how long the server waits for a first byte by default, or 0 for no limit.
	UpstreamTimeout time.Duration
	// Grace is the stale-while-revalidate of answers that state none.
	Grace time.Duration
	// Retention is how long an expired copy is kept, if that is longer than its stale windows.
	Retention time.Duration
	// Inactive is how long any copy is kept with no request for it, or 0 for no limit.
	Inactive time.Duration
}

// An AgeReport is what an answer says of its own age.
type AgeReport uint8

// The reports.
const (
	ExactAge AgeReport = iota
	AgeInSeconds
	NoAge
)

// Like returns the defaults of nginx 1.22 or Varnish 7.1. Any other name gives a server that
// follows the RFCs.
func Like(server string) Profile {
	switch server {
	case "nginx":
		return Profile{
			Streams: true,
			// These three apply once proxy_cache_lock is on, which by default it is not.
			Poll: 500 * time.Millisecond, LockTimeout: 5 * time.Second, LockAge: 5 * time.Second,
			UpstreamTimeout:    time.Minute, // proxy_read_timeout
			Retention:          Never,
			Inactive:           10 * time.Minute,
			ReportsAge:         NoAge,
			ExpiresOnTheSecond: true, RefreshesInline: true, LocksOnlyNewObjects: true, PassesErrorsOn: true,
			DiscardsStaleAnswers: true, // which, since it ignores age, are those with a lifetime of 0
		}
	case "varnish":
		return Profile{
			Coalesces: true, Streams: true, HonoursAge: true,
			Revalidates:         true, // within the grace only, since default_keep is 0
			Grace:               10 * time.Second,
			UpstreamTimeout:     time.Minute, // first_byte_timeout
			ReportsAge:          AgeInSeconds,
			IgnoresStaleIfError: true, DiscardsStaleAnswers: true, DiscardsOnError: true,
		}
	}
	return Profile{Coalesces: true, HonoursAge: true}
}
