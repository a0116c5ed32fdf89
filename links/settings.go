package links

import (
	"strings"
	"time"

	"github.com/cachescape/cachescape/internal/problem"
	"github.com/cachescape/cachescape/units"
)

// Sharing is how concurrent transfers divide a direction of a link.
type Sharing uint8

// The ways to share.
const (
	Fair     Sharing = iota // equally, all at once
	FIFO                    // one at a time, first come first served
	Unshared                // each gets the full bandwidth, so nothing queues
)

// Choices lists the names of the ways to share.
func (Sharing) Choices() []string { return []string{"fair", "fifo", "none"} }

// UnmarshalText reads one of the choices.
func (s *Sharing) UnmarshalText(text []byte) error {
	i, err := problem.Find("sharing", string(text), s.Choices())
	*s = Sharing(i)
	return err
}

// Latency is a one-way delay: a time, or one that follows from the distance.
type Latency struct {
	units.Dist[time.Duration] `yaml:",inline"`
	Geo                       bool
}

// UnmarshalText reads "geo" or a time.
func (l *Latency) UnmarshalText(text []byte) error {
	*l = (Latency{Geo: strings.EqualFold(string(text), "geo")})
	if l.Geo {
		return nil
	}
	return l.Dist.UnmarshalText(text)
}

// Settings describe a link. Both directions are alike and independent.
type Settings struct {
	// One way: a time, or geo. Between sites the default is geo; elsewhere, none.
	Latency *Latency `yaml:"latency"`
	// In each direction. Left out, bytes take no time.
	Bandwidth units.Bandwidth `yaml:"bandwidth"`
	// fair (processor sharing, the default), fifo, or none: every transfer gets the full bandwidth.
	Sharing Sharing `yaml:"sharing"`
}
