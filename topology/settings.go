package topology

import (
	"fmt"
	"strings"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/links"
)

// SiteSettings place a site.
type SiteSettings struct {
	// Degrees north.
	Lat *float64 `yaml:"lat" min:"-90" max:"90"`
	// Degrees east.
	Lon *float64 `yaml:"lon" min:"-180" max:"180"`
	// For clients of weight population. Most known cities have one.
	Population int64 `yaml:"population" min:"1" max:"1e11"`
}

// Settings describe the links between sites.
type Settings struct {
	// The direct link of every pair of sites, or none: then traffic takes the lowest-latency path over the
	// listed and imported links. Default geo at 10Gbit/s; with graphml, none.
	Default *DefaultLink `yaml:"default" none:"own"`
	// The link between nodes at one site. Left out, they talk without delay.
	Local *links.Settings `yaml:"local"`
	// per-link, the default: each link is shared on its own. max-min: a transfer that one link holds back
	// leaves its share of the others free.
	Fairness string `yaml:"fairness" enum:"per-link max-min"`
	// Links that replace the default or an imported one.
	Links []LinkSettings `yaml:"links"`
	// A Topology Zoo file, whose nodes become sites and whose edges become links.
	GraphML string `yaml:"graphml" file:"true"`
	// A CSV matrix of measured round trips in ms, which replace the default link's latency.
	RoundTrips string `yaml:"round_trips" file:"true"`
	// A CSV file with the columns name, lat and lon, which places more sites.
	Positions string `yaml:"positions" file:"true"`
}

// DefaultLink is the link between sites that have no other, or none.
type DefaultLink struct {
	links.Settings `yaml:",inline"`
	None           bool
}

// UnmarshalText reads "none".
func (d *DefaultLink) UnmarshalText(text []byte) error {
	d.None = strings.EqualFold(string(text), "none")
	if !d.None {
		return fmt.Errorf("%s is not a link; write none, or a mapping such as {latency: geo}",
			problem.Quote(string(text)))
	}
	return nil
}

// LinkSettings describe one listed link.
type LinkSettings struct {
	// Two sites.
	Between        []string `yaml:"between" required:"true"`
	links.Settings `yaml:",inline"`
}
