package nodes

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/disks"
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes/internal/breakdown"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

// Options are what a simulation needs besides its nodes, network and workload.
type Options struct {
	Seed       uint64
	Scale      units.Scale
	Warmup     units.Portion
	Breakdowns bool
	// Slowest and Sampled are how many journeys of each kind to keep.
	Slowest, Sampled int
	// Log receives a CSV row for each request at each node.
	Log io.Writer
	// Progress is told now and then what fraction of a pass is done.
	Progress func(done float64)
	// OneCore keeps the workload on the simulation's goroutine.
	OneCore bool
}

// maxCalls is the limit of requests in flight, counting each at every node it is in.
const maxCalls = 1_000_000

var (
	errBadRouter = errors.New("a router picked a node that cannot be used")
	errOverflow  = errors.New("a delay ran past the end of the clock, at 146 years")
)

// A system is one pass of a simulation.
type system struct {
	*Settings
	Options
	ctx      context.Context
	sim      des.Sim
	workload *workloads.Workload
	sources  []int // for each variant, the stored one that it is made from
	ram      *disks.Disk
	layered  bool

	tiers       []*tier // the clients' level first
	nodes       []*node
	prefetchers []*node
	placeDown   bool
	ownLedgers  bool // whether any attempt can be abandoned or made again

	network    *topology.Network
	paths      *topology.Paths
	wires      map[[2]topology.SiteID]*wire
	allWires   []*wire
	allPaths   []*path
	routes     []*route
	jitter     *rand.Rand
	linkEvents bool
	changes    int // to what routers know of nodes and paths

	futures       map[string]*future
	recordingTier *tier

	calls            compact.Pool[call]
	allCalls         []*call // live or not
	live             int
	retriesOwed      int64
	keptMiles        int
	runLength        time.Duration // as expected, on the run's clock
	issued           int64         // by the workload
	measuring, ended bool
	start, finish    time.Duration // of the measurement
	err              error

	totals      totals
	readings    readings
	siteTallies []siteTally // by site
	series      *series
	recorder    *breakdown.Recorder
	log         *requestLog
	journeys    journeys
}

// Simulate runs checked settings. Each tier that must know the future costs one
// more pass over the workload.
func Simulate(ctx context.Context, settings *Settings, network *topology.Network, w *workloads.Workload, o Options) (*results.Run, error) {
	if findings := problem.Collect(func(root problem.Scope) { settings.checkVariants(w.Variants, root) }); len(findings) > 0 {
		return nil, problem.Inputf("%s: %s", findings[0].Path, findings[0].Message)
	}
	futures := map[string]*future{}
	for {
		s, err := build(ctx, settings, network, w, o, futures)
		if err == nil {
			err = s.run()
		}
		if err != nil {
			return nil, err
		}
		if s.recordingTier == nil {
			return s.result()
		}
		for _, f := range futures {
			f.rewind()
		}
	}
}

func (s *system) run() error {
	warmRequests, warmTime := s.Scale.Count(s.Warmup.Requests), s.Warmup.Time
	if s.workload.Trace != nil {
		warmRequests = s.Warmup.Requests
	}
	crowded := slices.ContainsFunc(s.Events, func(e EventSettings) bool { return e.Crowd != nil })
	if share := float64(s.Warmup.Share); s.workload.Counted && !crowded {
		warmRequests += int64(share * float64(s.workload.Requests))
	} else {
		warmTime += time.Duration(share * float64(s.workload.Length))
	}
	err := s.feed(func(r *workloads.Request) bool {
		s.advance(s.workload.Speed.Run(r.Time))
		switch {
		case s.err != nil:
			return false
		case r.Upload:
			s.upload(r)
		default:
			if !s.measuring && s.issued >= warmRequests && r.Time >= warmTime {
				s.startMeasuring()
			}
			s.issue(r)
		}
		return !s.interruptedNowAndThen()
	})
	if err != nil || s.err != nil {
		return cmp.Or(s.err, err)
	}
	s.stopMeasuring()
	for pending := true; pending && s.live > 0 && !s.interruptedNowAndThen(); {
		pending = s.sim.Step(des.Horizon)
	}
	if s.sim.Overflowed() {
		s.stop(errOverflow)
	}
	return s.err
}

func (s *system) startMeasuring() {
	s.measuring, s.start = true, s.sim.Now()
	s.openMeters()
	for _, n := range s.nodes {
		n.tally.start = n.fullSnapshot()
	}
}

// stopMeasuring is called at the last arrival. The requests in flight still count.
func (s *system) stopMeasuring() {
	s.ended, s.finish = true, s.sim.Now()
	s.readings = s.readMeters()
	for _, n := range s.nodes {
		n.tally.end = n.fullSnapshot()
	}
	if s.series != nil {
		s.series.sample()
	}
}

// advance fires the events that are due by a time, unless the run is stopped first.
func (s *system) advance(to time.Duration) {
	if to >= des.Horizon {
		s.stop(errOverflow)
	}
	for !s.sim.Advance(to, pollEvery) {
		if s.poll() {
			return
		}
	}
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
	s.totals.polls++
	return s.err != nil || s.totals.polls%pollEvery == 0 && s.poll()
}

// poll reports progress, and whether the run has been stopped.
func (s *system) poll() bool {
	if s.Progress != nil {
		s.Progress(min(quantity.Ratio(s.calendar(), s.workload.Length), 1))
	}
	return s.interrupted()
}

// measuredAt reports whether a time on the calendar lies after warm-up.
func (s *system) measuredAt(when time.Duration) bool {
	return s.measuring && when >= s.workload.Speed.Calendar(s.start)
}

func (s *system) newCall(j *job, at *node) *call {
	c := s.calls.Get()
	if c.sys == nil {
		c.sys, s.allCalls = s, append(s.allCalls, c)
	}
	c.job, c.node = *j, at
	c.ledger = &c.own
	if s.live++; s.live > maxCalls && s.err == nil {
		s.stop(s.overload())
	}
	return c
}

func (s *system) free(c *call) {
	if c.ledger == &c.own {
		c.own.spent, c.own.legs = [activities]time.Duration{}, c.own.legs[:0]
	}
	c.callState, c.tried = callState{}, c.tried[:0]
	s.live--
	s.calls.Put(c)
}

// issue starts a client's request.
func (s *system) issue(r *workloads.Request) {
	c := s.newCall(&job{Request: *r, number: s.issued, measured: s.measuring}, s.tiers[0].nodes[r.Home])
	if s.layered && s.workload.Viewer.Viewer == workloads.NextLayer {
		c.to = 1
	}
	c.traced = s.Slowest > 0 && s.measuring || s.isSampled(s.issued)
	s.issued++
	s.begin(c)
}

func (s *system) begin(c *call) {
	if c.askedAt, c.pop = c.now(), -1; c.measured {
		s.totals.requests++
	}
	s.earnRetries()
	c.node.enter(c)
	c.lookUp()
}
