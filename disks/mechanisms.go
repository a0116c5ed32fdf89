package disks

import (
	"math"
	"math/rand/v2"
	"time"

	"github.com/cachescape/cachescape/units"
)

// fixedCost is RAM or flash: where an object lies does not matter.
type fixedCost struct{ latency units.Dist[time.Duration] }

func solidState(usual time.Duration) func(Settings) Mechanism {
	return func(s Settings) Mechanism {
		if s.Latency != nil {
			return &fixedCost{*s.Latency}
		}
		return &fixedCost{units.Dist[time.Duration]{Constant: usual}}
	}
}

func (f *fixedCost) Position(_ time.Duration, _ uint64, random *rand.Rand) time.Duration {
	return f.latency.Draw(random)
}

func (f *fixedCost) Mean() time.Duration { return f.latency.Mean() }

// A 7200 rpm drive. An accelerating arm seeks in time proportional to the square
// root of the distance, whose mean between two random tracks is 8/15.
const (
	meanSeek   = 5800 * time.Microsecond
	settle     = time.Millisecond
	fullStroke = (meanSeek - settle) * 15 / 8
	revolution = 8340 * time.Microsecond
)

// spindle is a spinning drive. An object's hash gives its track and its angle.
type spindle struct {
	seek, rotation *units.Dist[time.Duration]
	head           float64
}

func newSpindle(s Settings) Mechanism { return &spindle{seek: s.Seek, rotation: s.Rotation} }

func (s *spindle) Position(start time.Duration, place uint64, random *rand.Rand) time.Duration {
	var seek time.Duration
	track := float64(uint16(place)) / (1 << 16)
	if s.seek != nil {
		seek = s.seek.Draw(random)
	} else if track != s.head {
		seek = settle + time.Duration(float64(fullStroke)*math.Sqrt(math.Abs(track-s.head)))
		s.head = track
	}
	if s.rotation != nil {
		return seek + s.rotation.Draw(random)
	}
	angle := time.Duration(uint16(place>>16)) * revolution >> 16
	return seek + (angle+revolution-(start+seek)%revolution)%revolution
}

func (s *spindle) Mean() time.Duration {
	seek, rotation := meanSeek, revolution/2
	if s.seek != nil {
		seek = s.seek.Mean()
	}
	if s.rotation != nil {
		rotation = s.rotation.Mean()
	}
	return seek + rotation
}
