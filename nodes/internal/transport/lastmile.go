package transport

import (
	"github.com/cachescape/cachescape/internal/compact"
	"github.com/cachescape/cachescape/internal/saturation"
	"github.com/cachescape/cachescape/links"
)

// lastMiles are those of a host's clients. There may be millions, so most exist
// only while in use. The first ones, and any that is found busy, stay to be measured.
type lastMiles struct {
	network  *Network
	settings links.Settings
	byClient compact.Map[*lastMile]
	spare    compact.Pool[lastMile]
}

type lastMile struct {
	link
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

// AddLastMiles gives each of a host's clients one.
func (n *Network) AddLastMiles(h *Host, settings links.Settings) {
	if settings.Latency != nil {
		h.mileLatency = settings.Latency.Dist
	}
	if settings.Bandwidth > 0 {
		h.miles = &lastMiles{network: n, settings: settings}
	}
}

// Expect starts to fetch the memory that says where a client's last mile is.
func (h *Host) Expect(client uint32) {
	if h.miles != nil {
		h.miles.byClient.Expect(uint64(client))
	}
}

func (m *lastMiles) use(client uint32) *lastMile {
	place, exists := m.byClient.At(uint64(client))
	if !exists {
		*place = m.newMile()
	}
	mile := *place
	mile.users++
	mile.uses++
	return mile
}

func (m *lastMiles) newMile() *lastMile {
	n, mile := m.network, m.spare.Get()
	if mile.Link == nil {
		mile.link = n.newLink(m.settings.Bandwidth, m.settings.Sharing)
		if n.MaxMin != nil {
			mile.fair = n.MaxMin.NewLastMile(m.settings.Bandwidth, &mile.Gauge)
		}
	}
	now := n.Clock.Now()
	mile.uses = 0
	mile.Gauge.Stretch(now, 0) // the work was another client's
	mile.Open(now, mile.busy())
	return mile
}

func (m *lastMiles) release(client uint32, mile *lastMile) {
	mile.users--
	if mile.users > 0 || mile.kept {
		return
	}
	n := m.network
	busy := mile.uses >= busyUses || n.Clock.Now()-mile.Opened > n.RunLength/busyParts
	if n.keptMiles < firstMiles || busy && n.keptMiles < maxMiles {
		mile.kept = true
		n.keptMiles++
		return
	}
	m.byClient.Delete(uint64(client))
	m.spare.Put(mile)
}

// Resources yields the host's last miles that transfers queue for, and reports whether it yielded them all.
func (h *Host) Resources(yield func(saturation.Resource) bool) bool {
	if h.miles == nil || h.miles.settings.Sharing == links.Unshared {
		return true
	}
	name := saturation.Name{Kind: saturation.LastMile, Place: h.miles.network.Sites[h.Site].Name}
	for _, mile := range h.miles.byClient.All() {
		if !yield((*mile).resource(name)) {
			return false
		}
	}
	return true
}
