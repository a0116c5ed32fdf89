package nodes

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/cachescape/cachescape/des"
	"github.com/cachescape/cachescape/disks"
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/hashing"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/policies/layered"
	"github.com/cachescape/cachescape/policies/prefetch"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
)

// A node is a tier at a site. The clients of a group at one site are a node too.
type node struct {
	sys       *system
	tier      *tier
	index, id int // in the tier, and in the system
	name      string
	site      topology.SiteID
	weight    float64
	random    *rand.Rand
	servers   []*server
	routes    compact.Map[*route] // by the other end's id
	usual     *route              // of every first attempt, where the router has no choice
	settledAt int                 // the system's changes when usual was last worked out, plus one

	coalesces, expires          bool
	poll                        time.Duration
	resizer                     *resizer
	prefetch                    *PrefetchSettings
	cores, replicas, queueLimit int64
	failureRate, stallRate      units.Fraction
	access                      *access // clients with a limited last mile
	accessLatency               units.Dist[time.Duration]
	capacity                    units.Capacity // resolved; no measure if there is no limit

	epoch          uint32 // how often it has crashed
	health         *detector[int]
	down, shunned  int // events in force that stop it, and that keep routers off it
	slowdown       float64
	load           int   // requests sent to it and not answered
	inside, crowds int64 // requests that it holds now, and the most in this interval

	tally nodeTally
}

// nodeTally counts a node's requests. All but ended leave warm-up out.
type nodeTally struct {
	arrived         int64
	outcomes        [outcomes]int64
	served          int64
	bytes, hitBytes float64
	ended           [outcomes]int64
	start, end      nodeSnapshot
	fullest         contents    // of what was fresh at the end, or before a purge
	sent, stored    units.Bytes // filled in when the run is over
}

// A server is one machine of a node.
type server struct {
	node    *node
	cache   cache          // nil if it has none, or one of layers
	layers  *layered.Cache // likewise
	static  *staticCache
	disk    *disks.Disk
	drives  []*station // nil if nothing queues
	cores   *station
	flights compact.Map[*call] // each object that is on its way, and who is fetching it
	future  *future
	ranking *prefetch.Ranking
	loader
}

func (n *node) serverFor(photo uint64) *server {
	if len(n.servers) == 1 {
		return n.servers[0]
	}
	return n.servers[hashing.Below(hashing.Mix(photo^n.tier.Salt()), len(n.servers))]
}

// access books a read or a write that arrives now.
func (s *server) access(object uint64, replica int, size units.Bytes) (wait, service time.Duration) {
	now := s.node.sys.sim.Now()
	wait, service = s.disk.Access(now, object, replica, size)
	if s.drives != nil {
		s.drives[s.disk.DriveOf(object, replica)].gauge.Add(now, service)
	}
	return wait, service
}

// stretchQueues makes the work left at a server take ratio times as long.
func (s *server) stretchQueues(ratio float64) {
	now := s.node.sys.sim.Now()
	for _, q := range append(slices.Clip(s.drives), s.cores) {
		if q != nil {
			q.Stretch(now, ratio)
			q.gauge.Stretch(now, ratio)
		}
	}
}

func (n *node) happens(chance units.Fraction) bool {
	return chance > 0 && n.random.Float64() < float64(chance)
}

// largestSource returns the largest cached variant from which the node can serve one.
func (n *node) largestSource(variant uint8) uint8 {
	if n.resizer != nil && n.resizer.fromCache {
		return uint8(len(n.sys.sources) - 1)
	}
	return variant
}

func (n *node) keepsSources() bool { return n.resizer != nil && n.resizer.keepsSources }

// enter starts a call's stay.
func (n *node) enter(c *call) {
	c.server, c.stage = n.serverFor(c.Photo), present
	n.inside++
	n.crowds = max(n.crowds, n.inside)
	if c.counts() {
		n.tally.arrived++
	}
	if log := n.sys.log; log != nil && !c.unasked {
		log.open(c)
	}
}

// leave ends a call's stay and counts its outcome.
func (c *call) leave() {
	n := c.node
	n.inside--
	c.stage = away
	if c.unasked {
		return
	}
	if n.tally.ended[c.outcome]++; n.sys.log != nil {
		n.sys.log.close(c)
	}
	if !c.measured {
		return
	}
	if n.tally.outcomes[c.outcome]++; c.outcome == relayed {
		return
	}
	if c.inRAM {
		n.tier.inRAM[c.outcome]++
	}
	size := c.Size
	if n.sys.layered {
		size = c.layerBytes(c.from, c.to)
	}
	if n.tally.bytes += float64(size); c.outcome == hit {
		c.hadBytes = size
	}
	n.tally.hitBytes += float64(c.hadBytes)
	if c.outcome == missed && !c.failed && n.sys.recorder != nil && n.tier.shown >= 0 {
		n.sys.recorder.Miss(n.tier.shown, c.fetched, c.bytes)
	}
}

// countServed counts an answer that has reached an asker who still wants it.
func (c *call) countServed() {
	if c.counts() && !c.failed && c.outcome != missed && c.outcome != relayed {
		c.node.tally.served++
	}
}

// observe shows a request to whatever learns from them.
func (s *server) observe(c *call) {
	if c.unasked {
		return
	}
	if s.future != nil {
		s.future.observe(c)
	}
	if s.static != nil {
		s.static.observe(c)
	}
	if s.ranking != nil {
		s.ranking.Observe(int(c.Variant))
	}
}

// perClient makes a key private to one client.
func perClient(key uint64, client uint32) uint64 { return key ^ hashing.Mix(uint64(client)) }

// A nodeSnapshot is a node's state at one moment.
type nodeSnapshot struct {
	disk, cores time.Duration // busy so far: the mean drive and the mean core
	contents                  // expired objects included, since they take up room
	fresh       contents      // only at either end of the measurement
}

func (n *node) snapshot() (s nodeSnapshot) {
	now, servers := n.sys.sim.Now(), time.Duration(len(n.servers))
	for _, server := range n.servers {
		if server.disk != nil {
			mean, _, _ := server.disk.Load(now)
			s.disk += mean / servers
		}
		if server.cores != nil {
			s.cores += server.cores.Busy(now) / servers
		}
	}
	s.contents = n.contents(neverExpired)
	return s
}

// fullSnapshot also finds what has not expired, which takes a look at every object.
func (n *node) fullSnapshot() nodeSnapshot {
	s := n.snapshot()
	s.fresh = n.contents(n.sys.calendar())
	return s
}

// contents returns what a node holds that is still fresh at a time on the calendar.
func (n *node) contents(at time.Duration) (held contents) {
	for _, server := range n.servers {
		if server.cache != nil {
			held = held.plus(server.cache.contents(at))
		} else if server.layers != nil {
			images, bytes := server.layers.Contents()
			held = held.plus(contents{int64(images), int64(bytes)})
		}
	}
	return held
}

// noteContents remembers how full a node has been during the measurement.
func (n *node) noteContents() {
	if !n.sys.measuring || n.sys.ended {
		return
	}
	if held := n.contents(n.sys.calendar()); held.weight > n.tally.fullest.weight {
		n.tally.fullest = held
	}
}

func (n *node) fill(c contents) float64 {
	if n.tier.clients {
		return 0
	}
	return quantity.Ratio(c.weight, n.capacity.Amount)
}

// A resizer gives the time of each resize.
type resizer struct {
	fromCache, fromUpstream, keepsSources bool

	base   units.Dist[time.Duration]
	extra  [][]time.Duration // by source and then target
	random *rand.Rand
}

func (s *system) newResizer(r *ResizeSettings, name string) *resizer {
	if r == nil {
		return nil
	}
	z := &resizer{r.From != "upstream", r.fromUpstream(), r.Keep == "source", r.Time, nil, des.Stream(s.Seed, name+" resize")}
	variants := s.workload.Variants
	megapixels := func(v int) float64 { return float64(variants[v].Pixels*variants[v].Pixels) * 0.75 / 1e6 }
	for from := range variants {
		z.extra = append(z.extra, make([]time.Duration, from))
		for to := range from {
			z.extra[from][to] = quantity.Delay(megapixels(from)*float64(r.SourceMegapixel) + megapixels(to)*float64(r.TargetMegapixel))
		}
	}
	for source, targets := range r.Pairs {
		from, _ := variantIndex(variants, source)
		for target, extra := range targets {
			to, _ := variantIndex(variants, target)
			z.extra[from][to] += min(extra, quantity.MaxDelay)
		}
	}
	return z
}

func (r *resizer) time(from, to uint8, slowdown float64) time.Duration {
	return quantity.Delay(float64(r.base.Draw(r.random)+r.extra[from][to]) * slowdown)
}
