package twin

import (
	"math"

	"github.com/cachescape/cachescape/internal/hashing"
)

// A venue says who the clients are, without keeping any. Each audience has, at each site,
// as many seats as it has clients present at once. They take a seat in turn, each for a stay.
type venue struct {
	blocks    []block // by site, and then by audience
	audiences int
	clients   uint64    // the blocks' together
	sites     chooser   // over the whole trace
	sitesAt   []chooser // in each part of its time
}

// A block is an audience's seats at a site.
type block struct {
	seats uint64
	turns float64 // how often a seat changes hands in a period
	// Its first so many clients are numbered from first. Each such number of later ones come
	// after all the blocks' earlier ones, so that numbers stay dense.
	first, clients uint64
}

// clientsBy returns how many have had a seat in so much of a period.
func (b *block) clientsBy(progress float64) float64 {
	return float64(b.seats) * (1 + b.turns*max(progress, 0))
}

// leastSeats keeps an object's burst of visits from meeting one client again and again.
const leastSeats = 16

func newVenue(m *Model, growth float64) venue {
	v := venue{audiences: len(m.Audiences)}
	shares := m.SiteShares()
	for _, row := range m.Sites {
		v.sitesAt = append(v.sitesAt, newChooser(row))
	}
	v.sites = newChooser(shares)
	for _, share := range shares {
		for _, a := range m.Audiences {
			clients := max(math.Round(a.Clients*share*growth), 1)
			seats := max(math.Round(clients*a.Stay), min(clients, leastSeats))
			v.blocks = append(v.blocks,
				block{seats: uint64(seats), turns: clients/seats - 1, first: v.clients, clients: uint64(clients)})
			v.clients += uint64(clients)
		}
	}
	return v
}

// SiteShares returns each site's share of the visits. A trace without sites has one.
func (m *Model) SiteShares() []float64 {
	if len(m.Sites) == 0 {
		return []float64{1}
	}
	shares, total := make([]float64, m.SiteCount()), 0.0
	for _, row := range m.Sites {
		for site, visits := range row {
			shares[site] += visits
			total += visits
		}
	}
	for site := range shares {
		shares[site] /= total
	}
	return shares
}

// clientAt returns who has one of a block's seats at a progress. Clients count from 1.
func (v *venue) clientAt(b *block, seat uint64, progress float64) uint32 {
	offset := hashing.Unit((b.first + seat) * hashing.Golden) // so that seats change hands at different times
	number := uint64(int64(progress*b.turns+offset))*b.seats + seat
	if number >= b.clients {
		number = number/b.clients*v.clients + number%b.clients
	}
	return uint32((b.first+number)%(1<<31)) + 1
}

// A chooser has the running shares of some weights.
type chooser []float64

func newChooser(weights []float64) chooser {
	sums, total := make(chooser, len(weights)+1), 0.0
	for i, weight := range weights {
		total += weight
		sums[i+1] = total
	}
	for i := range weights {
		sums[i+1] /= total
	}
	return sums
}

// at returns the weight that a number from 0 up to 1 falls in.
func (c chooser) at(u float64) (index int) {
	for _, sum := range c[1 : len(c)-1] {
		index += int(math.Float64bits(u-sum)>>63) ^ 1 // no branch to mispredict
	}
	return index
}

// along returns how far through its weight the number falls.
func (c chooser) along(u float64, index int) float64 { return (u - c[index]) / (c[index+1] - c[index]) }
