package cachescape

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/notes"
	"github.com/cachescape/cachescape/internal/outline"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/nodes"
	"github.com/cachescape/cachescape/policies/static"
	"github.com/cachescape/cachescape/results"
	"github.com/cachescape/cachescape/units"
)

// These warnings are for a run that is too short for what it models. Their times are seconds on
// the calendar.

const (
	// tolerance is how far a figure may be from that of a long run unremarked.
	tolerance = 0.1
	// A run that is long enough measures a whole number of lifetimes, from halfway between two waves of expiries.
	lifetimesUnmeasured, lifetimesMeasured = 1.5, 5
	daySeconds                             = 86400
)

func (v *review) end() float64 { return v.run.WarmupS + v.run.DurationS }

func (v *review) shortness() []results.Note {
	if v.isLive { // it lasts as long as its user likes
		return nil
	}
	return slices.Concat(
		v.longLifetimes(), v.longIdleness(), v.slowChanges(), v.longStaleness(), v.longPeriods(), v.partialDays(),
		v.missedWaves(),
	)
}

// longerRun returns the changes that give at least so much warm-up and measurement, with the
// events still in it. There are none if the requests are supplied and do not last so long.
func (v *review) longerRun(warmupS, measuredS float64) (changes []string) {
	r := v.run
	if max(warmupS, measuredS) > quantity.MaxDuration.Seconds()/3*min(r.Speed, 1) {
		return nil
	}
	warmup := roundUp(max(warmupS, r.WarmupS))
	if v.workload.Supplied {
		hasRoom := warmup.Seconds()+max(measuredS, v.end()/5) <= v.end()
		if !hasRoom || warmupS <= r.WarmupS {
			return nil
		}
		return []string{"warmup=" + human.Setting(warmup)}
	}
	if warmupS <= r.WarmupS && v.Warmup.Time > 0 {
		warmup = v.Warmup.Time
	}
	if warmup != v.Warmup.Time && (warmupS > 0 || v.Warmup != units.Portion{}) {
		changes = append(changes, "warmup="+human.Setting(warmup))
	} else {
		warmup = v.Warmup.Time
	}
	measured := roundUp(max(measuredS, r.DurationS))
	if measuredS > 0 && warmupS > 0 { // as the caller counted it out
		measured = roundUp(measuredS * max(math.Ceil(r.DurationS/measuredS-0.01), 1))
	}
	if v.workload.Outline.Day != nil && measured > quantity.Day/2 {
		measured = (measured + quantity.Day - 1) / quantity.Day * quantity.Day
	} else if measuredS == 0 {
		measured = human.RoundUp(warmup+measured) - warmup
	}
	changes = append(changes, "workload.duration="+human.Setting(warmup+measured))
	for i, e := range v.Nodes.Events {
		if later := warmup - roundUp(r.WarmupS); later > 0 && e.At.Seconds() >= r.WarmupS*0.999 {
			changes = append(changes, fmt.Sprintf("events.%d.at=%s", i, human.Setting(max(e.At+later, warmup))))
		}
	}
	return changes
}

// roundUp takes a time that is just over a round one, as that of the first measured request is, for that one.
func roundUp(seconds float64) time.Duration {
	return human.RoundUp(time.Duration(seconds * 0.998 * 1e9))
}

// needing adds to a note the run that would be long enough.
func (v *review) needing(note results.Note, warmupS, measuredS float64) results.Note {
	changes := v.longerRun(warmupS, measuredS)
	if changes == nil {
		note.Text += "; that takes about " + human.Seconds(min(warmupS+measuredS, quantity.MaxDuration.Seconds())) +
			" of requests"
	}
	if changes == nil && v.Workload.IsTrace() {
		note.Text += ", so use a longer trace, or its twin from cachescape fit"
	}
	return notes.WithChanges(note, changes...)
}

// lifetimeAt returns how long a cache keeps some content fresh, on average.
func lifetimeAt(cache *nodes.CacheSettings, content outline.Content) time.Duration {
	if cache.TTL == nil {
		return content.MaxAge
	}
	return min(content.MaxAge, cache.TTL.Mean())
}

// A cacheAt is the settings of a node or of a group's browsers, with the figures of the node.
type cacheAt struct {
	*nodes.CacheSettings
	slice units.Bytes
	like  string
	// copies is how many caches it stands for: one, or a site's browsers.
	copies float64
	node   *results.Node
}

// inactive returns how long it keeps an object that nobody asks for.
func (c cacheAt) inactive() time.Duration {
	const ofNginx = 10 * time.Minute
	if c.like == "nginx" {
		return cmp.Or(c.Inactive, ofNginx)
	}
	return cmp.Or(c.Inactive, outline.Forever)
}

// staleFor returns how long past its lifetime it may serve some content.
func (c cacheAt) staleFor(content outline.Content) time.Duration {
	return max(content.Stale, *cmp.Or(c.Grace, new(time.Duration)))
}

// cachesOf returns those of a tier of the result.
func (v *review) cachesOf(index int) (all []cacheAt) {
	tier := &v.run.Tiers[index]
	if server := index - (len(v.run.Tiers) - len(v.Nodes.Tiers)); server >= 0 {
		for j, at := range v.Nodes.Tiers[server].At {
			if at.Cache != nil {
				all = append(all, cacheAt{
					CacheSettings: at.Cache, slice: at.Slice, like: at.Like, copies: 1, node: &tier.Nodes[j],
				})
			}
		}
		return all
	}
	for j, n := range tier.Nodes {
		for _, group := range v.Nodes.Clients {
			isHere := func(site string) bool { return v.isSite(site, n.Site) }
			if group.Cache != nil && slices.ContainsFunc(group.At, isHere) {
				browsers := float64(v.Scale.Count(max(group.Count, 1)))
				all = append(all, cacheAt{CacheSettings: group.Cache, copies: browsers, node: &tier.Nodes[j]})
				break
			}
		}
	}
	return all
}

func (v *review) isSite(written, name string) bool {
	id, _ := v.Topology().Find(written)
	return v.Topology().Sites[id].Name == name
}

// held returns about how many of a content's objects a cache had when the run ended.
func (c cacheAt) held(content outline.Content) float64 {
	if content.Objects == 0 {
		return float64(c.node.Objects) * content.Share
	}
	return min(float64(c.node.Objects), c.mostHeld(content))
}

// mostHeld returns how many objects or slices a content's whole catalogue would be.
func (c cacheAt) mostHeld(content outline.Content) float64 {
	if c.slice == 0 {
		return content.Objects * c.copies
	}
	return content.Objects * c.copies * math.Ceil(content.MeanBytes/float64(c.slice))
}

// longLifetimes notes caches that met too few expiries, or too many.
func (v *review) longLifetimes() []results.Note {
	var longest time.Duration
	var tiers []string
	for i, tier := range v.run.Tiers {
		if lifetime := v.distortingLifetime(i); lifetime > 0 {
			longest, tiers = max(longest, lifetime), append(tiers, tier.Name)
		}
	}
	if longest == 0 {
		return nil
	}
	note := notes.New(notes.LongLifetime, human.Duration(longest), "the run is too short for a lifetime of %s, so "+
		"copies expire more or less often than in a long one, and the hit ratio and the load behind %s are off",
		human.Duration(longest), strings.Join(tiers, " and "))
	return []results.Note{v.needing(note, lifetimesUnmeasured*longest.Seconds(), lifetimesMeasured*longest.Seconds())}
}

// distortingLifetime returns 0 if a tier's fetches are near those of a long run, and otherwise the
// longest lifetime that plays a real part in the difference.
func (v *review) distortingLifetime(index int) (longest time.Duration) {
	const fewest = 3 // expiries that are worth a warning
	missed, total := map[time.Duration]float64{}, 0.0
	for _, cache := range v.cachesOf(index) {
		for _, content := range v.workload.Outline.Contents {
			lifetime := lifetimeAt(cache.CacheSettings, content)
			off := cache.held(content) * v.expiriesMissed(lifetime)
			missed[lifetime] += off
			total += off
		}
	}
	tier := &v.run.Tiers[index]
	if math.Abs(total) < max(tolerance*float64(tier.Fetches-tier.Uncacheable), fewest) {
		return 0
	}
	for lifetime, off := range missed {
		if off/total >= tolerance/2 {
			longest = max(longest, lifetime)
		}
	}
	return longest
}

// expiriesMissed returns how many more times a popular object would expire in as long a part of
// a steady state. Caches start empty, so such objects all enter at once, and expire together.
func (v *review) expiriesMissed(lifetime time.Duration) float64 {
	seconds := lifetime.Seconds()
	switch {
	case lifetime == outline.Forever || seconds*2/tolerance < v.run.DurationS || lifetime == 0:
		return 0
	case seconds > v.end():
		return v.run.DurationS / seconds
	}
	const lag = 0.01 // of a lifetime, by which an object's first request comes after the start
	expiries := math.Ceil(v.end()/seconds-lag) - math.Ceil(v.run.WarmupS/seconds-lag)
	return v.run.DurationS/seconds - expiries
}

// longIdleness notes a cache that was still filling, and had not yet dropped what nobody asks for.
func (v *review) longIdleness() (found []results.Note) {
	for i, tier := range v.run.Tiers {
		var longest time.Duration
		for _, cache := range v.cachesOf(i) {
			longest = max(longest, cache.Inactive)
		}
		isFilling := notes.HasLike(v.run.Notes, results.Note{Code: notes.Filling, About: tier.Name})
		if !isFilling || longest.Seconds() <= v.run.WarmupS || v.timeToFill(i) < longest.Seconds() {
			continue
		}
		note := notes.New(notes.LongLifetime, "inactive at "+tier.Name, "the warm-up is shorter than inactive, which "+
			"is %s at %s, so its caches hold and hit less than in a long run", human.Duration(longest), tier.Name)
		found = append(found, v.needing(note, lifetimesUnmeasured*longest.Seconds(), v.run.DurationS))
	}
	return found
}

// longStaleness notes the classes whose misses would, in a long run, be old copies that are served stale.
func (v *review) longStaleness() (found []results.Note) {
	const rounds = 10 // of as many requests as there are objects, after which few are new
	for _, content := range v.workload.Outline.Contents {
		window := v.staleWindow(content)
		if content.ChangesEvery == 0 || window == 0 || content.MaxAge == outline.Forever {
			continue
		}
		class, age := &v.run.Classes[content.Class], (content.MaxAge + window).Seconds()
		missed := class.Tiers[len(class.Tiers)-1].Share
		unseen := missed * -math.Expm1(-age/content.ChangesEvery.Seconds())
		warmup := lifetimesUnmeasured * age
		if content.Objects > 0 {
			round := content.Objects * v.run.DurationS / float64(class.Requests)
			warmup = min(warmup, max(rounds*round, 4*v.run.WarmupS))
		}
		if age <= v.run.WarmupS || unseen <= tolerance*class.OutdatedShare || class.Requests == 0 {
			continue
		}
		note := notes.New(notes.SlowChanges, class.Name+", stale", "the run is too short for the outdated share of "+
			"class %s: its copies may be served stale for %s, and %s of its requests found none yet",
			class.Name, human.Duration(window), human.Share(missed))
		if !notes.HasLike(found, note) {
			found = append(found, v.needing(note, warmup, v.run.DurationS))
		}
	}
	return found
}

// staleWindow returns the longest for which some content is served stale by a cache that has room to keep it.
func (v *review) staleWindow(content outline.Content) (window time.Duration) {
	const full = 0.95
	for i, tier := range v.run.Tiers {
		for _, cache := range v.cachesOf(i) {
			if tier.Stale > 0 && v.fillOf(cache) < full {
				window = max(window, min(cache.staleFor(content), cache.inactive(), quantity.MaxDuration))
			}
		}
	}
	return window
}

// oldestCopy returns how old a copy of some content can be, through all the caches on its way.
func (v *review) oldestCopy(content outline.Content) (age time.Duration) {
	for i := range v.run.Tiers {
		var longest time.Duration
		for _, cache := range v.cachesOf(i) {
			longest = max(longest, lifetimeAt(cache.CacheSettings, content))
		}
		age += min(longest, content.MaxAge-age)
	}
	return age
}

// slowChanges notes the classes whose outdated share is not that of a long run.
func (v *review) slowChanges() (found []results.Note) {
	const fewestChanges, settling = 10, 3 // after 3 mean times between changes, 95% of objects have changed
	for _, content := range v.workload.Outline.Contents {
		age, every := v.oldestCopy(content), content.ChangesEvery.Seconds()
		if every == 0 || age == 0 {
			continue
		}
		class := &v.run.Classes[content.Class]
		here, steady := outdatedShares(age, every, v.run.WarmupS, v.end())
		isEvictedFirst := class.OutdatedShare < 0.03*here
		outlivesRun := age.Seconds() > v.end() && here < 1-tolerance // even if the two agree by luck
		isBiased := (math.Abs(here-steady) > tolerance*steady || outlivesRun) && !isEvictedFirst
		changes := content.Objects * v.run.DurationS / every
		warmup, measured, cause := 0.0, 2*fewestChanges*every/content.Objects, "too few objects changed in it"
		switch {
		case isBiased && age.Seconds() > settling/tolerance*every:
			warmup, measured, cause = settling*every, every, "no copy in it is older than "+human.Seconds(v.end())
		case isBiased:
			warmup, measured = lifetimesUnmeasured*age.Seconds(), lifetimesMeasured*age.Seconds()
			cause = "copies last " + human.Duration(age)
		case content.Objects == 0 || changes >= fewestChanges:
			continue
		}
		note := notes.New(notes.SlowChanges, class.Name+", "+human.Seconds(warmup+measured),
			"the run is too short for the outdated share of class %s: its objects change every %s, and %s",
			class.Name, human.Seconds(every), cause)
		if !notes.HasLike(found, note) {
			found = append(found, v.needing(note, warmup, measured))
		}
	}
	return found
}

// outdatedShares returns that of a popular object between two times of a run, and in a steady
// state. Its copy is fetched at the start and after each lifetime, and one of age a is outdated
// with the chance 1 - exp(-a/every).
func outdatedShares(lifetime time.Duration, every, from, to float64) (here, steady float64) {
	seconds := lifetime.Seconds()
	withinLifetime := func(age float64) float64 { return age + every*math.Expm1(-age/every) }
	upTo := func(t float64) float64 {
		return math.Floor(t/seconds)*withinLifetime(seconds) + withinLifetime(math.Mod(t, seconds))
	}
	return quantity.Ratio(upTo(to)-upTo(from), to-from), withinLifetime(seconds) / seconds
}

// longPeriods notes what is to happen now and then, and never did.
func (v *review) longPeriods() (found []results.Note) {
	check := func(key string, first float64, period time.Duration) {
		about := key + " " + human.Duration(period)
		note := notes.New(notes.LongPeriod, about, "the run is too short for %s, which is %s: it ends before the "+
			"first turn, and so shows nothing of its effect", key, human.Duration(period))
		if period > 0 && first+period.Seconds() > v.end() && !notes.HasLike(found, note) {
			found = append(found, v.needing(note, first+period.Seconds(), 2*period.Seconds()))
		}
	}
	if drift := v.Workload.Drift; drift != nil && drift.Share > 0 {
		check("drift.every", 0, drift.Every)
	}
	for i := range v.run.Tiers {
		for _, cache := range v.cachesOf(i) {
			if static := cache.Static; static != nil {
				check("static.retrain", v.trainingSeconds(static), static.Retrain)
			}
		}
	}
	return found
}

func (v *review) trainingSeconds(s *static.Settings) float64 {
	return s.Train.Time.Seconds() + float64(s.Train.Share)*v.workload.Length.Seconds()
}

// partialDays notes a measurement that saw only the quiet or the busy part of a day.
func (v *review) partialDays() []results.Note {
	day, recorded := v.workload.Outline.Day, v.workload.Outline.Recorded
	if day == nil && recorded > 0 && v.run.Cost != nil {
		return []results.Note{notes.New(notes.PartOfDay, "", "the monthly cost takes %s of real traffic for every "+
			"hour of the day; use a trace of at least 24 h", human.Duration(recorded))}
	}
	if day == nil {
		return nil
	}
	mean, peak := day.Seen(time.Duration(v.run.WarmupS*1e9), time.Duration(v.end()*1e9))
	chance := 0.0
	if recorded > 0 { // an hour's count in a small trace is not its rate
		chance = 3 / math.Sqrt(float64(v.workload.Requests)/24+1)
	}
	if math.Abs(mean-1) <= tolerance+chance && peak >= 1-tolerance-chance {
		return nil
	}
	usual := "the day's mean rate"
	if recorded == 0 {
		usual = "workload.rate"
	}
	note := notes.New(notes.Rhythm, "", "the measurement covers only part of the daily rhythm: it saw %s of %s, "+
		"and at most %s of the peak", human.Share(mean), usual, human.Share(peak))
	if !v.workload.Supplied {
		return []results.Note{v.needing(note, 0, daySeconds*math.Ceil(v.run.DurationS/daySeconds))}
	}
	if wholeDays := daySeconds * math.Floor(v.end()/daySeconds+0.02); wholeDays > 0 {
		warmup := time.Duration(max(v.end()-wholeDays, 0)) * time.Second
		note = notes.WithChanges(note, "warmup="+human.Setting(warmup.Truncate(time.Minute)))
	}
	return []results.Note{note}
}
