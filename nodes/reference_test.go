package nodes_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/cachescape/cachescape"
	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/scenarios"
)

// This file holds a plain model of one node, which shares no code with the emulator.
// At each step it works out every job's speed afresh, and moves all of them on to the
// next thing that happens. Times are in seconds.

const (
	oneWay      = 0.020
	readTime    = 0.030 // besides the bytes
	resizeTime  = 0.050
	driveSpeed  = 4e6
	wireSpeed   = 2e6
	mileSpeed   = 3e6
	askerLimit  = 1.5
	negligible  = 1e-12
	processors  = -1 // in place of a number of servers: all jobs share one
	unlimited   = math.MaxInt
	noResource  = 0
	plainEvents = 8
)

// The places at which a request has work.
const (
	atDrive = iota
	atCores
	atWire
	atMile
	places
)

type plainEvent struct {
	kind             string
	at, until, scale float64
}

type plainRequest struct {
	asked, bytes float64
	inside       bool
	left         [places]float64 // seconds of work at full speed
	step         int             // how many of the drive, the cores and the links it has begun
	sent         float64
	ended        float64 // when the asker hears, were it to wait for ever
	lost         bool
}

type plainNode struct {
	servers  [places]int
	spinning bool
	timed    bool
	events   []plainEvent
	requests []*plainRequest

	now    float64
	queues [places][]*plainRequest
	busy   [places]float64 // up to the last request
}

// during reports whether an event of a kind is in force at any moment of a span.
func (n *plainNode) during(kind string, from, to float64) bool {
	return slices.ContainsFunc(n.events, func(e plainEvent) bool {
		return e.kind == kind && e.at <= to && from < e.until
	})
}

// speed returns how fast the job at a position in a queue gets its work done.
func (n *plainNode) speed(place, position int) float64 {
	speed := 1.0
	for _, e := range n.events {
		slows := e.kind == "slow" && place <= atCores || e.kind == "degrade" && place == atWire
		if slows && e.at <= n.now && n.now < e.until {
			speed /= e.scale
		}
	}
	switch servers := n.servers[place]; {
	case servers == processors:
		return speed / float64(len(n.queues[place]))
	case position < servers:
		return speed
	}
	return 0
}

func (n *plainNode) join(r *plainRequest, place int, work float64) {
	if n.servers[place] != noResource {
		r.left[place] = work
		n.queues[place] = append(n.queues[place], r)
	}
}

func (n *plainNode) end(r *plainRequest, lost bool) {
	r.inside, r.lost, r.ended = false, lost, n.now+oneWay
	for place := range n.queues {
		n.queues[place] = slices.DeleteFunc(n.queues[place], func(other *plainRequest) bool { return other == r })
	}
}

// proceed starts a request's next step for as long as it has no work left.
func (n *plainNode) proceed(r *plainRequest) {
	for r.inside && r.left == [places]float64{} {
		r.step++
		switch {
		case r.step == 1:
			n.join(r, atDrive, readTime+n.bytesRead(r)/driveSpeed)
		case r.step == 2:
			n.join(r, atCores, resizeTime)
		case r.step == 3 && n.during("cut", n.now, n.now):
			n.end(r, true)
		case r.step == 3:
			r.sent = n.now
			n.join(r, atWire, r.bytes/wireSpeed)
			n.join(r, atMile, r.bytes/mileSpeed)
		default:
			n.end(r, n.during("cut", r.sent, n.now+oneWay))
		}
	}
}

// bytesRead is twice the answer's size where that has to be made from a larger variant.
func (n *plainNode) bytesRead(r *plainRequest) float64 {
	if n.servers[atCores] != noResource {
		return 2 * r.bytes
	}
	return r.bytes
}

// next returns when something next happens.
func (n *plainNode) next() float64 {
	var times []float64
	for _, e := range n.events {
		times = append(times, e.at, e.until)
	}
	for _, r := range n.requests {
		times = append(times, r.asked, r.asked+oneWay)
	}
	times = slices.DeleteFunc(times, func(t float64) bool { return t <= n.now })
	for place, queue := range n.queues {
		for i, r := range queue {
			times = append(times, n.now+r.left[place]/n.speed(place, i))
		}
	}
	return slices.Min(append(times, math.Inf(1)))
}

func (n *plainNode) workUntil(t float64) {
	for place, queue := range n.queues {
		if t <= n.requests[len(n.requests)-1].asked && len(queue) > 0 {
			servers := max(n.servers[place], 1)
			n.busy[place] += (t - n.now) * float64(min(len(queue), servers)) / float64(servers)
		}
		for i, r := range queue {
			r.left[place] -= (t - n.now) * n.speed(place, i)
			if r.left[place] < negligible {
				r.left[place] = 0
			}
		}
		n.queues[place] = slices.DeleteFunc(queue, func(r *plainRequest) bool { return r.left[place] == 0 })
	}
	n.now = t
}

func (n *plainNode) run() {
	for t := n.next(); !math.IsInf(t, 1); t = n.next() {
		n.workUntil(t)
		for _, r := range n.requests {
			if r.asked+oneWay == t {
				r.inside = true
			}
			exposed := r.step == 0 && n.during("cut", r.asked, t) || r.step == 3 && n.during("cut", t, t)
			if r.inside && (exposed || n.during("down", t, t)) {
				n.end(r, true)
			}
			n.proceed(r)
		}
	}
}

// outcome returns a request's latency, and whether it failed.
func (n *plainNode) outcome(r *plainRequest) (latency float64, failed bool) {
	latency = r.ended - r.asked
	if n.timed && (r.lost || latency >= askerLimit) {
		return askerLimit, true
	}
	return latency, r.lost
}

func newPlainNode(servers [places]int, random *rand.Rand) *plainNode {
	microseconds := func(seconds float64) float64 { return math.Round(seconds*1e6) / 1e6 }
	n := &plainNode{servers: servers, spinning: servers[atDrive] == 1, timed: random.IntN(2) == 0}
	for asked := 0.0; asked < 10; asked = microseconds(asked + 1e-5 + random.ExpFloat64()/15) {
		n.requests = append(n.requests, &plainRequest{asked: asked, bytes: float64(1000 + random.IntN(150_000))})
	}
	for range plainEvents {
		e := plainEvent{
			kind:  []string{"slow", "slow", "degrade", "degrade", "down", "cut"}[random.IntN(6)],
			scale: float64(2 + random.IntN(20)),
		}
		e.at = microseconds(12*random.Float64()) + 0.3e-6 // never at an arrival
		e.until = e.at + microseconds(0.001+3*math.Pow(random.Float64(), 3))
		n.events = append(n.events, e)
	}
	return n
}

// scenario describes the same node to the emulator. Routers never notice a thing.
func (n *plainNode) scenario(t *testing.T) string {
	t.Helper()
	rows := "time,key,size,variant\n"
	for i, r := range n.requests {
		rows += fmt.Sprintf("%.6f,%d,%.0f,s\n", r.asked, i+1, r.bytes)
	}
	link := func(place int, speed float64) string {
		sharing, limited := map[int]string{processors: "fair", 1: "fifo", unlimited: "none"}[n.servers[place]]
		if !limited {
			return ""
		}
		return fmt.Sprintf("bandwidth: %.0fB/s, sharing: %s", speed, sharing)
	}
	node := ""
	switch channels := n.servers[atDrive]; {
	case n.spinning:
		node = fmt.Sprintf("disk: {type: hdd, seek: %vs, rotation: 0s, bandwidth: %.0fB/s}, ", readTime, driveSpeed)
	case channels == unlimited:
		node = fmt.Sprintf("disk: {type: ram, latency: %vs, bandwidth: %.0fB/s}, ", readTime, driveSpeed)
	case channels > 0:
		node = fmt.Sprintf("disk: {type: flash, channels: %d, latency: %vs, bandwidth: %.0fB/s}, ",
			channels, readTime, driveSpeed)
	}
	if cores := n.servers[atCores]; cores > 0 {
		node += fmt.Sprintf("stores: l, resize: {cores: %d, time: %vs}, ", cores, resizeTime)
	}
	if n.timed {
		node += fmt.Sprintf("timeout: %vs, ", askerLimit)
	}
	var events []string
	for _, e := range n.events {
		what := map[string]string{
			"slow":    "slow: node, factor: %v",
			"degrade": "degrade: [home, dc], factor: %v",
			"down":    "down: node%.0s",
			"cut":     "cut: [home, dc]%.0s",
		}[e.kind]
		events = append(events,
			fmt.Sprintf("{at: %.7fs, for: %.6fs, "+what+"}", e.at, e.until-e.at, fmt.Sprint(e.scale)))
	}
	return fmt.Sprintf(`{sites: {home: {}, dc: {}}, detection: 1h, events: [%s],
workload: {type: trace, path: %q, variants: [{name: s, size: 1KB}, {name: l, size: 2KB}]},
clients: [{at: home, access: {%s}}], tiers: [{%sname: node, at: dc}], network: {default: {latency: %vs, %s}}}`,
		strings.Join(events, ", "), testkit.File(t, "t.csv", rows),
		link(atMile, mileSpeed), node, oneWay, link(atWire, wireSpeed))
}

func TestQueuesUnderEventsAgreeWithAPlainModel(t *testing.T) {
	for name, servers := range map[string][places]int{
		"a spinning drive": {atDrive: 1}, "flash channels": {atDrive: 3}, "RAM": {atDrive: unlimited},
		"one core": {atCores: 1}, "cores": {atCores: 3},
		"a fair link": {atWire: processors}, "a FIFO link": {atWire: 1}, "an unshared link": {atWire: unlimited},
		"a fair last mile": {atMile: processors}, "a FIFO last mile": {atMile: 1},
		"all, fair": {2, 2, processors, processors}, "all, FIFO": {1, 1, 1, 1},
		"all, mixed": {unlimited, 2, unlimited, processors},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for seed := range uint64(25) {
				n := newPlainNode(servers, rand.New(rand.NewPCG(seed, 1)))
				n.run()
				text := n.scenario(t)
				s, err := scenarios.Parse("plain", []byte(text), scenarios.Options{})
				testkit.Must(t, err)
				r, err := cachescape.Run(t.Context(), s, cachescape.WithSamples(1000))
				testkit.Must(t, err)
				n.compare(t, &r)
				if t.Failed() {
					t.Fatalf("seed %d:\n%s", seed, text)
				}
			}
		})
	}
}

func (n *plainNode) compare(t *testing.T, o *cachescape.Result) {
	t.Helper()
	for i, r := range n.requests {
		latency, failed := n.outcome(r)
		got := o.Sampled[i]
		if math.Abs(got.LatencyMs-1000*latency) > 0.01 || (got.ServedBy == "") != failed {
			t.Errorf("request %d took %v ms and was served by %q; want %v ms, and failed is %v",
				i, got.LatencyMs, got.ServedBy, 1000*latency, failed)
			return
		}
	}
	node := o.Tiers[0].Nodes[0]
	for place, got := range map[int]float64{
		atDrive: node.DiskUtilization, atCores: node.CPUUtilization, atWire: o.Links[0].Utilization,
	} {
		testkit.Near(t, fmt.Sprint("utilisation at place ", place), got, n.busy[place]/o.DurationS, 1e-5)
	}
}
