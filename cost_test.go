package cachescape_test

import (
	"testing"

	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestCostsAddUp(t *testing.T) {
	// Two misses of 100 KB cross two links in 30 days less a second.
	o, _ := runtest.Script(t, "0.5 a l, 2592000.5 b l", "tiers.edge.resize.cores=3",
		"tiers.backend.disk={type: hdd, count: 2}",
		"prices={gb_stored: 1000, gb_transferred: 10000, core: 10, drive: 100}")
	o.Want("cost.monthly", 1+4+30+200, 1e-6)
}

func TestBillsFollowEachNodesPrices(t *testing.T) {
	// Each node sends 50 MB/s: 129,600 GB and 129.6 million answers in 30 days.
	changes := []string{
		"tiers.origin.prices={gb_sent: 0.1, million_requests: 2}", "tiers.origin.at.b.prices.gb_sent=0.3",
	}
	runtest.YAML(t, runtest.Served, changes...).Within("cost.egress", 129_600*0.4, 0.02).
		Within("cost.requests", 129.6*4, 0.02).
		Within("tiers.origin.bill.egress", 129_600*0.4, 0.02).Within("cost.monthly", 129_600*0.4+129.6*4, 0.02)
	runtest.YAML(t, runtest.Served, append(changes, "workload.speed=3", "scale=0.5")...).
		Within("cost.egress", 129_600*0.6, 0.02)
}
