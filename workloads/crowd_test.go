package workloads_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cachescape/cachescape/internal/testkit"
	"github.com/cachescape/cachescape/testdata/runtest"
)

func TestCrowdAddsItsRequests(t *testing.T) {
	runtest.Check(t, "che", "workload.duration=1000s", "warmup=none",
		"events={at: 100s, for: 200s, crowd: {rate: 500/s}}").
		Within("requests", 200_000, 0.01)
}

func TestACrowdTakesItsClassesSizes(t *testing.T) {
	var log strings.Builder
	log.WriteString("time,key,size\n")
	for i := range 5000 {
		kind := "html,10000"
		if i%100 < 10 {
			kind = "mp4,10000000"
		}
		fmt.Fprintf(&log, "%d,/f%d.%s\n", 1_700_000_000+i, i%100, kind)
	}
	path := "workload.path=" + testkit.File(t, "log.csv", log.String())
	for class, size := range map[string]float64{"pages": 1e4, "video": 1e7} {
		o := runtest.Fault(t, "crowd-class-size", path, "events.0.crowd.class="+class, "events.0.crowd.objects=7")
		o.Want("requests", 15_000, 400).Want("classes."+class+".bytes", size*o.At("classes."+class+".requests"), 0)
	}
}
