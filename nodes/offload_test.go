package nodes_test

import (
	"testing"

	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestOffloadCountsWhatIsFetchedBeyondARange(t *testing.T) {
	const offload = "tiers.edge.offload"
	o := runtest.Fault(t, "byte-hit-not-offload").Want("tiers.edge.byte_hit_ratio", 0.951, 0.002).
		Want(offload, 0.604, 0.005)
	o.Want(offload, 1-o.At("tiers.origin.bytes_sent")/o.At("tiers.edge.bytes_sent"), 1e-12)
	o.Want("tiers.edge.nodes.London.offload",
		1-o.At("flows.tier=origin,from=London.bytes")/o.At("tiers.edge.nodes.London.bytes_sent"), 1e-12)
	o = runtest.Fault(t, "byte-hit-not-offload", "tiers.edge.slice=2MB")
	o.Want(offload, o.At("tiers.edge.byte_hit_ratio"), 0.001)
}

// Each of two nodes has all of its part of the objects, and gets the rest from its peer.
func TestOffloadInBrowsersAndAmongPeers(t *testing.T) {
	o := runtest.Fault(t, "drill-link-busy", "tiers.edge.cache={capacity: 1GB}", "tiers.edge.collaborative=true")
	sent := o.At("flows.from=Dallas,to=Dallas.bytes") + o.At("flows.peer=true,to=Dallas.bytes")
	o.Want("tiers.edge.offload", 1, 0).
		Want("tiers.edge.nodes.Dallas.offload", 1-o.At("flows.peer=true,from=Dallas.bytes")/sent, 1e-12)
	runtest.Fault(t, "drill-link-busy", "clients.0.count=10", "clients.0.cache={capacity: 25MB}").
		Want("tiers.browser.offload", 0.25, 0.01)
}
