package fit

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/internal/twin"
)

// siteVisits counts each site's requests in each equal part of a trace's time.
type siteVisits struct {
	counts  [][]float64
	seconds float64
}

func newSiteVisits(sites int, requests int64, seconds float64) siteVisits {
	v := siteVisits{seconds: seconds}
	if sites == 0 {
		return v
	}
	const mostCells, leastInACell = 12_000, 100
	cells := min(mostCells, requests/leastInACell)
	hours := int64(max(math.Ceil(seconds/3600), 24))
	for range max(min(cells/int64(sites), hours), 1) {
		v.counts = append(v.counts, make([]float64, sites))
	}
	return v
}

func (v *siteVisits) addVisit(r *twin.Request) {
	if parts := len(v.counts); parts > 0 {
		v.counts[min(int(r.Time.Seconds()/v.seconds*float64(parts)), parts-1)][r.Site]++
	}
}

// siteRows gives a part without requests a trace of the first site, so that it can be drawn from.
func (v *siteVisits) siteRows() (rows [][]float64) {
	for _, counts := range v.counts {
		row, total := make([]float64, len(counts)), 0.0
		for site, count := range counts {
			row[site] = round(count)
			total += count
		}
		if total == 0 {
			row[0] = 0.001
		}
		rows = append(rows, row)
	}
	return rows
}

// tastes say how far a cohort's objects are each some sites' own. Their sums are weighted.
type tastes struct {
	// pairs counts those of an object's visits, and together the ones from the same site.
	pairs, together float64
	// reached counts the sites of each object.
	reached float64
	visits  tally // of each object
}

// addVisit takes how many of the object's earlier visits were from the same site, and from any.
func (t *tastes) addVisit(here, anywhere, weight float64) {
	t.pairs += weight * anywhere
	t.together += weight * here
	if here == 0 {
		t.reached += weight
	}
}

func (t *tastes) addObject(visits, weight float64) { t.visits.add(visits, weight) }

// homes returns the number and the share at which two visits are from the same site as often
// as they were, and objects reach about as many sites.
func (t *tastes) homes(sites []float64) (homes int, share float64) {
	byChance := 0.0
	for _, site := range sites {
		byChance += site * site
	}
	excess := quantity.Ratio(quantity.Ratio(t.together, t.pairs)-byChance, 1-byChance)
	closest := math.Inf(1)
	for k := 1; excess > 0 && k <= twin.MaxHomes && (k == 1 || excess*float64(k-1) < 1); k++ {
		atHome := min(math.Sqrt(excess*float64(k)), 1)
		if off := math.Abs(t.expectedReach(sites, k, atHome) - t.reached); off < closest*0.9 {
			homes, share, closest = k, round(atHome), off
		}
	}
	return homes, share
}

func (t *tastes) expectedReach(sites []float64, homes int, atHome float64) (reached float64) {
	visits := t.visits.mean()
	for _, site := range sites {
		timesHome := distuv.Binomial{N: float64(homes), P: min(max(site, 1e-12), 1-1e-12)}
		for times := 0.0; times <= timesHome.N; times++ {
			chance := atHome*times/timesHome.N + (1-atHome)*site
			reached += timesHome.Prob(times) * (1 - math.Pow(max(1-chance, 0), visits))
		}
	}
	return reached * t.visits.weight
}
