package twin

import (
	"math"
	"slices"

	"github.com/cachescape/cachescape/internal/hashing"
)

type visitor struct {
	client   uint32
	site     uint16
	audience uint8
	returned bool // since the request that this stands for
}

// guests are what a life remembers of its clients.
type guests struct {
	recent []visitor // of its last requests, as a ring
	// The rest are empty unless the object is so popular that it would meet clients twice by chance.
	latest []visitor // from each audience
	visits []uint32  // from each block of seats
}

func (s *stream) guestsFor(l *life, c *cohort) *guests {
	recent, audiences, blocks := int(min(l.gaps, c.memory)), s.venue.audiences, len(s.venue.blocks)
	if l.gaps < uint64(max(blocks/4, 8)) {
		audiences, blocks = 0, 0
	}
	if recent == 0 && blocks == 0 {
		return nil
	}
	g := s.spareGuests.Get()
	g.recent, g.latest, g.visits = resized(g.recent, recent), resized(g.latest, audiences), resized(g.visits, blocks)
	clear(g.latest)
	clear(g.visits)
	return g
}

// touch loads what a life's next request will need, and returns a number that means nothing.
func (l *life) touch() (sum uint32) {
	g := l.guests
	if g == nil {
		return 0
	}
	if len(g.recent) > 0 {
		sum += g.recent[l.made%uint64(len(g.recent))].client
	}
	if len(g.visits) > 0 {
		sum += g.visits[0] + g.latest[0].client + g.latest[len(g.latest)-1].client
	}
	return sum
}

// resized lets go of far too much room, or in the end every life would hold the most that any needs.
func resized[T any](list []T, length int) []T {
	if cap(list) > 4*length+16 {
		list = nil
	}
	return slices.Grow(list[:0], length)[:length]
}

// visitorOf returns who makes a life's next request.
func (s *stream) visitorOf(l *life, c *cohort) (v visitor) {
	if l.revisit {
		v = s.revisitor(l, c)
	} else {
		v = s.newVisitor(l, c)
	}
	if g := l.guests; g != nil && len(g.recent) > 0 {
		g.recent[l.made%uint64(len(g.recent))] = v
		if len(g.latest) > 0 {
			g.latest[v.audience] = v
		}
	}
	return v
}

// revisitor looks so many requests back, and from there on for a client of some audience who
// has not been back since. Failing that, it takes the audience's latest.
func (s *stream) revisitor(l *life, c *cohort) visitor {
	const tries = 48
	g, audience := l.guests, uint8(c.revisitors.at(s.random.Float64()))
	known := min(l.made, uint64(len(g.recent)))
	depth := uint64(c.Depth.At(s.random.Float64())-0.5) % known // from 0
	first := int((l.made - 1 - depth) % uint64(len(g.recent)))
	for try, place := uint64(0), first; try <= min(depth, tries); try++ {
		if v := g.recent[place]; v.audience == audience && !v.returned {
			g.recent[place].returned = true
			return v
		}
		place++
		if place == len(g.recent) {
			place = 0
		}
	}
	if len(g.latest) > 0 && g.latest[audience].client != 0 {
		return g.latest[audience]
	}
	v := g.recent[first]
	v.returned = false
	return v
}

// newVisitor goes round the seats, in order or by the golden ratio, and so seldom meets a
// client twice. Where all of a block's clients have been, it tries others.
func (s *stream) newVisitor(l *life, c *cohort) (v visitor) {
	const tries = 6
	u := hashing.Unit(l.salt + l.made*hashing.Golden)
	for try := 1; ; try++ {
		if len(s.venue.sitesAt) > 0 {
			v.site = s.siteOfVisit(l, c)
		}
		if s.venue.audiences == 0 {
			return v
		}
		audience := c.visitors.at(u)
		index := int(v.site)*s.venue.audiences + audience
		b := &s.venue.blocks[index]
		seat := min(uint64(c.visitors.along(u, audience)*float64(b.seats)), b.seats-1)
		if g := l.guests; g != nil && len(g.visits) > 0 {
			if try < tries && float64(g.visits[index]) >= b.clientsBy(l.due-float64(s.period)) {
				u = s.random.Float64()
				continue
			}
			g.visits[index]++
			seat = uint64((uint32(l.salt>>33) + g.visits[index]) % uint32(b.seats))
		}
		v.client, v.audience = s.venue.clientAt(b, seat, l.due), uint8(audience)
		return v
	}
}

func (s *stream) siteOfVisit(l *life, c *cohort) uint16 {
	u := s.random.Float64()
	if u < c.HomeShare {
		home := hashing.Pair(s.seed+l.object*hashing.Golden, uint64(u/c.HomeShare*float64(c.Homes)))
		return uint16(s.venue.sites.at(hashing.Unit(home)))
	}
	parts := s.venue.sitesAt
	part := min(int(s.clock.partOfTrace(l.due)*float64(len(parts))), len(parts)-1)
	return uint16(parts[max(part, 0)].at(min((u-c.HomeShare)/(1-c.HomeShare), math.Nextafter(1, 0))))
}
