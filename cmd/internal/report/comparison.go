package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/cachescape/cachescape/cmd/internal/experiment"
	"github.com/cachescape/cachescape/cmd/internal/present"
	"github.com/cachescape/cachescape/internal/human"
	"github.com/cachescape/cachescape/internal/quantity"
	"github.com/cachescape/cachescape/results/query"
)

var toneKeys = map[present.Tone]key{
	present.Good:    {name: "B is better", color: blue},
	present.Bad:     {name: "B is worse", color: alarm},
	present.Neutral: {name: "neither, or within noise", color: paleGrey},
}

// OfComparison makes the report of a comparison.
func OfComparison(c *experiment.Comparison) *Page {
	nameA, _, _ := strings.Cut(c.A.Name, " with ")
	nameB, _, _ := strings.Cut(c.B.Name, " with ")
	sides := fmt.Sprintf("A is %s, and B is %s.", nameA, nameB)
	if nameA == nameB {
		sides = fmt.Sprintf("A is %s before this change, and B is after it.", nameA)
	}
	p := &Page{
		Title:    present.ComparisonTitle(c),
		Subtitle: sentences(sides, logText(c.A.Source, c.B.Source), seedsText(c.Seeds)),
		Verdict:  present.ComparisonVerdict(c), Notes: present.ReadingFindings(c.A.Trace, c.B.Trace),
		Warnings: c.Warnings,
		Sources:  []Source{{"Scenario A", c.A.Source}, {"Scenario B", c.B.Source}},
	}
	const note = "With 95% intervals. One that covers 0 is within noise."
	p.chart("Latency, side by side", "", sideBySide(c, "latencies", "latency (ms)", func(path string) bool {
		return strings.HasPrefix(path, "latency_ms.")
	}))
	p.chart("Who answered, side by side", "", sideBySide(c, "answers", "share of requests (%)", func(path string) bool {
		field, _ := query.Describe(path)
		return field.Pattern == "failed_share" || field.Pattern == "tiers.*.share"
	}))
	p.chart("The change in latency and cost", note, differencesChart(c, "differences", "B against A (%)", false))
	p.chart("The change in shares and ratios", note,
		differencesChart(c, "share-differences", "B minus A (percentage points)", true))
	p.table("What changed", present.ChangesTable(c))
	p.table("Every figure", present.ComparisonTable(c, present.FigureName))
	p.lead()
	return p
}

func sideBySide(c *experiment.Comparison, name, xLabel string, wanted func(path string) bool) *Chart {
	before, same := key{name: "A", color: rgb(0xc5ccd6)}, key{name: "B", color: grey}
	b := barChart{name: name, xLabel: xLabel, keys: []key{before}}
	for _, f := range c.Figures {
		if !wanted(f.Name) || f.Note != "" || max(f.A, f.B) == 0 {
			continue
		}
		after := same
		if tone := present.ToneOf(f.Name, f.Verdict); tone != present.Neutral {
			after = toneKeys[tone]
		}
		if !slices.Contains(b.keys, after) {
			b.keys = append(b.keys, after)
		}
		_, factor := present.Unit(f.Name)
		textA, textB := present.Value(f.Name, f.A), present.Value(f.Name, f.B)
		if after != same {
			textA, textB = present.Versus(f.Name, f.A, f.B)
		}
		short := strings.NewReplacer(" latency", "", " share of the answers", "", "share of failed requests", "failed").
			Replace(present.FigureName(f.Name))
		b.add(short+", A", textA, factor*f.A, before.color)
		b.add("B", textB, factor*f.B, after.color)
	}
	return b.chart()
}

func differencesChart(c *experiment.Comparison, name, xLabel string, ofShares bool) *Chart {
	b := barChart{name: name, xLabel: xLabel, least: [2]float64{-1, 1}}
	b.keys = []key{toneKeys[present.Good], toneKeys[present.Bad], toneKeys[present.Neutral]}
	for _, f := range c.Figures {
		factor, unit := quantity.Ratio(100, f.A), "%"
		if ofShares {
			factor, unit = 100, " pt"
		}
		// With a note, the difference of completed requests would mislead.
		if present.IsShare(f.Name) != ofShares || factor == 0 || f.Note != "" || f.Verdict == "identical" {
			continue
		}
		d, note := f.Difference, f.Verdict
		if d.Low == nil || d.High == nil { // in a damaged file
			continue
		}
		if f.Verdict != "within noise" {
			note = human.Number(quantity.Round(math.Abs(d.Mean*factor), 2)) + unit + " " + f.Verdict
		}
		b.rows = append(b.rows, row{
			name: present.FigureName(f.Name), note: note, color: toneKeys[present.ToneOf(f.Name, f.Verdict)].color,
			interval: &point{y: d.Mean * factor, low: *d.Low * factor, high: *d.High * factor},
		})
	}
	return b.chart()
}
