package present

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results"
)

// IsShare reports whether the figure at a path is a fraction, to be shown as a percentage.
func IsShare(path string) bool {
	return slices.ContainsFunc([]string{"share", "ratio", "utilization"}, func(end string) bool {
		return strings.HasSuffix(path, end)
	})
}

// Value prints a figure in the unit that its path implies.
func Value(path string, value float64) string {
	switch {
	case IsShare(path):
		return fmt.Sprintf("%.2f%%", 100*value)
	case strings.Contains(path, "_ms"):
		return human.Number(value) + " ms"
	}
	return human.Number(value)
}

func change(path string, value float64) string {
	text := strings.Replace(Value(path, value), "%", " pt", 1)
	if value > 0 {
		return "+" + text
	}
	return text
}

// ComparisonTable has a row for each figure. Failures come first, if there are any.
func ComparisonTable(c *experiment.Comparison) *Table {
	t := newTable("<figure", "A", "B", "B - A", "95% interval", "<B is")
	failed := failures(c)
	for _, f := range c.Figures {
		d := f.Difference
		verdict := f.Verdict
		if f.Note != "" && verdict != experiment.NotComparable {
			verdict += ", counting failures"
		}
		t.add(f.Name, Value(f.Name, f.A), Value(f.Name, f.B), change(f.Name, d.Mean),
			"± "+strings.TrimPrefix(change(f.Name, *d.High-d.Mean), "+"), verdict)
		last := len(t.Rows) - 1
		if failed != nil && f.Name == failed.Name {
			t.Rows = slices.Concat(t.Rows[last:], t.Rows[:last])
		}
	}
	return t
}

// failures returns the failed shares of a comparison, or nil if both are 0.
func failures(c *experiment.Comparison) *experiment.Difference {
	for i, f := range c.Figures {
		if f.Name == "failed_share" && max(f.A, f.B) > 0 {
			return &c.Figures[i]
		}
	}
	return nil
}

// ComparisonFindings says how the failures and the latencies differ.
func ComparisonFindings(c *experiment.Comparison) (found []string) {
	if f := failures(c); f != nil {
		how := map[string]string{
			"higher": "More requests fail in B than in A", "lower": "Fewer requests fail in B than in A",
		}[f.Verdict]
		how = cmp.Or(how, "About as many requests fail in B as in A")
		found = append(found, fmt.Sprintf("%s: %s against %s.", how, human.Share(f.B), human.Share(f.A)))
	}
	for _, f := range c.Figures {
		name := map[string]string{
			"latency_ms.mean": "mean latency",
			"latency_ms.p99":  "99th-percentile latency",
			"cost.monthly":    "monthly cost",
		}[f.Name]
		switch {
		case name == "":
		case f.Verdict == experiment.NotComparable:
			found = append(found, fmt.Sprintf("The %s cannot be compared: %s.", name, f.Note))
		case f.Verdict == "identical":
			found = append(found, fmt.Sprintf("The %s is identical.", name))
		case f.Verdict == "within noise":
			found = append(found,
				fmt.Sprintf("The difference in %s is within noise: %d seeds cannot tell A from B.", name, len(c.Seeds)))
		default:
			figures := cmp.Or(f.Note, Value(f.Name, f.B)+" against "+Value(f.Name, f.A))
			found = append(found, fmt.Sprintf("B's %s is %s than A's: %s.", name, f.Verdict, figures))
		}
	}
	return found
}

// Comparison is the terminal's view of a comparison.
func Comparison(c *experiment.Comparison) string {
	return fmt.Sprintf("A  %s\nB  %s\n%d seeds, the same on both sides\n%s\n%s\n%s\n",
		Plain(c.A.Name), Plain(c.B.Name), len(c.Seeds), Readings(c.A.Trace, c.B.Trace),
		ComparisonTable(c), strings.Join(ComparisonFindings(c), "\n"))
}

// SweepFigures returns the figures worth a column or a chart: any failures, two
// latencies, the caches' hit ratios, any cost, and those asked for.
func SweepFigures(s *experiment.Summary) (names []string) {
	if sweepFailures(s) != "" {
		names = append(names, "failed_share")
	}
	for _, p := range s.Points {
		extra := false
		for _, f := range p.Figures {
			wanted := extra || f.Name == "latency_ms.mean" || f.Name == "latency_ms.p99" ||
				strings.HasSuffix(f.Name, ".hit_ratio") && f.Name != "tiers.browser.hit_ratio" ||
				f.Name == "busiest.utilization"
			extra = extra || f.Name == "busiest.utilization"
			if wanted && !slices.Contains(names, f.Name) {
				names = append(names, f.Name)
			}
		}
	}
	return names
}

// ShortPath drops the parts of a path that say least.
func ShortPath(path string) string {
	return strings.NewReplacer("tiers.", "", "workload.", "", "latency_ms.", "",
		"cache.", "", ".utilization", "", "_", " ").Replace(path)
}

// SweepTable has a row for each point, with the half-widths of the 95% intervals.
func SweepTable(s *experiment.Summary) *Table {
	t, names := newTable(), SweepFigures(s)
	for _, axis := range s.Axes {
		t.Headings = append(t.Headings, "<"+ShortPath(axis.Path))
	}
	for _, name := range names {
		t.Headings = append(t.Headings, ShortPath(name))
	}
	t.Headings = append(t.Headings, "<")
	for _, p := range s.Points {
		row := slices.Clone(p.Values)
		for _, name := range names {
			cell := ""
			if f := p.Figure(name); f != nil && f.High != nil {
				cell = Value(name, f.Mean) + " ±" +
					strings.TrimRight(Value(name, quantity.Round(*f.High-f.Mean, 2)), "% ms")
			} else if f != nil {
				cell = Value(name, f.Mean)
			}
			row = append(row, cell)
		}
		t.add(append(row, pointNotes(s, &p))...)
	}
	return t
}

func pointNotes(s *experiment.Summary, p *experiment.Point) string {
	if len(p.Errors) > 0 {
		return fmt.Sprintf("%d failed", len(p.Errors))
	}
	var notes []string
	if p.TooManyFailed() {
		notes = append(notes, "too many requests fail")
	}
	if len(s.MovedEvents(p)) > 0 {
		notes = append(notes, "misses an event")
	}
	if !p.Holds {
		notes = append(notes, "expect fails")
	}
	return strings.Join(notes, ", ")
}

// Sweep is the terminal's view of a sweep.
func Sweep(s *experiment.Summary) string {
	out := SweepTable(s).String() + Readings(SweepTraces(s)...)
	if failures := sweepFailures(s); failures != "" {
		return Plain(failures) + "\n\n" + out
	}
	return out
}

// SweepTraces returns each point's trace, which is nil if it has none.
func SweepTraces(s *experiment.Summary) (traces []*results.Trace) {
	for _, p := range s.Points {
		traces = append(traces, p.Trace)
	}
	return traces
}

// sweepFailures says where requests failed, or is blank if none did.
func sweepFailures(s *experiment.Summary) string {
	failing := slices.DeleteFunc(slices.Clone(s.Points), func(p experiment.Point) bool { return p.FailedShare() == 0 })
	if len(failing) == 0 {
		return ""
	}
	worst := slices.MaxFunc(failing, func(a, b experiment.Point) int {
		return cmp.Compare(a.FailedShare(), b.FailedShare())
	})
	if len(s.Points) == 1 {
		return fmt.Sprintf("%s of the requests failed, and latencies leave them out.", human.Share(worst.FailedShare()))
	}
	return fmt.Sprintf("Requests failed at %d of %d points, and latencies leave them out; most, %s, with %s.",
		len(failing), len(s.Points), human.Share(worst.FailedShare()), s.Label(&worst))
}

// SweepFindings names any failures, and the points with the lowest and highest mean latency.
func SweepFindings(s *experiment.Summary) (found []string) {
	const mean = "latency_ms.mean"
	if failures := sweepFailures(s); failures != "" {
		found = append(found, failures)
	}
	found = append(found, fmt.Sprintf("The sweep has %d points, each run with %d seeds.", len(s.Points), len(s.Seeds)))
	points := slices.DeleteFunc(slices.Clone(s.Points), func(p experiment.Point) bool {
		return p.Figure(mean) == nil || !s.Ranks(&p)
	})
	if left := len(s.Points) - len(points); left > 0 {
		found = append(found, fmt.Sprintf("%d of them cannot be ranked by latency; the table says why.", left))
	}
	slices.SortStableFunc(points, func(a, b experiment.Point) int {
		return cmp.Compare(a.Figure(mean).Mean, b.Figure(mean).Mean)
	})
	describe := func(extreme string, p *experiment.Point) {
		found = append(found,
			fmt.Sprintf("Mean latency is %s, at %s, with %s.", extreme, Ms(p.Figure(mean).Mean), s.Label(p)))
	}
	if len(points) > 0 && len(s.Points) > 1 {
		describe("lowest", &points[0])
	}
	if len(points) > 1 {
		describe("highest", &points[len(points)-1])
	}
	return found
}

// SweepWarnings gives each warning once, with the first point that had it.
func SweepWarnings(s *experiment.Summary) (warnings []string) {
	seen := map[string]bool{}
	for _, p := range s.Points {
		own := slices.Clone(p.Warnings)
		for _, event := range s.MovedEvents(&p) {
			own = append(own,
				fmt.Sprintf("events.%d falls outside the measurement here, but not at other points: "+
					"give the workload and the warm-up as times", event))
		}
		for _, warning := range own {
			if kind := experiment.WarningKind(warning); !seen[kind] {
				seen[kind] = true
				warnings = append(warnings, strings.TrimPrefix(s.Label(&p)+": "+warning, ": "))
			}
		}
	}
	return warnings
}
