package nodes

import (
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/links"
)

// access holds the last miles of a node's clients. There may be millions, so most exist
// only while in use. The first ones, and any that is found busy, stay to be measured.
type access struct {
	sys      *system
	settings links.Settings
	miles    compact.Map[*lastMile] // by client
	spare    compact.Pool[lastMile]
}

type lastMile struct {
	meteredLink
	users, uses int
	kept        bool
}

const (
	firstMiles = 1000    // that a run keeps, busy or not
	maxMiles   = 100_000 // that it keeps in all
	// A last mile is busy if it goes without a pause for this many transfers, or for
	// one part of the run in busyParts.
	busyUses  = 20
	busyParts = 100
)

func (a *access) use(client uint32) *lastMile {
	place, exists := a.miles.At(uint64(client))
	if !exists {
		*place = a.newMile()
	}
	mile := *place
	mile.users++
	mile.uses++
	return mile
}

func (a *access) newMile() *lastMile {
	mile := a.spare.Get()
	if mile.Link == nil {
		mile.meteredLink = a.sys.newLink(a.settings.Bandwidth, a.settings.Sharing)
		if a.sys.fair != nil {
			mile.fair = a.sys.fair.NewLastMile(a.settings.Bandwidth, &mile.Gauge)
		}
	}
	now := a.sys.clock.Now()
	mile.uses = 0
	mile.Gauge.Stretch(now, 0) // the work was another client's
	mile.Open(now, mile.Busy())
	return mile
}

func (a *access) release(client uint32, mile *lastMile) {
	mile.users--
	if mile.users > 0 || mile.kept {
		return
	}
	s := a.sys
	runLength := s.clock.Speed.Run(s.workload.Length)
	busy := mile.uses >= busyUses || s.clock.Now()-mile.Opened > runLength/busyParts
	if s.keptMiles < firstMiles || busy && s.keptMiles < maxMiles {
		mile.kept = true
		s.keptMiles++
		return
	}
	a.miles.Delete(uint64(client))
	a.spare.Put(mile)
}
