// Package starter guesses a system for a trace to run through, as part of a scenario to edit.
package starter

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// System is what is known of a trace.
type System struct {
	Clients int64
	Bytes   units.Bytes // of the distinct objects
	Rate    units.Rate
	// Sites are the trace's, if it has any. Each gets clients and an edge.
	Sites []Site
}

// A Site is one of a trace's.
type Site struct {
	Name  string
	Share float64 // of the requests
	Known bool    // whether it is a city or a region that needs no entry under sites
}

// YAML returns the scenario's sites, clients and tiers.
func (s *System) YAML() string {
	const access = "access: {latency: 10ms, bandwidth: 50Mbit/s}"
	var sites, clients string
	var names []string
	for i, site := range s.Sites {
		name := strconv.Quote(site.Name)
		names = append(names, name)
		if !site.Known { // round a circle in North America
			angle := 2 * math.Pi * float64(i) / float64(len(s.Sites))
			sites += fmt.Sprintf("  %s: {lat: %.2f, lon: %.2f}\n", name, 39+8*math.Sin(angle), -97+20*math.Cos(angle))
		}
		clients += fmt.Sprintf("  - {at: %s, weight: %s, count: %d, %s}\n",
			name, Number(site.Share), max(int64(site.Share*float64(s.Clients)), 1), access)
	}
	if sites != "" {
		sites = "sites: # the trace does not say where these are, so the positions are made up\n" + sites + "\n"
	}
	if len(s.Sites) == 0 {
		names = []string{"Washington", "San Jose"}
		clients = fmt.Sprintf("  - at: [New York, Chicago, Los Angeles]\n    count: %d\n    %s\n",
			max(s.Clients/3, 1), access)
	}
	return fmt.Sprintf(`%sclients:
%s
tiers:
  - name: edge
    at: [%s]
    cache: {policy: lru, capacity: %s} # a tenth of the trace's distinct bytes
    disk: flash
  - name: backend
    at: Chicago
    disk: {type: hdd, count: %d}
`, sites, clients, strings.Join(names, ", "), Size(float64(s.Bytes)/10), int(min(s.Rate/50+1, 100_000)))
}

// Number writes three digits, as a scenario takes them.
func Number(v float64) string { return strconv.FormatFloat(quantity.Round(v, 3), 'f', -1, 64) }

// Size is [Number] for bytes.
func Size(bytes float64) string {
	for _, unit := range []string{"B", "KB", "MB", "GB"} {
		if bytes < 1000 {
			return Number(max(bytes, 1)) + unit
		}
		bytes /= 1000
	}
	return Number(bytes) + "TB"
}
