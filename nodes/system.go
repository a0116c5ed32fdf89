package nodes

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/disks"
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/clock"
	"github.com/cachescape/cachescape/nodes/internal/job"
	"github.com/cachescape/cachescape/nodes/internal/maxmin"
	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/topology"
)

var (
	errBadRouter = errors.New("a router picked a node that cannot be used")
	errOverflow  = errors.New("a delay ran past the end of the clock, at 146 years")
)

// A system is one pass of a simulation.
type system struct {
	blueprint
	recorder     *measure.Recorder
	sources      []int // for each variant, the stored one that it is made from
	ram          *disks.Disk
	firstPart    job.Part
	warmRequests int64
	warmTime     time.Duration // on the calendar

	tiers         []*tier // the clients' level first
	nodes         []*node
	prefetchers   []*node
	recordingTier *tier // whose future this pass is for, if any
	placeDown     bool
	// ownLedgers is set if any attempt can be abandoned or made again. Otherwise all the
	// calls of a request write in one.
	ownLedgers bool
	// extended is set if any feature is in use that needs a call's extras or timers.
	extended bool
	trims    bool // whether every answer is cut to what its asker takes

	paths      *topology.Paths
	wires      map[[2]topology.SiteID]*wire
	allWires   []*wire
	allPaths   []*path
	routes     []*route
	jitter     *rand.Rand
	fair       *maxmin.Network  // nil unless links are shared max-min
	fairLinks  []*maxmin.Link   // for the answer being sent
	events     []*EventSettings // all that have been scheduled
	linkEvents bool
	changes    int // to what routers know of nodes and paths

	calls       compact.Pool[call]
	allCalls    []*call // live or not
	live        int
	retriesOwed int64
	keptMiles   int
	polls       uint
	err         error

	clock clock.Clock // last, since its event queue is large
}

func (s *system) siteName(site topology.SiteID) string { return s.network.Sites[site].Name }

// advance fires the events that are due by a time on the run's clock, unless the run is
// stopped first.
func (s *system) advance(to time.Duration) {
	if to >= des.Horizon {
		s.stop(errOverflow)
	}
	for !s.clock.Advance(to, pollEvery) {
		if s.poll() {
			return
		}
	}
}

// advanceWhile fires events one at a time, unless the run is stopped first.
func (s *system) advanceWhile(unfinished func() bool) {
	for pending := true; pending && unfinished() && !s.interruptedNowAndThen(); {
		pending = s.clock.Step(des.Horizon)
	}
}

// drain ends the measurement, and lets the requests in flight finish.
func (s *system) drain() {
	s.recorder.Stop(s.resources)
	s.advanceWhile(func() bool { return s.live > 0 })
	if s.clock.Overflowed() {
		s.stop(errOverflow)
	}
}

// result checks conservation and gathers the figures.
func (s *system) result() (*results.Run, error) {
	if err := s.audit(); err != nil {
		return nil, fmt.Errorf(
			"conservation check failed, which is a fault in cachescape or in a registered policy: %w", err)
	}
	r, err := s.recorder.Result()
	if err != nil {
		return nil, err
	}
	r.Seed = s.Seed
	r.Notes = slices.Concat(s.eventWarnings(), r.Notes)
	r.Warnings = notes.Texts(r.Notes)
	return r, nil
}

func (s *system) audit() error {
	if s.live != 0 {
		return fmt.Errorf("%d calls are left", s.live)
	}
	for _, n := range s.nodes {
		if n.inside != 0 || n.load != 0 {
			return fmt.Errorf("%s still holds %d requests, and is awaited by %d", n.name, n.inside, n.load)
		}
	}
	return s.recorder.Audit()
}

func (s *system) stop(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *system) interrupted() bool {
	if err := s.ctx.Err(); err != nil {
		s.stop(err)
	}
	return s.err != nil
}

// pollEvery is how many requests, or events with no request between, pass between polls.
const pollEvery = 4096

// interruptedNowAndThen is cheap enough to call for each request.
func (s *system) interruptedNowAndThen() bool {
	s.polls++
	return s.err != nil || s.polls%pollEvery == 0 && s.poll()
}

// poll reports progress, and whether the run has been stopped.
func (s *system) poll() bool {
	if s.Progress != nil {
		s.Progress(min(quantity.Ratio(s.clock.Calendar(), s.workload.Length), 1))
	}
	return s.interrupted()
}
