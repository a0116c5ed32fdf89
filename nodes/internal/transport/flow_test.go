package transport_test

import (
	"testing"
	"time"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/links"
	"github.com/cachescape/cachescape/nodes/internal/clock"
	"github.com/cachescape/cachescape/nodes/internal/measure"
	"github.com/cachescape/cachescape/nodes/internal/transport"
	"github.com/cachescape/cachescape/scenarios"
	"github.com/cachescape/cachescape/topology"
	"github.com/cachescape/cachescape/units"
	"github.com/cachescape/cachescape/workloads"
)

const ms = time.Millisecond

// newPath has clients with last miles of 1 MB/s, and a link of 2 MB/s and 10 ms to a server.
func newPath(t *testing.T, pool *transport.Connections) (*transport.Path, *clock.Clock) {
	t.Helper()
	s, err := scenarios.Parse("two sites", []byte(`{sites: {a: {}, b: {}}, clients: [{at: a}],
tiers: [{name: o, at: b}], workload: {type: external},
network: {default: {latency: 10ms, bandwidth: 2MB/s}}}`), scenarios.Options{})
	testkit.Must(t, err)
	c, sites := &clock.Clock{Speed: 1}, s.Topology()
	recorder := measure.New(c, new(workloads.Workload), sites.Sites, nil)
	n := &transport.Network{Clock: c, Recorder: recorder, Paths: topology.NewPaths(sites)}
	clients := &transport.Host{Clients: true}
	n.AddLastMiles(clients, links.Settings{Bandwidth: 1e6})
	return n.NewPath(clients, &transport.Host{ID: 1, Site: 1, Connections: pool}), c
}

type counter int

func (c *counter) Carried() { *c++ }

func send(p *transport.Path, client uint32, size units.Bytes, carried *counter) *transport.Flow {
	f := new(transport.Flow)
	f.Open(p, client)
	f.Send(size, 0, carried)
	return f
}

// Four clients each get a quarter of the link, so 100 KB takes 200 ms, where its last mile takes 100.
func TestAFlowEndsWithItsSlowestLink(t *testing.T) {
	p, c := newPath(t, nil)
	var carried counter
	var f *transport.Flow
	for client := range uint32(4) {
		f = send(p, client, 100*units.KB, &carried)
	}
	c.RunUntil(199 * ms)
	if carried != 0 {
		t.Fatalf("%d flows were carried before the shared link was done", carried)
	}
	c.RunUntil(200 * ms)
	waited, transfer := f.Finish(0, c.Now())
	if carried != 4 || waited != 100*ms || transfer != 100*ms || f.FirstByte != 10*ms {
		t.Errorf("%d carried, the last after %v + %v with its first byte at %v", carried, waited, transfer, f.FirstByte)
	}
}

// After 20 ms, each of two flows has had 10 KB of their one last mile. The other's 90 KB then take 90 ms.
func TestAnAbortedFlowLeavesItsShareToOthers(t *testing.T) {
	p, c := newPath(t, nil)
	var carried counter
	aborted, other := send(p, 0, 100*units.KB, &carried), send(p, 0, 100*units.KB, &carried)
	c.RunUntil(20 * ms)
	unsent := transport.Abort([]*transport.Flow{aborted}, c.Now())[aborted]
	c.RunUntil(time.Second)
	if unsent != 90*units.KB || carried != 1 || other.CarriedAt != 110*ms {
		t.Errorf("%v were unsent, and %d carried, at %v", unsent, carried, other.CarriedAt)
	}
}

// Windows of 2 and 4 KB take 2 and 4 ms of their round trips of 20, and the third holds the rest.
func TestAConnectionKeepsItsWindowWhileItIsOpen(t *testing.T) {
	p, c := newPath(t, &transport.Connections{Handshakes: 2, KeepAlive: time.Second, InitialWindow: 2 * units.KB})
	for _, want := range []struct{ idle, handshake, stall time.Duration }{
		{0, 40 * ms, 34 * ms}, {999 * ms, 0, 0}, {1001 * ms, 40 * ms, 34 * ms},
	} {
		c.RunUntil(c.Now() + want.idle)
		f := new(transport.Flow)
		f.Open(p, 7)
		handshake := f.Connect(20 * ms)
		f.Send(7*units.KB, c.Now(), new(counter))
		c.RunUntil(c.Now() + 7*ms)
		f.Finish(f.Start, c.Now())
		if stall := f.Stall(c.Now()); handshake != want.handshake || stall != want.stall {
			t.Errorf("a handshake of %v and a stall of %v, want %+v", handshake, stall, want)
		}
		f.Close()
	}
}
