package nodes

import (
	"cmp"
	"time"

	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// A conduct is how a node deals with locks, lifetimes and large objects.
type conduct struct {
	coalesces bool
	streams   bool
	slice     units.Bytes
	// poll is how often a waiter looks for its object, and lockTimeout when it gives up and fetches
	// past the cache. Once a fetch has run for lockAge, one waiter starts another. With a lockTimeout
	// of 0, waiters wait for as long as it takes.
	poll, lockTimeout, lockAge time.Duration
	// upstreamTimeout is how long it waits for the first byte from a tier that sets no timeout, or 0.
	upstreamTimeout time.Duration

	honoursAge  bool
	revalidates bool
	grace       time.Duration
	// retention is how long an expired copy is kept, if that is longer than its stale windows.
	retention time.Duration
	// inactive is how long any copy is kept with no request for it, or 0 for no limit.
	inactive time.Duration
	tellsAge ageReport

	// Where a server departs from RFC 9111 and RFC 5861.
	expiresOnTheSecond   bool // a copy is fresh until the end of the second in which it expires
	refreshesInline      bool // the request that starts a refresh waits for it
	locksOnlyNewObjects  bool // requests for an expired copy never wait for one another
	passesErrorsOn       bool // stale-if-error covers silence and refusal, but not an error from upstream
	ignoresStaleIfError  bool
	discardsStaleAnswers bool // an answer that arrives stale removes the copy, in place of replacing it
	discardsOnError      bool // so does an error from upstream, though not silence or refusal
}

// An ageReport is what an answer says of its own age.
type ageReport uint8

const (
	exactAge ageReport = iota
	ageInSeconds
	noAge
)

// conducts are the defaults for each value of like, as of nginx 1.22 and Varnish 7.1.
var conducts = map[string]conduct{
	"": {coalesces: true, honoursAge: true},
	"nginx": {
		streams: true,
		// These three apply once proxy_cache_lock is on, which by default it is not.
		poll: 500 * time.Millisecond, lockTimeout: 5 * time.Second, lockAge: 5 * time.Second,
		upstreamTimeout:    time.Minute, // proxy_read_timeout
		retention:          workloads.Never,
		inactive:           10 * time.Minute,
		tellsAge:           noAge,
		expiresOnTheSecond: true, refreshesInline: true, locksOnlyNewObjects: true, passesErrorsOn: true,
		discardsStaleAnswers: true, // which, since it ignores age, are those with a lifetime of 0
	},
	"varnish": {
		coalesces: true, streams: true, honoursAge: true,
		revalidates:         true, // within the grace only, since default_keep is 0
		grace:               10 * time.Second,
		upstreamTimeout:     time.Minute, // first_byte_timeout
		tellsAge:            ageInSeconds,
		ignoresStaleIfError: true, discardsStaleAnswers: true, discardsOnError: true,
	},
}

func (s *ServerSettings) conduct() conduct {
	c := conducts[s.Like]
	c.coalesces = *cmp.Or(s.Coalesce, new(c.coalesces && s.Cache != nil))
	c.streams = *cmp.Or(s.Stream, &c.streams)
	c.slice, c.poll = s.Slice, cmp.Or(s.Poll, c.poll)
	if s.Cache == nil {
		c.tellsAge = exactAge // it passes on what it was told
		c.inactive = 0
		return c
	}
	c.honoursAge = *cmp.Or(s.Cache.HonourAge, &c.honoursAge)
	c.inactive = cmp.Or(s.Cache.Inactive, c.inactive)
	c.grace = *cmp.Or(s.Cache.Grace, &c.grace)
	c.revalidates = *cmp.Or(s.Cache.Revalidate, &c.revalidates)
	if s.Cache.Revalidate != nil && c.revalidates {
		c.retention = workloads.Never
	}
	return c
}

// usesStaleCopies reports whether a cache's own ttl needs each copy's dates kept.
func (s *ServerSettings) usesStaleCopies() bool {
	c := s.conduct()
	return s.Cache != nil && s.Cache.TTL != nil && (c.revalidates || c.grace > 0 || c.retention > 0)
}
