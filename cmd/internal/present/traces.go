package present

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/cmd/internal/analyze"
	"github.com/cachescape/cachescape/cmd/internal/replay"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/units"
)

// ReplayTable has a row for each cache, then the bounds, and the infinite cache last.
func ReplayTable(r *replay.Result) *Table {
	t := newTable("<policy", "capacity", "misses", "hit ratio", "by bytes", "written", "drive writes/day")
	percent := func(ratio float64) string { return fmt.Sprintf("%.2f%%", 100*ratio) }
	add := func(row replay.Row) {
		perDay := ""
		if row.DriveWritesPerDay > 0 {
			perDay = human.Number(row.DriveWritesPerDay)
		}
		t.add(row.Policy, row.Capacity, human.Count(row.Misses), percent(row.HitRatio), percent(row.ByteHitRatio),
			human.Bytes(row.BytesWritten), perDay)
	}
	for _, row := range r.Results {
		add(row)
	}
	for _, b := range r.Bound {
		t.add("bound", b.Capacity, human.Count(b.Misses), percent(b.HitRatio), "", "", "")
	}
	add(r.Infinite)
	if !slices.ContainsFunc(r.Results, func(row replay.Row) bool { return row.DriveWritesPerDay > 0 }) {
		t.removeColumn(len(t.Headings) - 1)
	}
	if r.Infinite.BytesWritten == 0 { // as in a result saved before they were counted
		t.removeColumn(len(t.Headings) - 1)
	}
	return t
}

// ReplayFindings names the best policy that can be deployed at each capacity, and the
// compulsory misses.
func ReplayFindings(r *replay.Result) (found []string) {
	var done []string
	for _, first := range r.Results {
		same := slices.DeleteFunc(slices.Clone(r.Results), func(row replay.Row) bool {
			return row.Capacity != first.Capacity || !row.Deployable()
		})
		if len(same) < 2 || slices.Contains(done, first.Capacity) {
			continue
		}
		done = append(done, first.Capacity)
		best := slices.MaxFunc(same, func(a, b replay.Row) int { return cmp.Compare(a.Hits, b.Hits) })
		finding := fmt.Sprintf("At %s, %s hits most often of those that can be deployed: %s.",
			best.Capacity, best.Policy, human.Percent(best.HitRatio))
		if i := slices.IndexFunc(r.Bound, func(b replay.Bound) bool { return b.Capacity == best.Capacity }); i >= 0 {
			finding += fmt.Sprintf(" No policy can pass %s.", human.Percent(r.Bound[i].HitRatio))
		}
		found = append(found, finding)
	}
	return append(found, fmt.Sprintf("%s of the %s counted requests are an object's first, which no cache can hit.",
		human.Count(r.Infinite.Misses), human.Count(r.Infinite.Requests)))
}

// ReplayVerdict leads with the best cache that can be deployed.
func ReplayVerdict(r *replay.Result) Verdict {
	findings := ReplayFindings(r)
	compulsory := findings[len(findings)-1]
	rows := slices.DeleteFunc(slices.Clone(r.Results), func(row replay.Row) bool { return !row.Deployable() })
	if len(rows) == 0 {
		return VerdictOf(Neutral, compulsory)
	}
	best := slices.MaxFunc(rows, func(a, b replay.Row) int { return cmp.Compare(a.Hits, b.Hits) })
	headline := fmt.Sprintf("The best cache that can be deployed, %s at %s, answers %s of the requests "+
		"and %s of the bytes.",
		best.Policy, best.Capacity, human.Percent(best.HitRatio), human.Percent(best.ByteHitRatio))
	return VerdictOf(Neutral, headline, compulsory)
}

// Replay is the terminal's view of a replay.
func Replay(r *replay.Result) string {
	out := Trace(&r.Trace)
	if r.Sample < 1 {
		out += wrap("sample", []string{
			human.Number(100*r.Sample) + "% of the objects", "with capacities scaled to match",
		}, ", ")
	}
	return out + "\n" + ReplayTable(r).String() + "\n" + strings.Join(ReplayFindings(r), "\n") + "\n"
}

// Analysis is the terminal's view of a trace.
func Analysis(r *analyze.Result) string {
	size := func(label string, bytes int64) string { return fmt.Sprint(label, units.Bytes(bytes)) }
	traffic := []string{size("", r.BytesSent)}
	if asObjects := size("", r.Bytes); asObjects != traffic[0] {
		traffic = []string{traffic[0] + " sent", asObjects + " if each request were for a whole object"}
	}
	out := Trace(&r.Trace) +
		wrap("objects", []string{
			human.Count(r.Objects), size("", r.ObjectBytes) + " in all",
			human.Percent(quantity.Ratio(r.OneHitObjects, r.Objects)) + " requested only once",
		}, ", ") +
		wrap("sizes", []string{
			size("p10 ", r.Size.P10), size("p50 ", r.Size.P50), size("p90 ", r.Size.P90),
			size("p99 ", r.Size.P99), size("max ", r.Size.Max),
		}, ", ") +
		wrap("traffic", append(traffic, fmt.Sprintf("Zipf exponent %.2f", r.ZipfAlpha)), ", ")
	if r.Clients > 0 {
		out += wrap("clients", []string{human.Count(r.Clients)}, "")
	}
	if rate := r.Rate; rate != nil {
		line := ""
		for _, value := range rate.Series {
			line += string([]rune("▁▂▃▄▅▆▇█")[int(value/rate.Peak*7+0.5)])
		}
		out += wrap("rate", []string{human.Number(rate.Mean) + "/s over " + human.Seconds(rate.DurationS),
			human.Number(rate.Peak) + "/s in the busiest " + human.Seconds(rate.IntervalS)}, ", ") +
			wrap("", []string{line}, "")
	}
	t := newTable("LRU capacity", "miss ratio", "by bytes", "<")
	for _, p := range r.LRUByBytes[max(len(r.LRUByBytes)-12, 0):] {
		t.add(size("", p.Capacity), human.Percent(p.MissRatio), human.Percent(p.ByteMissRatio), bar(p.MissRatio, 30))
	}
	if len(t.Rows) > 0 {
		out += "\n" + t.String()
	}
	return out
}
