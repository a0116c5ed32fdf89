package present

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/results"
)

// Classes tabulates each kind of content. Cached is the share that the origins were spared.
func Classes(r *results.Run) *Table {
	t := newTable("<class", "requests", "cached", "p50", "p99", "outdated")
	if r.Failed > 0 {
		t.Headings = append(t.Headings, "failed")
	}
	if r.Failed > 0 && r.Views > 0 {
		t.Headings = append(t.Headings, "of views")
	}
	for _, c := range r.Classes {
		row := []string{
			c.Name, human.Count(c.Requests), human.Percent(cachedShare(r, &c)), Ms(c.Latency.P50), Ms(c.Latency.P99),
			human.Percent(c.OutdatedShare), human.Count(c.Failed), human.Percent(c.FailedShare),
		}
		if c.Requests == c.Failed {
			row[3], row[4] = "", ""
		}
		t.add(row[:len(t.Headings)]...)
	}
	return t
}

func cachedShare(r *results.Run, c *results.Class) (share float64) {
	for _, t := range c.Tiers {
		if !r.IsOrigin(t.Name) {
			share += t.Share
		}
	}
	return share
}

func firstByteLine(r *results.Run) string {
	if !r.Streams || r.Completed == 0 {
		return ""
	}
	l := r.FirstByte
	parts := []string{"mean " + Ms(l.Mean), "p50 " + Ms(l.P50), "p90 " + Ms(l.P90), "p99 " + Ms(l.P99)}
	return wrap("1st byte", parts, ", ")
}

func classFindings(r *results.Run) (found []string) {
	if r.Streams && r.Completed > 0 {
		found = append(found, fmt.Sprintf("Half of the answers began within %s, and one in a hundred after %s.",
			Ms(r.FirstByte.P50), Ms(r.FirstByte.P99)))
	}
	if len(r.Classes) == 0 {
		return found
	}
	worst := slices.MaxFunc(r.Classes, func(a, b results.Class) int {
		return cmp.Compare(a.OutdatedShare, b.OutdatedShare)
	})
	if worst.OutdatedShare > 0 {
		found = append(found, fmt.Sprintf("Of the answers for %s, %s had already changed at the origin.",
			worst.Name, human.Share(worst.OutdatedShare)))
	}
	return found
}
